/** Follows a network through the boxes of its boundary: their order, and their logic. */
import { trimToSupport, variableWord, wordCount } from '../logic/truth.js';
import { copyFew, IntList } from '../support/arrays.js';
import { copyGate, imageIn } from './copy.js';
import { type Delays, MAX_OPEN_PINS } from './delays.js';
import { Editor } from './editor.js';
import { FALSE } from './literal.js';
import { Network } from './network.js';
import { sortGates } from './traverse.js';

const OPEN = 1;
const PLACED = 2;

/** Whether each box depends only on earlier ones. That rules out a loop, and is quicker to tell than a `BoxOrder` is to find. */
export function areBoxesSorted(network: Network, delays: Delays): boolean {
  const { firstPins, firstSources } = delays;
  const { fanins, inputs } = network;
  // For each node: one more than the last box that it depends on.
  const stages = new Int32Array(network.size);
  for (let box = 1; box < firstSources.length; box++)
    for (let i = firstSources[box - 1]; i < firstSources[box]; i++) stages[inputs.items[i]] = box;
  const gates = sortGates(network);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++)
      stages[gate] = Math.max(stages[gate], stages[fanins[slot] >> 1]);
  }
  for (let box = 1; box < firstPins.length; box++)
    for (let pin = firstPins[box - 1]; pin < firstPins[box]; pin++)
      if (stages[network.driver(pin) >> 1] >= box) return false;
  return true;
}

/** A box that depends on itself, or -1. */
export function loopingBox(network: Network, delays: Delays): number {
  return areBoxesSorted(network, delays) ? -1 : new BoxOrder(network, delays).looping;
}

/** A topological order of the gates and the boxes, in which every output of a box depends on all its inputs. */
export class BoxOrder {
  /** Gates, and `~box` for each box. Boxes that are in a topological order already keep it. */
  readonly items: IntList;
  /** A box that depends on itself, or -1. The order ignores the edge that closes such a loop. */
  looping = -1;
  /** The search numbers the boxes after the nodes. For each node: the number that it is, or that of the box which drives it. */
  private readonly vertices: Int32Array;
  private readonly states: Uint8Array;
  /** The path to the current vertex, with the number of the next fanin of each. */
  private readonly path = new IntList();

  constructor(
    private readonly network: Network,
    private readonly delays: Delays,
  ) {
    const { firstSources, firstPins } = delays;
    const { size, inputs } = network;
    const boxes = firstPins.length - 1;
    this.items = new IntList(network.gateCount + boxes + 1);
    this.vertices = new Int32Array(size);
    this.states = new Uint8Array(size + boxes);
    for (let node = 0; node < size; node++) {
      this.vertices[node] = node;
      if (!network.isGate(node)) this.states[node] = PLACED;
    }
    for (let box = 0; box < boxes; box++)
      for (let i = firstSources[box]; i < firstSources[box + 1]; i++) this.vertices[inputs.items[i]] = size + box;
    for (let box = 0; box < boxes; box++) this.place(size + box);
    for (let node = 1; node < size; node++) this.place(node);
  }

  /** The literal at one fanin of a gate or a box, or -1 after the last. */
  private faninOf(vertex: number, index: number): number {
    const { network } = this;
    const { firstPins } = this.delays;
    const box = vertex - network.size;
    if (box < 0) return index < network.arity(vertex) ? network.fanin(vertex, index) : -1;
    return firstPins[box] + index < firstPins[box + 1] ? network.driver(firstPins[box] + index) : -1;
  }

  private place(root: number): void {
    const { path, states } = this;
    const { size } = this.network;
    if (states[root] !== 0) return;
    states[root] = OPEN;
    for (path.pushTwo(root, 0); path.length > 0;) {
      const vertex = path.items[path.length - 2];
      const fanin = this.faninOf(vertex, path.items[path.length - 1]++);
      if (fanin < 0) {
        path.length -= 2;
        states[vertex] = PLACED;
        this.items.push(vertex < size ? vertex : ~(vertex - size));
        continue;
      }
      const next = this.vertices[fanin >> 1];
      if (states[next] === OPEN && this.looping < 0) this.looping = this.lastBoxOnPath();
      if (states[next] !== 0) continue;
      states[next] = OPEN;
      path.pushTwo(next, 0);
    }
  }

  private lastBoxOnPath(): number {
    let at = this.path.length - 2;
    while (this.path.items[at] < this.network.size) at -= 2;
    return this.path.items[at] - this.network.size;
  }
}

/** The tag of a table gate that stands for an output of a box. */
export const BOX_OUTPUT = 1;

/**
 * A copy of a network with the logic of its white boxes. It has the same inputs and outputs, but what read an output of such a box
 * now reads its logic. Among table gates that is one gate.
 */
