import { wordCount } from '../../../core/logic/truth.js';
import { IntList } from '../../../core/support/arrays.js';
import { popCount } from '../../../core/support/bits.js';
import { type CarePatterns, WORDS } from './care-patterns.js';

/**
 * Finds divisors that determine the pivot under the simulated patterns. A support sorts the care patterns into classes
 * by its values, and is feasible once the pivot is constant in each class.
 */
export class SupportSearch {
  readonly support = new IntList();
  /**
   * The classes in which the pivot is not constant, each as two masks of patterns.
   *
   *     on-set: WORDS | off-set: WORDS
   */
  private mixed = new IntList();
  private spare = new IntList();

  constructor(private readonly patterns: CarePatterns) {}

  get isFeasible(): boolean {
    return this.mixed.length === 0;
  }

  clear(): void {
    const { care, values } = this.patterns;
    this.support.clear();
    this.spare.clear();
    for (let w = 0; w < 2 * WORDS; w++) this.spare.push(care[w % WORDS] & (w < WORDS ? values[w] : ~values[w - WORDS]));
    this.dropIfPure();
    this.turn();
  }

  add(node: number): void {
    const { mixed, spare } = this;
    const { values } = this.patterns;
    this.support.push(node);
    spare.clear();
    for (let at = 0; at < mixed.length; at += 2 * WORDS) {
      for (let flip = 0; flip > -2; flip--) {
        for (let w = 0; w < 2 * WORDS; w++)
          spare.push(mixed.items[at + w] & (values[WORDS * node + (w & (WORDS - 1))] ^ flip));
        this.dropIfPure();
      }
    }
    this.turn();
  }

  /** Whether adding `node` would make the support feasible. */
  completes(node: number): boolean {
    const { items, length } = this.mixed;
    const { values } = this.patterns;
    for (let at = 0; at < length; at += 2 * WORDS) {
      let agrees = 0;
      let differs = 0;
      for (let w = 0; w < WORDS; w++) {
        const value = values[WORDS * node + w];
        agrees |= (items[at + w] & value) | (items[at + WORDS + w] & ~value);
        differs |= (items[at + w] & ~value) | (items[at + WORDS + w] & value);
        if (agrees !== 0 && differs !== 0) return false;
      }
    }
    return true;
  }

  /** How many pairs of patterns would be left that the support should tell apart and does not. */
  pairsLeftBy(node: number): number {
    const { items, length } = this.mixed;
    const { values } = this.patterns;
    let pairs = 0;
    for (let at = 0; at < length; at += 2 * WORDS) {
      let onHigh = 0;
      let offHigh = 0;
      let onLow = 0;
      let offLow = 0;
      for (let w = 0; w < WORDS; w++) {
        const value = values[WORDS * node + w];
        onHigh += popCount(items[at + w] & value);
        onLow += popCount(items[at + w] & ~value);
        offHigh += popCount(items[at + WORDS + w] & value);
        offLow += popCount(items[at + WORDS + w] & ~value);
      }
      pairs += onHigh * offHigh + onLow * offLow;
    }
    return pairs;
  }

  /** Notes in `ones` and `zeros` the values of the support under which the pivot was seen to be 1 and 0. */
  tabulate(ones: Int32Array, zeros: Int32Array): void {
    const { support } = this;
    const { care, values } = this.patterns;
    ones.fill(0);
    zeros.fill(0);
    for (let minterm = 0; minterm < 32 * wordCount(support.length); minterm++) {
      for (let w = 0; w < WORDS; w++) {
        let seen = care[w];
        for (let i = 0; i < support.length; i++)
          seen &= values[WORDS * support.items[i] + w] ^ (((minterm >> i) & 1) - 1);
        if (seen === 0) continue;
        const table = (seen & values[w]) === 0 ? zeros : ones;
        table[minterm >> 5] |= 1 << (minterm & 31);
        break;
      }
    }
  }

  private dropIfPure(): void {
    const { spare } = this;
    const at = spare.length - 2 * WORDS;
    let on = 0;
    let off = 0;
    for (let w = 0; w < WORDS; w++) {
      on |= spare.items[at + w];
      off |= spare.items[at + WORDS + w];
    }
    if (on === 0 || off === 0) spare.length = at;
  }

  private turn(): void {
    const { mixed } = this;
    this.mixed = this.spare;
    this.spare = mixed;
  }
}
