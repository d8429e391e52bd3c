import { type Delays, NO_ARCS } from '../ir/delays.js';
import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import type { Real } from '../support/bits.js';

/**
 * Arrival and required times of the nodes of a network. It takes them across the boundary and through the boxes. Its user takes
 * them through the gates, in a `BoxOrder`.
 */
export class BoxTimer {
  readonly arrivals: Float64Array;
  readonly required: Float64Array;
  /** The node of each input, which the user may exchange for a gate that stands for it. */
  readonly sources: Int32Array;

  constructor(
    private readonly network: Network,
    private readonly delays: Delays,
    /** The delay of an output that is the complement of an input. No gate can absorb that inverter. */
    private readonly inverter: Real,
    capacity: number,
  ) {
    this.arrivals = new Float64Array(capacity);
    this.required = new Float64Array(capacity);
    this.sources = new Int32Array(network.inputs.length);
    for (let i = 0; i < network.inputs.length; i++) this.sources[i] = network.inputs.items[i];
    for (let i = 0; i < delays.arrivals.length; i++) this.arrivals[this.sources[i]] = delays.arrivals[i];
  }

  /** Sets the arrival times at the outputs of a box. */
  forward(box: number): void {
    const { firstPins, firstSources } = this.delays;
    for (let source = firstSources[box]; source < firstSources[box + 1]; source++) {
      let arrival: Real = 0;
      for (let pin = firstPins[box]; pin < firstPins[box + 1]; pin++)
        arrival = Math.max(arrival, this.arrivalAt(pin) + this.arc(box, pin, source));
      this.arrivals[this.sources[source]] = arrival;
    }
  }

  /** The latest arrival at a port or a register. */
  delay(): Real {
    let latest: Real = 0;
    for (let i = 0; i < this.delays.required.length; i++) latest = Math.max(latest, this.arrivalAt(i));
    return latest;
  }

  /** By how much the worst port or register misses its required time. If all those are 0, this is the `delay`. */
  lateness(): Real {
    const { required } = this.delays;
    let worst: Real = 0;
    for (let i = 0; i < required.length; i++) worst = Math.max(worst, this.arrivalAt(i) - required[i]);
    return worst;
  }

  /** Forgets all required times, and sets those at the ports and registers, which may be late by `lateness`. */
  requireEnds(lateness: Real): void {
    const { required } = this.delays;
    this.required.fill(Infinity);
    for (let i = 0; i < required.length; i++) this.requireAt(i, required[i] + lateness);
  }

  /** Passes the required times at the outputs of a box on to its inputs. */
  backward(box: number): void {
    const { firstPins } = this.delays;
    for (let pin = firstPins[box]; pin < firstPins[box + 1]; pin++) this.requireAt(pin, this.dueAt(box, pin));
  }

  /** When an input of a box is due, given the required times at its outputs. */
  dueAt(box: number, pin: number): Real {
    const { firstSources } = this.delays;
    let due: Real = Infinity;
    for (let source = firstSources[box]; source < firstSources[box + 1]; source++)
      due = Math.min(due, this.required[this.sources[source]] - this.arc(box, pin, source));
    return due;
  }

  require(node: NodeId, time: Real): void {
    this.required[node] = Math.min(this.required[node], time);
  }

  private arc(box: number, pin: number, source: number): Real {
    const { arcs, arcStarts, firstPins, firstSources } = this.delays;
    if (arcStarts[box] === NO_ARCS) return 0;
    return arcs[
      arcStarts[box] + (source - firstSources[box]) * (firstPins[box + 1] - firstPins[box]) + pin - firstPins[box]
    ];
  }

  private arrivalAt(output: number): Real {
    return this.arrivals[this.network.driver(output) >> 1] + this.inverterAt(output);
  }

  private requireAt(output: number, time: Real): void {
    this.require(this.network.driver(output) >> 1, time - this.inverterAt(output));
  }

  private inverterAt(output: number): Real {
    const driver = this.network.driver(output);
    return driver > 1 && (driver & 1) === 1 && !this.network.isGate(driver >> 1) ? this.inverter : 0;
  }
}
