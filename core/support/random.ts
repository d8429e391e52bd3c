import { randomWord, type Real } from './bits.js';

/** A seeded stream of pseudo-random numbers. */
export class Random {
  private draws = 0;

  /** Equal seeds give equal streams. */
  constructor(private readonly seed: number) {}

  /** 32 random bits. */
  word(): number {
    return randomWord(this.seed, 1, this.draws++);
  }

  /** A whole number from 0 up to `bound`, which is left out. */
  below(bound: number): number {
    return (this.word() >>> 1) % bound;
  }

  /**
   * Reorders the items from `from` up to `end`, in place.
   * @internal
   */
  shuffle<List extends Int32Array | unknown[]>(items: List, from = 0, end = items.length): List {
    for (let i = end - 1; i > from; i--) {
      const other = from + this.below(i - from + 1);
      const item = items[other];
      items[other] = items[i];
      items[i] = item;
    }
    return items;
  }

  /** From 0 up to 1, which is left out. */
  share(): Real {
    return (this.word() >>> 2) / (1 << 30);
  }
}
