/** The limits on the load, the slew and the fanout of each net: those of its driver, of its sinks and of the whole design. */
import type { NodeId } from '../../core/ir/literal.js';
import { Op } from '../../core/ir/network.js';
import { IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import type { DelayCalculator } from './delay-calculator.js';
import { CLOCK } from './loads.js';

export enum Limit {
  Load,
  Slew,
  Fanout,
  Count,
}

/** A wire makes a slew worse, but not by this factor. */
const WIRE_SLEW: Real = 1.25;

export class DesignRules {
  /** By `Limit`: what `inspect` found. Of the slews at a net's pins it is the one that is nearest to its limit. */
  readonly values = new Float64Array(Limit.Count);
  readonly limits = new Float64Array(Limit.Count);
  /** A net within these bounds keeps the limits of any sinks, which then need no visit. */
  private safeLoad: Real = Infinity;
  private safeSlew: Real = Infinity;
  private mostFanoutLoad: Real = 1;
  private readonly stack = new IntList();

  /** With a `headroom` above 1, loads and slews count as that much greater. */
  constructor(
    private readonly timing: DelayCalculator,
    private readonly headroom: Real,
  ) {
    const { sinks, limits } = timing.boundary;
    const { types } = timing.loads.library;
    this.safeSlew = limits.slew;
    for (let i = 0; i < sinks.length; i++) {
      this.safeLoad = Math.min(this.safeLoad, sinks[i].limits.load);
      this.safeSlew = Math.min(this.safeSlew, sinks[i].limits.slew);
      this.mostFanoutLoad = Math.max(this.mostFanoutLoad, sinks[i].fanoutLoad);
    }
    for (let i = 0; i < types.length; i++) {
      for (let pin = 0; pin < types[i].pinSlewLimits.length; pin++) {
        this.safeSlew = Math.min(this.safeSlew, types[i].pinSlewLimits[pin]);
        this.mostFanoutLoad = Math.max(this.mostFanoutLoad, types[i].fanoutLoads[pin]);
      }
    }
  }

  /** By what shares a net exceeds its limits, summed. */
  excess(node: NodeId): Real {
    const { values, limits } = this;
    if (!this.inspect(node)) return 0;
    let sum: Real = 0;
    for (let kind = 0; kind < this.values.length; kind++)
      if (values[kind] > limits[kind]) sum += values[kind] / limits[kind] - 1;
    return sum;
  }

  /** Fills `values` and `limits`. Returns false for a node without limits: one that drives nothing, a constant or an ideal clock. */
  inspect(node: NodeId): boolean {
    const { timing, values, limits, headroom } = this;
    const { network, loads, boundary } = timing;
    const isGate = network.isGate(node);
    if (!isGate && network.op(node) !== Op.Input) return false;
    if (
      loads.sinkCounts[node] === 0 ||
      (loads.flags[node] & CLOCK) !== 0 ||
      loads.isWire(node) ||
      timing.isConstant(node)
    )
      return false;
    const own = isGate ? loads.typeOf(node).limits : loads.sourceAt(node).limits;
    limits[Limit.Load] = Math.min(own.load, boundary.limits.load);
    limits[Limit.Slew] = Math.min(own.slew, boundary.limits.slew);
    limits[Limit.Fanout] = Math.min(own.fanout, boundary.limits.fanout);
    values[Limit.Load] = headroom * Math.max(loads.total(node, 0), loads.total(node, 1));
    values[Limit.Slew] = headroom * Math.max(timing.slewOf(node, 0), timing.slewOf(node, 1));
    values[Limit.Fanout] = this.mostFanoutLoad * loads.sinkCounts[node];
    const isSafe = values[Limit.Load] <= this.safeLoad && WIRE_SLEW * values[Limit.Slew] <= this.safeSlew;
    if (!isSafe || values[Limit.Fanout] > limits[Limit.Fanout]) this.visitSinks(node);
    return true;
  }

  private visitSinks(node: NodeId): void {
    const { timing, values, limits, stack } = this;
    const { network, loads, boundary } = timing;
    const { first, next } = loads.fanouts;
    values[Limit.Fanout] = 0;
    for (stack.push(node); stack.length > 0;) {
      for (let slot = first[stack.pop()]; slot !== 0; slot = next[slot]) {
        const reader = network.ownerOf(slot);
        if (loads.isWire(reader)) stack.push(reader);
        if (loads.pinLoad(reader, slot, 0) < 0) continue;
        const pin = slot - network.firstSlot(reader);
        const isGate = network.isGate(reader);
        const own = isGate ? loads.typeOf(reader).pinSlewLimits[pin] : loads.sinkAt(reader).limits.slew;
        const limit = Math.min(own, boundary.limits.slew);
        const slew = this.headroom * Math.max(timing.slewAt(slot, 0), timing.slewAt(slot, 1));
        values[Limit.Fanout] += isGate ? loads.typeOf(reader).fanoutLoads[pin] : loads.sinkAt(reader).fanoutLoad;
        if (!isGate) limits[Limit.Load] = Math.min(limits[Limit.Load], loads.sinkAt(reader).limits.load);
        if (slew / limit <= values[Limit.Slew] / limits[Limit.Slew]) continue;
        values[Limit.Slew] = slew;
        limits[Limit.Slew] = limit;
      }
    }
  }
}
