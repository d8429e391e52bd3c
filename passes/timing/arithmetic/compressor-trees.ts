/**
 * Builds each compressor tree anew, always adding up the three earliest bits of a column (Stelling, Martel, Oklobdzija and Ravi,
 * "Optimal Circuits for Parallel Multipliers"). Its last two rows go to a ripple adder, which prefix-networks.ts then speeds up.
 */
import type { Network } from '../../../core/ir/network.js';
import { computeLevels, sortGates } from '../../../core/ir/traverse.js';
import { IntList } from '../../../core/support/arrays.js';
import { MinHeap } from '../../../core/support/heap.js';
import { type BitHeap, HeapFinder } from './bit-heaps.js';
import { CarryLists, NONE } from './carry-lists.js';
import { TimedRebuild } from './timed-rebuild.js';

/** How often the heaps are found again, without the nodes that other logic reads. */
const TRIES = 6;
/** An adder reads each input twice for its sum, and once for its carry. */
const ADDER_REFS = 3;

/** The new logic of one heap, column by column. */
class Compressor {
  /** The sum of each column so far. */
  private readonly sums = new IntList();
  private readonly bits = new MinHeap();
  /** Those of the tree for the next column, and that of the ripple adder. */
  private readonly carries = new IntList();
  private ripple = 0;
  /** The level of the latest bit that the ripple adder has had. */
  private latest = 0;

  constructor(
    readonly heap: BitHeap,
    private readonly target: TimedRebuild,
  ) {}

  /** The bits up to this column must have their images. */
  sumOf(column: number): number {
    while (this.sums.length <= column) this.addColumn(this.sums.length);
    return this.sums.items[column];
  }

  private addColumn(column: number): void {
    const { target, bits, carries, heap } = this;
    const own = heap.columns[column];
    for (let i = 0; i < own.length; i++) this.put(target.rebuild.imageOf(own.items[i]));
    while (carries.length > 0) this.put(carries.pop());
    if (column + 1 === heap.columns.length) {
      while (bits.size > 1) this.put(target.xor(bits.pop(), bits.pop()));
      this.sums.push(target.xor(this.take(), this.ripple));
      return;
    }
    const kept = column === 0 ? 3 : 2;
    while (bits.size > kept) {
      const isHalf = ((bits.size - kept) & 1) === 1;
      const a = bits.pop();
      const b = bits.pop();
      const c = isHalf ? 0 : bits.pop();
      const carry = this.carryOf(a, b, c);
      // As cells, a carry is faster than a sum.
      if (!isHalf) target.promise(carry, target.levelOf(carry) - 1);
      carries.push(carry);
      this.put(target.xor(target.xor(a, b), c));
    }
    const a = this.take();
    const b = this.take();
    if (column === 0) this.ripple = this.take();
    this.sums.push(target.xor(target.xor(a, b), this.ripple));
    this.ripple = this.carryOf(a, b, this.ripple);
    this.latest = Math.max(this.latest, target.levelOf(b));
    target.promise(this.ripple, this.latest + 3 + 32 - Math.clz32(column));
  }

  private carryOf(a: number, b: number, c: number): number {
    const { target } = this;
    return target.or(target.and(a, b), target.and(target.xor(a, b), c));
  }

  private put(lit: number): void {
    if (lit !== 0) this.bits.push(this.target.levelOf(lit), lit);
  }

  private take(): number {
    return this.bits.size === 0 ? 0 : this.bits.pop();
  }
}

export class CompressorTrees {
  heaps: BitHeap[] = [];
  private readonly gates: IntList;
  private readonly levels: Int32Array;
  /** For each node that is a bit of a sum: one more than the number of its heap, and its column. */
  private readonly heapOf: Int32Array;
  private readonly columnOf: Int32Array;
  private readonly needed: Uint8Array;

  constructor(private readonly network: Network) {
    this.gates = sortGates(network);
    this.levels = new Int32Array(network.size);
    this.heapOf = new Int32Array(network.size);
    this.columnOf = new Int32Array(network.size);
    this.needed = new Uint8Array(network.size);
    computeLevels(network, this.gates, this.levels);
  }

  /** The network itself if it has no tree that could be built anew without copying a part of it. */
  build(): Network {
    const { network, gates, heapOf, columnOf } = this;
    const finder = new HeapFinder(network, gates, new CarryLists(network, gates));
    const pinned = new Uint8Array(network.size);
    for (let node = 0; node < network.size; node++) pinned[node] = Number(network.refs[node] > ADDER_REFS);
    for (let tries = 0, isSettled = false; !isSettled; tries++) {
      this.heaps = tries < TRIES ? finder.find(pinned) : [];
      if (this.heaps.length === 0) return network;
      this.markNeeded();
      isSettled = this.pin(pinned) === 0;
    }
    const target = new TimedRebuild(network, this.levels);
    const compressors: Compressor[] = [];
    for (let i = 0; i < this.heaps.length; i++) compressors.push(new Compressor(this.heaps[i], target));
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      if (this.needed[gate] === 0) continue;
      if (heapOf[gate] === 0) {
        target.copy(gate);
        continue;
      }
      const compressor = compressors[heapOf[gate] - 1];
      target.rebuild.images[gate] = compressor.sumOf(columnOf[gate]) ^ (compressor.heap.sums.items[columnOf[gate]] & 1);
    }
    return target.finish();
  }

  private markNeeded(): void {
    const { network, gates, heaps, heapOf, columnOf, needed } = this;
    const marked = new Int32Array(heaps.length);
    heapOf.fill(0);
    needed.fill(0);
    for (let i = 0; i < heaps.length; i++) {
      for (let column = 0; column < heaps[i].sums.length; column++) {
        const sum = heaps[i].sums.items[column];
        if (sum !== NONE) heapOf[sum >> 1] = i + 1;
        if (sum !== NONE) columnOf[sum >> 1] = column;
      }
    }
    for (let i = 0; i < network.outputs.length; i++) needed[network.driver(i) >> 1] = 1;
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      const heap = heapOf[gate] - 1;
      if (needed[gate] === 0) continue;
      for (let side = 0; heap < 0 && side < 2; side++) needed[network.fanin(gate, side) >> 1] = 1;
      for (; heap >= 0 && marked[heap] <= columnOf[gate]; marked[heap]++) {
        const bits = heaps[heap].columns[marked[heap]];
        for (let k = 0; k < bits.length; k++) needed[bits.items[k] >> 1] = 1;
      }
    }
  }

  /** Pins the nodes that gave way and are still needed. Returns how many. */
  private pin(pinned: Uint8Array): number {
    let count = 0;
    for (let i = 0; i < this.heaps.length; i++) {
      const { inner } = this.heaps[i];
      for (let k = 0; k < inner.length; k++) {
        pinned[inner.items[k]] |= this.needed[inner.items[k]];
        count += this.needed[inner.items[k]];
      }
    }
    return count;
  }
}
