/**
 * The timing of one net from that of its driver's fanins, by the library's tables, with slew and load. Each event has the latest
 * arrival over the arcs into it, and each edge the worst slew over all classes.
 */
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { Real } from '../../core/support/bits.js';
import type { TimingArc } from '../cells/match-library.js';
import { Restriction } from '../cells/restriction.js';
import { type Boundary, type Check, type Launch, Value } from './boundary.js';
import { DriverModel } from './driver-model.js';
import { CROSSING_SHIFT, type Loads } from './loads.js';

/** The arrival time of an event that does not happen. It is finite, so that differences are numbers. */
export const NEVER: Real = -1e30;
/**
 * The record of the net that a node drives. A pair holds the rising edge and then the falling one.
 *
 *     0           2             4             6                   7              8       9      11
 *     | SHIELDING | SLEW_FACTOR | EXTRA_DELAY | BRANCH_RESISTANCE | BRANCH_DELAY | VALUE | SLEW | ARRIVAL, for each event
 *
 * The effective capacitance is the share `SHIELDING` of the net's load. The library's tables are read at that load. Their
 * slew is then multiplied by `SLEW_FACTOR`, and `EXTRA_DELAY` is added to their delay.
 */
const SHIELDING = 0;
const SLEW_FACTOR = 2;
const EXTRA_DELAY = 4;
/** The wire delays a sink by `BRANCH_DELAY`, and `BRANCH_RESISTANCE` times its pin's load. */
export const BRANCH_RESISTANCE = 6;
export const BRANCH_DELAY = 7;
const VALUE = 8;
export const SLEW = 9;
export const ARRIVAL = 11;
/** A lower bound on slews, which keeps the quotient of two finite. */
const LEAST_SLEW: Real = 1e-9;

export class DelayCalculator {
  readonly network: Network;
  readonly boundary: Boundary;
  /** The length of a record. */
  readonly stride: number;
  /** A record for each node. */
  values: Float64Array;
  /** While this is false, nothing passes through macros and latches. */
  protected usesFeeds = true;
  private readonly model: DriverModel;
  private readonly restriction = new Restriction();
  /** 1 if the greatest slew is the worst, and -1 if the least is. */
  private readonly slewSign: Real;
  /** For the input at hand: `startOf` each launch, at events * launch + 2 * class. */
  private starts = new Float64Array(0);

  constructor(readonly loads: Loads) {
    const { boundary } = loads;
    const stride = ARRIVAL + boundary.events;
    this.network = loads.network;
    this.boundary = boundary;
    this.stride = stride;
    this.values = new Float64Array(stride * loads.network.capacity);
    this.model = new DriverModel(boundary.interconnect);
    this.slewSign = Math.sign(boundary.cellFactor);
    this.values.fill(NEVER, ARRIVAL, stride);
  }

  /** The arrival time at a net's driver. */
  arrivalOf(node: NodeId, event: number): Real {
    return this.values[this.stride * node + ARRIVAL + event];
  }

  /** The slew at a net's driver. */
  slewOf(node: NodeId, edge: number): Real {
    return this.values[this.stride * node + SLEW + edge];
  }

  /** The arrival time of an edge in its latest class. */
  arrivalOfEdge(node: NodeId, edge: number): Real {
    let latest = NEVER;
    for (let event = edge; event < this.boundary.events; event += 2)
      latest = Math.max(latest, this.arrivalOf(node, event));
    return latest;
  }

  /** When the last event leaves a net's driver. */
  latestArrival(node: NodeId): Real {
    return Math.max(this.arrivalOfEdge(node, 0), this.arrivalOfEdge(node, 1));
  }

  isConstant(node: NodeId): boolean {
    return this.valueAt(node) <= Value.One;
  }

