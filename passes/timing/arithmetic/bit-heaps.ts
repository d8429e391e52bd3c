/**
 * Finds compressor trees. A *heap* is columns of bits, whose weighted sum an adder's outputs are. It starts as the operands of the
 * adder. Then, from the top column down, the sum and the carry of a full or half adder give way to its inputs. The top column counts
 * only modulo 2.
 */
import type { Network } from '../../../core/ir/network.js';
import { IntList } from '../../../core/support/arrays.js';
import { type CarryLists, NONE } from './carry-lists.js';

const FEWEST_COLUMNS = 4;
/** XORs that share their operands would otherwise unfold to exponentially many. */
const MOST_BITS = 1024;
/** The ways in which a gate can be the carry of a full adder, and of any adder. */
const FULL_READINGS = 4;
const READINGS = 7;

export class BitHeap {
  /** Literals, the least significant column first. */
  readonly columns: IntList[] = [];
  /** For each column: the literal of its bit of the sum, or `NONE`. */
  readonly sums = new IntList();
  /** The nodes that gave way. */
  readonly inner = new IntList();
  fullAdders = 0;
}

function removeAt(list: IntList, index: number): void {
  list.items[index] = list.top();
  list.pop();
}

export class HeapFinder {
  /** The inputs of the adder that `decode` found. The third is a constant for a half adder. */
  private readonly inputs = new Int32Array(3);
  /** For each node: the XOR gate that reads it last, or 0. */
  private readonly xorAfter: Int32Array;
  private readonly tops = new IntList();

  constructor(
    private readonly network: Network,
    gates: IntList,
    private readonly lists: CarryLists,
  ) {
    const { operands } = lists.xors;
    this.xorAfter = new Int32Array(network.size);
    for (let i = 0; i < 2 * gates.length; i++)
      this.xorAfter[operands[2 * gates.items[i >> 1] + (i & 1)] >> 1] = gates.items[i >> 1];
    // The last carries come first, since they are those of the outermost heaps.
    for (let i = gates.length - 1; i >= 0; i--) {
      const list = lists.listOf[gates.items[i]];
      if (list !== NONE && lists.lengths.items[list] > FEWEST_COLUMNS) this.tops.push(list);
    }
  }

  /** The heaps that have a full adder. No node that is `pinned` gives way. */
  find(pinned: Uint8Array): BitHeap[] {
    const { tops, lists } = this;
    const heaps: BitHeap[] = [];
    const taken = new Uint8Array(this.network.size);
    const isCovered = new Uint8Array(lists.rests.length);
    for (let i = 0; i < lists.rests.length; i++)
      if (this.isBit(i) && lists.literals.items[i] !== NONE) isCovered[lists.rests.items[i]] = 1;
    for (let i = 0; i < tops.length; i++) {
      if (isCovered[tops.items[i]] === 1) continue;
      const heap = this.adderAt(tops.items[i]);
      let isFree = heap.columns.length > FEWEST_COLUMNS;
      for (let k = 0; k < heap.sums.length; k++)
        if (heap.sums.items[k] !== NONE && taken[heap.sums.items[k] >> 1] === 1) isFree = false;
      if (!isFree) continue;
      this.expand(heap, pinned);
      if (heap.fullAdders === 0) continue;
      for (let k = 0; k < heap.sums.length; k++) if (heap.sums.items[k] !== NONE) taken[heap.sums.items[k] >> 1] = 1;
      for (let k = 0; k < heap.inner.length; k++) taken[heap.inner.items[k]] = 1;
      heaps.push(heap);
    }
    return heaps;
  }

  /** Whether an entry is (a & b, a ^ b), above a carry that the network has. */
  private isBit(entry: number): boolean {
    const { lists, network } = this;
    const g = lists.generates.items[entry];
    const rest = lists.rests.items[entry];
    if (rest === NONE || lists.literals.items[rest] === NONE || !lists.isAnd(g)) return false;
    return lists.xors.find(network.fanin(g >> 1, 0), network.fanin(g >> 1, 1)) === lists.propagates.items[entry];
  }

  /** The adder whose last carry is a list. Its carry in is a third bit of its first column. */
  private adderAt(top: number): BitHeap {
    const { lists, network } = this;
    const heap = new BitHeap();
    const entries = new IntList();
    for (let entry = top; this.isBit(entry); entry = lists.rests.items[entry]) entries.push(entry);
    while (entries.length > 0) {
      const entry = entries.pop();
      const carry = lists.literals.items[lists.rests.items[entry]];
      const column = new IntList(8);
      for (let side = 0; side < 2; side++) column.push(network.fanin(lists.generates.items[entry] >> 1, side));
      if (heap.columns.length === 0) column.push(carry);
      heap.columns.push(column);
      heap.sums.push(lists.xors.find(lists.propagates.items[entry], carry));
    }
    const last = lists.literals.items[top];
    const xor = this.xorAfter[last >> 1];
    const column = new IntList(8);
    const { operands } = lists.xors;
    if (xor !== 0) column.push(operands[2 * xor] ^ operands[2 * xor + 1] ^ last);
    heap.columns.push(column);
    heap.sums.push(xor === 0 ? last : 2 * xor);
    return heap;
  }

