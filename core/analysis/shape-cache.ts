import { powerOfTwoAbove } from '../support/bits.js';
import type { Window } from './window.js';

const FEWEST_ENTRIES = 1 << 6;
/** More would no longer fit the processor's cache. */
const MOST_ENTRIES = 1 << 15;
const VALUE_MASK = 0xffff;

/**
 * Remembers a small number for each *shape* of window: how its gates and divisors are wired, and which are in the MFFC.
 * Designs repeat a few shapes in every bit slice and every copy of a module, so most searches need not be made again.
 *
 * The number must follow from the shape alone, and not from levels. The cache may forget it at any time. It knows a
 * shape by a hash, and confuses two once in about 10^14 look-ups, so the number should only say what is not worth trying.
 */
export class ShapeCache {
  /**
   * Two words for each entry:
   *
   *     32 bits of the hash | 16 more, and the value
   */
  private readonly entries: Int32Array;
  // The shape that was looked up last.
  private entry = 0;
  private first = 0;
  private second = 0;

  /** An empty cache for the windows of a network with this many gates. */
  constructor(gateCount: number) {
    this.entries = new Int32Array(
      2 * powerOfTwoAbove(Math.min(Math.max(gateCount >> 1, FEWEST_ENTRIES), MOST_ENTRIES)),
    );
  }

  /** The number for the shape of a window in an AIG, XAIG or MIG, or -1 if there is none. */
  get(window: Window): number {
    const { entries } = this;
    const { fanins, kinds, inMffc, leafCount, root, size } = window;
    let first = leafCount;
    let second = root;
    for (let i = leafCount; i < size; i++) {
      const word = (fanins[2 * i] << 21) ^ (fanins[2 * i + 1] << 11) ^ (kinds[i] << 1) ^ inMffc[i];
      first = Math.imul(first ^ word, 0x9e3779b1);
      first ^= first >>> 15;
      second = Math.imul(second + word, 0x2c1b3c6d);
      second ^= second >>> 13;
    }
    const entry = (this.entry = (2 * (second & VALUE_MASK)) & (entries.length - 1));
    this.first = first |= 1;
    this.second = second &= ~VALUE_MASK;
    const difference = entries[entry + 1] ^ second;
    return entries[entry] === first && difference >>> 16 === 0 ? difference : -1;
  }

  /** Sets the number, from 0 to 65,535, for the shape that `get` was last asked for. */
  set(value: number): void {
    this.entries[this.entry] = this.first;
    this.entries[this.entry + 1] = this.second | (value & VALUE_MASK);
  }
}
