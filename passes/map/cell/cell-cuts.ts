import { MAX_CELL_INPUTS } from '../../../analyses/cells/match-library.js';
import type { MatchTable } from '../../../analyses/cells/match-table.js';
import { CutMerger, CutRanking } from '../../../core/analysis/cut-merger.js';
import { CutStore, MAX_CUTS, MAX_SET_LEAVES } from '../../../core/analysis/cut-store.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { type Network, Op } from '../../../core/ir/network.js';
import { IntList } from '../../../core/support/arrays.js';
import { greater, lesser, lowestBit, type Real } from '../../../core/support/bits.js';
import {
  ALWAYS,
  codeOf,
  complementedHead,
  CutFunctions,
  FIRST_LEAF,
  hasMatch,
  sizeOf,
  USELESS,
} from './cut-functions.js';

/**
 * A cut in the pool, with its head as in cut-functions.ts and its leaves sorted:
 *
 *     | head | leaf | leaf | ...
 */
export const LEAVES = 1;

/** Cuts rank by their leaves' number, arrival and flow. This many ticks of an arrival time make the delay of a usual cell. */
const TICKS = 4;
const MAX_TICKS = 1 << 28;
/** What a leaf's flow can come to, in usual cells. Where delay counts, large flows must not crowd out the small and early cuts. */
const MAX_TIMED_FLOW: Real = 2;
const MAX_FLOW: Real = 100;

/** The cuts of one fanin, the trivial one first, as masks over the sorted leaves of the gate at hand. */
class FaninCuts {
  readonly masks = new Int32Array(MAX_CUTS + 3);
  readonly codes = new Int32Array(MAX_CUTS + 3);
  count = 0;

  add(mask: number, code: number): void {
    this.masks[this.count] = mask;
    this.codes[this.count++] = code;
  }

  /** The first cut that has no leaf outside `mask`, or -1. */
  within(mask: number): number {
    const { masks } = this;
    let found = -1;
    for (let i = this.count - 1; i >= 0; i--) found = (masks[i] & ~mask) === 0 ? i : found;
    return found;
  }
}

/** The cuts of every gate that some pattern matches, with their functions. */
export class CellCuts {
  readonly pool: IntList;
  /** The cuts of a gate lie in the pool from its start up to its end. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private readonly store: CutStore;
  private readonly merger: CutMerger;
  private readonly ranking: CutRanking;
  private readonly maxFlow: Real;
  /** For each node: how many of its fanouts have their cuts. */
  private readonly served: Int32Array;
  private readonly functions: CutFunctions;
  private readonly first = new FaninCuts();
  private readonly second = new FaninCuts();
  /** The leaves of all cuts of the gate at hand in order, and for each as the store has them, its bit in that order. */
  private readonly sorted = new Int32Array(MAX_SET_LEAVES);
  private readonly bits = new Int32Array(MAX_SET_LEAVES);
  private readonly leaves = new Int32Array(MAX_CELL_INPUTS);
  /** For each node: one more than its place in `sorted`, or 0. */
  private readonly marks: Uint8Array;

  constructor(
    private readonly network: Network,
    matches: MatchTable,
    maxLeaves: number,
    maxCuts: number,
    /** Whether delay counts. */
    isTimed: boolean,
  ) {
    const { size, gateCount } = network;
    this.pool = new IntList(Math.min(gateCount, 1 << 20) * 64);
    this.functions = new CutFunctions(matches);
    this.starts = new Int32Array(size);
    this.ends = new Int32Array(size);
    this.maxFlow = isTimed ? MAX_TIMED_FLOW : MAX_FLOW;
    this.served = new Int32Array(size);
    this.marks = new Uint8Array(size);
    this.store = new CutStore(size, gateCount >> 2, 40);
    const ranking = new CutRanking(new Int32Array(size));
    if (isTimed) ranking.weigh(2 / TICKS, 1, 1 / 2);
    else ranking.weigh(0, 1, 1);
    this.ranking = ranking;
    this.merger = new CutMerger(this.store, size, maxLeaves, maxCuts, ranking);
  }

  /** Enumerates the cuts of a gate, whose fanins must have theirs. */
  enumerate(gate: NodeId): void {
    const { network, store, pool, leaves } = this;
    const a = network.fanins[gate << 1];
    const b = network.fanins[(gate << 1) + 1];
    const isChoice = network.op(gate) === Op.Choice;
    if (isChoice) this.merger.unite(gate, a >> 1, b >> 1, 0x3fffffff);
    else this.merger.merge(gate, a >> 1, b >> 1, 0x3fffffff);
    this.starts[gate] = pool.length;
    const leafCount = store.leafCount(gate);
    const masks = store.leavesAt(gate) + leafCount;
    this.number(a, b, store.pool, store.leavesAt(gate), leafCount);
    let kept = 0;
    let heads = 0;
    for (let cut = 0, count = store.cutCount(gate); cut < count; cut++) {
      const head = this.add(store.pool[masks + cut], isChoice);
      if (head === USELESS) continue;
      heads |= head;
      store.moveCut(gate, cut, kept++);
    }
    store.truncate(gate, kept);
    // The fanins themselves always have a match, but a smaller cut without one may have crowded them out.
    if (!hasMatch(heads) && !isChoice) {
      leaves[0] = a >> 1;
      leaves[1] = b >> 1;
      this.number(a, b, leaves, 0, 2);
      this.add(3, false);
    } else if (!hasMatch(heads)) {
      for (let at = this.starts[a >> 1]; at < this.ends[a >> 1]; at = this.after(at)) {
        pool.push(complementedHead(pool.items[at], a & 1));
        pool.append(pool.items, at + LEAVES, sizeOf(pool.items[at]));
      }
    }
    this.ends[gate] = pool.length;
    this.leave(a >> 1);
    this.leave(b >> 1);
  }

