/**
 * The cut engine: priority cuts (Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with
 * Priority Cuts") for rewriting and for mapping alike.
 *
 * Merging sorted lists of leaves is the usual way, and its cost is in the many merges that fail. Here the leaves under
 * a gate are numbered once, and a cut is two words: `low` over the leaves of the first fanin, and `high` over those
 * that only the second has. Union, size and dominance are then a few bit operations, and exact.
 */
import type { GateView } from '../ir/gate.js';
import type { NodeId } from '../ir/literal.js';
import { extended } from '../support/arrays.js';
import { lowestBit, popCount, type Real } from '../support/bits.js';
import { type CutStore, MAX_CUTS, MAX_SET_LEAVES } from './cut-store.js';

/** Where the second fanin's leaves and cuts begin in the scratch arrays. */
const HIGH = 32;
const SECOND = MAX_CUTS + 1;
const LATE = 2 ** 40;
/** The constant has no cuts, so its record can hold those of two operands of a majority. */
const PAIR = 0;
const PAIR_CUTS = 24;

/** Ranks cuts by a weighted sum, lowest first. A cut's arrival is the latest of its leaves', and its flow their sum. */
export class CutRanking {
  perArrival: Real = 0;
  perLeaf: Real = 1;
  perFlow: Real = 0;

  constructor(
    readonly arrivals: Int32Array,
    readonly flows: Float32Array,
  ) {}

  rank(arrival: number, size: number, flow: Real, deadline: number): Real {
    const sum = arrival * this.perArrival + size * this.perLeaf + flow * this.perFlow;
    return arrival > deadline ? sum + LATE : sum;
  }
}

export class CutMerger {
  /** The node of each bit. */
  private readonly leaves = new Int32Array(2 * HIGH);
  /** The bit of a node in `low`, valid only if `leaves` agrees. */
  private bits: Uint8Array;

  // The cuts of the two fanins.
  private readonly lows = new Int32Array(2 * SECOND);
  private readonly highs = new Int32Array(2 * SECOND);
  private readonly sizes = new Int32Array(2 * SECOND);
  private readonly arrivals = new Int32Array(2 * SECOND);
  private readonly flows = new Float64Array(2 * SECOND);
  private readonly leafArrivals = new Int32Array(2 * HIGH);
  private readonly leafFlows = new Float64Array(2 * HIGH);

  // The best cuts so far, in order of rank, and then the candidate's rank.
  private count = 0;
  private readonly bestLows = new Int32Array(MAX_CUTS + 1);
  private readonly bestHighs = new Int32Array(MAX_CUTS + 1);
  private readonly ranks = new Float64Array(MAX_CUTS + 2);

  // The record being written.
  private readonly renumbered = new Int32Array(2 * HIGH);
  private readonly keptLeaves = new Int32Array(HIGH);
  private readonly keptMasks = new Int32Array(MAX_CUTS);

  private pairMerger: CutMerger | undefined = undefined;

  constructor(
    private readonly store: CutStore,
    nodes: number,
    private readonly maxLeaves: number,
    private readonly maxCuts: number,
    /** Without one, small cuts come first. */
    private readonly ranking: CutRanking | undefined,
  ) {
    this.bits = new Uint8Array(nodes);
  }

  reserve(nodes: number): void {
    this.bits = extended(this.bits, nodes);
    this.pairMerger = undefined;
  }

  /** `merge` for the gate that `view` has read. A majority needs room for three leaves. */
  mergeGate(gate: NodeId, view: GateView, deadline: number): boolean {
    if (view.third < 0) return this.merge(gate, view.a >> 1, view.b >> 1, deadline);
    // Small cuts come first there, so one of them always leaves room for the third operand.
    let { pairMerger } = this;
    if (pairMerger === undefined)
      this.pairMerger = pairMerger = new CutMerger(this.store, this.bits.length, this.maxLeaves, PAIR_CUTS, undefined);
    pairMerger.merge(PAIR, view.a >> 1, view.b >> 1, deadline);
    const changed = this.merge(gate, PAIR, view.third >> 1, deadline);
    this.store.release(PAIR);
    return changed;
  }