  /** The arrival time at a pin, after the wire. */
  arrivalAt(slot: number, event: number): Real {
    const wire = this.wireDelay(slot, event & 1);
    return this.arrivalOf(this.network.fanins[slot] >> 1, event) + this.boundary.wireFactor * wire;
  }

  /** The slew at a pin. */
  slewAt(slot: number, edge: number): Real {
    const { network } = this;
    return this.slewAfter(network.fanins[slot] >> 1, edge, this.wireDelay(slot, edge));
  }

  effectiveLoad(node: NodeId, edge: number): Real {
    return this.loads.total(node, edge) * this.values[this.stride * node + SHIELDING + edge];
  }

  /** Whether the constants at a gate's inputs let an arc switch. */
  isActive(gate: NodeId, arc: TimingArc): boolean {
    const value = this.valueAt(gate);
    if (value !== Value.Restricted) return value === Value.Varies;
    return this.isEnabled(gate, arc) && this.restriction.keepsSense(arc.pin, arc.inEdge ^ arc.outEdge);
  }

  /** The delay from the driver of an arc's pin to the gate's output. The arc keeps the delay and the slew that were looked up. */
  delayThrough(gate: NodeId, arc: TimingArc, load: Real): Real {
    const { network, boundary } = this;
    const slot = network.starts[gate] + arc.pin;
    const wire = this.wireDelay(slot, arc.inEdge);
    const slew = this.slewAfter(network.fanins[slot] >> 1, arc.inEdge, wire);
    return boundary.wireFactor * wire + boundary.cellFactor * arc.lookUp(slew, load);
  }

  /** The slew with which a launch begins. The tables of one without a feed are the same for any. */
  slewBefore({ feed, arc }: Launch): Real {
    const { network } = this;
    return feed < 0 || !this.usesFeeds ? 0 : this.slewAt(network.firstSlot(network.outputs.items[feed]), arc.inEdge);
  }

  /** The longest delay of the arcs that drive an input. */
  delayOfInput(input: NodeId): Real {
    const { launches } = this.loads.sourceAt(input);
    let longest: Real = 0;
    for (let i = 0; i < launches.length; i++) {
      const { arc } = launches[i];
      longest = Math.max(longest, arc.lookUp(this.slewBefore(launches[i]), this.effectiveLoad(input, arc.outEdge)));
    }
    return longest;
  }

  /** When a launch begins for the class of `event`. */
  startOf(launch: Launch, event: number): Real {
    const { network } = this;
    const { feed, times, arc } = launch;
    if (feed < 0 || launch.isUnclocked) return times[event >> 1];
    if (!this.usesFeeds) return NEVER;
    const output = network.outputs.items[feed];
    if (launch.isLatch) return times[event >> 1] + this.borrowedAt(output, arc.inEdge);
    return this.arrivalAt(network.firstSlot(output), (event & ~1) + arc.inEdge);
  }

  /** The budget that an event at an output needs under a check. */
  neededFor(output: NodeId, check: Check, event: number): Real {
    const slot = this.network.firstSlot(output);
    return this.arrivalAt(slot, event) + check.setupAt(event & 1, this.slewAt(slot, event & 1)) + check.offsets[event];
  }