  /** Says when a gate arrives and what its area flow is, both in usual cells, before the cuts of its fanouts are enumerated. */
  setLeaf(gate: NodeId, arrival: Real, flow: Real): void {
    this.ranking.arrivals[gate] = Math.round(greater(lesser(TICKS * arrival, MAX_TICKS), -MAX_TICKS));
    this.ranking.setFlow(gate, flow / (1 + flow / this.maxFlow));
  }

  /** Where the next cut begins. */
  after(cut: number): number {
    return cut + LEAVES + sizeOf(this.pool.items[cut]);
  }

  /** The first word of a cut's truth table. */
  tableOf(cut: number): number {
    return this.functions.wordOf(codeOf(this.pool.items[cut], 0), 0);
  }

  pack(gate: NodeId, packet: IntList): void {
    packet.push(this.ends[gate] - this.starts[gate]);
    packet.append(this.pool.items, this.starts[gate], this.ends[gate] - this.starts[gate]);
  }

  unpack(gate: NodeId, packet: Int32Array, start: number): number {
    this.starts[gate] = this.pool.length;
    this.pool.append(packet, start + 1, packet[start]);
    this.ends[gate] = this.pool.length;
    return start + 1 + packet[start];
  }

  private leave(fanin: NodeId): void {
    if (++this.served[fanin] === this.network.refs[fanin]) this.store.release(fanin);
  }

  /** Sorts the `count` leaves of a gate's cuts, and puts the cuts of its fanins `a` and `b` in their terms. */
  private number(a: number, b: number, leaves: Int32Array, start: number, count: number): void {
    const { marks, sorted, bits } = this;
    for (let i = 0; i < count; i++) {
      const leaf = leaves[start + i];
      let place = 0;
      for (let j = 0; j < count; j++) place += (leaves[start + j] - leaf) >>> 31;
      sorted[place] = leaf;
      bits[i] = 1 << place;
      marks[leaf] = place + 1;
    }
    this.load(this.first, a);
    this.load(this.second, b);
    for (let i = 0; i < count; i++) marks[sorted[i]] = 0;
  }

  /** Fills `side` with the cuts of a fanin. A leaf without a mark gets bit 31, which no cut has. */
  private load(side: FaninCuts, lit: number): void {
    const { marks } = this;
    const { items } = this.pool;
    side.count = 0;
    side.add(1 << (marks[lit >> 1] + 31), FIRST_LEAF ^ (-(lit & 1) & ALWAYS));
    for (let at = this.starts[lit >> 1], end = this.ends[lit >> 1]; at < end;) {
      const head = items[at];
      let mask = 0;
      at += LEAVES;
      for (const last = at + sizeOf(head); at < last; at++) mask |= 1 << (marks[items[at]] + 31);
      side.add(mask, codeOf(head, lit & 1));
    }
  }

  /** Stores the cut with the leaves of `stored`, a mask as the store has it, if it is of use. Returns its head. */
  private add(stored: number, isChoice: boolean): number {
    const { first, second, leaves, sorted, bits, functions, pool } = this;
    let mask = 0;
    for (let rest = stored; rest !== 0; rest &= rest - 1) mask |= bits[lowestBit(rest)];
    const a = first.within(mask);
    const b = isChoice && a >= 0 ? -1 : second.within(mask);
    if (isChoice ? (a & b) < 0 : (a | b) < 0) return USELESS;
    const maskA = a < 0 ? 0 : first.masks[a];
    const maskB = b < 0 ? 0 : second.masks[b];
    let placesA = 0;
    let placesB = 0;
    for (let rest = mask, i = 0; rest !== 0; rest &= rest - 1, i++) {
      const bit = lowestBit(rest);
      leaves[i] = sorted[bit];
      placesA |= ((maskA >> bit) & 1) << i;
      placesB |= ((maskB >> bit) & 1) << i;
    }
    const head = functions.conjoin(a < 0 ? ALWAYS : first.codes[a], placesA, b < 0 ? ALWAYS : second.codes[b], placesB);
    if (head === USELESS) return head;
    pool.push(head);
    for (let rest = functions.support; rest !== 0; rest &= rest - 1) pool.push(leaves[lowestBit(rest)]);
    return head;
  }
}
