import { Random } from '../../core/support/random.js';

/** The random choices of a search, and its work in visits to the members of nets. */
export class Effort {
  work = 0;
  readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }
}
