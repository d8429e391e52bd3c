import { IntList } from '../../../core/support/arrays.js';
import { mix } from '../../../core/support/bits.js';

const BUCKETS = 1 << 15;
const MAX_REMEMBERED = BUCKETS >> 1;
const MAX_LENGTH = 64;
/** A bucket is one more than a word's number, where its spelling is kept, and the length of that. */
const STRIDE = 3;

/** Numbers the words of a file from 0. The first short ones are remembered, so that they keep their numbers. */
export class Words {
  /** The start and end of each word that got a number since this was emptied. */
  readonly fresh = new IntList();
  private count = 0;
  private remembered = 0;
  private spelled = 0;
  private readonly buckets = new Int32Array(STRIDE * BUCKETS);
  private readonly spellings = new Uint8Array(MAX_REMEMBERED * MAX_LENGTH);

  numberOf(bytes: Uint8Array, start: number, end: number): number {
    const { buckets, spellings } = this;
    const length = end - start;
    if (length > MAX_LENGTH) return this.add(start, end);
    let hash = 0;
    for (let at = start; at < end; at++) hash = (31 * hash + bytes[at]) | 0;
    let slot = mix(hash, length) & (BUCKETS - 1);
    for (; buckets[STRIDE * slot] !== 0; slot = (slot + 1) & (BUCKETS - 1)) {
      if (buckets[STRIDE * slot + 2] !== length) continue;
      const kept = buckets[STRIDE * slot + 1];
      let same = 0;
      while (same < length && bytes[start + same] === spellings[kept + same]) same++;
      if (same === length) return buckets[STRIDE * slot] - 1;
    }
    if (this.remembered < MAX_REMEMBERED) {
      this.remembered++;
      buckets[STRIDE * slot] = this.count + 1;
      buckets[STRIDE * slot + 1] = this.spelled;
      buckets[STRIDE * slot + 2] = length;
      for (let at = start; at < end; at++) spellings[this.spelled++] = bytes[at];
    }
    return this.add(start, end);
  }

  private add(start: number, end: number): number {
    this.fresh.push(start);
    this.fresh.push(end);
    return this.count++;
  }
}
