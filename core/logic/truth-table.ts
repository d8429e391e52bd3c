import { extended } from '../support/arrays.js';
import { mix, popCount } from '../support/bits.js';
import { cofactor0, cofactor1, flipVariable, swapVariables, variableWord, wordCount } from './truth.js';

/** Every minterm must be a 32-bit integer. */
const MAX_WIDTH = 30;
const HEX_DIGITS = '0123456789abcdef';

/**
 * A Boolean function of up to 30 variables. Bit v of a minterm is the value of variable v. Operations change the table
 * and return it, so that a kernel can reuse one table and allocate nothing: `sum.copy(a).xor(b).xor(c)`.
 */
export class TruthTable {
  /**
   * In the form of truth.ts. It may be longer than the table.
   * @internal
   */
  words = new Int32Array(2);
  private width = 0;

  /** The constant 0 over so many variables. */
  constructor(variables: number = 0) {
    this.clear(variables);
  }

  /** The number of variables. */
  get variables(): number {
    return this.width;
  }

  /** The number of 32-bit words, which is 1 up to five variables. */
  get wordCount(): number {
    return wordCount(this.width);
  }

  /** Becomes the constant 0 over so many variables. */
  clear(variables: number): TruthTable {
    this.resize(variables);
    this.words.fill(0, 0, this.wordCount);
    return this;
  }

  /** Becomes the function of `other`, with its number of variables. */
  copy(other: TruthTable): TruthTable {
    return this.load(other.words, 0, other.width);
  }

  /** A new table with the same function. */
  clone(): TruthTable {
    return new TruthTable().copy(this);
  }

  /** Becomes the projection on one of its variables. */
  setVariable(variable: number): TruthTable {
    this.expectVariable(variable);
    for (let w = 0, end = this.wordCount; w < end; w++) this.words[w] = variableWord(variable, w);
    return this;
  }

  /** The value at a minterm, as 0 or 1. */
  bit(minterm: number): number {
    this.expectMinterm(minterm);
    return (this.words[minterm >> 5] >> minterm) & 1;
  }

  /** Sets the value at a minterm to 0 or 1. */
  setBit(minterm: number, value: number): TruthTable {
    this.expectMinterm(minterm);
    return this.setWord(minterm >> 5, (this.words[minterm >> 5] & ~(1 << minterm)) | ((value & 1) << minterm));
  }

  /** The values at 32 minterms, from `32 * index` on. With fewer than five variables they repeat to fill the word. */
  word(index: number): number {
    this.expectWord(index);
    return this.words[index];
  }

  /** Sets the values at 32 minterms. With fewer than five variables only the low bits count. */
  setWord(index: number, word: number): TruthTable {
    this.expectWord(index);
    let filled = word;
    for (let variable = this.width; variable < 5; variable++) filled = cofactor0(filled, variable);
    this.words[index] = filled;
    return this;
  }

  /** Complements the function. */
  not(): TruthTable {
    for (let w = 0, end = this.wordCount; w < end; w++) this.words[w] = ~this.words[w];
    return this;
  }

  /** Becomes the AND with a table of as many variables. */
  and(other: TruthTable): TruthTable {
    for (let w = 0, end = this.wordsWith(other); w < end; w++) this.words[w] &= other.words[w];
    return this;
  }

  /** Becomes the OR with a table of as many variables. */
  or(other: TruthTable): TruthTable {
    for (let w = 0, end = this.wordsWith(other); w < end; w++) this.words[w] |= other.words[w];
    return this;
  }

  /** Becomes the XOR with a table of as many variables. */
  xor(other: TruthTable): TruthTable {
    for (let w = 0, end = this.wordsWith(other); w < end; w++) this.words[w] ^= other.words[w];
    return this;
  }

  /** Fixes a variable at 0 or 1. The number of variables stays. */
  cofactor(variable: number, value: number): TruthTable {
    this.expectVariable(variable);
    const { words } = this;
    for (let w = 0, end = this.wordCount; w < end; w++) {
      if (variable < 5) words[w] = value === 0 ? cofactor0(words[w], variable) : cofactor1(words[w], variable);
      else words[w] = words[value === 0 ? w & ~(1 << (variable - 5)) : w | (1 << (variable - 5))];
    }
    return this;
  }

  /** Complements a variable. */
  flip(variable: number): TruthTable {
    this.expectVariable(variable);
    flipVariable(this.words, this.width, variable);
    return this;
  }