  /**
   * Stores the best cuts of `gate`, whose fanins are the nodes `a` and `b`. Cuts that arrive after `deadline` rank
   * behind all others. Returns whether the stored cuts changed.
   */
  merge(gate: NodeId, a: NodeId, b: NodeId, deadline: number): boolean {
    const endA = this.load(a, 0, 0);
    const endB = this.load(b, HIGH, SECOND);
    this.moveSharedLeaves(this.store.leafCount(a) + 1, this.store.leafCount(b) + 1, endB);
    const { lows, highs, sizes, arrivals, flows, leafFlows, ranks, maxLeaves, maxCuts, ranking } = this;
    this.count = 0;
    for (let i = a === PAIR ? 1 : 0; i < endA; i++) {
      const low = lows[i];
      for (let j = SECOND; j < endB; j++) {
        let size = sizes[i] + sizes[j];
        const shared = low & lows[j];
        if (shared !== 0) size -= popCount(shared);
        if (size > maxLeaves) continue;
        let rank: Real = size;
        if (ranking !== undefined) {
          const arrival = Math.max(arrivals[i], arrivals[j]);
          let flow = flows[i] + flows[j];
          for (let rest = shared; rest !== 0; rest &= rest - 1) flow -= leafFlows[lowestBit(rest)];
          rank = ranking.rank(arrival, size, flow, deadline);
        }
        if (this.count === maxCuts && rank >= ranks[maxCuts - 1]) continue;
        ranks[MAX_CUTS + 1] = rank;
        this.insert(low | lows[j], highs[j]);
      }
    }
    return this.save(gate);
  }

  /** Likewise for a choice between `a` and `b`, whose cuts are those of both. */
  unite(gate: NodeId, a: NodeId, b: NodeId, deadline: number): void {
    const endA = this.load(a, 0, 0);
    const endB = this.load(b, HIGH, SECOND);
    this.moveSharedLeaves(this.store.leafCount(a) + 1, this.store.leafCount(b) + 1, endB);
    this.count = 0;
    // The trivial cut serves only where there is no other.
    for (let cut = endA > 1 || endB > SECOND + 1 ? 1 : 0; cut < endA; cut++) this.adopt(cut, 0, deadline);
    for (let cut = SECOND + 1; cut < endB; cut++) this.adopt(cut, this.highs[cut], deadline);
    this.save(gate);
  }

  private adopt(cut: number, high: number, deadline: number): void {
    const { ranking } = this;
    const size = this.sizes[cut];
    this.ranks[MAX_CUTS + 1] =
      ranking === undefined ? size : ranking.rank(this.arrivals[cut], size, this.flows[cut], deadline);
    this.insert(this.lows[cut], high);
  }

  /** Reads the cuts of `node` and its trivial one, with masks in `lows`. Returns the end of the cuts. */
  private load(node: NodeId, firstLeaf: number, firstCut: number): number {
    const { store, leaves, lows, sizes, ranking } = this;
    const { pool } = store;
    const at = store.leavesAt(node);
    const leafCount = store.leafCount(node);
    const end = firstCut + store.cutCount(node) + 1;
    for (let i = 0; i < leafCount; i++) leaves[firstLeaf + i] = pool[at + i];
    leaves[firstLeaf + leafCount] = node;
    lows[firstCut] = 1 << leafCount;
    sizes[firstCut] = 1;
    for (let cut = firstCut + 1, mask = at + leafCount; cut < end; cut++, mask++) {
      lows[cut] = pool[mask];
      sizes[cut] = popCount(pool[mask]);
    }
    if (ranking !== undefined) this.weigh(ranking, firstLeaf, firstLeaf + leafCount + 1, firstCut, end);
    return end;
  }

  private weigh(ranking: CutRanking, firstLeaf: number, endLeaf: number, firstCut: number, endCut: number): void {
    const { leaves, leafArrivals, leafFlows } = this;
    for (let i = firstLeaf; i < endLeaf; i++) {
      leafArrivals[i] = ranking.arrivals[leaves[i]];
      leafFlows[i] = ranking.flows[leaves[i]];
    }
    for (let cut = firstCut; cut < endCut; cut++) {
      let arrival = 0;
      let flow: Real = 0;
      for (let rest = this.lows[cut]; rest !== 0; rest &= rest - 1) {
        const leaf = firstLeaf + lowestBit(rest);
        arrival = Math.max(arrival, leafArrivals[leaf]);
        flow += leafFlows[leaf];
      }
      this.arrivals[cut] = arrival;
      this.flows[cut] = flow;
    }
  }

