import { imageIn, Rebuild } from '../../../core/ir/copy.js';
import type { Delays, LutLibrary } from '../../../core/ir/delays.js';
import type { Editor } from '../../../core/ir/editor.js';
import { type Lit, literal, type NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { BOX_OUTPUT, BoxOrder, OpenedBoxes } from '../../../core/ir/through-boxes.js';
import { sortGates } from '../../../core/ir/traverse.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';
import { LutTimer, withFastPins } from './lut-timer.js';

/**
 * What `lut-resub` knows under a library and the delays of the boundary: areas and times in place of counts and levels. It works on
 * a copy with the logic of the white boxes, so its windows see what values their outputs can have together, and when a
 * value at their inputs does not matter. That logic stays as it is.
 */
export class ResubTiming {
  readonly editor: Editor;
  /** The LUTs and the boxes by rising level, as in a `BoxOrder`. */
  readonly order = new IntList();
  /** 1 for the inputs and the outputs of boxes that a LUT may read. A carry that only the next box reads has no way to a LUT. */
  readonly readable: Uint8Array;
  /** See `CareWindow.unobserved`. */
  readonly unobserved: Uint8Array;
  private readonly network: Network;
  private readonly timer: LutTimer;
  /** For each node: the place in the order of the last box that it depends on. No LUT comes to depend on a later one. */
  private readonly stages: Int32Array;
  private readonly leaves = new Int32Array(MAX_LUT_INPUTS);
  // For the pivot at hand.
  private due: Real = 0;
  private stage = 0;

  constructor(
    private readonly source: Network,
    private readonly delays: Delays,
    private readonly library: LutLibrary,
    keepsDelay: boolean,
  ) {
    const order = new BoxOrder(source, delays).items;
    const { editor, images, isInner } = new OpenedBoxes(source, delays, order);
    const { network } = editor;
    // Each replacement removes area or an edge, and adds a node.
    const capacity = network.size + source.inputs.length + source.gateCount * MAX_LUT_INPUTS;
    const timer = new LutTimer(network, delays, library, capacity);
    this.editor = editor;
    this.network = network;
    this.timer = timer;
    this.readable = new Uint8Array(capacity);
    this.stages = new Int32Array(capacity);
    for (let i = 0; i < source.inputs.length; i++) {
      const image = images[source.inputs.items[i]];
      timer.boxes.sources[i] = image >> 1;
      this.readable[image >> 1] = Number(i < delays.firstSources[0]);
      // The timer needs the gate, also if it loses its fanouts.
      if (network.isGate(image >> 1)) editor.addOutput(image as Lit);
    }
    this.unobserved = new Uint8Array(capacity);
    for (let i = 0; i < network.outputs.length; i++)
      this.unobserved[network.outputs.items[i]] = i < isInner.length ? isInner[i] : 1;
    this.sort(order, images);
    timer.measure(this.order);
    if (!keepsDelay) timer.required.fill(Infinity);
  }

  /** Comes before the attempts on a LUT of `order`, and on the LUTs that take its place. */
  begin(gate: NodeId): void {
    this.due = this.timer.required[gate] + this.timer.tolerance;
    this.stage = this.stages[gate];
  }

  /** Comes after them, with the LUT that is left. It also takes a box. */
  finish(item: number): void {
    this.timer.forward(item);
    if (item >= 0) this.stages[item] = this.stage;
  }

  admits(divisor: NodeId): boolean {
    const { delays, widest } = this.library;
    return this.stages[divisor] <= this.stage && this.timer.arrivals[divisor] + delays[widest] <= this.due;
  }

  areaOf(gate: NodeId): Real {
    return this.library.areas[this.network.arity(gate)];
  }

  /** Whether an inverter has less area than this gate. */
  exceedsInverter(gate: NodeId): boolean {
    return this.areaOf(gate) > this.library.areas[1];
  }

  /** The most inputs of a LUT with less than this area, or 1, which may be a wire. */
  widestBelow(area: Real): number {
    let size = this.library.widest;
    while (size > 1 && this.library.areas[size] >= area) size--;
    return size;
  }

  /** Whether a LUT is in time that reads the `support`, which are places in `nodes`. */
  isInTime(support: IntList, nodes: IntList): boolean {
    for (let i = 0; i < support.length; i++) this.leaves[i] = nodes.items[support.items[i]];
    return this.timer.arrivalOver(this.leaves, support.length) <= this.due;
  }

  /** The LUTs without the logic of the boxes. */
  result(): Network {
    const { network, source, leaves } = this;
    const { functions } = network;
    const { editor, images } = new Rebuild(network, network.dialect, source.size);
    for (let i = 0; i < source.inputs.length; i++)
      images[this.timer.boxes.sources[i]] = literal(editor.network.inputs.items[i]);
    const gates = sortGates(network);
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      const id = network.functionOf(gate);
      if (functions.tagOf(id) === BOX_OUTPUT) continue;
      for (let j = 0; j < network.arity(gate); j++) leaves[j] = images[network.fanin(gate, j) >> 1];
      images[gate] = editor.tableGate(leaves, network.arity(gate), functions.words.items, functions.startOf(id));
    }
    for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageIn(images, network.driver(i)));
    editor.removeDangling();
    return withFastPins(editor.network, this.delays, this.library);
  }

  /** Fills `order` and `stages`, and notes what LUTs read. A box counts as a level. */
  private sort(order: IntList, images: Int32Array): void {
    const { source, stages } = this;
    const { firstPins, firstSources } = this.delays;
    const levels = new Int32Array(source.size);
    const itemLevels = new Int32Array(order.length);
    const starts = new Int32Array(order.length + 2);
    for (let i = 0; i < order.length; i++) {
      const item = order.items[i];
      let level = 0;
      if (item < 0) {
        for (let pin = firstPins[~item]; pin < firstPins[~item + 1]; pin++)
          level = Math.max(level, levels[source.driver(pin) >> 1]);
        for (let j = firstSources[~item]; j < firstSources[~item + 1]; j++) {
          levels[source.inputs.items[j]] = level + 1;
          stages[images[source.inputs.items[j]] >> 1] = i + 1;
        }
      } else {
        for (let j = 0; j < source.arity(item); j++) {
          const fanin = source.fanin(item, j) >> 1;
          level = Math.max(level, levels[fanin]);
          stages[images[item] >> 1] = Math.max(stages[images[item] >> 1], stages[images[fanin] >> 1]);
          if (!source.isGate(fanin)) this.readable[images[fanin] >> 1] = 1;
        }
        levels[item] = level + 1;
      }
      itemLevels[i] = level;
      starts[level + 1]++;
    }
    for (let level = 1; level < starts.length; level++) starts[level] += starts[level - 1];
    this.order.assign(order.items, 0, order.length);
    for (let i = 0; i < order.length; i++) {
      const item = order.items[i];
      this.order.items[starts[itemLevels[i]]++] = item < 0 ? item : images[item] >> 1;
    }
  }
}
