/** Follows a network through the boxes of its boundary: their order, and their logic. */
import { IntList } from '../support/arrays.js';
import { copyGate, imageIn } from './copy.js';
import type { Delays } from './delays.js';
import { Editor } from './editor.js';
import { FALSE, type Lit, not, TRUE } from './literal.js';
import { Network } from './network.js';

const OPEN = 1;
const PLACED = 2;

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

/** The tag of the table gates that stand for the logic of a box. */
export const INSIDE_BOX = 1;

/**
 * A copy of a network with the logic of its white boxes. It has the same inputs and outputs, but what read an output of such a box
 * now reads its logic. Among table gates that ends in a buffer, so each output of a box is still a node of its own.
 */
export class OpenedBoxes {
  readonly editor: Editor;
  /** For each node of the source: its literal in the copy. */
  readonly images: Int32Array;
  private readonly lits = new IntList();
  private readonly operands = new Int32Array(2);
  private readonly table = new Int32Array(1);

  constructor(
    private readonly source: Network,
    private readonly delays: Delays,
    order: IntList,
  ) {
    const editor = new Editor(new Network(source.dialect, source.size + delays.logic.length));
    const images = new Int32Array(source.size);
    this.editor = editor;
    this.images = images;
    for (let i = 0; i < source.inputs.length; i++) images[source.inputs.items[i]] = editor.addInput();
    for (let i = 0; i < order.length; i++) {
      const item = order.items[i];
      if (item < 0) this.open(~item);
      else images[item] = copyGate(editor, source, item, images);
    }
    for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageIn(images, source.driver(i)));
  }

  private open(box: number): void {
    const { source, images, lits } = this;
    const { logic, firstLogic, firstPins, firstSources } = this.delays;
    if (firstLogic[box] === firstLogic[box + 1]) return;
    lits.clear();
    lits.push(FALSE);
    for (let pin = firstPins[box]; pin < firstPins[box + 1]; pin++) lits.push(imageIn(images, source.driver(pin)));
    let at = firstLogic[box];
    for (const end = firstLogic[box + 1] - (firstSources[box + 1] - firstSources[box]); at < end; at += 2)
      lits.push(this.and(imageIn(lits.items, logic[at]), imageIn(lits.items, logic[at + 1])));
    for (let i = firstSources[box]; i < firstSources[box + 1]; i++)
      images[source.inputs.items[i]] = this.buffered(imageIn(lits.items, logic[at++]));
  }

  private and(a: Lit, b: Lit): Lit {
    if (this.source.hashed) return this.editor.and(a, b);
    if (a === FALSE || b === FALSE || a === not(b)) return FALSE;
    if (a === TRUE || a === b) return b;
    if (b === TRUE) return a;
    this.operands[0] = a & ~1;
    this.operands[1] = b & ~1;
    this.table[0] = (0xaaaaaaaa ^ -(a & 1)) & (0xcccccccc ^ -(b & 1));
    return this.editor.tableGate(this.operands, 2, this.table, 0, INSIDE_BOX);
  }

  private buffered(lit: Lit): Lit {
    if (this.source.hashed) return lit;
    this.operands[0] = lit & ~1;
    this.table[0] = (lit < 2 ? 0 : 0xaaaaaaaa) ^ -(lit & 1);
    return this.editor.tableGate(this.operands, 1, this.table, 0, INSIDE_BOX);
  }
}

/** See `OpenedBoxes`. Two networks do the same in their boundary if these are equivalent. */
export function withOpenBoxes(network: Network, delays: Delays): Network {
  const { editor } = new OpenedBoxes(network, delays, new BoxOrder(network, delays).items);
  editor.removeDangling();
  return editor.network;
}
