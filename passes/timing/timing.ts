/**
 * Static timing from the library's tables, with slew and load. Each edge of a net has the latest arrival and the worst
 * slew over the arcs into it. After an edit only the nets whose load or driver changed are worked out again, and their
 * readers for as long as values keep changing.
 */
import type { Analysis, AnalysisStatistics, CacheEntry } from '../../core/analysis/cache.js';
import { fanoutsAnalysis } from '../../core/analysis/fanouts.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import { levelFromFanins, sortGates } from '../../core/ir/traverse.js';
import { extended, type IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { MinHeap } from '../../core/support/heap.js';
import type { Kit, TimingArc } from '../cells/kit.js';
import type { Boundary } from './boundary.js';
import { DriverModel } from './driver-model.js';
import { Loads } from './loads.js';

/** When a constant arrives. It is finite so that differences are numbers. */
export const NEVER: Real = -1e30;
/**
 * A node's record, in which the first five are by edge. Behind its wire, the driver feels the share `SHIELD` of the load.
 * The wire multiplies the slew that this gives by `STRETCH`, and adds `SHIFT` to the delay.
 */
export const ARRIVAL = 0;
export const SLEW = 2;
const SHIELD = 4;
const STRETCH = 6;
const SHIFT = 8;
/** The wire delays a sink by `BRANCH_DELAY`, and `BRANCH_RESISTANCE` times its pin's load. */
const BRANCH_RESISTANCE = 10;
const BRANCH_DELAY = 11;
export const RECORD = 12;
/** A change below this share of a slew goes no further. */
const SETTLED: Real = 1e-9;

export class Timing {
  readonly network: Network;
  values: Float64Array;
  /** All gates, fanins first, as of the last `sort` or `recompute`. */
  gates: IntList;
  private levels: Int32Array;
  private queued: Uint8Array;
  private readonly queue = new MinHeap();
  private readonly model: DriverModel;
  private readonly before = new Float64Array(RECORD);

  constructor(
    readonly loads: Loads,
    private readonly statistics: AnalysisStatistics,
  ) {
    const { network } = loads;
    this.network = network;
    this.values = new Float64Array(RECORD * network.capacity);
    this.levels = new Int32Array(network.capacity);
    this.queued = new Uint8Array(network.capacity);
    this.model = new DriverModel(loads.boundary.interconnect);
    this.values[ARRIVAL] = this.values[ARRIVAL + 1] = NEVER;
    this.gates = sortGates(network);
    this.evaluateAll();
  }

  /** Makes room for new nodes. */
  reserve(): void {
    const { capacity } = this.network;
    this.values = extended(this.values, RECORD * capacity);
    this.levels = extended(this.levels, capacity);
    this.queued = extended(this.queued, capacity);
  }

  sort(): void {
    this.gates = sortGates(this.network);
  }

  recompute(): void {
    this.reserve();
    this.sort();
    this.statistics.recomputations++;
    this.evaluateAll();
  }

  /** Repairs what the edits since the last call have touched. */
  update(): void {
    const { network, queue, before } = this;
    const { touched, rewiredGates, fanouts } = this.loads;
    this.reserve();
    const { values } = this;
    while (touched.length > 0) this.enqueue(touched.pop(), true);
    while (rewiredGates.length > 0) this.enqueue(rewiredGates.pop(), true);
    while (queue.size > 0) {
      const node = queue.pop();
      // Its values may have been set since the edit, so its readers are due whether or not they change now.
      let changed = this.queued[node] === 2;
      this.queued[node] = 0;
      for (let i = 0; i < RECORD; i++) before[i] = values[RECORD * node + i];
      this.evaluate(node, true);
      this.statistics.repairs++;
      for (let i = 0; i < SHIELD; i++)
        if (Math.abs(values[RECORD * node + i] - before[i]) > SETTLED * before[SLEW]) changed = true;
      if (values[RECORD * node + BRANCH_DELAY] !== before[BRANCH_DELAY]) changed = true;
      for (let slot = fanouts.first[node]; changed && slot !== 0; slot = fanouts.next[slot])
        this.enqueue(network.ownerOf(slot), false);
    }
  }

  /** The shortest clock period under which an output is in time. */
  periodAt(output: NodeId, edge: number): Real {
    const slot = this.network.firstSlot(output);
    const sink = this.loads.sinkAt(output);
    return this.arrivalAt(output, slot, edge) + this.setupAt(output, edge, this.slewAt(slot, edge)) + sink.delay;
  }

  setupAt(output: NodeId, edge: number, slew: Real): Real {
    const { arcs } = this.loads.sinkAt(output);
    let setup: Real = -Infinity;
    for (let i = 0; i < arcs.length; i++)
      if (arcs[i].outEdge === edge) setup = Math.max(setup, arcs[i].lookUp(slew, 0));
    return setup === -Infinity ? 0 : setup;
  }

  /** The output that needs the longest period, as 2 * node + edge; 0 if none is timed. */
  worstEnd(): number {
    const { outputs } = this.network;
    let worst = 0;
    let longest: Real = NEVER / 2;
    for (let i = 0; i < 2 * outputs.length; i++) {
      const period = this.periodAt(outputs.items[i >> 1], i & 1);
      if (period <= longest) continue;
      longest = period;
      worst = 2 * outputs.items[i >> 1] + (i & 1);
    }
    return worst;
  }

  period(): Real {
    const end = this.worstEnd();
    return end === 0 ? 0 : this.periodAt(end >> 1, end & 1);
  }

  /** Lists the latest path into an end, from there backwards, as 2 * node + edge. */
  trace(end: number, path: IntList): void {
    const { network, loads } = this;
    path.clear();
    for (let step = end; step > 1;) {
      const node = step >> 1;
      const edge = step & 1;
      path.push(step);
      if (network.arity(node) === 0) return;
      step = network.fanin(node, 0) + edge;
      if (!network.isGate(node)) continue;
      const { arcs } = loads.typeOf(node);
      let latest: Real = -Infinity;
      for (let i = 0; i < arcs.length; i++) {
        const time = arcs[i].outEdge === edge ? this.through(node, arcs[i], this.feltLoad(node, edge)) : -Infinity;
        if (time <= latest) continue;
        latest = time;
        step = network.fanin(node, arcs[i].pin) + arcs[i].inEdge;
      }
    }
  }

  /** At the pin of `reader` behind `slot`. */
  arrivalAt(reader: NodeId, slot: number, edge: number): Real {
    const at = RECORD * (this.network.fanins[slot] >> 1);
    return this.values[at + ARRIVAL + edge] + this.wireDelay(reader, slot, edge);
  }

  /** A wire adds the square of its delay to the variance of an edge. That of a ramp is a twelfth of its length squared. */
  slewAt(slot: number, edge: number): Real {
    const { network, loads } = this;
    const source = network.fanins[slot] >> 1;
    const slew = this.values[RECORD * source + SLEW + edge];
    const delay = this.wireDelay(network.ownerOf(slot), slot, edge);
    if (delay === 0 || loads.isIdeal(source)) return slew;
    const { low, high, derate } = loads.boundary.interconnect;
    const spread = (delay * (high - low)) / derate;
    return Math.sqrt(slew * slew + 12 * spread * spread);
  }

  private wireDelay(reader: NodeId, slot: number, edge: number): Real {
    const { values, loads } = this;
    const at = RECORD * (this.network.fanins[slot] >> 1);
    if (values[at + BRANCH_DELAY] === 0) return 0;
    // The load on a port is outside the design, and so not at the end of its wire.
    const pin = !this.network.isGate(reader) && loads.sinkAt(reader).isPort ? 0 : loads.pinLoad(reader, slot, edge);
    if (pin < 0 && loads.isWire(reader)) return 0;
    return values[at + BRANCH_DELAY] + values[at + BRANCH_RESISTANCE] * Math.max(pin, 0);
  }

  feltLoad(node: NodeId, edge: number): Real {
    return this.loads.total(node, edge) * this.values[RECORD * node + SHIELD + edge];
  }

  /** When a gate's output arrives by one arc, which is left with its delay and slew. */
  through(gate: NodeId, arc: TimingArc, load: Real): Real {
    const slot = this.network.starts[gate] + arc.pin;
    return this.arrivalAt(gate, slot, arc.inEdge) + arc.lookUp(this.slewAt(slot, arc.inEdge), load);
  }

  /** Lets a new gate assume that its wire acts as that of another node does. */
  resemble(gate: NodeId, other: NodeId): void {
    this.reserve();
    const { values } = this;
    for (let i = SHIELD; i < BRANCH_RESISTANCE; i++) values[RECORD * gate + i] = values[RECORD * other + i];
  }

  /** Works out an input or gate from its fanins. Unless `precise`, the wire is taken to act as it did last time. */
  evaluate(node: NodeId, precise: boolean): void {
    const { network, loads, values } = this;
    const at = RECORD * node;
    if (network.isGate(node)) this.levels[node] = levelFromFanins(network, this.levels, node);
    if (loads.isWire(node)) {
      for (let i = 0; i < RECORD; i++) values[at + i] = values[RECORD * (network.fanin(node, 0) >> 1) + i];
      return;
    }
    const { interconnect } = loads.boundary;
    const sinks = Math.max(loads.sinkCounts[node], 1);
    const length = interconnect.lengthFor(loads.sinkCounts[node]);
    // A step reaches the middle of its edge sooner than a ramp does.
    const resistance =
      interconnect.resistance * length * (loads.isIdeal(node) ? -Math.log(1 - interconnect.middle) : 1);
    values[at + BRANCH_RESISTANCE] = interconnect.isSerial ? 0 : resistance / sinks;
    values[at + BRANCH_DELAY] =
      resistance * (interconnect.isSerial ? loads.total(node, 0) : (interconnect.capacitance * length) / sinks / sinks);
    for (let edge = 0; edge < 2; edge++) {
      if (precise) values[at + SHIELD + edge] = values[at + STRETCH + edge] = 1;
      if (precise) values[at + SHIFT + edge] = 0;
      if (network.isGate(node)) this.evaluateGate(node, edge, precise && resistance > 0);
      else this.evaluateInput(node, edge, precise && resistance > 0);
    }
  }

  private evaluateAll(): void {
    const { gates } = this;
    const { inputs } = this.network;
    for (let i = 0; i < inputs.length; i++) this.evaluate(inputs.items[i], true);
    for (let i = 0; i < gates.length; i++) this.evaluate(gates.items[i], true);
    this.loads.touched.clear();
    this.loads.rewiredGates.clear();
  }

  private enqueue(node: NodeId, forced: boolean): void {
    const { network, queued } = this;
    if (node >= network.size || !(network.isGate(node) || network.op(node) === Op.Input)) return;
    if (queued[node] === 0) this.queue.push(this.levels[node], node);
    queued[node] = Math.max(queued[node], forced && !this.loads.isIdeal(node) ? 2 : 1);
  }

  private describeWire(node: NodeId, edge: number): void {
    const { loads, model } = this;
    const { interconnect } = loads.boundary;
    const total = loads.total(node, edge);
    const sinks = interconnect.isSerial ? 1 : loads.sinkCounts[node];
    const length = interconnect.lengthFor(loads.sinkCounts[node]);
    const branch = (interconnect.resistance * length) / sinks;
    if (interconnect.isSerial)
      return model.setLoad(total, branch * total * total, branch * branch * total * total * total);
    loads.moments(node, edge, (interconnect.capacitance * length) / sinks);
    return model.setLoad(total, branch * loads.squares, branch * branch * loads.cubes);
  }

  /** The wire is worked out only for the latest arc and the one with the worst slew. */
  private evaluateGate(gate: NodeId, edge: number, withWire: boolean): void {
    const { values, model } = this;
    const { arcs } = this.loads.typeOf(gate);
    const at = RECORD * gate + edge;
    const load = this.feltLoad(gate, edge);
    let arrival = NEVER;
    let slew: Real = 0;
    let latest = -1;
    let slowest = -1;
    for (let i = 0; i < arcs.length; i++) {
      const arc = arcs[i];
      if (arc.outEdge !== edge) continue;
      const time = this.through(gate, arc, load);
      if (time < NEVER / 2) continue;
      if (time > arrival) latest = i;
      if (time > arrival) arrival = time;
      if (arc.slew > slew) slowest = i;
      if (arc.slew > slew) slew = arc.slew;
    }
    if (withWire && slowest >= 0) {
      const first = this.network.starts[gate];
      this.describeWire(gate, edge);
      const latestInput = this.slewAt(first + arcs[latest].pin, arcs[latest].inEdge);
      model.solve(arcs[latest], latestInput);
      arrival = this.through(gate, arcs[latest], model.effective);
      values[at + SHIFT] = model.delay - arcs[latest].delay;
      values[at + SHIELD] = model.effective / load;
      const slowestInput = this.slewAt(first + arcs[slowest].pin, arcs[slowest].inEdge);
      const ofLatest = model.slew;
      if (slowest !== latest) model.solve(arcs[slowest], slowestInput);
      arcs[slowest].lookUp(slowestInput, load * values[at + SHIELD]);
      slew = Math.max(arcs[slowest].slew, SETTLED);
      values[at + STRETCH] = Math.max(model.slew, ofLatest) / slew;
    }
    values[at + ARRIVAL] = arrival + values[at + SHIFT];
    values[at + SLEW] = slew * values[at + STRETCH];
  }

  private evaluateInput(input: NodeId, edge: number, withWire: boolean): void {
    const { values, model } = this;
    const source = this.loads.sourceAt(input);
    const at = RECORD * input + edge;
    const load = this.feltLoad(input, edge);
    let delay: Real = source.arcs.length === 0 ? 0 : NEVER;
    let slew: Real = source.arcs.length === 0 ? source.slew : 0;
    if (withWire && source.arcs.length > 0) this.describeWire(input, edge);
    for (let i = 0; i < source.arcs.length; i++) {
      const arc = source.arcs[i];
      if (arc.outEdge !== edge) continue;
      const unloaded = source.isExternal ? arc.lookUp(source.slew, 0) : 0;
      if (withWire) model.solve(arc, source.slew);
      arc.lookUp(source.slew, withWire ? model.effective : load);
      if (withWire && arc.slew > slew) {
        values[at + SHIELD] = model.effective / load;
        values[at + STRETCH] = model.slew / arc.slew;
        values[at + SHIFT] = model.delay - arc.delay;
      }
      delay = Math.max(delay, arc.delay - unloaded);
      slew = Math.max(slew, arc.slew);
    }
    values[at + ARRIVAL] = source.arrival + delay + values[at + SHIFT];
    values[at + SLEW] = slew * values[at + STRETCH];
  }
}

/** Timing needs more than the network, so the cache holds this, and the first pass to ask supplies the rest. */
export class TimingCache {
  private timing: Timing | undefined = undefined;

  constructor(private readonly context: CacheEntry) {}

  /** Up to date. `flags` are those of `Loads`, by node. */
  under(kit: Kit, boundary: Boundary, flags: Int32Array): Timing {
    const { context } = this;
    let { timing } = this;
    if (timing === undefined) {
      const loads = context.listen(new Loads(context.network, context.get(fanoutsAnalysis), kit, boundary, flags));
      this.timing = timing = new Timing(loads, context.statistics);
    }
    timing.update();
    return timing;
  }
}

export const timingAnalysis: Analysis<TimingCache> = {
  name: 'timing',
  compute: (context: CacheEntry): TimingCache => new TimingCache(context),
};
