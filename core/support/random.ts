import { randomWord, type Real } from './bits.js';

/** A seeded stream of pseudo-random numbers. */
export class Random {
  private draws = 0;

  constructor(private readonly seed: number) {}

  word(): number {
    return randomWord(this.seed, 1, this.draws++);
  }

  /** A whole number from 0 up to `bound`, which is left out. */
  below(bound: number): number {
    return (this.word() >>> 1) % bound;
  }

  /** From 0 up to 1, which is left out. */
  share(): Real {
    return (this.word() >>> 2) / (1 << 30);
  }
}
