/** Most of a Liberty file is lists of numbers. Reading them straight from the bytes makes no string of any. */
import { extended } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { CLOSE, MINUS, PLUS, POINT, QUOTE, setOf, ZERO } from './characters.js';

/** Integers of so many digits and powers of ten up to this are exact, so their quotient is rounded as `Number` would. */
const MAX_DIGITS = 15;
const MAX_POWER = 22;
const SEPARATES = setOf(' ",\\');
const EXPONENTS = setOf('eE');

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

export class Numbers {
  items = new Float64Array(0);
  length = 0;
  /** In the last list. */
  quotes = 0;
  private readonly powers = new Float64Array(MAX_POWER + 1);

  constructor() {
    for (let i = 0; i <= MAX_POWER; i++) this.powers[i] = i === 0 ? 1 : 10 * this.powers[i - 1];
  }

  /** Empties it, and makes room for the numbers in so many bytes. */
  reset(bytes: number): void {
    if (2 * this.items.length <= bytes) this.items = extended(this.items, bytes + 1);
    this.length = 0;
  }

  /**
   * Adds the numbers from `start` up to a closing parenthesis, and returns where that is. It adds none and returns -1 if
   * anything but plain decimals stands there. The byte at `end` must be 0.
   */
  read(bytes: Uint8Array, start: number, end: number): number {
    const { items, powers } = this;
    let { length } = this;
    this.quotes = 0;
    for (let at = start; at < end;) {
      const first = bytes[at];
      if (SEPARATES[first] === 1) {
        this.quotes += Number(first === QUOTE);
        at++;
        continue;
      }
      if (first === CLOSE) {
        this.length = length;
        return at;
      }
      if (first === MINUS) at++;
      let digits = -at;
      let power = 0;
      let value: Real = 0;
      for (; isDigit(bytes[at]); at++) value = 10 * value + (bytes[at] - ZERO);
      digits += at;
      if (bytes[at] === POINT) {
        for (at++; isDigit(bytes[at]); at++, power--) value = 10 * value + (bytes[at] - ZERO);
        digits -= power;
      }
      if (EXPONENTS[bytes[at]] === 1) {
        const sign = bytes[++at];
        if (sign === MINUS || sign === PLUS) at++;
        if (!isDigit(bytes[at])) break;
        let exponent = bytes[at++] - ZERO;
        if (isDigit(bytes[at])) exponent = 10 * exponent + bytes[at++] - ZERO;
        power += sign === MINUS ? -exponent : exponent;
      }
      if (digits === 0 || digits > MAX_DIGITS || power > MAX_POWER || power < -MAX_POWER) break;
      if (SEPARATES[bytes[at]] === 0 && bytes[at] !== CLOSE) break;
      value = power < 0 ? value / powers[-power] : value * powers[power];
      items[length++] = first === MINUS ? -value : value;
    }
    return -1;
  }

  /** Whether the numbers from `start` on stand at `earlier` too. */
  repeats(start: number, earlier: number): boolean {
    const { items, length } = this;
    for (let i = start; i < length; i++) if (items[i] !== items[earlier + i - start]) return false;
    return true;
  }
}
