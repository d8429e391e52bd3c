import { GateView } from '../ir/gate-view.js';
import type { NodeId } from '../ir/literal.js';
import { MAX_NODES, type Network, Op } from '../ir/network.js';
import { variableWord, wordCount } from '../logic/truth.js';
import { gateWords } from '../logic/vectors.js';
import { extended, IntList } from '../support/arrays.js';
import { NodeIndex } from './node-index.js';

const UNSEEN = -2;
const UNCOVERED = -1;
const FIRST_MAX_DEPTH = 12;

/**
 * The function of a gate over a cut. Under a choice, the cut need only cover one of the structures. The search for it
 * goes no deeper than it has to, since the others may lead all the way to the inputs.
 */
export class CutCone {
  /** Starts with the truth table that the last call of `simulate` found. */
  tables = new Int32Array(1024);
  /** The number of gates in the open cone. */
  gateCount = 0;
  private readonly index = new NodeIndex();
  /** For each node that was reached: its local literal, or `UNCOVERED`. Leaves are numbered first, and then gates. */
  private readonly results = new IntList();
  /** Two operands and a gate kind for each gate. */
  private readonly fanins = new IntList();
  private readonly view: GateView;
  private readonly path = new IntList();
  private leafCount = 0;
  private root = 0;

  constructor(private readonly network: Network) {
    this.view = new GateView(network);
  }

  open(root: NodeId, leaves: Int32Array, count: number): void {
    this.leafCount = count;
    for (let maxDepth = FIRST_MAX_DEPTH; !this.search(root, leaves, maxDepth); maxDepth *= 4)
      if (maxDepth > MAX_NODES) throw new RangeError(`the leaves are not a cut of node ${root}`);
  }

  /** Leaf i is `operands[i]`, which is 2 * variable + complement. Variable -1 is the constant 0. */
  simulate(operands: Int32Array, variables: number): void {
    const { leafCount, root } = this;
    const words = wordCount(variables);
    const gates = this.gateCount;
    const fanins = this.fanins.items;
    if (this.tables.length < (leafCount + gates) * words)
      this.tables = extended(this.tables, 2 * (leafCount + gates) * words);
    const { tables } = this;
    for (let w = 0; w < words; w++) {
      for (let i = 0; i < leafCount; i++)
        tables[i * words + w] = (operands[i] < 0 ? 0 : variableWord(operands[i] >> 1, w)) ^ -(operands[i] & 1);
    }
    for (let i = 0; i < gates; i++)
      gateWords(tables, words, leafCount + i, fanins[3 * i], fanins[3 * i + 1], fanins[3 * i + 2]);
    for (let w = 0; w < words; w++) tables[w] = tables[(root >> 1) * words + w] ^ -(root & 1);
  }

  private search(root: NodeId, leaves: Int32Array, maxDepth: number): boolean {
    const { network, path, view } = this;
    this.index.reset(this.results.length, network.capacity);
    this.results.clear();
    this.fanins.clear();
    this.gateCount = 0;
    for (let i = 0; i < this.leafCount; i++) this.settle(leaves[i], 2 * i);
    for (path.push(root); path.length > 0;) {
      const node = path.top();
      if (!network.isGate(node) || path.length > maxDepth) {
        this.settle(path.pop(), UNCOVERED);
        continue;
      }
      const isChoice = network.op(node) === Op.Choice;
      view.read(node);
      const a = this.resultOf(view.a);
      const b = this.resultOf(view.b);
      const c = view.kind < 0 ? 0 : this.resultOf(view.kind);
      if (isChoice ? a >= 0 || b >= 0 : a === UNCOVERED || b === UNCOVERED || c === UNCOVERED)
        this.settle(path.pop(), isChoice ? Math.max(a, b) : UNCOVERED);
      else if (a === UNSEEN) path.push(view.a >> 1);
      else if (b === UNSEEN) path.push(view.b >> 1);
      else if (c === UNSEEN) path.push(view.kind >> 1);
      else this.settle(path.pop(), isChoice ? UNCOVERED : this.addGate(a, b, view.kind < 0 ? view.kind : c));
    }
    this.root = this.results.top();
    return this.root >= 0;
  }

  private resultOf(lit: number): number {
    const index = this.index.get(lit >> 1);
    if (index < 0) return UNSEEN;
    const result = this.results.items[index];
    return result < 0 ? result : result ^ (lit & 1);
  }

  private settle(node: NodeId, result: number): void {
    this.index.set(node, this.results.length);
    this.results.push(result);
  }

  private addGate(a: number, b: number, kind: number): number {
    this.fanins.push(a);
    this.fanins.push(b);
    this.fanins.push(kind);
    return 2 * (this.leafCount + this.gateCount++);
  }
}
