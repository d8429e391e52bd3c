import type { Network } from '../../../core/ir/network.js';
import { FunctionTable } from '../../../core/logic/function-table.js';
import { IntList } from '../../../core/support/arrays.js';

/** A table of this many variables has four words. */
const TUPLE_VARIABLES = 7;

/** Numbers triples of integers as they come. */
export class Tuples {
  private readonly table = new FunctionTable();
  private readonly key = new Int32Array(4);

  intern(a: number, b: number, c: number): number {
    return this.table.intern(this.keyOf(a, b, c), 0, TUPLE_VARIABLES);
  }

  /** Negative for a new one. */
  find(a: number, b: number, c: number): number {
    return this.table.find(this.keyOf(a, b, c), 0, TUPLE_VARIABLES);
  }

  private keyOf(a: number, b: number, c: number): Int32Array {
    this.key[0] = a;
    this.key[1] = b;
    this.key[2] = c;
    return this.key;
  }
}

/** The gates of an AIG that are the XOR of two literals. */
export class Xors {
  /** At 2 * gate and the next place: those two. Both are 0 for any other gate. */
  readonly operands: Int32Array;
  private readonly pairs = new Tuples();
  /** For each pair of nodes: the literal of their XOR. */
  private readonly literals = new IntList();

  constructor(network: Network, gates: IntList) {
    this.operands = new Int32Array(2 * network.size);
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      const u = network.fanin(gate, 0);
      const v = network.fanin(gate, 1);
      if ((u & v & 1) === 0 || !network.isGate(u >> 1) || !network.isGate(v >> 1)) continue;
      const a = network.fanin(u >> 1, 0);
      const b = network.fanin(u >> 1, 1);
      const side = (a ^ network.fanin(v >> 1, 0)) === 1 ? 0 : 1;
      if ((a ^ network.fanin(v >> 1, side)) !== 1 || (b ^ network.fanin(v >> 1, 1 - side)) !== 1) continue;
      this.operands[2 * gate] = a;
      this.operands[2 * gate + 1] = b;
      if (this.pairs.intern(Math.min(a, b) >> 1, Math.max(a, b) >> 1, 0) === this.literals.length)
        this.literals.push(2 * gate + ((a ^ b) & 1));
    }
  }

  has(node: number): boolean {
    return this.operands[2 * node] !== 0;
  }

  /** The literal of a ^ b, or -1 if the network has none. */
  find(a: number, b: number): number {
    const pair = a < 0 || b < 0 ? -1 : this.pairs.find(Math.min(a, b) >> 1, Math.max(a, b) >> 1, 0);
    return pair < 0 ? -1 : this.literals.items[pair] ^ ((a ^ b) & 1);
  }
}
