/**
 * The cut engine: priority cuts (Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with
 * Priority Cuts") for rewriting and for mapping alike.
 *
 * Merging sorted lists of leaves is the usual way, and its cost is in the many merges that fail. Here the leaves under
 * a gate are numbered once, and a cut is two words: `low` over the leaves of the first fanin, and `high` over those
 * that only the second has. Union, size and dominance are then a few bit operations, and exact.
 */
import type { GateView } from '../ir/gate-view.js';
import type { NodeId } from '../ir/literal.js';
import { copyFew, extended, uninitialised } from '../support/arrays.js';
import { lowestBit, popCount, type Real } from '../support/bits.js';
import {
  COSTS,
  HIGHS,
  LANES,
  LEAF_COSTS,
  LEAF_TIMES,
  loadCuts,
  LOWS,
  packCuts,
  pairCuts,
  SECOND,
  selectCuts,
  splitCuts,
  TIMES,
} from './cut-lanes.js';
import { type CutStore, MAX_CUTS, MAX_SET_LEAVES } from './cut-store.js';
import { FLOW_BITS, FLOW_UNIT, type PinRanking } from './pin-ranking.js';

/** Where the second fanin's leaves begin. */
const HIGH = 32;
/** The constant has no cuts, so its record can hold those of two operands of a majority. */
const PAIR = 0;
const PAIR_CUTS = 24;

/** Ranks are fixed-point numbers, in which this is 1. */
const UNIT = 1 << 14;
const HORIZON = 100;
const LATE = 1 << 30;

/**
 * Ranks cuts by a weighted sum, lowest first. A cut's arrival is the latest of its leaves', and its flow their sum. The
 * weight of arrival may be up to 128, and the other terms may come to 32,000.
 */
export class CutRanking {
  perArrival = 0;
  /** Arrival times are taken relative to the later fanin's, and clamped to this distance. */
  horizon = HORIZON;
  /** How many of a gate's cuts are chosen by their whole rank. */
  leading = MAX_CUTS;
  /** If set, it makes the ranks out of the sums of the flows. */
  pins: PinRanking | undefined = undefined;
  /** What each node adds as a leaf. */
  readonly costs: Int32Array;
  private perLeaf = UNIT;
  private perFlow: Real = 0;

  constructor(readonly arrivals: Int32Array) {
    this.costs = new Int32Array(arrivals.length);
  }

  setFlow(node: NodeId, flow: Real): void {
    this.costs[node] = this.perLeaf + Math.floor(this.perFlow * flow);
  }

  /** Sets the weights of the ranking, and resets all area flows to 0. */
  weigh(perArrival: Real, perLeaf: Real, perFlow: Real): void {
    this.perArrival = Math.floor(UNIT * perArrival);
    // A cut must rank before those that contain it.
    this.perLeaf = Math.max(Math.floor(UNIT * perLeaf), 1);
    this.perFlow = UNIT * perFlow;
    this.costs.fill(this.perLeaf);
    this.horizon = HORIZON;
    this.leading = MAX_CUTS;
  }

  /**
   * Like `weigh`, for two rankings in one. A gate's first `leading` cuts rank by all fields, and its others by the last alone:
   *
   *     | late (1 bit) | arrival (4 bits) | leaves, if `bySize` (4 bits) | flow, with `perLeaf` for each leaf (22 bits) |
   */
  weighInFields(leading: number, bySize: boolean, perLeaf: Real): void {
    this.perArrival = 1 << (FLOW_BITS + 4);
    this.perLeaf = (Number(bySize) << FLOW_BITS) + Math.max(Math.floor(FLOW_UNIT * perLeaf), 1);
    this.perFlow = FLOW_UNIT;
    this.costs.fill(this.perLeaf);
    this.horizon = 7;
    this.leading = leading;
  }

  /** Like `weighInFields`, in the fields of `pins`. This lasts. */
  weighByPins(pins: PinRanking, leading: number, perLeaf: Real): void {
    this.weighInFields(leading, false, perLeaf);
    this.perArrival = 0;
    this.pins = pins;
  }
}

export class CutMerger {
  /** Of the cuts that were stored last, the one that ranks first without the field of its size. */
  favourite = 0;
  /** The node of each bit. */
  private readonly leaves = new Int32Array(2 * HIGH);
  /** The bit of a node in `low`, valid only if `leaves` agrees. */
  private bits: Uint8Array;
  /** For each leaf of the second fanin that the first has too: its bit there. */
  private readonly moved = new Int32Array(HIGH);