  private expand(heap: BitHeap, pinned: Uint8Array): void {
    const { xors } = this.lists;
    const last = heap.columns.length - 1;
    const top = heap.columns[last];
    for (let at = 0; at < top.length && top.length < MOST_BITS;) {
      const lit = top.items[at];
      if (!xors.has(lit >> 1) || pinned[lit >> 1] === 1) {
        at++;
        continue;
      }
      heap.inner.push(lit >> 1);
      top.items[at] = xors.operands[lit & ~1] ^ (lit & 1);
      top.push(xors.operands[lit | 1]);
    }
    for (let column = last - 1; column >= 0; column--) {
      const carries = heap.columns[column + 1];
      for (let before = -1; before !== heap.inner.length;) {
        before = heap.inner.length;
        for (let at = carries.length - 1; at >= 0; at--) {
          if (pinned[carries.items[at] >> 1] === 1 || this.giveWay(heap, column, at, 0, pinned)) continue;
          // Modulo 2, a complement is the bit itself and a constant 1.
          if (column + 1 === last && this.giveWay(heap, column, at, 1, pinned)) carries.push(1);
        }
      }
    }
  }

  /** Puts the inputs of an adder in place of its carry, which is bit `at` of the next column, and of its sum. False if there is none. */
  private giveWay(heap: BitHeap, column: number, at: number, inversion: number, pinned: Uint8Array): boolean {
    const bits = heap.columns[column];
    const carries = heap.columns[column + 1];
    for (let reading = 0; reading < READINGS; reading++) {
      const sum = this.decode(carries.items[at] ^ inversion, reading);
      for (let i = 0; sum !== NONE && i < bits.length; i++) {
        if (bits.items[i] !== sum || pinned[sum >> 1] === 1) continue;
        heap.inner.pushTwo(sum >> 1, carries.items[at] >> 1);
        heap.fullAdders += this.inputs[2] > 1 ? 1 : 0;
        removeAt(carries, at);
        removeAt(bits, i);
        for (let k = 0; k < 3; k++) if (this.inputs[k] !== 0) bits.push(this.inputs[k]);
        return true;
      }
    }
    return false;
  }

  /** Reads a literal as the carry of an adder, and returns its sum or `NONE`. Complementing all inputs complements both outputs. */
  private decode(carry: number, reading: number): number {
    const { network, lists, inputs } = this;
    const gate = carry >> 1;
    if (!network.isGate(gate)) return NONE;
    const isHalf = reading >= FULL_READINGS;
    const flip = (carry & 1) ^ (isHalf ? 0 : 1);
    if (!(isHalf ? this.readHalf(gate, reading - FULL_READINGS) : this.readFull(gate, reading))) return NONE;
    const half = lists.xors.find(inputs[0], inputs[1]);
    const sum = isHalf ? half : lists.xors.find(half, inputs[2]);
    for (let i = 0; i < 3; i++) inputs[i] ^= flip;
    return sum === NONE ? NONE : sum ^ flip;
  }

  /** Whether the complement of a gate is a & b | (a ^ b) & c. The reading gives the order. */
  private readFull(gate: number, reading: number): boolean {
    const { network, lists, inputs } = this;
    const both = network.fanin(gate, reading >> 1) ^ 1;
    const either = network.fanin(gate, 1 - (reading >> 1)) ^ 1;
    if (!lists.isAnd(both) || !lists.isAnd(either)) return false;
    inputs[0] = network.fanin(both >> 1, 0);
    inputs[1] = network.fanin(both >> 1, 1);
    inputs[2] = network.fanin(either >> 1, reading & 1);
    return lists.xors.find(inputs[0], inputs[1]) === network.fanin(either >> 1, 1 - (reading & 1));
  }

  /** Reads a gate as a & b: plainly, or in one of the forms that a constant input leaves of a full adder. */
  private readHalf(gate: number, reading: number): boolean {
    const { network, lists, inputs } = this;
    const first = network.fanin(gate, reading & 1);
    const second = network.fanin(gate, 1 - (reading & 1));
    inputs[0] = first;
    inputs[1] = second;
    inputs[2] = 0;
    if (reading === 0) return true;
    if (!lists.isAnd(second ^ 1)) return false;
    const x = network.fanin(second >> 1, 0);
    const y = network.fanin(second >> 1, 1);
    // Either a & !(a & !b), or !(a ^ b) & !(!a & !b).
    if (x !== first && y !== first) inputs[0] = x ^ 1;
    inputs[1] = (y === first ? x : y) ^ 1;
    return x === first || y === first || lists.xors.find(x, y) === (first ^ 1);
  }
}
