import { lowestBit, popCount } from '../support/bits.js';

/** The bits of a rank that hold a flow, and the number that stands for a flow of 1 in them. */
export const FLOW_BITS = 22;
export const FLOW_UNIT = 1 << 9;
const MAX_FLOW = (1 << FLOW_BITS) - 2;
const TIME_BITS = 8;
const MAX_TIME = (1 << TIME_BITS) - 1;
const LATE = 1 << 30;
/** The time of a leaf that a small cut lacks. */
const ABSENT = -(1 << 20);

/**
 * Ranks cuts as the LUTs of a library, where a sum over the leaves will not do: the area depends on the size, and the delay on
 * which leaf gets which pin. It times the four latest leaves and the earliest, which is exact up to five.
 *
 *     by delay, or late:   | late (1 bit) | arrival (8 bits) | flow (22 bits) |
 *     else:                | 0            | flow (22 bits) | arrival (8 bits) |
 */
export class PinRanking {
  byDelay = true;
  /** When the gate at hand is due. */
  due = 0;
  /** For each size: its area in `FLOW_UNIT`s, and at 8 times the size the delays of its pins, the fastest first. */
  readonly areas = new Int32Array(9);
  readonly delays = new Int32Array(72);
  /** The delay of the slowest pin of all. Times are whole numbers, in which that should stay under half of `MAX_TIME`. */
  slowest = 0;

  /**
   * Overwrites the ranks in `pairs`, which were the sums of the leaves' flows. `times` has the arrival of each bit of a cut from
   * `first` on, less that of the later fanin, which is `base`.
   */
  rank(pairs: Int32Array, row: number, count: number, times: Int32Array, first: number, base: number): void {
    const { areas, delays, byDelay } = this;
    const due = this.due - base;
    const isTimed = byDelay || due < this.slowest;
    for (let i = 0; i < count; i++) {
      const low = pairs[i];
      const high = pairs[row + i];
      const size = popCount(low) + popCount(high);
      const flow = Math.min(pairs[2 * row + i] + areas[size], MAX_FLOW);
      pairs[2 * row + i] = flow << TIME_BITS;
      if (!isTimed) continue;
      let a = ABSENT;
      let b = ABSENT;
      let c = ABSENT;
      let d = ABSENT;
      let earliest = -ABSENT;
      for (let word = 0; word < 2; word++) {
        for (let rest = word === 0 ? low : high; rest !== 0; rest &= rest - 1) {
          const time = times[first + 32 * word + lowestBit(rest)];
          d = Math.max(d, Math.min(c, time));
          c = Math.max(c, Math.min(b, time));
          b = Math.max(b, Math.min(a, time));
          a = Math.max(a, time);
          earliest = Math.min(earliest, time);
        }
      }
      const pins = 8 * size;
      const late = Math.max(
        Math.max(a + delays[pins], b + delays[pins + 1]),
        Math.max(c + delays[pins + 2], d + delays[pins + 3]),
      );
      const arrival = Math.max(late, earliest + delays[pins + size - 1]);
      const time = Math.min(Math.max(arrival + (MAX_TIME >> 1), 0), MAX_TIME);
      if (byDelay || arrival > due) pairs[2 * row + i] = (byDelay ? 0 : LATE) | (time << FLOW_BITS) | flow;
      else pairs[2 * row + i] |= time;
    }
  }
}
