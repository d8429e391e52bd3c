import { extended } from '../../core/support/arrays.js';

/** What compiled code has in place of a `ByteWriter`. */
export class ByteList {
  items: Uint8Array;
  length = 0;

  constructor(capacity: number) {
    this.items = new Uint8Array(capacity + 64);
  }

  push(byte: number): void {
    if (this.length === this.items.length) this.items = extended(this.items, this.length + (this.length >> 1));
    this.items[this.length++] = byte;
  }

  append(source: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end; at++) this.push(source[at]);
  }

  /** A whole number in decimal. */
  pushInteger(value: number): void {
    const tens = Math.floor(value / 10);
    if (tens > 0) this.pushInteger(tens);
    this.push(0x30 + value - 10 * tens);
  }
}
