/**
 * Algebraic factoring of a cover, after Brayton's "Factoring logic functions": divide by a level-0 kernel, improve the
 * divisor by dividing again, and recurse on divisor, quotient and remainder.
 *
 * A factored form is a tree of many-input ANDs with complemented edges, in postfix order. A token of 0 or more is a
 * literal, 2 * variable + complement. A negative token is an AND of the values before it; see `andToken`.
 */
import { IntList } from '../support/arrays.js';
import { lowestBit } from '../support/bits.js';

export function andToken(operands: number, complement: number): number {
  return ~(2 * operands + complement);
}

export function operandsOf(token: number): number {
  return ~token >> 1;
}

export function complementOf(token: number): number {
  return ~token & 1;
}

/**
 * Covers are runs in one stack of cubes (in the encoding of `Isop`), given by their start and end. The recursion
 * follows the formula, so its depth is bounded by the number of cubes.
 */
export class Factorer {
  /** The form found by the last call of `factor`. */
  readonly form = new IntList();
  private readonly cubes = new IntList(256);

  /** Factors a cover in which no cube contains another, and complements the result if `complement` is 1. */
  factor(cover: IntList, complement: number): void {
    this.form.clear();
    this.cubes.clear();
    for (let i = 0; i < cover.length; i++) this.cubes.push(cover.items[i]);
    this.close(this.emitFactors(0, cover.length), complement);
  }

  /** Ends an AND over the last `operands` values. */
  private close(operands: number, complement: number): void {
    if (operands === 1) this.form.items[this.form.length - 1] ^= complement;
    else this.form.push(andToken(operands, complement));
  }

  /** Emits values whose AND is the cover, and returns how many. */
  private emitFactors(start: number, end: number): number {
    const common = this.removeCommonCube(start, end);
    let count = 0;
    for (let rest = common; rest !== 0; rest &= rest - 1, count++) this.form.push(lowestBit(rest));
    if (end - start === 1) return count;

    // An OR is the complement of an AND of complemented terms.
    let terms = 0;
    let factors = 0;
    for (let left = end; left > start; terms++) {
      const mark = this.cubes.length;
      const divisorEnd = this.pushDivisor(start, left);
      const quotientEnd = this.pushQuotient(start, left, mark, divisorEnd);
      left = this.removeProduct(start, left, mark, divisorEnd, quotientEnd);
      factors = this.emitFactors(mark, divisorEnd) + this.emitFactors(divisorEnd, quotientEnd);
      this.cubes.length = mark;
      if (terms === 0 && left === start) return count + factors;
      this.close(factors, 1);
    }
    this.close(terms, 1);
    return count + 1;
  }

  /** Pushes a divisor of the cover: a cube-free cover, a single literal, or the first cube. Returns its end. */
  private pushDivisor(start: number, end: number): number {
    const { cubes } = this;
    const kernel = cubes.length;
    if (this.commonest(start, end, -1) === 0) {
      cubes.push(cubes.items[start]);
      return cubes.length;
    }
    const kernelEnd = this.pushKernel(start, end);
    const quotientEnd = this.pushQuotient(start, end, kernel, kernelEnd);
    let common = this.removeCommonCube(kernelEnd, quotientEnd);
    if (quotientEnd - kernelEnd > 1) {
      common = this.removeCommonCube(quotientEnd, this.pushQuotient(start, end, kernelEnd, quotientEnd));
    }
    cubes.length = kernel;
    if (common !== 0) cubes.push(this.commonest(start, end, common));
    else for (let i = kernelEnd; i < quotientEnd; i++) cubes.push(cubes.items[i]);
    return cubes.length;
  }

  /** Pushes a kernel in which no literal occurs twice. Returns its end. */
  private pushKernel(start: number, end: number): number {
    const { cubes } = this;
    const kernel = cubes.length;
    for (let i = start; i < end; i++) cubes.push(cubes.items[i]);
    for (let literal = this.commonest(kernel, cubes.length, -1); literal !== 0;) {
      let kept = kernel;
      for (let i = kernel; i < cubes.length; i++) if (cubes.items[i] & literal) cubes.items[kept++] = cubes.items[i];
      cubes.length = kept;
      this.removeCommonCube(kernel, kept);
      literal = this.commonest(kernel, kept, -1);
    }
    return cubes.length;
  }

  /** Pushes the algebraic quotient of two covers. Returns its end. */
  private pushQuotient(start: number, end: number, divisor: number, divisorEnd: number): number {
    const { cubes } = this;
    const first = cubes.items[divisor];
    for (let i = start; i < end; i++) {
      if ((cubes.items[i] & first) !== first) continue;
      const rest = cubes.items[i] & ~first;
      let d = divisor + 1;
      while (d < divisorEnd && (cubes.items[d] & rest) === 0 && this.find(start, end, cubes.items[d] | rest) >= 0) d++;
      if (d === divisorEnd) cubes.push(rest);
    }
    return cubes.length;
  }

  /** Removes from a cover the product of a divisor and the quotient behind it. Returns the cover's new end. */
  private removeProduct(start: number, end: number, divisor: number, quotient: number, quotientEnd: number): number {
    const { items } = this.cubes;
    let left = end;
    for (let d = divisor; d < quotient; d++) {
      for (let q = quotient; q < quotientEnd; q++) {
        const at = this.find(start, left, items[d] | items[q]);
        if (at >= 0) items[at] = items[--left];
      }
    }
    return left;
  }

  private find(start: number, end: number, cube: number): number {
    for (let i = start; i < end; i++) if (this.cubes.items[i] === cube) return i;
    return -1;
  }

  /** Takes the literals that all cubes share out of them, and returns those. */
  private removeCommonCube(start: number, end: number): number {
    const { items } = this.cubes;
    let common = end > start ? -1 : 0;
    for (let i = start; i < end; i++) common &= items[i];
    for (let i = start; i < end; i++) items[i] &= ~common;
    return common;
  }

  /** The literal of `among`, as a cube, that occurs most often; 0 if none occurs twice. */
  private commonest(start: number, end: number, among: number): number {
    const { items } = this.cubes;
    let once = 0;
    let twice = 0;
    for (let i = start; i < end; i++) {
      twice |= once & items[i];
      once |= items[i];
    }
    let best = 0;
    let bestCount = 0;
    for (let rest = twice & among; rest !== 0; rest &= rest - 1) {
      const literal = rest & -rest;
      let count = 0;
      for (let i = start; i < end; i++) if (items[i] & literal) count++;
      if (count <= bestCount) continue;
      best = literal;
      bestCount = count;
    }
    return best;
  }
}
