/**
 * Required times, for each edge of each pin. A pin's slew delays all that follows, so its required time is for its arrival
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
import type { Timing } from './timing.js';

export const NO_REQUIRED_TIME: Real = 1e30;
const SLEW_STEP: Real = 1e-4;

export class RequiredTimes {
  softness: Real = 0;
  private readonly network: Network;
  /** The required time of each pin, at 2 * slot + edge. */
  private times = new Float64Array(0);
  private shares = new Float64Array(0);
  /** The slew sensitivity of the latest pin that `gather` met. */
  private slewShare: Real = 0;

  constructor(private readonly timing: Timing) {
    this.network = timing.network;
  }

  /** Computes all required times for a clock period. The timing must be freshly repaired. */
  compute(period: Real, softness: Real): void {
    const { timing } = this;
    const { outputs } = this.network;
    this.softness = softness;
    this.reserve();
    let sum: Real = 0;
    for (let i = 0; softness > 0 && i < 2 * outputs.length; i++)
      sum += Math.exp((timing.periodAt(outputs.items[i >> 1], i & 1) - period) / softness);
    const due = sum > 0 ? period + softness * Math.log(sum) : period;
    for (let i = 0; i < 2 * outputs.length; i++) this.setEnd(outputs.items[i >> 1], i & 1, due);
    this.deriveAll();
  }

  /** Like `compute`, with a period for each output. Returns the sum of the outputs' weights. */
  computeEach(periods: Float64Array, softness: Real): Real {
    const { outputs } = this.network;
    let sum: Real = 0;
    this.softness = softness;
    this.reserve();
    for (let i = 0; i < 2 * outputs.length; i++) {
      this.setEnd(outputs.items[i >> 1], i & 1, periods[i >> 1]);
      sum += Math.exp(Math.min((this.timing.periodAt(outputs.items[i >> 1], i & 1) - periods[i >> 1]) / softness, 200));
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
      const rise = Math.max(this.timing.periodAt(outputs.items[i], 0), NEVER);
      const time = this.later(rise, this.timing.periodAt(outputs.items[i], 1));
      periods[i] = weights[i] > 0 && time > NEVER / 2 ? time - softness * Math.log(weights[i]) : NO_REQUIRED_TIME;
    }
    return periods;
  }

  reserve(): void {
    this.times = extended(this.times, 2 * this.network.fanins.length);
    this.shares = extended(this.shares, 2 * this.network.fanins.length);
  }

  /** By how much a pin misses its required time: its negative slack. */
  lateness(reader: NodeId, slot: number, edge: number): Real {
    const { timing } = this;
    return (
      timing.arrivalAt(reader, slot, edge) +
      this.shares[2 * slot + edge] * timing.slewAt(slot, edge) -
      this.times[2 * slot + edge]
    );
  }

  /** By how much each unit of a pin's slew delays what follows. */
  shareAt(slot: number, edge: number): Real {
    return this.shares[2 * slot + edge];
  }

  /** The lateness of a pin, over both edges. */
  latenessAt(slot: number): Real {
    const reader = this.network.ownerOf(slot);
    return this.later(this.lateness(reader, slot, 0), this.lateness(reader, slot, 1));
  }

  /** The lateness of a net, over all its pins. */
  latenessOf(node: NodeId): Real {
    return this.later(this.gather(node, 0), this.gather(node, 1));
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
    const { timing, network, times, shares } = this;
    const { arcs, arity, tag } = timing.loads.typeOf(gate);
    const first = network.starts[gate];
    // Until the end, each entry holds the pin's lateness.
    for (let at = 2 * first; at < 2 * (first + arity); at++) {
      times[at] = -NO_REQUIRED_TIME;
      shares[at] = 0;
    }
    for (let edge = 0; edge < 2; edge++) {
      const lateness = this.gather(gate, edge);
      const { slewShare } = this;
      if (lateness < NEVER / 2) continue;
      if (tag === 0) this.note(2 * first + edge, lateness, slewShare);
      const load = timing.effectiveLoad(gate, edge);
      let arrival = NEVER;
      for (let i = 0; i < arcs.length; i++)
        if (arcs[i].outEdge === edge) arrival = this.later(arrival, timing.through(gate, arcs[i], load));
      const worstSlew = timing.slewOf(gate, edge);
      for (let i = 0; i < arcs.length; i++) {
        const arc = arcs[i];
        if (arc.outEdge !== edge) continue;
        const { delay, slew } = arc;
        const slot = first + arc.pin;
        arc.lookUp(timing.slewAt(slot, arc.inEdge) + SLEW_STEP, load);
        const passedOn = slew > 0.9 * worstSlew ? slewShare * (arc.slew - slew) : 0;
        const share = Math.max((arc.delay - delay + passedOn) / SLEW_STEP, 0);
        this.note(2 * slot + arc.inEdge, lateness + timing.arrivalAt(gate, slot, arc.inEdge) + delay - arrival, share);
      }
    }
    for (let at = 2 * first; at < 2 * (first + arity); at++) {
      const time = timing.arrivalAt(gate, at >> 1, at & 1) + shares[at] * timing.slewAt(at >> 1, at & 1);
      times[at] = times[at] < NEVER / 2 ? NO_REQUIRED_TIME : time - times[at];
    }
  }

  private deriveAll(): void {
    const { gates } = this.timing;
    for (let i = gates.length - 1; i >= 0; i--) if (this.network.isGate(gates.items[i])) this.derive(gates.items[i]);
  }

  private note(at: number, lateness: Real, share: Real): void {
    if (lateness > this.times[at]) this.shares[at] = share;
    this.times[at] = this.later(this.times[at], lateness);
  }

  /** The lateness of one edge of a net. The share of its latest pin goes to `slewShare`. */
  gather(node: NodeId, edge: number): Real {
    const { first, next } = this.timing.loads.fanouts;
    let whole: Real = -NO_REQUIRED_TIME;
    let latest: Real = -NO_REQUIRED_TIME;
    if (this.timing.arrivalOf(node, edge) < NEVER / 2) return whole;
    for (let slot = first[node]; slot !== 0; slot = next[slot]) {
      const lateness = this.lateness(this.network.ownerOf(slot), slot, edge);
      whole = this.later(whole, lateness);
      if (lateness <= latest) continue;
      latest = lateness;
      this.slewShare = this.shares[2 * slot + edge];
    }
    return whole;
  }

  /** Sets the required time of one edge of an output's pin. */
  setEnd(output: NodeId, edge: number, period: Real): void {
    const { timing } = this;
    const slot = this.network.firstSlot(output);
    const slew = timing.slewAt(slot, edge);
    const setup = timing.setupAt(output, edge, slew);
    const share = (timing.setupAt(output, edge, slew + SLEW_STEP) - setup) / SLEW_STEP;
    this.shares[2 * slot + edge] = share;
    this.times[2 * slot + edge] = Math.min(
      period - timing.loads.sinkAt(output).delay - setup + share * slew,
      NO_REQUIRED_TIME,
    );
  }
}
