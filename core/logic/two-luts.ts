/**
 * Ashenhurst decomposition of a function that is too wide for one LUT (Tempia Calvino, De Micheli, Mishchenko and
 * Brayton, "Enhancing Delay-Driven LUT Mapping with Boolean Decomposition").
 *
 *     free ----------------+
 *     shared --+-----------+-- upper --
 *     bound ---+-- lower --+
 *
 * Fixing the free and shared variables leaves a *column*, a function of the bound ones. The split exists if, for each
 * value of the shared variables, the columns that are not constant are one function or its complement.
 */
import { copyInts } from '../support/arrays.js';
import { lowestBit, popCount } from '../support/bits.js';
import { MAX_VARIABLES, swapVariables, wordCount } from './truth.js';
import type { TruthTable } from './truth-table.js';

/** The most variables beyond k that `TwoLuts` takes. With this many, a column still fits one word. */
export const MAX_EXTRA_INPUTS = 4;

/** Finds out whether a function of more than k variables can be built of two k-input LUTs, one feeding the other. */
export class TwoLuts {
  /**
   * The variables of each LUT, in order, and its table. The upper one reads the lower one as its last variable.
   * @internal
   */
  readonly lowerVariables = new Int32Array(MAX_VARIABLES);
  /** @internal */
  readonly upperVariables = new Int32Array(MAX_VARIABLES);
  /** @internal */
  readonly lower: Int32Array;
  /** @internal */
  readonly upper: Int32Array;
  /** @internal */
  lowerCount = 0;

  private readonly table: Int32Array;
  /** Which variable each place of `table` holds. The bound ones come first. */
  private readonly order = new Int32Array(MAX_VARIABLES);
  /** For each value of the shared variables, spread out as in a column's number: its function, or 0. */
  private readonly functions: Int32Array;
  private bound = 0;
  private shared = 0;

  /** For LUTs of `k` inputs, from 2 to 8. */
  constructor(private readonly k: number) {
    this.table = new Int32Array(wordCount(k + MAX_EXTRA_INPUTS));
    this.functions = new Int32Array(1 << (k - 1));
    this.lower = new Int32Array(wordCount(k));
    this.upper = new Int32Array(wordCount(k));
  }

  /**
   * Looks for a split in which the lower LUT reads only variables of the mask `early`. Returns those that it reads, or 0 if there
   * is none. The function has 1 to `MAX_EXTRA_INPUTS` variables more than k.
   */
  lowerInputs(table: TruthTable, early: number): number {
    const { variables } = table;
    if (variables <= this.k || variables > this.k + MAX_EXTRA_INPUTS)
      throw new RangeError(`two LUTs take ${this.k + 1} to ${this.k + MAX_EXTRA_INPUTS} variables`);
    return this.find(table.words, variables, early & ((1 << variables) - 1));
  }

  /**
   * `lowerInputs` for a table in the form of truth.ts.
   * @internal
   */
  find(table: Int32Array, variables: number, early: number): number {
    const { order, k } = this;
    this.bound = variables - k + 1;
    if (this.bound > k) return 0;
    copyInts(table, 0, this.table, 0, wordCount(variables));
    for (let v = 0; v < variables; v++) order[v] = v;
    for (let set = early; set !== 0; set = (set - 1) & early) {
      if (popCount(set) !== this.bound) continue;
      this.bringDown(set, variables);
      let sharable = 0;
      for (let place = this.bound; place < variables; place++)
        sharable |= ((early >> order[place]) & 1) << (place - this.bound);
      if (!this.share(sharable)) continue;
      let read = set;
      for (let rest = this.shared; rest !== 0; rest &= rest - 1) read |= 1 << order[this.bound + lowestBit(rest)];
      return read;
    }
    return 0;
  }

  /**
   * After `find` has succeeded: fills the variables and tables.
   * @internal
   */
  derive(): void {
    const { bound, shared, order, functions, lower, upper, k } = this;
    this.fits(shared);
    this.lowerCount = 0;
    for (let place = 0; place < bound + k - 1; place++) {
      if (place >= bound) this.upperVariables[place - bound] = order[place];
      if (place < bound || ((shared >> (place - bound)) & 1) === 1)
        this.lowerVariables[this.lowerCount++] = order[place];
    }
    lower.fill(0);
    upper.fill(0);
    for (let bit = 0, value = 0; bit < 32 * lower.length; bit += 1 << bound, value = (value - shared) & shared)
      lower[bit >> 5] |= functions[value] << (bit & 31);
    for (let bit = 0; bit < 32 * upper.length; bit++) {
      const column = this.column(bit & (functions.length - 1));
      const follows = (bit >> (k - 1)) & (this.normal(column) === 0 ? 0 : 1);
      upper[bit >> 5] |= ((column & 1) ^ follows) << (bit & 31);
    }
  }

  private bringDown(set: number, variables: number): void {
    const { order } = this;
    for (let low = 0, high = this.bound; low < this.bound; low++) {
      if (((set >> order[low]) & 1) === 1) continue;
      while (((set >> order[high]) & 1) === 0) high++;
      swapVariables(this.table, variables, low, high);
      const moved = order[low];
      order[low] = order[high];
      order[high] = moved;
    }
  }

  /** Picks the fewest shared variables among `sharable` with which the decomposition exists. */
  private share(sharable: number): boolean {
    if (!this.fits(sharable)) return false;
    let fewest = this.k - this.bound + 1;
    let set = 0;
    do {
      if (popCount(set) < fewest && this.fits(set)) {
        fewest = popCount(set);
        this.shared = set;
      }
      set = (set - sharable) & sharable;
    } while (set !== 0);
    return fewest <= this.k - this.bound;
  }

  private fits(shared: number): boolean {
    const { functions } = this;
    for (let index = 0; index < functions.length; index++) {
      const column = this.normal(this.column(index));
      const known = (index & shared) === index ? 0 : functions[index & shared];
      if (known === 0) functions[index & shared] = column;
      else if (column !== 0 && column !== known) return false;
    }
    return true;
  }

  private column(index: number): number {
    const bit = index << this.bound;
    return (this.table[bit >> 5] >>> (bit & 31)) & (-1 >>> (32 - (1 << this.bound)));
  }

  /** A column in the phase whose first bit is 0, so that both constants are 0. */
  private normal(column: number): number {
    return (column ^ -(column & 1)) & (-1 >>> (32 - (1 << this.bound)));
  }
}