  // cut-lanes.ts has the layout of these arrays.
  private readonly lanes = new Int32Array(LANES);
  private readonly pairs: Int32Array;
  private readonly row: number;
  private readonly best = new Int32Array(3 * SECOND);

  // The record being written.
  private readonly keptLeaves = new Int32Array(HIGH);
  private readonly keptMasks = new Int32Array(MAX_CUTS);

  /** The fanins whose cuts are in the lanes. */
  private first: NodeId = 0;
  private second: NodeId = 0;

  private pairMerger: CutMerger | undefined = undefined;

  constructor(
    private readonly store: CutStore,
    nodes: number,
    private readonly maxLeaves: number,
    private readonly maxCuts: number,
    /** Without a ranking, small cuts come first. */
    private readonly ranking: CutRanking | undefined,
  ) {
    const row = (MAX_CUTS + 1) * (MAX_CUTS + 1) + 7;
    this.bits = new Uint8Array(nodes);
    this.row = row;
    this.pairs = uninitialised(4 * row);
    this.lanes.fill(1, LEAF_COSTS, LANES);
  }

  reserve(nodes: number): void {
    this.bits = extended(this.bits, nodes);
    this.pairMerger = undefined;
  }

  /** `merge` for the gate that `view` has read. A majority needs room for three leaves. */
  mergeGate(gate: NodeId, view: GateView, requiredTime: number): boolean {
    if (view.kind < 0) return this.merge(gate, view.a >> 1, view.b >> 1, requiredTime);
    // The pair's merger ranks small cuts first, so one of them always leaves room for the third operand.
    let { pairMerger } = this;
    if (pairMerger === undefined)
      this.pairMerger = pairMerger = new CutMerger(this.store, this.bits.length, this.maxLeaves, PAIR_CUTS, undefined);
    pairMerger.merge(PAIR, view.a >> 1, view.b >> 1, requiredTime);
    const changed = this.merge(gate, PAIR, view.kind >> 1, requiredTime);
    this.store.release(PAIR);
    return changed;
  }

  /**
   * Stores the best cuts of `gate`, whose fanins are the nodes `a` and `b`. Cuts that arrive after `requiredTime` rank
   * behind all others. Returns whether the stored cuts changed.
   */
  merge(gate: NodeId, a: NodeId, b: NodeId, requiredTime: number): boolean {
    const { store, lanes, pairs, row } = this;
    const shared = this.loadBoth(a, b, requiredTime);
    const end = store.cutCount(a) + (a === PAIR ? 0 : 1);
    return this.save(gate, pairCuts(lanes, 0, end, store.cutCount(b) + 1, shared, this.maxLeaves, pairs, row));
  }

  /** `merge` for a choice between `a` and `b`, whose cuts are those of both. */
  unite(gate: NodeId, a: NodeId, b: NodeId, requiredTime: number): void {
    const { store, lanes, pairs, row } = this;
    this.loadBoth(a, b, requiredTime);
    const second = store.cutCount(b);
    // The trivial cut serves only where there is no other.
    const first = Math.max(store.cutCount(a), second === 0 ? 1 : 0);
    for (let i = 0; i < first + second; i++) {
      const lane = i < first ? i : SECOND + i - first;
      pairs[i] = lanes[LOWS + lane];
      pairs[row + i] = i < first ? 0 : lanes[HIGHS + lane];
      pairs[2 * row + i] = lanes[TIMES + lane] + lanes[COSTS + lane];
    }
    this.save(gate, first + second);
  }

  /** Fills the lanes. Returns the leaves that both fanins have, by their bits in `low`. */
  private loadBoth(a: NodeId, b: NodeId, requiredTime: number): number {
    const { store, leaves, bits, moved, ranking } = this;
    const base = ranking === undefined ? 0 : Math.max(ranking.arrivals[a], ranking.arrivals[b]);
    const countA = this.load(a, 0, 0, base, requiredTime);
    const countB = this.load(b, HIGH, SECOND, base, requiredTime);
    this.first = a;
    this.second = b;
    for (let i = 0; i < countA; i++) bits[leaves[i]] = i;
    let inA = 0;
    let inB = 0;
    for (let i = 0; i < countB; i++) {
      const bit = bits[leaves[HIGH + i]];
      const isShared = Number(bit < countA) & Number(leaves[bit] === leaves[HIGH + i]);
      inA |= isShared << bit;
      inB |= isShared << i;
      moved[i] = 1 << bit;
    }
    splitCuts(this.lanes, store.cutCount(b) + 1, inB, moved);
    return inA;
  }

