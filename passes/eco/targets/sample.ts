import type { Lit } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { lowestBit, mix } from '../../../core/support/bits.js';
import type { Search } from '../search/search.js';

const RANDOM_WORDS = 32;
const KEPT_WORDS = 8;
/** Up to so many signals, their values are a number with a bit for each. */
export const MAX_KEYED = 30;

/** An input on which the target must be 0, and one on which it must be 1. */
export type Clash = readonly [off: Int8Array, on: Int8Array];

/** For the values of some signals: the side on which they were seen, and how often. */
export type Observations = Map<number, { readonly side: number; readonly pattern: number; count: number }>;

/**
 * Patterns that refute most sets of divisors without a solver. The words of a node are:
 *
 *     kept counterexamples | random patterns | the search's sample
 */
export class Sample {
  private readonly words: number;
  private readonly values: Int32Array;
  private kept = 0;

  /** The gates before `end` read only the first `inputs` inputs. */
  constructor(
    private readonly search: Search,
    private readonly network: Network,
    private readonly inputs: number,
    private readonly end: number,
    private readonly conditions: readonly Lit[],
  ) {
    const { simulation } = search;
    const words = (this.words = KEPT_WORDS + RANDOM_WORDS + simulation.words);
    this.values = new Int32Array(end * words);
    for (let input = 1; input <= inputs; input++)
      for (let word = 0; word < simulation.words; word++)
        this.values[(input + 1) * words - 1 - word] = simulation.word(2 * input, word);
    this.evaluate(0, KEPT_WORDS);
    this.evaluate(KEPT_WORDS + RANDOM_WORDS, words);
    this.redraw();
  }

  /** Draws new random patterns. Every other word holds neighbours of one pattern, which few signals tell apart. */
  redraw(): void {
    const { values, words, inputs } = this;
    const { random } = this.search;
    for (let word = KEPT_WORDS; word < KEPT_WORDS + RANDOM_WORDS; word++) {
      for (let input = 1; input <= inputs; input++)
        values[input * words + word] = (word & 1) === 0 ? random.word() : -random.below(2);
      for (let bit = 1; bit < 32 && (word & 1) === 1 && inputs > 0; bit++)
        values[(1 + random.below(inputs)) * words + word] ^= 1 << bit;
    }
    this.evaluate(KEPT_WORDS, KEPT_WORDS + RANDOM_WORDS);
  }

  keep(clash: Clash): void {
    const { values, words } = this;
    const [word, bit] = [(this.kept >> 5) % KEPT_WORDS, this.kept & 31];
    for (let input = 0; input < this.inputs; input++) {
      const at = (input + 1) * words + word;
      values[at] = (values[at] & ~(3 << bit)) | ((clash[0][input] | (clash[1][input] << 1)) << bit);
    }
    this.kept += 2;
    this.evaluate(word, word + 1);
  }

  /** Adds what it has seen of the signals to `seen`. Returns two patterns that they do not tell apart, if it has any. */
  observe(signals: readonly number[], seen: Observations): Clash | undefined {
    const keys = new Int32Array(32);
    const own: Observations = seen.size === 0 ? seen : new Map();
    for (let word = 0; word < this.words; word++) {
      const [off, on] = this.conditions.map((lit) => this.word(lit, word));
      if ((off | on) === 0) continue;
      keys.fill(0);
      signals.forEach((lit, i) => {
        const code = i < MAX_KEYED ? 1 << i : mix(i, 1) >> 2;
        for (let rest = this.word(lit, word) & (off | on); rest !== 0; rest &= rest - 1) keys[lowestBit(rest)] ^= code;
      });
      this.search.budget.spend(150 + 8 * signals.length);
      for (let rest = off | on; rest !== 0; rest &= rest - 1) {
        const bit = lowestBit(rest);
        const [side, pattern] = [(on >> bit) & 1, 32 * word + bit];
        const other = own.get(keys[bit]);
        if (other === undefined) own.set(keys[bit], { side, pattern, count: 1 });
        else if (other.side === side) other.count++;
        else if (signals.every((lit) => this.bit(lit, pattern) === this.bit(lit, other.pattern)))
          return [
            this.inputsOf(side === 0 ? pattern : other.pattern),
            this.inputsOf(side === 0 ? other.pattern : pattern),
          ];
      }
    }
    if (own !== seen)
      for (const [key, entry] of own) seen.set(key, { ...entry, count: entry.count + (seen.get(key)?.count ?? 0) });
    return undefined;
  }

  private word(lit: number, word: number): number {
    return this.values[(lit >> 1) * this.words + word] ^ -(lit & 1);
  }

  private bit(lit: number, pattern: number): number {
    return (this.word(lit, pattern >> 5) >> pattern) & 1;
  }

  private inputsOf(pattern: number): Int8Array {
    return new Int8Array(this.inputs).map((_, input) => this.bit(2 * input + 2, pattern));
  }

  private evaluate(from: number, to: number): void {
    const { values, words, end } = this;
    const { fanins } = this.network;
    for (let node = 1 + 2 * this.inputs; node < end; node++) {
      const a = fanins[2 * node];
      const b = fanins[2 * node + 1];
      for (let word = from; word < to; word++)
        values[node * words + word] =
          (values[(a >> 1) * words + word] ^ -(a & 1)) & (values[(b >> 1) * words + word] ^ -(b & 1));
    }
    this.search.budget.spend((end * (4 + to - from)) >> 3);
  }
}
