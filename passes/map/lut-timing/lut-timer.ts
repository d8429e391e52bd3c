import { BoxTimer } from '../../../core/analysis/box-timer.js';
import { Rebuild } from '../../../core/ir/copy.js';
import type { Delays, LutLibrary } from '../../../core/ir/delays.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { BoxOrder } from '../../../core/ir/through-boxes.js';
import { swapVariables, wordCount } from '../../../core/logic/truth.js';
import { copyFew, type IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';

/** Times the LUTs of a library between the boxes. The later a signal is, the faster is the pin that it gets. */
export class LutTimer {
  readonly boxes: BoxTimer;
  readonly arrivals: Float64Array;
  readonly required: Float64Array;
  /** Times that differ by less are equal. */
  readonly tolerance: Real;
  /** The inputs of the LUT that was timed last, the latest first, and their arrival times. */
  readonly sorted = new Int32Array(MAX_LUT_INPUTS);
  private readonly times = new Float64Array(MAX_LUT_INPUTS);
  private readonly fanins = new Int32Array(MAX_LUT_INPUTS);
  private readonly pinDelays: Float64Array;
  private readonly widest: number;

  constructor(
    private readonly network: Network,
    delays: Delays,
    library: LutLibrary,
    capacity: number,
  ) {
    const boxes = new BoxTimer(network, delays, library.delays[library.widest], capacity);
    this.boxes = boxes;
    this.arrivals = boxes.arrivals;
    this.required = boxes.required;
    this.pinDelays = library.delays;
    this.widest = library.widest;
    this.tolerance = library.delays[2 * library.widest + 1] / 1e6;
  }

  /** The arrival time of a LUT over the first `size` of `leaves`. */
  arrivalOver(leaves: Int32Array, size: number): Real {
    const { sorted, times, arrivals, pinDelays } = this;
    for (let i = 0; i < size; i++) {
      const time = arrivals[leaves[i]];
      let at = i;
      for (; at > 0 && times[at - 1] < time; at--) {
        times[at] = times[at - 1];
        sorted[at] = sorted[at - 1];
      }
      times[at] = time;
      sorted[at] = leaves[i];
    }
    let arrival: Real = 0;
    for (let pin = 0; pin < size; pin++) arrival = Math.max(arrival, times[pin] + pinDelays[this.widest * size + pin]);
    return arrival;
  }

  /** Passes the required time of a LUT on to its leaves. */
  requireOver(leaves: Int32Array, size: number, due: Real): void {
    this.arrivalOver(leaves, size);
    for (let pin = 0; pin < size; pin++)
      this.boxes.require(this.sorted[pin], due - this.pinDelays[this.widest * size + pin]);
  }

  /** In a network of LUTs: sets the arrival time of a gate, or of the outputs of a box. */
  forward(item: number): void {
    if (item < 0) this.boxes.forward(~item);
    else this.arrivals[item] = this.arrivalOver(this.fanins, this.readFanins(item));
  }

  /** In a network of LUTs: sets all times, such that the present delay is the required one. Returns the lateness. */
  measure(order: IntList): Real {
    for (let i = 0; i < order.length; i++) this.forward(order.items[i]);
    const lateness = this.boxes.lateness();
    this.boxes.requireEnds(lateness);
    for (let i = order.length - 1; i >= 0; i--) {
      const item = order.items[i];
      if (item < 0) this.boxes.backward(~item);
      else this.requireOver(this.fanins, this.readFanins(item), this.required[item]);
    }
    return lateness;
  }

  private readFanins(gate: NodeId): number {
    const arity = this.network.arity(gate);
    for (let i = 0; i < arity; i++) this.fanins[i] = this.network.fanin(gate, i) >> 1;
    return arity;
  }
}

/** The same LUTs, each with its inputs in the order of their arrival. The last input is the fastest pin, as in Yosys's `$lut`. */
export function withFastPins(luts: Network, delays: Delays, library: LutLibrary): Network {
  const order = new BoxOrder(luts, delays).items;
  const timer = new LutTimer(luts, delays, library, luts.size);
  const rebuild = new Rebuild(luts, luts.dialect, luts.size);
  const { functions } = luts;
  const operands = new Int32Array(MAX_LUT_INPUTS);
  const table = new Int32Array(wordCount(MAX_LUT_INPUTS));
  for (let i = 0; i < order.length; i++) {
    const gate = order.items[i];
    timer.forward(gate);
    if (gate < 0) continue;
    const arity = luts.arity(gate);
    copyFew(functions.words.items, functions.startOf(luts.functionOf(gate)), table, 0, wordCount(arity));
    for (let pin = 0; pin < arity; pin++) operands[pin] = luts.fanin(gate, pin) >> 1;
    for (let pin = arity - 1; pin >= 0; pin--) {
      const wanted = timer.sorted[arity - 1 - pin];
      let at = pin;
      while (operands[at] !== wanted) at--;
      if (at < pin) swapVariables(table, arity, at, pin);
      operands[at] = operands[pin];
      operands[pin] = rebuild.images[wanted];
    }
    rebuild.images[gate] = rebuild.editor.tableGate(operands, arity, table);
  }
  return rebuild.finish();
}
