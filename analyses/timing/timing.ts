/**
 * Static timing of a whole network, and its critical path. After an edit only the nets whose load or driver changed are
 * calculated again, and their fanouts for as long as values keep changing.
 */
import type { AnalysisStatistics } from '../../core/analysis/cache.js';
import type { NodeId } from '../../core/ir/literal.js';
import { MAX_NODES, Op } from '../../core/ir/network.js';
import { levelFromFanins, sortGates } from '../../core/ir/traverse.js';
import { extended, IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { MinHeap } from '../../core/support/heap.js';
import type { TimingArc } from '../cells/match-library.js';
import { ARRIVAL, BRANCH_DELAY, BRANCH_RESISTANCE, DelayCalculator, NEVER, SLEW } from './delay-calculator.js';
import { CROSSING_SHIFT, type Loads } from './loads.js';

/** In `update`, a change below this share of a slew goes no further. */
const SETTLED: Real = 1e-9;
/** The most latches and macros in a row through which arrival times pass. */
const MAX_FEEDS = 64;

export class Timing extends DelayCalculator {
  /** All gates, fanins first, as of the last `sort` or `repair`. */
  gates: IntList;
  /** The critical path from its endpoint backwards, and the event at each of its nodes. */
  readonly path = new IntList();
  readonly pathEvents = new IntList();
  private levels: Int32Array;
  private queued: Uint8Array;
  private readonly queue = new MinHeap();
  private readonly before: Float64Array;

  /** Every node begins stale, so `compute` or `repair` comes next. */
  constructor(
    loads: Loads,
    private readonly statistics: AnalysisStatistics,
  ) {
    super(loads);
    const { network } = loads;
    this.before = new Float64Array(ARRIVAL + loads.boundary.events);
    this.levels = new Int32Array(network.capacity);
    this.queued = new Uint8Array(network.capacity);
    this.gates = sortGates(network);
    loads.stale.fill(1, 1);
  }

  /** Whether a node drives a net, as inputs and gates do. */
  hasRecord(node: NodeId): boolean {
    return this.network.isGate(node) || this.network.op(node) === Op.Input;
  }

  /** Makes room for new nodes. */
  reserve(): void {
    const { capacity } = this.network;
    this.values = extended(this.values, this.stride * capacity);
    this.levels = extended(this.levels, capacity);
    this.queued = extended(this.queued, capacity);
  }

  sort(): void {
    this.gates = sortGates(this.network);
  }

  /** The first calculation, of all nodes. */
  compute(): void {
    this.refreshAll();
  }

  /** Calculates the stale nodes and what they change. Every record is then, to the last bit, what `compute` would give. */
  repair(): void {
    this.reserve();
    this.sort();
    this.statistics.repairs += this.refreshAll();
  }

  /**
   * Follows the edits since the last call, and so takes no time for the rest of the network. It neglects the smallest
   * changes, so what it calculates stays stale for `repair`.
   */
  update(): void {
    this.updateTo(MAX_NODES);
  }

  /**
   * As much of `update` as one node needs; the rest waits. This goes by levels, so edits may only have put gates in the place of others
   * over the same fanins, and each new gate must have been through `evaluate`.
   */
  updateFor(node: NodeId): void {
    this.updateTo(this.levels[node]);
  }

  /** The shortest clock period under which an event at an output is in time. */
  periodAt(output: NodeId, event: number): Real {
    const { checks } = this.loads.sinkAt(output);
    let period = NEVER;
    for (let i = 0; i < checks.length; i++) {
      const budget = checks[i].budgets[event];
      if (budget < Infinity)
        period = Math.max(period, this.boundary.periodFor(budget, this.neededFor(output, checks[i], event)));
    }
    return period;
  }

  /** The shortest clock period under which an output is in time. */
  periodOf(output: NodeId): Real {
    let period = NEVER;
    for (let event = 0; event < this.boundary.events; event++) period = Math.max(period, this.periodAt(output, event));
    return period;
  }

  /** The shortest clock period under which all outputs are in time; 0 if none is timed. */
  period(): Real {
    const end = this.worstEnd();
    return end === 0 ? 0 : this.periodOf(end);
  }

  /** The arrival time of an event at a gate's output through one arc. The arc keeps the delay and the slew that were looked up. */
  through(gate: NodeId, arc: TimingArc, event: number, load: Real): Real {
    if (!this.isActive(gate, arc)) return NEVER;
    const before = this.arrivalOf(this.network.fanin(gate, arc.pin) >> 1, (event & ~1) + arc.inEdge);
    return before + this.delayThrough(gate, arc, load);
  }

  /** Fills `path` and `pathEvents`. They stay empty if nothing is timed. */
  traceWorstPath(): void {
    const { network, path, pathEvents } = this;
    let node = this.worstEnd();
    let event = 0;
    path.clear();
    pathEvents.clear();
    for (let other = 1; node !== 0 && other < this.boundary.events; other++)
      if (this.periodAt(node, other) > this.periodAt(node, event)) event = other;
    while (node !== 0 && event >= 0) {
      path.push(node);
      pathEvents.push(event);
      if (network.arity(node) === 0) return;
      const arc = network.isGate(node) ? this.latestArc(node, event) : undefined;
      event = arc === undefined ? this.eventBefore(node, event) : (event & ~1) + arc.inEdge;
      node = network.fanin(node, arc === undefined ? 0 : arc.pin) >> 1;
    }
  }

  /** Gives a new gate the shielding, slew factor and extra delay of another node, as a first estimate. */
  copyWireEffects(gate: NodeId, other: NodeId): void {
    this.reserve();
    const { values } = this;
    for (let i = 0; i < BRANCH_RESISTANCE; i++) values[this.stride * gate + i] = values[this.stride * other + i];
  }

  /** Calculates an input or gate from its fanins, which need not be up to date; see `calculate`. */
  evaluate(node: NodeId, precise: boolean): void {
    const { network } = this;
    if (network.isGate(node)) this.levels[node] = levelFromFanins(network, this.levels, node);
    this.loads.stale[node] = 1;
    this.calculate(node, precise);
  }

  /** The output that needs the longest period; 0 if none is timed. */
  private worstEnd(): NodeId {
    const { outputs } = this.network;
    let worst = 0;
    let longest: Real = NEVER / 2;
    for (let i = 0; i < outputs.length; i++) {
      const period = this.periodOf(outputs.items[i]);
      if (period <= longest) continue;
      longest = period;
      worst = outputs.items[i];
    }
    return worst;
  }

  /** Undefined for a wire. */
  private latestArc(gate: NodeId, event: number): TimingArc | undefined {
    const { arcs } = this.loads.typeOf(gate);
    let found: TimingArc | undefined = undefined;
    let latest: Real = -Infinity;
    for (let i = 0; i < arcs.length; i++) {
      if (arcs[i].outEdge !== (event & 1)) continue;
      const time = this.through(gate, arcs[i], event, this.effectiveLoad(gate, event & 1));
      if (time <= latest) continue;
      latest = time;
      found = arcs[i];
    }
    return found;
  }

  /** The latest event at the fanin of a wire or an output that becomes `event` there; -1 if it begins at the wire. */
  private eventBefore(node: NodeId, event: number): number {
    const index = this.loads.flags[node] >> CROSSING_SHIFT;
    if (index === 0) return event;
    const { targets } = this.boundary.crossings[index - 1];
    const fanin = this.network.fanin(node, 0) >> 1;
    for (let other = event & 1; other < targets.length; other += 2)
      if (targets[other] === event >> 1 && this.arrivalOf(fanin, other) === this.arrivalOf(node, event)) return other;
    return -1;
  }

  private updateTo(level: number): void {
    const { network, queue, before } = this;
    const { touched, rewiredGates, fanouts } = this.loads;
    this.reserve();
    const { values } = this;
    while (touched.length > 0) this.enqueue(touched.pop(), true);
    while (rewiredGates.length > 0) this.enqueue(rewiredGates.pop(), true);
    while (queue.size > 0 && queue.leastKey <= level) {
      const node = queue.pop();
      // Its values may have been set since the edit, so its fanouts are due whether or not they change now.
      let changed = this.queued[node] === 2;
      this.queued[node] = 0;
      if (!this.hasRecord(node)) continue;
      for (let i = 0; i < this.stride; i++) before[i] = values[this.stride * node + i];
      this.evaluate(node, true);
      this.statistics.repairs++;
      for (let i = BRANCH_DELAY + 1; i < this.stride; i++)
        if (Math.abs(values[this.stride * node + i] - before[i]) > SETTLED * before[SLEW]) changed = true;
      if (values[this.stride * node + BRANCH_DELAY] !== before[BRANCH_DELAY]) changed = true;
      for (let slot = fanouts.first[node]; changed && slot !== 0; slot = fanouts.next[slot])
        this.enqueue(network.ownerOf(slot), false);
    }
  }

  /**
   * Returns how many nodes it calculated. What passes through latches and macros starts from nothing each time, since a loop through
   * them could keep an arrival time that is no longer true.
   */
  private refreshAll(): number {
    const { fed } = this.boundary;
    const { inputs } = this.network;
    const { stale } = this.loads;
    this.usesFeeds = false;
    for (let i = 0; i < fed.length; i++) stale[inputs.items[fed[i]]] = 1;
    let count = this.sweep();
    this.usesFeeds = true;
    for (let round = 0, isDue = true; round < MAX_FEEDS && isDue; round++) {
      isDue = false;
      for (let i = 0; i < fed.length; i++) if (this.recalculate(inputs.items[fed[i]])) isDue = true;
      if (isDue) count += this.sweep();
    }
    return count;
  }

  private sweep(): number {
    const { network, loads, gates, levels } = this;
    const { inputs } = network;
    let count = 0;
    for (let i = 0; i < inputs.length; i++) if (this.refresh(inputs.items[i])) count++;
    for (let i = 0; i < gates.length; i++) {
      levels[gates.items[i]] = levelFromFanins(network, levels, gates.items[i]);
      if (this.refresh(gates.items[i])) count++;
    }
    loads.stale.fill(0);
    loads.touched.clear();
    loads.rewiredGates.clear();
    return count;
  }

  /**
   * Calculates a node if it or a fanin is stale, and returns whether it did. A node whose record changes becomes stale for
   * its fanouts. One that was stale stays so, since they may have seen an earlier record of it.
   */
  private refresh(node: NodeId): boolean {
    const { network } = this;
    const { stale } = this.loads;
    let isDue = stale[node] !== 0;
    for (let i = 0; !isDue && i < network.arity(node); i++) isDue = stale[network.fanin(node, i) >> 1] !== 0;
    if (isDue) this.recalculate(node);
    return isDue;
  }

  /** Returns whether the node is stale afterwards. */
  private recalculate(node: NodeId): boolean {
    const { values, before } = this;
    const { stale } = this.loads;
    for (let i = 0; i < this.stride; i++) before[i] = values[this.stride * node + i];
    this.calculate(node, true);
    for (let i = 0; stale[node] === 0 && i < this.stride; i++)
      if (values[this.stride * node + i] !== before[i]) stale[node] = 1;
    return stale[node] !== 0;
  }

  private enqueue(node: NodeId, forced: boolean): void {
    const { network, queued } = this;
    if (node >= network.size || !this.hasRecord(node)) return;
    if (queued[node] === 0) this.queue.push(this.levels[node], node);
    queued[node] = Math.max(queued[node], forced && !this.loads.isIdeal(node) ? 2 : 1);
  }
}
