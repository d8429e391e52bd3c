/**
 * The loops that weigh all matches of a gate, with one SIMD lane for each. Like those of core/logic/vectors.ts, they are plain
 * versions of what the compiled engine runs as SIMD, in single precision.
 *
 * A *group* is four matches of one cut: two of its function, and then two of the complement. It has a row of areas, and for each
 * leaf a row of the least delays from either phase. A delay is `UNREAD` if the match does not read that phase.
 *
 *     | areas | leaf 0 | leaf 0 complemented | leaf 1 | leaf 1 complemented | ...
 *
 * Weighing gives each group two rows, which are lower bounds for its matches:
 *
 *     | scores | arrival times |
 */
import { greater, type Real } from '../../core/support/bits.js';

export const GROUP = 4;
export const WEIGHED = 2 * GROUP;
export const UNREAD: Real = -Infinity;

/**
 * Weighs the group at `at` of `rows` over the `size` nodes from `first` on in `leaves`, and writes to `lanes` from `to` on. Times
 * are taken relative to `base`, so that they stay precise in a deep network. A literal costs nothing while its count in `refs`
 * has a bit of `freeMask`. A score is the cost of a match and its leaves, plus `perTime` times its arrival.
 */
export function weighGroup(
  rows: Float32Array,
  at: number,
  leaves: Int32Array,
  first: number,
  size: number,
  arrivals: Float64Array,
  base: Real,
  costs: Float32Array,
  refs: Int32Array,
  freeMask: number,
  perTime: Real,
  lanes: Float32Array,
  to: number,
): void {
  for (let lane = 0; lane < GROUP; lane++) {
    let cost = rows[at + lane];
    let arrival = UNREAD;
    for (let i = 0; i < 2 * size; i++) {
      const lit = 2 * leaves[first + (i >> 1)] + (i & 1);
      const delay = rows[at + GROUP * (1 + i) + lane];
      if (delay === UNREAD) continue;
      arrival = greater(arrival, Math.fround(Math.fround(arrivals[lit] - base) + delay));
      if ((refs[lit] & freeMask) === 0) cost = Math.fround(cost + costs[lit]);
    }
    lanes[to + lane] = cost + Math.fround(Math.fround(perTime) * arrival);
    lanes[to + GROUP + lane] = arrival;
  }
}

/**
 * The place in `lanes`, up to `end`, of the least score among the matches for one phase that arrive by `latest`. Of equal ones it
 * is the first. It is -1 unless that score is below `limit`.
 */
export function leastScore(lanes: Float32Array, end: number, phase: number, latest: Real, limit: Real): number {
  let best = -1;
  let least = Math.fround(limit);
  for (let group = 2 * phase; group < end; group += WEIGHED) {
    for (let at = group; at < group + 2; at++) {
      if (!(lanes[at] < least && lanes[at + GROUP] <= Math.fround(latest))) continue;
      least = lanes[at];
      best = at;
    }
  }
  return best;
}
