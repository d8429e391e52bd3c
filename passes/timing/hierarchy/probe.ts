/** Times the view of a whole hierarchy, and says for each pin of a module what lies on its other side. */
import type { TimingArc } from '../../../analyses/cells/match-library.js';
import { timingAnalysis } from '../../../analyses/timing/analysis.js';
import { NEVER } from '../../../analyses/timing/delay-calculator.js';
import { DesignRules } from '../../../analyses/timing/design-rules.js';
import { RequiredTimes, NO_REQUIRED_TIME } from '../../../analyses/timing/required-times.js';
import type { Timing } from '../../../analyses/timing/timing.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { Op } from '../../../core/ir/network.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import type { Real } from '../../../core/support/bits.js';
import { HEADROOM } from '../correction/trials.js';

/** The places in a node's entry of `found`. Those before `Weight` are pairs: the rising edge, and then the falling one. */
export enum Probe {
  /** The arrival time and slew of the net's driver by its tables at the load `Load`, and their slopes in the load. */
  Arrival = 0,
  Slew = 2,
  DelayGrowth = 4,
  SlewGrowth = 6,
  Load = 8,
  /** The pins behind the node, as one: their load, the longest path through them, and what more slew would add to that. */
  LoadBehind = 10,
  PathBehind = 12,
  ShareBehind = 14,
  /** The same three for the other pins of the net. */
  LoadBeside = 16,
  PathBeside = 18,
  ShareBeside = 20,
  /** The arrival time and slew with the effects of the wire. */
  PinArrival = 22,
  PinSlew = 24,
  /** The share of the design's delay that is decided here; see `RequiredTimes`. */
  Weight = 26,
  WeightBeside = 27,
  SinksBeside = 28,
  Count = 29,
}

/** The places in `totals`. */
export enum ProbeTotal {
  Delay,
  Area,
  /** By how much the nets exceed their limits, summed. */
  Excess,
  Count,
}

/** The step with which slopes are taken, as a share of the load. */
const LOAD_STEP: Real = 0.25;

class Prober {
  /** At 2 * node + edge: the two longest paths through a node's fanouts, and the slots of those. */
  private readonly longest: Float64Array;
  private readonly second: Float64Array;
  private readonly longestSlots: Int32Array;
  private readonly secondSlots: Int32Array;
  /** What `drive` found. */
  private arrival: Real = 0;
  private slew: Real = 0;