export class OpenedBoxes {
  readonly editor: Editor;
  /** For each node of the source: its literal in the copy. */
  readonly images: Int32Array;
  /** For each output: 1 if it matters only through the logic of a box. A pin that this logic does not read, such as a clock, is not. */
  readonly isInner: Uint8Array;
  /** For each variable of the logic at hand: its literal, or its truth table. */
  private readonly values = new IntList();
  private readonly operands = new Int32Array(MAX_OPEN_PINS);
  private readonly support = new Int32Array(MAX_OPEN_PINS);
  private readonly table = new Int32Array(wordCount(MAX_OPEN_PINS));
  private readonly trimmed = new Int32Array(wordCount(MAX_OPEN_PINS));

  constructor(
    private readonly source: Network,
    private readonly delays: Delays,
    order: IntList,
  ) {
    const { logic, logicStarts, logicEnds, firstPins } = delays;
    const editor = new Editor(new Network(source.dialect, 2 * source.size));
    const images = new Int32Array(source.size);
    this.editor = editor;
    this.images = images;
    this.isInner = new Uint8Array(source.outputs.length);
    for (let i = 0; i < source.inputs.length; i++) images[source.inputs.items[i]] = editor.addInput();
    for (let i = 0; i < order.length; i++) {
      const item = order.items[i];
      const box = ~item;
      if (item >= 0) images[item] = copyGate(editor, source, item, images);
      if (item >= 0 || logicStarts[box] === logicEnds[box]) continue;
      for (let at = logicStarts[box]; at < logicEnds[box]; at++) {
        const pin = firstPins[box] + (logic[at] >> 1) - 1;
        if (logic[at] > 1 && pin < firstPins[box + 1]) this.isInner[pin] = 1;
      }
      if (source.hashed) this.addAnds(box);
      else this.addTables(box);
    }
    for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageIn(images, source.driver(i)));
  }

  private addAnds(box: number): void {
    const { source, images, values } = this;
    const { logic, logicStarts, logicEnds, firstPins, firstSources } = this.delays;
    values.clear();
    values.push(FALSE);
    for (let pin = firstPins[box]; pin < firstPins[box + 1]; pin++) values.push(imageIn(images, source.driver(pin)));
    let at = logicStarts[box];
    for (const end = logicEnds[box] - (firstSources[box + 1] - firstSources[box]); at < end; at += 2)
      values.push(this.editor.and(imageIn(values.items, logic[at]), imageIn(values.items, logic[at + 1])));
    for (let i = firstSources[box]; i < firstSources[box + 1]; i++)
      images[source.inputs.items[i]] = imageIn(values.items, logic[at++]);
  }

  /** Only the outputs that are read get a gate. */
  private addTables(box: number): void {
    const { source, images, values, operands, support, table, trimmed } = this;
    const { logic, logicStarts, logicEnds, firstPins, firstSources } = this.delays;
    const words = wordCount(firstPins[box + 1] - firstPins[box]);
    let count = 0;
    values.clear();
    for (let w = 0; w < words; w++) values.push(0);
    for (let pin = firstPins[box]; pin < firstPins[box + 1]; pin++) {
      const lit = imageIn(images, source.driver(pin));
      let variable = 0;
      while (variable < count && operands[variable] !== (lit & ~1)) variable++;
      if (variable === count && lit > 1) operands[count++] = lit & ~1;
      for (let w = 0; w < words; w++) values.push((lit > 1 ? variableWord(variable, w) : 0) ^ -(lit & 1));
    }
    let at = logicStarts[box];
    for (const end = logicEnds[box] - (firstSources[box + 1] - firstSources[box]); at < end; at += 2)
      for (let w = 0; w < words; w++)
        values.push(this.wordOf(logic[at], words, w) & this.wordOf(logic[at + 1], words, w));
    for (let i = firstSources[box]; i < firstSources[box + 1]; i++, at++) {
      if (source.refs[source.inputs.items[i]] === 0) continue;
      for (let w = 0; w < words; w++) table[w] = this.wordOf(logic[at], words, w);
      copyFew(operands, 0, support, 0, count);
      const arity = trimToSupport(table, support, count, trimmed);
      images[source.inputs.items[i]] = this.editor.tableGate(support, arity, trimmed, 0, BOX_OUTPUT);
    }
  }

  private wordOf(lit: number, words: number, word: number): number {
    return this.values.items[words * (lit >> 1) + word] ^ -(lit & 1);
  }
}

/** `OpenedBoxes` with its inner outputs at 0. Two networks do the same in their boundary if these are equivalent. */
export function withOpenBoxes(network: Network, delays: Delays): Network {
  const { editor, isInner } = new OpenedBoxes(network, delays, new BoxOrder(network, delays).items);
  for (let i = 0; i < isInner.length; i++) if (isInner[i] === 1) editor.setOutput(i, FALSE);
  editor.removeDangling();
  return editor.network;
}