  /** Fills a node's record. Unless `precise`, it reuses the last shielding, slew factor and extra delay, which is much faster. */
  protected calculate(node: NodeId, precise: boolean): void {
    const { network, loads, values } = this;
    const at = this.stride * node;
    if (loads.isWire(node)) return this.calculateWire(node);
    if (!network.isGate(node)) this.findStarts(node);
    const { interconnect } = this.boundary;
    const sinks = Math.max(loads.sinkCounts[node], 1);
    const length = interconnect.lengthFor(loads.sinkCounts[node]);
    // A step reaches the middle of its edge sooner than a ramp does.
    const resistance =
      interconnect.resistance * length * (loads.isIdeal(node) ? -Math.log(1 - interconnect.middle) : 1);
    values[at + BRANCH_RESISTANCE] = interconnect.isSerial ? 0 : resistance / sinks;
    values[at + BRANCH_DELAY] =
      resistance * (interconnect.isSerial ? loads.total(node, 0) : (interconnect.capacitance * length) / sinks / sinks);
    values[at + VALUE] = network.isGate(node) ? this.valueOf(node) : loads.sourceAt(node).value;
    for (let i = ARRIVAL; i < this.stride; i++) values[at + i] = NEVER;
    for (let edge = 0; edge < 2; edge++) {
      if (precise) values[at + SHIELDING + edge] = values[at + SLEW_FACTOR + edge] = 1;
      if (precise) values[at + EXTRA_DELAY + edge] = 0;
      if (network.isGate(node)) this.evaluateGate(node, edge, precise && resistance > 0);
      else this.evaluateInput(node, edge, precise && resistance > 0 && !loads.isIdeal(node));
    }
    return undefined;
  }

  /** A wire adds the square of its delay to an edge's variance, which for a ramp is its length squared over 12. */
  private slewAfter(source: NodeId, edge: number, delay: Real): Real {
    const slew = this.slewOf(source, edge);
    if (delay === 0 || this.loads.isIdeal(source)) return slew;
    const { low, high, derate } = this.boundary.interconnect;
    const spread = (delay * (high - low)) / derate;
    return Math.sqrt(slew * slew + 12 * spread * spread);
  }

  private wireDelay(slot: number, edge: number): Real {
    const { values } = this;
    const at = this.stride * (this.network.fanins[slot] >> 1);
    const pin = this.loads.farLoads[2 * slot + edge];
    return pin < 0 ? 0 : values[at + BRANCH_DELAY] + values[at + BRANCH_RESISTANCE] * pin;
  }

  /** When an open latch gets an edge at its data pin, up to the latest that it may, from the edge that opens it. `NEVER` if it borrows nothing. */
  private borrowedAt(output: NodeId, edge: number): Real {
    const sink = this.loads.sinkAt(output);
    const checks = sink.passages.length > 0 ? sink.passages : sink.checks;
    const slew = this.slewAt(this.network.firstSlot(output), edge);
    let borrowed = NEVER;
    for (let i = 0; i < checks.length; i++) {
      const check = checks[i];
      for (let event = edge; check.window > 0 && event < this.boundary.events; event += 2) {
        const lateness = Math.min(this.neededFor(output, check, event) - check.budgets[event], 0);
        const time = check.window + lateness - check.setupAt(edge, slew);
        if (time > 0 && !this.isOvertaken(output, check, event))
          borrowed = Math.max(borrowed, time - check.offsets[event]);
      }
    }
    return borrowed;
  }

  /**
   * Whether an event has a credit for common latency, and one that has passed a latch comes later by more than that. Where both
   * miss this latch, data leaves at the deadline of the later one, as in OpenSTA.
   */
  private isOvertaken(output: NodeId, { budgets, offsets, forgone }: Check, event: number): boolean {
    const driver = this.network.fanin(output, 0) >> 1;
    for (let other = event & 1; other < forgone.length; other += 2) {
      if (forgone[other] === 0 || budgets[other] !== budgets[event] || offsets[other] <= offsets[event]) continue;
      const lead = this.arrivalOf(driver, other) - this.arrivalOf(driver, event);
      if (lead > forgone[other]) return true;
    }
    return false;
  }

