import { NodeIndex } from '../../../../core/analysis/node-index.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import type { Network } from '../../../../core/ir/network.js';
import { Covers } from '../../../../core/logic/covers.js';
import { variableWord } from '../../../../core/logic/truth.js';
import { extended, IntList } from '../../../../core/support/arrays.js';
import { lowestBit } from '../../../../core/support/bits.js';

/** Truth tables of some table gates over a few leaves. The nodes are numbered as they come, the leaves first. */
export class LocalTables {
  readonly nodes = new IntList();
  words = 0;
  data = new Int32Array(256);
  private readonly index = new NodeIndex();
  private readonly covers: Covers;

  constructor(private readonly network: Network) {
    this.covers = new Covers(network.functions);
  }

  reset(words: number): void {
    this.index.reset(this.nodes.length, this.network.capacity);
    this.nodes.clear();
    this.words = words;
  }

  has(node: NodeId): boolean {
    return this.index.get(node) >= 0;
  }

  startOf(node: NodeId): number {
    return this.words * this.index.get(node);
  }

  addLeaf(node: NodeId): void {
    const variable = this.nodes.length;
    const start = this.add(node);
    for (let w = 0; w < this.words; w++) this.data[start + w] = variableWord(variable, w);
  }

  hasFaninsOf(gate: NodeId): boolean {
    for (let i = 0; i < this.network.arity(gate); i++) if (!this.has(this.network.fanin(gate, i) >> 1)) return false;
    return true;
  }

  /** Adds a gate whose fanins have been added. */
  addGate(gate: NodeId): void {
    const { network, covers, words } = this;
    const start = this.add(gate);
    const { data } = this;
    const id = network.functionOf(gate);
    const first = covers.start(id);
    for (let w = 0; w < words; w++) {
      let sum = 0;
      for (let cube = first, end = covers.end(id); cube < end; cube++) {
        let product = -1;
        for (let rest = covers.cubes.items[cube]; rest !== 0; rest &= rest - 1)
          product &= data[this.startOf(network.fanin(gate, lowestBit(rest) >> 1) >> 1) + w] ^ -(lowestBit(rest) & 1);
        sum |= product;
      }
      data[start + w] = sum;
    }
  }

  private add(node: NodeId): number {
    const start = this.words * this.nodes.length;
    if (start + this.words > this.data.length) this.data = extended(this.data, 2 * (start + this.words));
    this.index.set(node, this.nodes.length);
    this.nodes.push(node);
    return start;
  }
}
