/**
 * Irredundant sums of products, by the recursion of Minato and Morreale.
 *
 * A cube is one integer: bit 2v is set if it holds variable v, and bit 2v + 1 if it holds v's complement. The cube 0
 * is the constant 1.
 */
import { extended, IntList } from '../support/arrays.js';
import { cofactor0, cofactor1, WORD_VARIABLES, wordCount } from './truth.js';

export class Isop {
  /** The cover found by the last call of `compute`. */
  readonly cubes = new IntList();
  private scratch = new Int32Array(0);
  private limit = 0;

  /**
   * Covers the function, or its complement if `complement` is 1. Returns false, with `cubes` of no use, if that takes
   * more than `limit` cubes.
   */
  compute(table: Int32Array, start: number, variables: number, complement: number, limit = 0x3fffffff): boolean {
    const words = wordCount(variables);
    const scratch = (this.scratch = extended(this.scratch, 6 * words));
    for (let w = 0; w < words; w++) scratch[w] = table[start + w] ^ -complement;
    this.cubes.clear();
    this.limit = limit;
    this.coverWide(0, 0, words, 2 * words, variables, 0);
    return this.cubes.length <= limit;
  }

  /** Writes to `result` a simple function that is 1 on `ones` and 0 on `zeros`. */
  between(ones: Int32Array, zeros: Int32Array, variables: number, result: Int32Array): void {
    const words = wordCount(variables);
    const scratch = (this.scratch = extended(this.scratch, 7 * words));
    for (let w = 0; w < words; w++) {
      scratch[w] = ones[w];
      scratch[words + w] = ~zeros[w];
    }
    this.cubes.clear();
    this.limit = 0x3fffffff;
    this.coverWide(0, words, 2 * words, 3 * words, variables, 0);
    for (let w = 0; w < words; w++) result[w] = scratch[2 * words + w];
  }

  /**
   * Adds cubes, each extended by `prefix`, that cover the table at `lower` and stay inside the one at `upper`. Their
   * function is left at `result`. All three are offsets into the scratch space, which is unused from `free` on.
   */
  private coverWide(lower: number, upper: number, result: number, free: number, count: number, prefix: number): void {
    const s = this.scratch;
    if (count <= 5) {
      s[result] = this.coverWord(s[lower], s[upper], count, prefix);
      return;
    }
    const top = count - 1;
    const half = wordCount(top);
    let needed = 0;
    let varies = 0;
    for (let w = 0; w < half; w++) {
      needed |= s[lower + w] | s[lower + half + w];
      varies |= (s[lower + w] ^ s[lower + half + w]) | (s[upper + w] ^ s[upper + half + w]);
    }
    if (needed === 0 || this.cubes.length > this.limit) {
      for (let w = 0; w < 2 * half; w++) s[result + w] = 0;
      return;
    }
    if (varies === 0) {
      this.coverWide(lower, upper, result, free, top, prefix);
      for (let w = 0; w < half; w++) s[result + half + w] = s[result + w];
      return;
    }
    const rest = free + 3 * half;
    for (let w = 0; w < half; w++) s[free + w] = s[lower + w] & ~s[upper + half + w];
    this.coverWide(free, upper, result, rest, top, prefix | (2 << (2 * top)));
    for (let w = 0; w < half; w++) s[free + w] = s[lower + half + w] & ~s[upper + w];
    this.coverWide(free, upper + half, result + half, rest, top, prefix | (1 << (2 * top)));
    for (let w = 0; w < half; w++) {
      s[free + w] = (s[lower + w] & ~s[result + w]) | (s[lower + half + w] & ~s[result + half + w]);
      s[free + half + w] = s[upper + w] & s[upper + half + w];
    }
    this.coverWide(free, free + half, free + 2 * half, rest, top, prefix);
    for (let w = 0; w < half; w++) {
      s[result + w] |= s[free + 2 * half + w];
      s[result + half + w] |= s[free + 2 * half + w];
    }
  }

  private coverWord(lower: number, upper: number, count: number, prefix: number): number {
    if (lower === 0) return 0;
    if (upper === -1) {
      this.cubes.push(prefix);
      return -1;
    }
    let top = count - 1;
    while (top > 0 && lower === cofactor0(lower, top) && upper === cofactor0(upper, top)) top--;
    const lower0 = cofactor0(lower, top);
    const lower1 = cofactor1(lower, top);
    const upper0 = cofactor0(upper, top);
    const upper1 = cofactor1(upper, top);
    const when0 = this.coverWord(lower0 & ~upper1, upper0, top, prefix | (2 << (2 * top)));
    const when1 = this.coverWord(lower1 & ~upper0, upper1, top, prefix | (1 << (2 * top)));
    const always = this.coverWord((lower0 & ~when0) | (lower1 & ~when1), upper0 & upper1, top, prefix);
    return (when0 & ~WORD_VARIABLES[top]) | (when1 & WORD_VARIABLES[top]) | always;
  }
}