  private calculateWire(wire: NodeId): void {
    const { values, stride } = this;
    const at = stride * wire;
    const lit = this.network.fanin(wire, 0);
    const from = stride * (lit >> 1);
    const index = this.loads.flags[wire] >> CROSSING_SHIFT;
    for (let i = 0; i < stride; i++) values[at + i] = values[from + i];
    if (lit === 1) values[at + VALUE] = Value.One;
    if (index === 0) return;
    const { value, targets, times } = this.boundary.crossings[index - 1];
    if (value <= Value.One || (value === Value.Disabled && !this.isConstant(wire))) values[at + VALUE] = value;
    if (value === Value.Cut) values[at + SLEW] = values[at + SLEW + 1] = 0;
    for (let event = 0; event < targets.length; event++) values[at + ARRIVAL + event] = times[event];
    for (let event = 0; event < targets.length; event++) {
      const to = at + ARRIVAL + 2 * targets[event] + (event & 1);
      if (targets[event] >= 0) values[to] = Math.max(values[to], values[from + ARRIVAL + event]);
    }
  }

  /** It comes before the input's record is cleared, since a latch may feed itself. */
  private findStarts(input: NodeId): void {
    const { events } = this.boundary;
    const { launches } = this.loads.sourceAt(input);
    if (this.starts.length < events * launches.length) this.starts = new Float64Array(events * launches.length);
    for (let i = 0; i < launches.length; i++)
      for (let event = 0; event < events; event += 2)
        this.starts[events * i + event] = this.startOf(launches[i], event);
  }

  private hasConstantFeed({ feed }: Launch): boolean {
    return feed >= 0 && this.usesFeeds && this.isConstant(this.network.driver(feed) >> 1);
  }

  private valueAt(node: NodeId): Value {
    return Math.floor(this.values[this.stride * node + VALUE]);
  }