  /** Reads the cuts of `node`, and then its trivial one. Returns the number of their leaves. */
  private load(node: NodeId, firstLeaf: number, lane: number, base: number, requiredTime: number): number {
    const { store, leaves, lanes, ranking } = this;
    const { pool } = store;
    const at = store.leavesAt(node);
    const leafCount = store.leafCount(node);
    const cutCount = store.cutCount(node);
    copyFew(pool, at, leaves, firstLeaf, leafCount);
    leaves[firstLeaf + leafCount] = node;
    if (ranking !== undefined) this.weighLeaves(ranking, firstLeaf, firstLeaf + leafCount + 1, base, requiredTime);
    loadCuts(lanes, lane, pool, at + leafCount, cutCount, firstLeaf, leafCount);
    lanes[LOWS + lane + cutCount] = 1 << leafCount;
    lanes[TIMES + lane + cutCount] = lanes[LEAF_TIMES + firstLeaf + leafCount];
    lanes[COSTS + lane + cutCount] = lanes[LEAF_COSTS + firstLeaf + leafCount];
    return leafCount + 1;
  }

  private weighLeaves(ranking: CutRanking, first: number, end: number, base: number, requiredTime: number): void {
    const { leaves, lanes } = this;
    const { arrivals, costs, perArrival, horizon } = ranking;
    for (let i = first; i < end; i++) {
      const arrival = arrivals[leaves[i]];
      const time = perArrival * Math.max(Math.min(arrival - base + horizon, 2 * horizon), 0);
      lanes[LEAF_TIMES + i] = time | (((requiredTime - arrival) >> 31) & LATE);
      lanes[LEAF_COSTS + i] = costs[leaves[i]];
    }
  }

  private rankByPins(ranking: CutRanking, candidates: number): void {
    const { pins, arrivals } = ranking;
    const { lanes, leaves, store, first, second } = this;
    const base = Math.max(arrivals[first], arrivals[second]);
    for (let i = 0; i <= store.leafCount(first); i++) lanes[LEAF_TIMES + i] = arrivals[leaves[i]] - base;
    for (let i = HIGH; i <= HIGH + store.leafCount(second); i++) lanes[LEAF_TIMES + i] = arrivals[leaves[i]] - base;
    (pins as PinRanking).rank(this.pairs, this.row, candidates, lanes, LEAF_TIMES, base);
  }

  /** Writes the best candidates over just the leaves that they use. A cut whose leaves no longer fit is left out. */
  private save(gate: NodeId, candidates: number): boolean {
    const { best, leaves, keptLeaves, keptMasks, ranking } = this;
    let usedLow = 0;
    let usedHigh = 0;
    let cutCount = 0;
    const leading = ranking === undefined ? MAX_CUTS : ranking.leading;
    if (ranking !== undefined && ranking.pins !== undefined) this.rankByPins(ranking, candidates);
    const count = selectCuts(this.pairs, this.row, candidates, this.maxCuts, leading, (1 << FLOW_BITS) - 1, best);
    const mask = leading < MAX_CUTS ? ~(15 << FLOW_BITS) : 0;
    let least = 0x7fffffff;
    this.favourite = 0;
    for (let cut = 0; cut < count; cut++) {
      const low = best[cut];
      const high = best[SECOND + cut];
      if (popCount(usedLow | low) + popCount(usedHigh | high) > MAX_SET_LEAVES) continue;
      usedLow |= low;
      usedHigh |= high;
      const rank = best[2 * SECOND + cut] & mask;
      this.favourite = rank < least ? cutCount : this.favourite;
      least = Math.min(least, rank);
      best[cutCount] = low;
      best[SECOND + cutCount++] = high;
    }
    let leafCount = 0;
    for (let rest = usedLow; rest !== 0; rest &= rest - 1) keptLeaves[leafCount++] = leaves[lowestBit(rest)];
    for (let rest = usedHigh; rest !== 0; rest &= rest - 1) keptLeaves[leafCount++] = leaves[HIGH + lowestBit(rest)];
    packCuts(best, cutCount, usedLow, usedHigh, keptMasks);
    return this.store.write(gate, keptLeaves, leafCount, keptMasks, cutCount);
  }
}