  /** Splits each mask of the second fanin into the leaves that the first has too, by its numbers, and the rest. */
  private moveSharedLeaves(countA: number, countB: number, endB: number): void {
    const { leaves, bits, lows, highs, renumbered } = this;
    for (let i = 0; i < countA; i++) bits[leaves[i]] = i;
    let shared = 0;
    for (let i = 0; i < countB; i++) {
      const bit = bits[leaves[HIGH + i]];
      if (bit >= countA || leaves[bit] !== leaves[HIGH + i]) continue;
      shared |= 1 << i;
      renumbered[i] = 1 << bit;
    }
    for (let cut = SECOND; cut < endB; cut++) {
      let low = 0;
      for (let rest = lows[cut] & shared; rest !== 0; rest &= rest - 1) low |= renumbered[lowestBit(rest)];
      highs[cut] = lows[cut] & ~shared;
      lows[cut] = low;
    }
  }

  /** Adds the candidate unless a kept cut is a subset of it, and drops its supersets. A subset never ranks worse. */
  private insert(low: number, high: number): void {
    const { bestLows, bestHighs, ranks } = this;
    const rank = ranks[MAX_CUTS + 1];
    let count = this.count;
    let place = 0;
    for (; place < count && ranks[place] <= rank; place++) {
      if (((bestLows[place] & ~low) | (bestHighs[place] & ~high)) === 0) return;
    }
    let movingLow = low;
    let movingHigh = high;
    let movingRank = rank;
    for (let i = place; i < count; i++) {
      const otherLow = bestLows[i];
      const otherHigh = bestHighs[i];
      if (((low & ~otherLow) | (high & ~otherHigh)) === 0) continue;
      const otherRank = ranks[i];
      bestLows[place] = movingLow;
      bestHighs[place] = movingHigh;
      ranks[place++] = movingRank;
      movingLow = otherLow;
      movingHigh = otherHigh;
      movingRank = otherRank;
    }
    bestLows[place] = movingLow;
    bestHighs[place] = movingHigh;
    ranks[place] = movingRank;
    count = place + 1;
    this.count = Math.min(count, this.maxCuts);
  }

  /** Writes the kept cuts over just the leaves that they use. A cut whose leaves no longer fit is left out. */
  private save(gate: NodeId): boolean {
    const { bestLows, bestHighs, leaves, renumbered, keptLeaves, keptMasks } = this;
    let usedLow = 0;
    let usedHigh = 0;
    let leafCount = 0;
    let cutCount = 0;
    for (let cut = 0; cut < this.count; cut++) {
      const newLow = bestLows[cut] & ~usedLow;
      const newHigh = bestHighs[cut] & ~usedHigh;
      if (leafCount > MAX_SET_LEAVES - this.maxLeaves) {
        if (leafCount + popCount(newLow) + popCount(newHigh) > MAX_SET_LEAVES) continue;
      }
      usedLow |= newLow;
      usedHigh |= newHigh;
      for (let rest = newLow; rest !== 0; rest &= rest - 1) {
        renumbered[lowestBit(rest)] = 1 << leafCount;
        keptLeaves[leafCount++] = leaves[lowestBit(rest)];
      }
      for (let rest = newHigh; rest !== 0; rest &= rest - 1) {
        renumbered[HIGH + lowestBit(rest)] = 1 << leafCount;
        keptLeaves[leafCount++] = leaves[HIGH + lowestBit(rest)];
      }
      let mask = 0;
      for (let rest = bestLows[cut]; rest !== 0; rest &= rest - 1) mask |= renumbered[lowestBit(rest)];
      for (let rest = bestHighs[cut]; rest !== 0; rest &= rest - 1) mask |= renumbered[HIGH + lowestBit(rest)];
      keptMasks[cutCount++] = mask;
    }
    return this.store.write(gate, keptLeaves, leafCount, keptMasks, cutCount);
  }
}