  private valueOf(gate: NodeId): Value {
    const { network } = this;
    let isFree = network.arity(gate) > 0;
    for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++)
      if (this.valueAt(network.fanins[slot] >> 1) <= Value.Disabled) isFree = false;
    if (isFree) return Value.Varies;
    this.restrict(gate);
    const constant = this.restriction.constant();
    return constant < 0 ? Value.Restricted : constant;
  }

  /** Like `isActive`, but for either sense. As in OpenSTA, such an arc counts for the slew. It leaves the gate in `restriction`. */
  private isEnabled(gate: NodeId, arc: TimingArc): boolean {
    const { restriction } = this;
    if (this.valueAt(gate) !== Value.Restricted) return false;
    if (this.valueAt(this.network.fanin(gate, arc.pin) >> 1) <= Value.Disabled) return false;
    this.restrict(gate);
    return (
      (restriction.passes(arc.pin, 0) || restriction.passes(arc.pin, 1)) &&
      (arc.condition.length === 0 || restriction.allows(arc.condition))
    );
  }

  private restrict(gate: NodeId): void {
    const { network, restriction } = this;
    const { table, arity } = this.loads.typeOf(gate);
    restriction.reset(table, arity);
    for (let pin = 0; pin < arity; pin++) {
      const lit = network.fanin(gate, pin);
      if (this.isConstant(lit >> 1)) restriction.fix(pin, this.valueAt(lit >> 1) ^ (lit & 1));
    }
  }

  private describeWire(node: NodeId, edge: number): void {
    const { loads, model } = this;
    const { interconnect } = this.boundary;
    const total = loads.total(node, edge);
    const sinks = interconnect.isSerial ? 1 : loads.sinkCounts[node];
    const length = interconnect.lengthFor(loads.sinkCounts[node]);
    const branch = (interconnect.resistance * length) / sinks;
    if (interconnect.isSerial)
      return model.setLoad(total, branch * total * total, branch * branch * total * total * total);
    loads.moments(node, edge);
    return model.setLoad(total, branch * loads.squares, branch * branch * loads.cubes);
  }

  /** The driver model is solved only for the latest arc, and for the one with the worst slew. */
  private evaluateGate(gate: NodeId, edge: number, withWire: boolean): void {
    const { network, values, model, stride, slewSign } = this;
    const { events, cellFactor } = this.boundary;
    const { arcs } = this.loads.typeOf(gate);
    const at = stride * gate + edge;
    const first = network.starts[gate];
    const load = this.effectiveLoad(gate, edge);
    const isFree = this.valueAt(gate) === Value.Varies;
    let arrival: Real = -Infinity;
    let slew: Real = 0;
    let latest = -1;
    let slowest = -1;
    for (let i = 0; i < arcs.length; i++) {
      const arc = arcs[i];
      if (arc.outEdge !== edge || !(isFree || this.isEnabled(gate, arc))) continue;
      const timed = isFree || this.restriction.keepsSense(arc.pin, arc.inEdge ^ edge) ? events : 0;
      const delay = this.delayThrough(gate, arc, load);
      const from = stride * (network.fanins[first + arc.pin] >> 1) + ARRIVAL + arc.inEdge;
      for (let event = 0; event < timed; event += 2) {
        const time = values[from + event] + delay;
        if (time > values[at + ARRIVAL + event]) values[at + ARRIVAL + event] = time;
        if (time > arrival) latest = i;
        if (time > arrival) arrival = time;
      }
      if (slowest >= 0 && slewSign * arc.slew <= slewSign * slew) continue;
      slowest = i;
      slew = arc.slew;
    }
    let shift: Real = 0;
    if (withWire && latest >= 0) {
      this.describeWire(gate, edge);
      const latestInput = this.slewAt(first + arcs[latest].pin, arcs[latest].inEdge);
      shift = -arcs[latest].delay;
      model.solve(arcs[latest], latestInput);
      shift += arcs[latest].lookUp(latestInput, model.effective);
      values[at + EXTRA_DELAY] = model.delay - arcs[latest].delay;
      values[at + SHIELDING] = model.effective / load;
      const slowestInput = this.slewAt(first + arcs[slowest].pin, arcs[slowest].inEdge);
      const ofLatest = model.slew;
      if (slowest !== latest) model.solve(arcs[slowest], slowestInput);
      arcs[slowest].lookUp(slowestInput, load * values[at + SHIELDING]);
      slew = Math.max(arcs[slowest].slew, LEAST_SLEW);
      values[at + SLEW_FACTOR] = (slewSign * Math.max(slewSign * model.slew, slewSign * ofLatest)) / slew;
    }
    shift = cellFactor * (shift + values[at + EXTRA_DELAY]);
    for (let event = 0; event < events; event += 2) values[at + ARRIVAL + event] += shift;
    values[at + SLEW] = slew * values[at + SLEW_FACTOR];
  }

  private evaluateInput(input: NodeId, edge: number, withWire: boolean): void {
    const { values, model, slewSign } = this;
    const { events, cellFactor } = this.boundary;
    const { launches } = this.loads.sourceAt(input);
    const at = this.stride * input + edge;
    const load = this.effectiveLoad(input, edge);
    let slew: Real = -1;
    if (withWire) this.describeWire(input, edge);
    for (let i = 0; i < launches.length; i++) {
      const launch = launches[i];
      const { arc } = launch;
      if (arc.outEdge !== edge || this.hasConstantFeed(launch)) continue;
      const before = this.slewBefore(launch);
      if (withWire) model.solve(arc, before);
      const delay = cellFactor * arc.lookUp(before, withWire ? model.effective : load);
      for (let event = 0; event < events; event += 2)
        values[at + ARRIVAL + event] = Math.max(values[at + ARRIVAL + event], this.starts[events * i + event] + delay);
      if (slew >= 0 && slewSign * arc.slew <= slewSign * slew) continue;
      slew = arc.slew;
      if (!withWire || slew === 0) continue;
      values[at + SHIELDING] = model.effective / load;
      values[at + SLEW_FACTOR] = model.slew / slew;
      values[at + EXTRA_DELAY] = model.delay - arc.delay;
    }
    for (let event = 0; event < events; event += 2)
      values[at + ARRIVAL + event] += cellFactor * values[at + EXTRA_DELAY];
    values[at + SLEW] = Math.max(slew, 0) * values[at + SLEW_FACTOR];
  }
}
