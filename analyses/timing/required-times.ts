/**
 * Required times, for each event of each pin. A pin's slew delays all that follows, so its required time is for its arrival
 * plus a share of its slew.
 *
 * With a *softness* s above 0, every minimum is a soft one, and a pin that is late by t has the *weight* exp(t / s). The
 * weights of the outputs sum to 1, and a gate passes its weight on to its fanins, most of it to the latest. So a weight
 * says how much of the delay of the whole is decided at a pin, where slack says only whether any is.
 */
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { extended } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { NEVER } from './delay-calculator.js';
import { CROSSING_SHIFT } from './loads.js';
import type { Timing } from './timing.js';

export const NO_REQUIRED_TIME: Real = 1e30;
/** The logarithm of a weight that counts as none. */
const NEGLIGIBLE: Real = -24;
const SLEW_STEP: Real = 1e-4;
/** Required times pass back through this many macros in a row. */
const MACRO_ROUNDS = 3;

export class RequiredTimes {
  softness: Real = 0;
  private readonly network: Network;
  private readonly events: number;
  /** The required time of each pin, at events * slot + event. */
  private times = new Float64Array(0);
  private shares = new Float64Array(0);
  /** For each arc of the gate at hand: the arrival time through it. */
  private arrivals = new Float64Array(16);
  /** The slew sensitivity of the latest pin that `gather` met. */
  slewShare: Real = 0;

  constructor(private readonly timing: Timing) {
    this.network = timing.network;
    this.events = timing.boundary.events;
  }

  /** Computes all required times for a clock period. The timing must be freshly repaired. */
  compute(period: Real, softness: Real): void {
    const { outputs } = this.network;
    this.softness = softness;
    this.reserve();
    let sum: Real = 0;
    for (let i = 0; softness > 0 && i < outputs.length; i++)
      sum += Math.exp((this.periodOf(outputs.items[i]) - period) / softness);
    const due = sum > 0 ? period + softness * Math.log(sum) : period;
    for (let i = 0; i < outputs.length; i++) this.setEnd(outputs.items[i], due);
    this.deriveAll();
  }

  /** Like `compute`, with a period for each output. With a softness it returns the sum of the outputs' weights. */
  computeEach(periods: Float64Array, softness: Real): Real {
    const { outputs } = this.network;
    let sum: Real = 0;
    this.softness = softness;
    this.reserve();
    for (let i = 0; i < outputs.length; i++) {
      this.setEnd(outputs.items[i], periods[i]);
      if (softness > 0) sum += Math.exp(Math.min((this.periodOf(outputs.items[i]) - periods[i]) / softness, 200));
    }
    this.deriveAll();
    return sum;
  }

  /** The periods at which the outputs have these weights now. */
  periodsFor(weights: Float64Array, softness: Real): Float64Array {
    const { outputs } = this.network;
    const periods = new Float64Array(outputs.length);
    this.softness = softness;
    for (let i = 0; i < outputs.length; i++) {
      const time = this.periodOf(outputs.items[i]);
      periods[i] = weights[i] > 0 && time > NEVER / 2 ? time - softness * Math.log(weights[i]) : NO_REQUIRED_TIME;
    }
    return periods;
  }

  reserve(): void {
    this.times = extended(this.times, this.events * this.network.fanins.length);
    this.shares = extended(this.shares, this.events * this.network.fanins.length);
  }

  /** By how much an event at a pin misses its required time: its negative slack. */
  lateness(slot: number, event: number): Real {
    const { timing } = this;
    const at = this.events * slot + event;
    return timing.arrivalAt(slot, event) + this.shares[at] * timing.slewAt(slot, event & 1) - this.times[at];
  }

  /** The event of an edge that is latest at a pin. */
  latestEvent(slot: number, edge: number): number {
    let latest = edge;
    for (let event = edge + 2; event < this.events; event += 2)
      if (this.lateness(slot, event) > this.lateness(slot, latest)) latest = event;
    return latest;
  }

  /** By how much each unit of a pin's slew delays what follows. */
  shareAt(slot: number, event: number): Real {
    return this.shares[this.events * slot + event];
  }

