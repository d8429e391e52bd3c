import type { Editor } from '../ir/editor.js';
import { GateView } from '../ir/gate-view.js';
import { type Lit, literal, type NodeId } from '../ir/literal.js';
import { type Network, Op } from '../ir/network.js';
import { AND, XOR } from '../logic/gate.js';
import { ternaryWord } from '../logic/gate-set.js';
import type { TruthTable } from '../logic/truth-table.js';
import { wordCount } from '../logic/truth.js';
import { gateWords } from '../logic/vectors.js';
import { extended, IntList } from '../support/arrays.js';
import { aliasFields } from '../support/deprecated.js';
import type { CutAndCone } from './cut-and-cone.js';
import { DivisorSearch } from './divisor-search.js';
import { NodeIndex } from './node-index.js';
import { WindowTables } from './window-tables.js';

/** A power of two above the nodes of any `CutAndCone`, and half of the room that a window starts with. */
const QUEUE = 128;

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

  /** @internal */
  readonly index = new NodeIndex();

  private tables: WindowTables | undefined = undefined;
  private divisors: DivisorSearch | undefined = undefined;
  private majorities = 0;
  private readonly view: GateView;
  private readonly stack = new IntList();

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
    this.clear();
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

  /**
   * `open` without a search, since the gates are known. Taken from last to first, few of them have to wait for a fanin.
   * @internal
   */
  openCone(cone: CutAndCone): void {
    const { leaves, leafCount, gates, gateCount } = cone;
    if (!this.network.binary) {
      this.open(gates[0], leaves, leafCount);
      return;
    }
    this.clear();
    const { nodes, fanins, kinds, fanoutCounts, inMffc } = this;
    const { places, base } = this.index;
    const { ops } = this.network;
    const edges = this.network.fanins;
    for (let i = 0; i < leafCount; i++) {
      nodes[i] = leaves[i];
      places[leaves[i]] = base + i;
      fanoutCounts[i] = 0;
      inMffc[i] = 0;
    }
    // The gates that wait go to the end of a queue, which lies in the unused part of `nodes`.
    let size = leafCount;
    let head = 0;
    let tail = gateCount;
    for (let i = 0; i < gateCount; i++) nodes[QUEUE + tail - 1 - i] = gates[i];
    while (size < leafCount + gateCount) {
      const gate = nodes[QUEUE + (head++ & (QUEUE - 1))];
      const a = edges[2 * gate];
      const b = edges[2 * gate + 1];
      const first = places[a >> 1] - base;
      const second = places[b >> 1] - base;
      if ((first | second) < 0) {
        nodes[QUEUE + (tail++ & (QUEUE - 1))] = gate;
        continue;
      }
      nodes[size] = gate;
      places[gate] = base + size;
      fanins[2 * size] = 2 * first + (a & 1);
      fanins[2 * size + 1] = 2 * second + (b & 1);
      kinds[size] = (ops[gate] as Op) === Op.Xor ? XOR : AND;
      fanoutCounts[size++] = 0;
      fanoutCounts[first]++;
      fanoutCounts[second]++;
    }
    this.leafCount = leafCount;
    this.size = size;
    this.root = size - 1;
    this.markMffc();
  }

  /** Adds divisors until there are none or the window has `maxSize` nodes. */
  addDivisors(editor: Editor, maxSize: number): void {
    this.divisorSearch(editor).run(maxSize, undefined);
  }

  /** @internal */
  divisorSearch(editor: Editor): DivisorSearch {
    let { divisors } = this;
    if (divisors === undefined) this.divisors = divisors = new DivisorSearch(this, editor);
    this.version = (this.version + 1) & 0x3fffffff;
    return divisors;
  }

  /**
   * Adds a gate whose fanins are in the window.
   * @internal
   */
  addDivisor(gate: NodeId): void {
    this.view.read(gate);
    this.addGate(gate);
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

  /** Whether the local literal `c` is 1 wherever `a` and `b` both are. */
  implies(a: number, b: number, c: number): boolean {
    const tables = this.ownTables();
    const first = tables.startOf(a >> 1);
    const second = tables.startOf(b >> 1);
    const third = tables.startOf(c >> 1);
    const { data } = tables;
    for (let w = 0, words = this.wordCount; w < words; w++)
      if (((data[first + w] ^ -(a & 1)) & (data[second + w] ^ -(b & 1)) & (data[third + w] ^ ((c & 1) - 1))) !== 0)
        return false;
    return true;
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

  private clear(): void {
    this.index.reset(this.size, this.network.capacity);
    this.version = (this.version + 1) & 0x3fffffff;
    this.size = 0;
    this.majorities = 0;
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
    for (let i = leafCount; i < root; i++) inMffc[i] = Number(refs[nodes[i]] === fanoutCounts[i]);
    inMffc[root] = 1;
    let count = 1;
    for (let i = root - 1; i >= leafCount; i--) {
      const isInside = inMffc[i];
      count += isInside;
      inMffc[fanins[2 * i] >> 1] &= isInside;
      inMffc[fanins[2 * i + 1] >> 1] &= isInside;
      if (kinds[i] >= 0) inMffc[kinds[i] >> 1] &= isInside;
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
