import type { Editor } from '../ir/editor.js';
import { GateView } from '../ir/gate-view.js';
import { type Lit, literal, type NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { extended, IntList } from '../support/arrays.js';
import { aliasFields } from '../support/deprecated.js';
import { NodeIndex } from './node-index.js';

/** The fanouts of a net with more sinks than this are looked up by hashing rather than listed. */
const CROWDED = 12;

/**
 * A piece of a network of hashed gates around one root, numbered from 0 with fanins first. Reading a window never
 * writes to the network.
 *
 *     0 ... leafCount ... root | ... size
 *     leaves    the cone         side gates, which read only what is in the window and are not the root's to free
 *
 * A *local literal* is 2 * index + complement.
 */
export class Window {
  leafCount = 0;
  /** The index of the root, which is the last gate of the cone. */
  root = 0;
  size = 0;
  /** How many gates of the cone only the root needs, the root included: its maximum fanout-free cone. */
  mffcSize = 0;
  nodes = new Int32Array(256);
  /** Local literals of the fanins of gate i, at 2i and 2i + 1. */
  fanins = new Int32Array(512);
  /** The third of each gate, as gate.ts has it. For a majority it is a local literal. */
  kinds = new Int32Array(256);
  /** 1 for the gates that go when the root does. */
  inMffc = new Uint8Array(256);
  /** How many gates of the window read each node. */
  fanoutCounts = new Int32Array(256);
  /** @deprecated Use `mffcSize`. */
  declare readonly freedCount: number;
  /** @deprecated Use `kinds`. */
  declare readonly thirds: Int32Array<ArrayBuffer>;
  /** @deprecated Use `inMffc`. */
  declare readonly freed: Uint8Array<ArrayBuffer>;
  /** @deprecated Use `fanoutCounts`. */
  declare readonly readers: Int32Array<ArrayBuffer>;

  private majorities = 0;
  private readonly view: GateView;
  private readonly index = new NodeIndex();
  private readonly stack = new IntList();
  private readonly found = new Int32Array(8);
  private readonly crowded = new IntList();

  constructor(private readonly network: Network) {
    this.view = new GateView(network);
  }

  /** Negative for a node outside the window. */
  indexOf(node: NodeId): number {
    return this.index.get(node);
  }

  /** The network's literal for a local one. */
  literalOf(local: number): Lit {
    return literal(this.nodes[local >> 1], local & 1);
  }

  /** Whether it is a bare tree, in which every leaf is read once. No logic for its function has fewer gates. */
  isTree(): boolean {
    return this.size + this.majorities < 2 * this.leafCount;
  }

  /** Opens the window between the gate `root` and the first `count` of `leaves`, which must be a cut of it. */
  open(root: NodeId, leaves: ArrayLike<number>, count: number): void {
    const { network, stack, view } = this;
    this.index.reset(this.size, network.capacity);
    this.size = 0;
    this.majorities = 0;
    for (let i = 0; i < count; i++) if (this.indexOf(leaves[i]) < 0) this.add(leaves[i]);
    this.leafCount = this.size;
    stack.clear();
    for (let node = root; ;) {
      view.read(node);
      const { a, b, kind } = view;
      let missing = this.indexOf(a >> 1) < 0 ? a >> 1 : this.indexOf(b >> 1) < 0 ? b >> 1 : -1;
      if (missing < 0 && kind >= 0 && this.indexOf(kind >> 1) < 0) missing = kind >> 1;
      if (missing >= 0) {
        if (!network.isGate(missing)) throw new RangeError(`the leaves are not a cut of node ${root}`);
        stack.push(node);
        node = missing;
      } else {
        this.addGate(node);
        if (stack.length === 0) break;
        node = stack.pop();
      }
    }
    this.root = this.size - 1;
    this.markMffc();
  }

  /** Adds side gates until there are none or the window has `maxSize` nodes. */
  addDivisors(editor: Editor, maxSize: number): void {
    const { crowded } = this;
    const { fanins, refs, binary } = this.network;
    const fanouts = editor.fanouts();
    const { first, next } = fanouts;
    crowded.clear();
    for (let i = 0; i < this.size && this.size < maxSize; i++) {
      const node = this.nodes[i];
      if (refs[node] === this.fanoutCounts[i] || this.inMffc[i] === 1) continue;
      if (!binary) {
        if (refs[node] > CROWDED) continue;
        for (let slot = first[node]; slot !== 0; slot = next[slot]) this.addMajority(this.network.ownerOf(slot));
        continue;
      }
      if (refs[node] > CROWDED) {
        for (let other = 0; other < crowded.length; other++) this.addGatesOver(editor, node, crowded.items[other]);
        crowded.push(node);
        continue;
      }
      for (let slot = first[node]; slot !== 0; slot = next[slot]) {
        // The unused slot of an output holds the constant, which is in no window.
        const sibling = this.indexOf(fanins[slot ^ 1] >> 1);
        if (sibling < 0 || this.indexOf(slot >> 1) >= 0 || this.inMffc[sibling] === 1) continue;
        this.view.read(slot >> 1);
        this.addGate(slot >> 1);
      }
    }
  }

  /** @deprecated Use `addDivisors`. */
  addSideGates(editor: Editor, maxSize: number): void {
    this.addDivisors(editor, maxSize);
  }

  private addMajority(reader: NodeId): void {
    const { view } = this;
    if (!this.network.isGate(reader) || this.indexOf(reader) >= 0) return;
    view.read(reader);
    if (this.stays(view.a) && this.stays(view.b) && (view.kind < 0 || this.stays(view.kind))) this.addGate(reader);
  }

  private stays(lit: number): boolean {
    const index = this.indexOf(lit >> 1);
    return index >= 0 && this.inMffc[index] === 0;
  }

  private addGatesOver(editor: Editor, a: NodeId, b: NodeId): void {
    for (let i = 0, count = editor.gatesOver(a, b, this.found); i < count; i++) {
      const gate = this.found[i];
      if (this.indexOf(gate) >= 0) continue;
      this.view.read(gate);
      this.addGate(gate);
    }
  }

  private add(node: NodeId): number {
    const index = this.size++;
    if (index === this.nodes.length) this.grow();
    this.nodes[index] = node;
    this.index.set(node, index);
    this.fanoutCounts[index] = 0;
    this.inMffc[index] = 0;
    return index;
  }

  /** The view has read it. */
  private addGate(node: NodeId): void {
    const { a, b, kind } = this.view;
    const index = this.add(node);
    const first = this.indexOf(a >> 1);
    const second = this.indexOf(b >> 1);
    this.fanins[2 * index] = 2 * first + (a & 1);
    this.fanins[2 * index + 1] = 2 * second + (b & 1);
    this.fanoutCounts[first]++;
    this.fanoutCounts[second]++;
    this.kinds[index] = kind;
    if (kind < 0) return;
    this.kinds[index] = 2 * this.indexOf(kind >> 1) + (kind & 1);
    this.fanoutCounts[this.kinds[index] >> 1]++;
    this.majorities++;
  }

  /** A gate is freed if all its fanouts are in the cone and are freed. Fanouts come later, so one pass decides. */
  private markMffc(): void {
    const { inMffc, fanins, kinds, fanoutCounts, nodes, leafCount, root } = this;
    const { refs } = this.network;
    for (let i = leafCount; i < root; i++) inMffc[i] = refs[nodes[i]] === fanoutCounts[i] ? 1 : 0;
    inMffc[root] = 1;
    let count = 1;
    for (let i = root - 1; i >= leafCount; i--) {
      if (inMffc[i] === 1) {
        count++;
        continue;
      }
      inMffc[fanins[2 * i] >> 1] = inMffc[fanins[2 * i + 1] >> 1] = 0;
      if (kinds[i] >= 0) inMffc[kinds[i] >> 1] = 0;
    }
    this.mffcSize = count;
  }

  private grow(): void {
    const length = 2 * this.nodes.length;
    this.nodes = extended(this.nodes, length);
    this.fanins = extended(this.fanins, 2 * length);
    this.kinds = extended(this.kinds, length);
    this.inMffc = extended(this.inMffc, length);
    this.fanoutCounts = extended(this.fanoutCounts, length);
  }
}

aliasFields(Window, { freedCount: 'mffcSize', thirds: 'kinds', freed: 'inMffc', readers: 'fanoutCounts' });