  /** The lateness of a pin, over all events. */
  latenessAt(slot: number): Real {
    let whole = this.lateness(slot, 0);
    for (let event = 1; event < this.events; event++) whole = this.later(whole, this.lateness(slot, event));
    return whole;
  }

  /** With a softness: the weight of a pin, over all events. */
  weightAt(slot: number): Real {
    let weight: Real = 0;
    for (let event = 0; event < this.events; event++) weight += this.weightOf(this.lateness(slot, event));
    return weight;
  }

  weightOf(lateness: Real): Real {
    const exponent = lateness / this.softness;
    return exponent > NEGLIGIBLE ? Math.exp(Math.min(exponent, 200)) : 0;
  }

  /** The lateness of a net, over all its pins. */
  latenessOf(node: NodeId): Real {
    return this.later(this.latenessOfEdge(node, 0), this.latenessOfEdge(node, 1));
  }

  latenessOfEdge(node: NodeId, edge: number): Real {
    let whole = this.gather(node, edge);
    for (let event = edge + 2; event < this.events; event += 2) whole = this.later(whole, this.gather(node, event));
    return whole;
  }

  /** The soft maximum. */
  later(a: Real, b: Real): Real {
    const { softness } = this;
    const high = a > b ? a : b;
    const gap = Math.abs(a - b);
    return gap >= 20 * softness ? high : high + softness * Math.log(1 + Math.exp(-gap / softness));
  }

  /** Sets the required times of a gate's pins from those of its fanouts. */
  derive(gate: NodeId): void {
    const { timing, network, times, shares, events } = this;
    const { arity, tag } = timing.loads.typeOf(gate);
    const first = network.starts[gate];
    // Until the end, each entry holds the pin's lateness.
    for (let at = events * first; at < events * (first + arity); at++) {
      times[at] = -NO_REQUIRED_TIME;
      shares[at] = 0;
    }
    for (let event = 0; event < events; event++) {
      if (tag === 0) this.deriveWire(gate, event);
      else this.deriveEvent(gate, event);
    }
    for (let slot = first; slot < first + arity; slot++) {
      for (let event = 0, at = events * slot; event < events; event++, at++) {
        if (times[at] < NEVER / 2) times[at] = NO_REQUIRED_TIME;
        else times[at] = timing.arrivalAt(slot, event) + shares[at] * timing.slewAt(slot, event & 1) - times[at];
      }
    }
  }

  /** Sets the required times of an output's pin. */
  setEnd(output: NodeId, period: Real): void {
    const { timing, times, events } = this;
    const { checks } = timing.loads.sinkAt(output);
    const slot = this.network.firstSlot(output);
    for (let event = 0, at = events * slot; event < events; event++, at++) {
      const slew = timing.slewAt(slot, event & 1);
      let earliest = NO_REQUIRED_TIME;
      let share: Real = 0;
      for (let i = 0; i < checks.length; i++) {
        const { budgets, offsets } = checks[i];
        if (budgets[event] === Infinity) continue;
        const setup = checks[i].setupAt(event & 1, slew);
        const due = timing.boundary.budgetUnder(budgets[event], period) - offsets[event] - setup;
        if (due >= earliest) continue;
        earliest = due;
        share = (checks[i].setupAt(event & 1, slew + SLEW_STEP) - setup) / SLEW_STEP;
      }
      this.shares[at] = share;
      times[at] = earliest + share * slew;
    }
  }

  /** The lateness of one event of a net. The share of its latest pin goes to `slewShare`. */
  gather(node: NodeId, event: number): Real {
    const { first, next } = this.timing.loads.fanouts;
    let whole: Real = -NO_REQUIRED_TIME;
    let latest: Real = -NO_REQUIRED_TIME;
    if (this.timing.arrivalOf(node, event) < NEVER / 2) return whole;
    for (let slot = first[node]; slot !== 0; slot = next[slot]) {
      const lateness = this.lateness(slot, event);
      whole = this.later(whole, lateness);
      if (lateness <= latest) continue;
      latest = lateness;
      this.slewShare = this.shares[this.events * slot + event];
    }
    return whole;
  }

