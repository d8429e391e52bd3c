import type { Editor } from '../ir/editor.js';
import { GateView } from '../ir/gate-view.js';
import { type Lit, literal, type NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { ternaryWord } from '../logic/gate-set.js';
import type { TruthTable } from '../logic/truth-table.js';
import { wordCount } from '../logic/truth.js';
import { gateWords } from '../logic/vectors.js';
import { extended, IntList } from '../support/arrays.js';
import { aliasFields } from '../support/deprecated.js';
import { NodeIndex } from './node-index.js';
import { WindowTables } from './window-tables.js';

/** The fanouts of a node that has more than this many are found by hashing, and not by walking its list. */
const HIGH_FANOUT = 12;

/**
 * The nodes around one root in a network of hashed gates, numbered from 0 in topological order. Opening a window never
 * writes to the network.
 *
 *     0 ... leafCount ... root | ... size
 *     leaves    the cone         divisors: gates outside the cone, with all fanins in the window and none in the MFFC
 *
 * A *local literal* is 2 * index + complement.
 */
export class Window {
  /** The number of leaves, which are the first nodes. */
  leafCount = 0;
  /** The index of the root, which is the last gate of the cone. */
  root = 0;
  /** The number of nodes. */
  size = 0;
  /**
   * The size of the root's maximum fanout-free cone (MFFC) above the leaves: the gates that only the root needs, and
   * the root.
   */
  mffcSize = 0;
  /** The network's node for each index. */
  nodes = new Int32Array(256);
  /** Local literals of the fanins of gate i, at 2i and 2i + 1. */
  fanins = new Int32Array(512);
  /**
   * For each gate: `AND`, `OR`, `XOR`, or the local literal of its third operand if it has one. In a dialect with gates of its
   * own this tells only the operands.
   */
  kinds = new Int32Array(256);
  /** 1 for the gates of the MFFC. */
  inMffc = new Uint8Array(256);
  /** For each node: its number of fanouts inside the window. */
  fanoutCounts = new Int32Array(256);
  /** @deprecated Use `mffcSize`. */
  declare readonly freedCount: number;
  /** @deprecated Use `kinds`. */
  declare readonly thirds: Int32Array<ArrayBuffer>;
  /** @deprecated Use `inMffc`. */
  declare readonly freed: Uint8Array<ArrayBuffer>;
  /** @deprecated Use `fanoutCounts`. */
  declare readonly readers: Int32Array<ArrayBuffer>;

  /**
   * Rises whenever its nodes change.
   * @internal
   */
  version = 0;

  private tables: WindowTables | undefined = undefined;
  private majorities = 0;
  private readonly view: GateView;
  private readonly index = new NodeIndex();
  private readonly stack = new IntList();
  private readonly found = new Int32Array(8);
  private readonly highFanoutNodes = new IntList();

  /** An empty window on a network of hashed gates. */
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

  /** Whether the window is a fanout-free tree. No logic for its function then has fewer gates. */
  isTree(): boolean {
    return this.size + this.majorities < 2 * this.leafCount;
  }

  /** Opens the window between the gate `root` and the first `count` of `leaves`, which must be a cut of it. */
  open(root: NodeId, leaves: ArrayLike<number>, count: number): void {
    const { network, stack, view } = this;
    this.index.reset(this.size, network.capacity);
    this.version = (this.version + 1) & 0x3fffffff;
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

  /** Adds divisors until there are none or the window has `maxSize` nodes. */
  addDivisors(editor: Editor, maxSize: number): void {
    const { highFanoutNodes } = this;
    const { fanins, refs, binary } = this.network;
    const fanouts = editor.fanouts();
    const { first, next } = fanouts;
    this.version = (this.version + 1) & 0x3fffffff;
    highFanoutNodes.clear();
    for (let i = 0; i < this.size && this.size < maxSize; i++) {
      const node = this.nodes[i];
      if (refs[node] === this.fanoutCounts[i] || this.inMffc[i] === 1) continue;
      if (!binary) {
        if (refs[node] > HIGH_FANOUT) continue;
        for (let slot = first[node]; slot !== 0; slot = next[slot]) this.addMajority(this.network.ownerOf(slot));
        continue;
      }
      if (refs[node] > HIGH_FANOUT) {
        for (let other = 0; other < highFanoutNodes.length; other++)
          this.addGatesOver(editor, node, highFanoutNodes.items[other]);
        highFanoutNodes.push(node);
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

  /** The number of words in the truth table of a node over the leaves. */
  get wordCount(): number {
    return wordCount(this.leafCount);
  }

  /** One word of the truth table of a local literal, in which leaf i is variable i. Tables are computed on demand. */
  word(local: number, word: number): number {
    const tables = this.ownTables();
    const start = tables.startOf(local >> 1);
    return tables.data[start + word] ^ -(local & 1);
  }

  /** Makes `table` the function of a local literal over up to 16 leaves, and returns it. */
  functionOf(local: number, table: TruthTable): TruthTable {
    const tables = this.ownTables();
    const start = tables.startOf(local >> 1);
    table.load(tables.data, start, this.leafCount);
    return (local & 1) === 0 ? table : table.not();
  }

  /**
   * Simulates the gates with an index below `end` under the caller's patterns. `values` has `words` words for each node,
   * from `words * index` on, and those of the leaves are given. `words` is a power of two.
   */
  simulate(values: Int32Array, words: number, end: number): void {
    const { fanins, kinds, leafCount } = this;
    if (this.network.gateSet !== undefined) for (let i = leafCount; i < end; i++) this.evaluateOwn(values, words, i);
    else for (let i = leafCount; i < end; i++) gateWords(values, words, i, fanins[2 * i], fanins[2 * i + 1], kinds[i]);
  }

  /**
   * `simulate` for one gate.
   * @internal
   */
  evaluate(values: Int32Array, words: number, index: number): void {
    const { fanins, kinds } = this;
    if (this.network.gateSet !== undefined) this.evaluateOwn(values, words, index);
    else gateWords(values, words, index, fanins[2 * index], fanins[2 * index + 1], kinds[index]);
  }

  private evaluateOwn(values: Int32Array, words: number, index: number): void {
    const { network } = this;
    const gate = this.nodes[index];
    for (let w = 0; w < words; w++) {
      const a = this.wordOf(network.fanin(gate, 0), values, words, w);
      const b = this.wordOf(network.fanin(gate, 1), values, words, w);
      const c = this.wordOf(network.fanin(gate, 2), values, words, w);
      values[words * index + w] = ternaryWord(network.ownTable(gate), a, b, c);
    }
  }

  private wordOf(lit: Lit, values: Int32Array, words: number, word: number): number {
    return (lit < 2 ? 0 : values[words * this.indexOf(lit >> 1) + word]) ^ -(lit & 1);
  }

  private ownTables(): WindowTables {
    let { tables } = this;
    if (tables === undefined) this.tables = tables = new WindowTables(this);
    return tables;
  }

  private addMajority(fanout: NodeId): void {
    const { view } = this;
    if (!this.network.isGate(fanout) || this.indexOf(fanout) >= 0) return;
    view.read(fanout);
    if (this.isOutsideMffc(view.a) && this.isOutsideMffc(view.b) && (view.kind < 0 || this.isOutsideMffc(view.kind)))
      this.addGate(fanout);
  }

  private isOutsideMffc(lit: number): boolean {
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

  /** Adds the gate that `view` has just read. */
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

  /**
   * A gate is in the MFFC if all its fanouts are. Fanouts have higher indices, so one pass from the root down decides.
   */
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
