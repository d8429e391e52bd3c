import { Random } from '../../core/support/random.js';

/** The random choices of a search, and its work in visits to the members of nets. */
export class Effort {
  work = 0;
  readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  /** In place. */
  shuffle(items: Int32Array, from = 0, to = items.length): Int32Array {
    for (let i = to - 1; i > from; i--) {
      const other = from + this.random.below(i - from + 1);
      const item = items[other];
      items[other] = items[i];
      items[i] = item;
    }
    return items;
  }
}