  constructor(
    private readonly timing: Timing,
    private readonly requiredTimes: RequiredTimes,
  ) {
    const { network } = timing;
    this.longest = new Float64Array(2 * network.size);
    this.second = new Float64Array(2 * network.size);
    this.longest.fill(-NO_REQUIRED_TIME);
    this.second.fill(-NO_REQUIRED_TIME);
    this.longestSlots = new Int32Array(2 * network.size);
    this.secondSlots = new Int32Array(2 * network.size);
    for (let node = 1; node < network.size; node++) {
      for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++)
        for (let edge = 0; edge < 2; edge++) this.rank(slot, edge);
    }
  }

  probe(node: NodeId, edge: number, found: Float64Array, at: number): void {
    const { timing } = this;
    const { network, loads } = timing;
    const { interconnect } = loads.boundary;
    let beside: Real = -NO_REQUIRED_TIME;
    let driver = node;
    while (loads.isWire(driver)) {
      const slot = network.firstSlot(driver);
      driver = network.fanins[slot] >> 1;
      const own = 2 * driver + edge;
      const isOwn = this.longestSlots[own] === slot;
      const path = isOwn ? this.second[own] : this.longest[own];
      if (path <= beside) continue;
      beside = path;
      found[at + Probe.ShareBeside] = this.shareAt(isOwn ? this.secondSlots[own] : this.longestSlots[own], edge);
    }
    const load = loads.total(driver, edge);
    const step = LOAD_STEP * load + 1e-9;
    this.drive(driver, edge, load + step);
    const { arrival, slew } = this;
    this.drive(driver, edge, load);
    found[at + Probe.Arrival] = this.arrival;
    found[at + Probe.Slew] = this.slew;
    found[at + Probe.DelayGrowth] = (arrival - this.arrival) / step;
    found[at + Probe.SlewGrowth] = (slew - this.slew) / step;
    found[at + Probe.Load] = load;
    found[at + Probe.PinArrival] = timing.arrivalOfEdge(node, edge);
    found[at + Probe.PinSlew] = timing.slewOf(node, edge);

    const all = loads.sinkCounts[driver];
    const behind = loads.sinkCounts[node];
    const wire = interconnect.capacitance * interconnect.lengthFor(all);
    const pins = loads.pins[2 * node + edge];
    found[at + Probe.LoadBehind] = pins + wire - interconnect.capacitance * interconnect.lengthFor(all - behind + 1);
    found[at + Probe.PathBehind] = this.longest[2 * node + edge];
    found[at + Probe.ShareBehind] = this.shareAt(this.longestSlots[2 * node + edge], edge);
    found[at + Probe.LoadBeside] = load - pins - interconnect.capacitance * interconnect.lengthFor(behind + 1);
    found[at + Probe.PathBeside] = beside;
    found[at - edge + Probe.SinksBeside] = all - behind;
  }

  private shareAt(slot: number, edge: number): Real {
    return slot === 0 ? 0 : this.requiredTimes.shareAt(slot, this.requiredTimes.latestEvent(slot, edge));
  }

  private rank(slot: number, edge: number): void {
    const path = this.requiredTimes.lateness(slot, this.requiredTimes.latestEvent(slot, edge));
    const at = 2 * (this.timing.network.fanins[slot] >> 1) + edge;
    if (path <= this.second[at]) return;
    const isLongest = path > this.longest[at];
    this.second[at] = isLongest ? this.longest[at] : path;
    this.secondSlots[at] = isLongest ? this.longestSlots[at] : slot;
    if (isLongest) this.longest[at] = path;
    if (isLongest) this.longestSlots[at] = slot;
  }

  private drive(driver: NodeId, edge: number, load: Real): void {
    const { timing } = this;
    const { network, loads } = timing;
    this.arrival = NEVER;
    this.slew = 0;
    if (driver === 0) return;
    for (let event = edge; event < timing.boundary.events; event += 2) {
      if (network.isGate(driver)) {
        const { arcs } = loads.typeOf(driver);
        for (let i = 0; i < arcs.length; i++)
          if (arcs[i].outEdge === edge) this.note(timing.through(driver, arcs[i], event, load), arcs[i]);
        continue;
      }
      const { launches } = loads.sourceAt(driver);
      for (let i = 0; i < launches.length; i++) {
        const { arc } = launches[i];
        if (arc.outEdge === edge)
          this.note(timing.startOf(launches[i], event) + arc.lookUp(timing.slewBefore(launches[i]), load), arc);
      }
    }
  }

  private note(time: Real, arc: TimingArc): void {
    this.arrival = Math.max(this.arrival, time);
    if (time > NEVER / 2) this.slew = Math.max(this.slew, arc.slew);
  }
}

/**
 * `found` gets `Probe.Count` values for each of `nodes`, and `totals` the delay, the area and the excess over limits. An output
 * has only paths and a weight, and there are no weights without a softness.
 */
export function probeKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  nodes: Int32Array,
  softness: Real,
  found: Float64Array,
  totals: Float64Array,
): void {
  const { network } = context;
  const timing = context.get(timingAnalysis).under(packedLibrary, packedBoundary, flags);
  const requiredTimes = new RequiredTimes(timing);
  const period = timing.period();
  totals[ProbeTotal.Delay] = period;
  totals[ProbeTotal.Area] = timing.loads.area;
  const rules = new DesignRules(timing, HEADROOM);
  for (let node = 1; node < network.size; node++) totals[ProbeTotal.Excess] += rules.excess(node);
  if (nodes.length === 0) return;
  requiredTimes.compute(0, 0);
  const prober = new Prober(timing, requiredTimes);
  for (let i = 0; i < 2 * nodes.length; i++) {
    const node = nodes[i >> 1];
    const at = Probe.Count * (i >> 1) + (i & 1);
    if (network.op(node) === Op.Output) found[at + Probe.PathBehind] = timing.periodOf(node);
    else prober.probe(node, i & 1, found, at);
  }
  if (softness === 0) return;
  requiredTimes.compute(period, Math.max(softness * period, 1e-12));
  const netWeights = new Float64Array(network.size);
  for (let node = 1; node < network.size; node++)
    if (!network.isDead(node)) netWeights[node] = Math.exp(requiredTimes.latenessOf(node) / requiredTimes.softness);
  for (let i = 0; i < nodes.length; i++) {
    if (network.arity(nodes[i]) === 0) continue;
    const weight = Math.exp(requiredTimes.latenessAt(network.firstSlot(nodes[i])) / requiredTimes.softness);
    found[Probe.Count * i + Probe.Weight] = weight;
    found[Probe.Count * i + Probe.WeightBeside] = Math.max(netWeights[timing.loads.driverOf(nodes[i])] - weight, 0);
  }
}
