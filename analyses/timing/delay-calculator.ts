/**
 * The timing of one net from that of its driver's fanins, by the library's tables, with slew and load. Each edge has the
 * latest arrival and the worst slew over the arcs into it.
 */
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { Real } from '../../core/support/bits.js';
import type { TimingArc } from '../cells/match-library.js';
import { DriverModel } from './driver-model.js';
import type { Loads } from './loads.js';

/** The arrival time of a constant. It is finite, so that differences are numbers. */
export const NEVER: Real = -1e30;
/**
 * The record of the net that a node drives. A pair holds the rising edge and then the falling one.
 *
 *     0         2      4           6             8             10                  11
 *     | ARRIVAL | SLEW | SHIELDING | SLEW_FACTOR | EXTRA_DELAY | BRANCH_RESISTANCE | BRANCH_DELAY |
 *
 * The effective capacitance is the share `SHIELDING` of the net's load. The library's tables are read at that load. Their
 * slew is then multiplied by `SLEW_FACTOR`, and `EXTRA_DELAY` is added to their delay.
 */
const ARRIVAL = 0;
export const SLEW = 2;
export const SHIELDING = 4;
const SLEW_FACTOR = 6;
const EXTRA_DELAY = 8;
/** The wire delays a sink by `BRANCH_DELAY`, and `BRANCH_RESISTANCE` times its pin's load. */
export const BRANCH_RESISTANCE = 10;
export const BRANCH_DELAY = 11;
export const RECORD = 12;
/** A lower bound on slews, which keeps the quotient of two finite. */
const LEAST_SLEW: Real = 1e-9;

export class DelayCalculator {
  readonly network: Network;
  /** A record for each node. */
  values: Float64Array;
  private readonly model: DriverModel;

  constructor(readonly loads: Loads) {
    this.network = loads.network;
    this.values = new Float64Array(RECORD * loads.network.capacity);
    this.model = new DriverModel(loads.boundary.interconnect);
    this.values[ARRIVAL] = this.values[ARRIVAL + 1] = NEVER;
  }

  /** The arrival time at a net's driver. */
  arrivalOf(node: NodeId, edge: number): Real {
    return this.values[RECORD * node + ARRIVAL + edge];
  }

  /** The slew at a net's driver. */
  slewOf(node: NodeId, edge: number): Real {
    return this.values[RECORD * node + SLEW + edge];
  }

  /** When the later edge leaves a net's driver. */
  latestArrival(node: NodeId): Real {
    return Math.max(this.arrivalOf(node, 0), this.arrivalOf(node, 1));
  }

  /** The arrival time at the pin of `reader` in `slot`, after the wire. */
  arrivalAt(reader: NodeId, slot: number, edge: number): Real {
    const at = RECORD * (this.network.fanins[slot] >> 1);
    return this.values[at + ARRIVAL + edge] + this.wireDelay(reader, slot, edge);
  }

  /** The slew at a pin. A wire adds the square of its delay to an edge's variance, which for a ramp is its length squared over 12. */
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

  effectiveLoad(node: NodeId, edge: number): Real {
    return this.loads.total(node, edge) * this.values[RECORD * node + SHIELDING + edge];
  }

  /** The arrival time at a gate's output through one arc. The arc keeps the delay and the slew that were looked up. */
  through(gate: NodeId, arc: TimingArc, load: Real): Real {
    const slot = this.network.starts[gate] + arc.pin;
    return this.arrivalAt(gate, slot, arc.inEdge) + arc.lookUp(this.slewAt(slot, arc.inEdge), load);
  }

  /** Fills a node's record. Unless `precise`, it reuses the last shielding, slew factor and extra delay, which is much faster. */
  protected calculate(node: NodeId, precise: boolean): void {
    const { network, loads, values } = this;
    const at = RECORD * node;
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
      if (precise) values[at + SHIELDING + edge] = values[at + SLEW_FACTOR + edge] = 1;
      if (precise) values[at + EXTRA_DELAY + edge] = 0;
      if (network.isGate(node)) this.evaluateGate(node, edge, precise && resistance > 0);
      else this.evaluateInput(node, edge, precise && resistance > 0);
    }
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
    loads.moments(node, edge);
    return model.setLoad(total, branch * loads.squares, branch * branch * loads.cubes);
  }

  /** The driver model is solved only for the latest arc, and for the one with the worst slew. */
  private evaluateGate(gate: NodeId, edge: number, withWire: boolean): void {
    const { values, model } = this;
    const { arcs } = this.loads.typeOf(gate);
    const at = RECORD * gate + edge;
    const load = this.effectiveLoad(gate, edge);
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
      values[at + EXTRA_DELAY] = model.delay - arcs[latest].delay;
      values[at + SHIELDING] = model.effective / load;
      const slowestInput = this.slewAt(first + arcs[slowest].pin, arcs[slowest].inEdge);
      const ofLatest = model.slew;
      if (slowest !== latest) model.solve(arcs[slowest], slowestInput);
      arcs[slowest].lookUp(slowestInput, load * values[at + SHIELDING]);
      slew = Math.max(arcs[slowest].slew, LEAST_SLEW);
      values[at + SLEW_FACTOR] = Math.max(model.slew, ofLatest) / slew;
    }
    values[at + ARRIVAL] = arrival + values[at + EXTRA_DELAY];
    values[at + SLEW] = slew * values[at + SLEW_FACTOR];
  }

  private evaluateInput(input: NodeId, edge: number, withWire: boolean): void {
    const { values, model } = this;
    const source = this.loads.sourceAt(input);
    const at = RECORD * input + edge;
    const load = this.effectiveLoad(input, edge);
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
        values[at + SHIELDING] = model.effective / load;
        values[at + SLEW_FACTOR] = model.slew / arc.slew;
        values[at + EXTRA_DELAY] = model.delay - arc.delay;
      }
      delay = Math.max(delay, arc.delay - unloaded);
      slew = Math.max(slew, arc.slew);
    }
    values[at + ARRIVAL] = source.arrival + delay + values[at + EXTRA_DELAY];
    values[at + SLEW] = slew * values[at + SLEW_FACTOR];
  }
}
