import { mix } from '../core/support/bits.js';
import type { Source } from './source.js';

/** A bucket is a word's hash, one more than its number, and where it first stood. One look serves most probes. */
const STRIDE = 4;

/** Numbers the distinct words of a file from 0, and makes a string of each only once. */
export class NameTable {
  readonly texts: string[] = [];
  private buckets = new Int32Array(16 * STRIDE);

  constructor(private readonly source: Source) {}

  intern(start: number, end: number): number {
    const { buckets } = this;
    const { bytes } = this.source;
    let hash = 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash = mix(hash, end - start);
    const mask = buckets.length - STRIDE;
    let bucket = hash & mask;
    for (; buckets[bucket + 1] !== 0; bucket = (bucket + STRIDE) & mask) {
      const shift = buckets[bucket + 2] - start;
      if (buckets[bucket] !== hash || buckets[bucket + 3] !== end + shift) continue;
      let at = start;
      while (at < end && bytes[at] === bytes[at + shift]) at++;
      if (at === end) return buckets[bucket + 1] - 1;
    }
    buckets[bucket] = hash;
    buckets[bucket + 1] = this.texts.push(this.source.textAt(start, end));
    buckets[bucket + 2] = start;
    buckets[bucket + 3] = end;
    if (3 * STRIDE * this.texts.length > 2 * buckets.length) this.grow();
    return this.texts.length - 1;
  }

  private grow(): void {
    const old = this.buckets;
    const buckets = (this.buckets = new Int32Array(2 * old.length));
    const mask = buckets.length - STRIDE;
    for (let from = 0; from < old.length; from += STRIDE) {
      if (old[from + 1] === 0) continue;
      let bucket = old[from] & mask;
      while (buckets[bucket + 1] !== 0) bucket = (bucket + STRIDE) & mask;
      for (let i = 0; i < STRIDE; i++) buckets[bucket + i] = old[from + i];
    }
  }
}
