import { Random } from '../../core/support/random.js';

export class Dice extends Random {
  chance(probability: number): boolean {
    return this.share() < probability;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.share();
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** From one to `most` different items. */
  some<T>(items: readonly T[], most: number): T[] {
    return this.shuffle([...items]).slice(0, 1 + this.below(most));
  }

  /** One of `texts` with this probability, and otherwise the empty text. */
  maybe(probability: number, ...texts: string[]): string {
    return this.chance(probability) ? this.pick(texts) : '';
  }

  /** From `least` to `most` results of `make`. */
  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, i) => make(i));
  }
}
