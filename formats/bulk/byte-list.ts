import { extended } from '../../core/support/arrays.js';

/** Enough is written at a time to make a call worth its cost, and so little that no index overflows. */
export const STRETCH_BYTES = 1 << 16;

/** What compiled code has in place of a `ByteWriter`. */
export class ByteList {
  items: Uint8Array;
  length = 0;

  constructor(capacity: number) {
    this.items = new Uint8Array(capacity + 64);
  }

  push(byte: number): void {
    if (this.length === this.items.length) this.grow(1);
    this.items[this.length++] = byte;
  }

  /** Adds `count` bytes for the caller to fill, and returns where they begin. */
  take(count: number): number {
    if (this.length + count > this.items.length) this.grow(count);
    this.length += count;
    return this.length - count;
  }

  append(source: Uint8Array, start: number, end: number): void {
    const shift = this.take(end - start) - start;
    const { items } = this;
    for (let at = start; at < end; at++) items[shift + at] = source[at];
  }

  /** The text must be ASCII. */
  pushText(text: string): void {
    const start = this.take(text.length);
    for (let i = 0; i < text.length; i++) this.items[start + i] = text.charCodeAt(i);
  }

  /** A whole number below 10^9 in decimal. */
  pushInteger(value: number): void {
    let digits = 1;
    for (let bound = 10; bound <= value; bound *= 10) digits++;
    const start = this.take(digits);
    for (let at = start + digits - 1, rest = value; at >= start; at--) {
      const tens = Math.floor(rest / 10);
      this.items[at] = 0x30 + rest - 10 * tens;
      rest = tens;
    }
  }

  private grow(count: number): void {
    this.items = extended(this.items, this.length + count + (this.length >> 1));
  }
}
