/**
 * The loops of cut-merger.ts, which give each cut of a gate one SIMD lane. Like those of core/logic/vectors.ts, they
 * are plain versions of what the compiled engine runs as SIMD, which may read and write three lanes past the last one.
 *
 * A cut is two words of leaves, `low` and `high`. Its rank is the greatest *time* of its leaves plus all their *costs*.
 * The array `lanes` has four rows with a lane for each cut, and two with an entry for each leaf's bit:
 *
 *                 0                        SECOND                   ROW
 *     LOWS        | first fanin's cuts ... | second fanin's cuts ... |
 *     HIGHS       |                        |                         |
 *     TIMES       |                        |                         |
 *     COSTS       |                        |                         |
 *     LEAF_TIMES  | 32 bits of low | 32 bits of high |
 *     LEAF_COSTS  |                |                 |
 */
import { lowestBit, popCount } from '../support/bits.js';

export const ROW = 144;
export const SECOND = 72;
export const LOWS = 0;
export const HIGHS = ROW;
export const TIMES = 2 * ROW;
export const COSTS = 3 * ROW;
export const LEAF_TIMES = 4 * ROW;
export const LEAF_COSTS = LEAF_TIMES + 64;
export const LANES = LEAF_COSTS + 64;

/** The rank of a cut that was taken, or that a taken cut dominates. */
const SPENT = 0x7fffffff;

/** Puts `count` masks, over `leaves` leaves from bit `firstLeaf` on, in the lanes from `lane` on, and weighs them. */
export function loadCuts(
  lanes: Int32Array,
  lane: number,
  masks: Int32Array,
  start: number,
  count: number,
  firstLeaf: number,
  leaves: number,
): void {
  for (let cut = 0; cut < count; cut++) {
    let time = 0;
    let cost = 0;
    for (let bit = 0; bit < leaves; bit++) {
      if (((masks[start + cut] >> bit) & 1) === 0) continue;
      time = Math.max(time, lanes[LEAF_TIMES + firstLeaf + bit]);
      cost += lanes[LEAF_COSTS + firstLeaf + bit];
    }
    lanes[LOWS + lane + cut] = masks[start + cut];
    lanes[TIMES + lane + cut] = time;
    lanes[COSTS + lane + cut] = cost;
  }
}

/** Splits the second fanin's masks: each bit in `shared` becomes `moved[bit]` in `low`, and the rest are `high`. */
export function splitCuts(lanes: Int32Array, count: number, shared: number, moved: Int32Array): void {
  for (let lane = SECOND; lane < SECOND + count; lane++) {
    let low = 0;
    for (let rest = lanes[LOWS + lane] & shared; rest !== 0; rest &= rest - 1) low |= moved[lowestBit(rest)];
    lanes[HIGHS + lane] = lanes[LOWS + lane] & ~shared;
    lanes[LOWS + lane] = low;
  }
}

/**
 * Lists the unions of at most `maxLeaves` leaves of a cut from `first` up to `end` and one of the second fanin's `count`.
 * `shared` has the leaves in `low` that both fanins have. `pairs` has four rows of length `row`: low, high, rank, and
 * scratch. Returns how many there are.
 */
export function pairCuts(
  lanes: Int32Array,
  first: number,
  end: number,
  count: number,
  shared: number,
  maxLeaves: number,
  pairs: Int32Array,
  row: number,
): number {
  let found = 0;
  for (let group = SECOND; group < SECOND + count; group += 4) {
    for (let i = first; i < end; i++) {
      for (let j = group; j < Math.min(group + 4, SECOND + count); j++) {
        const low = lanes[LOWS + i] | lanes[LOWS + j];
        if (popCount(low) + popCount(lanes[HIGHS + j]) > maxLeaves) continue;
        let rank = Math.max(lanes[TIMES + i], lanes[TIMES + j]) + lanes[COSTS + i] + lanes[COSTS + j];
        for (let rest = lanes[LOWS + i] & lanes[LOWS + j] & shared; rest !== 0; rest &= rest - 1)
          rank -= lanes[LEAF_COSTS + lowestBit(rest)];
        pairs[found] = low;
        pairs[row + found] = lanes[HIGHS + j];
        pairs[2 * row + found] = rank;
        found++;
      }
    }
  }
  return found;
}

/**
 * Takes up to `most` of the `count` candidates in `pairs`, lowest rank first and then earliest, and none that contains one
 * taken before. Once `leading` cuts are taken, only the bits of `rankMask` count in a rank. Returns how many it took. `best`
 * gets three rows of length `SECOND`: low, high, and the whole rank. The ranks in `pairs` are lost.
 */
export function selectCuts(
  pairs: Int32Array,
  row: number,
  count: number,
  most: number,
  leading: number,
  rankMask: number,
  best: Int32Array,
): number {
  for (let taken = 0; taken < most; taken++) {
    for (let i = 0; i < count && taken === leading; i++) {
      pairs[3 * row + i] = pairs[2 * row + i];
      if (pairs[2 * row + i] !== SPENT) pairs[2 * row + i] &= rankMask;
    }
    let chosen = 0;
    for (let i = 1; i < count; i++) if (pairs[2 * row + i] < pairs[2 * row + chosen]) chosen = i;
    if (count === 0 || pairs[2 * row + chosen] === SPENT) return taken;
    const low = (best[taken] = pairs[chosen]);
    const high = (best[SECOND + taken] = pairs[row + chosen]);
    best[2 * SECOND + taken] = pairs[(taken < leading ? 2 : 3) * row + chosen];
    for (let i = 0; i < count; i++)
      if (((low & ~pairs[i]) | (high & ~pairs[row + i])) === 0) pairs[2 * row + i] = SPENT;
  }
  return most;
}

/** Writes each of the `count` cuts in `best` as one mask over just the leaves in `usedLow` and then `usedHigh`. */
export function packCuts(best: Int32Array, count: number, usedLow: number, usedHigh: number, masks: Int32Array): void {
  for (let cut = 0; cut < count; cut++) {
    let mask = 0;
    let bit = 1;
    for (let rest = usedLow; rest !== 0; rest &= rest - 1, bit <<= 1) if ((best[cut] & rest & -rest) !== 0) mask |= bit;
    for (let rest = usedHigh; rest !== 0; rest &= rest - 1, bit <<= 1)
      if ((best[SECOND + cut] & rest & -rest) !== 0) mask |= bit;
    masks[cut] = mask;
  }
}