  /** The period that an output needs, softly over its events. */
  private periodOf(output: NodeId): Real {
    let period = this.timing.periodAt(output, 0);
    for (let event = 1; event < this.events; event++) period = this.later(period, this.timing.periodAt(output, event));
    return period;
  }

  private deriveWire(wire: NodeId, event: number): void {
    const { timing } = this;
    const index = timing.loads.flags[wire] >> CROSSING_SHIFT;
    const target = index === 0 ? event >> 1 : timing.boundary.crossings[index - 1].targets[event];
    const slot = this.network.starts[wire];
    if (target < 0 || timing.arrivalAt(slot, event) < NEVER / 2) return;
    const behind = 2 * target + (event & 1);
    const lead = timing.arrivalOf(wire, behind) - timing.arrivalAt(slot, event);
    const lateness = this.gather(wire, behind) - lead;
    this.note(this.events * slot + event, lateness, this.slewShare);
  }

  private deriveEvent(gate: NodeId, event: number): void {
    const { timing, network } = this;
    const lateness = this.gather(gate, event);
    if (lateness < NEVER / 2) return;
    const { slewShare } = this;
    const { arcs } = timing.loads.typeOf(gate);
    const edge = event & 1;
    const load = timing.effectiveLoad(gate, edge);
    if (this.arrivals.length < arcs.length) this.arrivals = new Float64Array(arcs.length);
    const { arrivals } = this;
    let arrival = NEVER;
    for (let i = 0; i < arcs.length; i++) {
      arrivals[i] = arcs[i].outEdge === edge ? timing.through(gate, arcs[i], event, load) : NEVER;
      if (arrivals[i] > NEVER / 2) arrival = this.later(arrival, arrivals[i]);
    }
    const worstSlew = timing.slewOf(gate, edge);
    for (let i = 0; i < arcs.length; i++) {
      if (arrivals[i] < NEVER / 2) continue;
      const arc = arcs[i];
      const { delay, slew } = arc;
      const slot = network.starts[gate] + arc.pin;
      arc.lookUp(timing.slewAt(slot, arc.inEdge) + SLEW_STEP, load);
      const passedOn = slew > 0.9 * worstSlew ? slewShare * (arc.slew - slew) : 0;
      const share = Math.max((timing.boundary.cellFactor * (arc.delay - delay) + passedOn) / SLEW_STEP, 0);
      this.note(this.events * slot + event - edge + arc.inEdge, lateness + arrivals[i] - arrival, share);
    }
  }

  private deriveAll(): void {
    const { gates, boundary } = this.timing;
    const { inputs } = this.network;
    for (let round = 0, isDue = true; isDue; round++) {
      for (let i = gates.length - 1; i >= 0; i--) if (this.network.isGate(gates.items[i])) this.derive(gates.items[i]);
      isDue = false;
      for (let i = 0; round < MACRO_ROUNDS && i < boundary.fed.length; i++)
        if (this.passBack(inputs.items[boundary.fed[i]])) isDue = true;
    }
  }

  /** From the output of a macro to the pins that lead to it. Returns whether any of them is due earlier now. */
  private passBack(input: NodeId): boolean {
    const { timing, network, times, events } = this;
    const { launches } = timing.loads.sourceAt(input);
    let isChanged = false;
    for (let i = 0; i < launches.length; i++) {
      const launch = launches[i];
      const { arc, feed } = launch;
      if (feed < 0 || launch.isLatch || launch.isUnclocked) continue;
      const slot = network.firstSlot(network.outputs.items[feed]);
      const slew = timing.slewBefore(launch);
      const delay = timing.boundary.cellFactor * arc.lookUp(slew, timing.effectiveLoad(input, arc.outEdge));
      for (let event = arc.outEdge; event < events; event += 2) {
        const at = events * slot + event - arc.outEdge + arc.inEdge;
        const lateness = this.gather(input, event);
        const due = timing.arrivalOf(input, event) - lateness - delay + this.shares[at] * slew;
        if (lateness < NEVER / 2 || due >= times[at]) continue;
        times[at] = due;
        isChanged = true;
      }
    }
    return isChanged;
  }

  private note(at: number, lateness: Real, share: Real): void {
    if (lateness > this.times[at]) this.shares[at] = share;
    this.times[at] = this.later(this.times[at], lateness);
  }
}