  /** Exchanges two variables. */
  swap(a: number, b: number): TruthTable {
    this.expectVariable(a);
    this.expectVariable(b);
    if (a !== b) swapVariables(this.words, this.width, Math.min(a, b), Math.max(a, b));
    return this;
  }

  /** Changes the number of variables. Added ones do not matter to the function, and dropped ones are fixed at 0. */
  setWidth(variables: number): TruthTable {
    const before = this.wordCount;
    this.resize(variables);
    for (let w = before, end = this.wordCount; w < end; w++) this.words[w] = this.words[w - before];
    return this.setWord(0, this.words[0]);
  }

  /** Whether the function's value can change with the variable. */
  dependsOn(variable: number): boolean {
    this.expectVariable(variable);
    const { words } = this;
    for (let w = 0, end = this.wordCount; w < end; w++) {
      const other = variable < 5 ? cofactor0(words[w], variable) : words[w ^ (1 << (variable - 5))];
      if (words[w] !== other) return true;
    }
    return false;
  }

  /** The number of minterms at which the function is 1. */
  countOnes(): number {
    let ones = 0;
    for (let w = 0, end = this.wordCount; w < end; w++) ones += popCount(this.words[w]);
    return ones >> Math.max(5 - this.width, 0);
  }

  /** Negative, 0 or positive, as the table read as a binary number is below, equal to or above one of as many variables. */
  compare(other: TruthTable): number {
    for (let w = this.wordsWith(other) - 1; w >= 0; w--) {
      const difference = this.words[w] ^ other.words[w];
      if (difference !== 0) return ((this.words[w] >> (31 - Math.clz32(difference))) & 1) === 1 ? 1 : -1;
    }
    return 0;
  }

  /** Whether the two have the same number of variables and the same function. */
  equals(other: TruthTable): boolean {
    return this.width === other.width && this.compare(other) === 0;
  }

  /** A 32-bit hash of the function. */
  hash(): number {
    let hash = this.width;
    for (let w = 0, end = this.wordCount; w < end; w++) hash = mix(hash, this.words[w]);
    return hash;
  }

  /** Hexadecimal digits, the highest minterm first, as ABC and mockturtle print them. */
  toHex(): string {
    const mask = this.width < 2 ? 2 * this.width + 1 : 15;
    const digits: string[] = [];
    for (let digit = this.digitCount() - 1; digit >= 0; digit--)
      digits.push(HEX_DIGITS.charAt((this.words[digit >> 3] >> (4 * (digit & 7))) & mask));
    return digits.join('');
  }

  /** Becomes the function whose digits `toHex` would give, in either case. The number of variables stays. */
  setHex(digits: string): TruthTable {
    const count = this.digitCount();
    if (digits.length !== count) throw new RangeError(`a table of ${this.width} variables has ${count} digits`);
    this.clear(this.width);
    for (let digit = 0; digit < count; digit++) {
      const value = HEX_DIGITS.indexOf(digits.charAt(count - 1 - digit).toLowerCase());
      if (value < 0) throw new RangeError(`'${digits}' is not hexadecimal`);
      this.words[digit >> 3] |= value << (4 * (digit & 7));
    }
    return this.setWord(0, this.words[0]);
  }

  /**
   * Becomes the table in the form of truth.ts that begins at `start`.
   * @internal
   */
  load(source: Int32Array, start: number, variables: number): TruthTable {
    this.resize(variables);
    const { words } = this;
    for (let w = 0, end = this.wordCount; w < end; w++) words[w] = source[start + w];
    return this;
  }

  private digitCount(): number {
    return 1 << Math.max(this.width - 2, 0);
  }

  private resize(variables: number): void {
    if (variables < 0 || variables > MAX_WIDTH) throw new RangeError(`a truth table has 0 to ${MAX_WIDTH} variables`);
    this.width = variables;
    this.words = extended(this.words, this.wordCount);
  }

  private wordsWith(other: TruthTable): number {
    if (other.width !== this.width) throw new RangeError('the two truth tables differ in their number of variables');
    return this.wordCount;
  }

  private expectVariable(variable: number): void {
    if (variable < 0 || variable >= this.width) throw new RangeError(`the truth table has no variable ${variable}`);
  }

  private expectMinterm(minterm: number): void {
    if (minterm >> this.width !== 0) throw new RangeError(`the truth table has no minterm ${minterm}`);
  }

  private expectWord(index: number): void {
    if (index < 0 || index >= this.wordCount) throw new RangeError(`the truth table has no word ${index}`);
  }
}
