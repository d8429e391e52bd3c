/** Most of a Liberty file is lists of numbers. Reading them straight from the bytes makes no string of any. */

const SLAB = 1 << 16;
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SEPARATES = new Uint8Array(256).map((_, byte) =>
  Number(byte <= 0x20 || '",\\'.includes(String.fromCharCode(byte))),
);

export class NumberLists {
  private slab = new Float64Array(0);
  private used = 0;

  /** The numbers in `bytes` from `start` up to `end`, or undefined if anything but plain decimals stands there. */
  read(bytes: Uint8Array, start: number, end: number): Float64Array | undefined {
    const room = (end - start + 1) >> 1;
    if (this.used + room > this.slab.length) [this.slab, this.used] = [new Float64Array(Math.max(room, SLAB)), 0];
    const first = this.used;
    const last = scan(bytes, start, end, this.slab, first);
    if (last < 0) return undefined;
    this.used = last;
    return this.slab.subarray(first, last);
  }
}

/** Returns the end of what it wrote to `target`, or -1. The byte at `end` is no part of a number. */
function scan(bytes: Uint8Array, start: number, end: number, target: Float64Array, first: number): number {
  let count = first;
  for (let at = start; at < end; at++) {
    let byte = bytes[at];
    if (SEPARATES[byte] === 1) continue;
    const sign = byte === 0x2d ? -1 : 1;
    at -= (sign - 1) >> 1;
    const begin = at;
    let digits = 0;
    for (byte = bytes[at]; byte >= 0x30 && byte <= 0x39; byte = bytes[++at]) digits = 10 * digits + (byte - 0x30);
    const point = byte === 0x2e ? ++at : at;
    for (byte = bytes[at]; byte >= 0x30 && byte <= 0x39; byte = bytes[++at]) digits = 10 * digits + (byte - 0x30);
    const length = at - begin;
    let power = at - point;
    if (
      byte === 0x65 &&
      bytes[at + 1] === 0x2d &&
      bytes[at + 2] === 0x30 &&
      bytes[at + 3] >= 0x30 &&
      bytes[at + 3] <= 0x39
    ) {
      power += bytes[at + 3] - 0x30;
      at += 4;
    }
    // Up to 15 digits and a power of ten up to 22 are exact, so their quotient is rounded as Number() would.
    if (length === 0 || length > 16 || digits > 1e15 || power > 22 || (length === 1 && bytes[begin] === 0x2e))
      return -1;
    if (at < end && SEPARATES[bytes[at]] === 0) return -1;
    target[count++] = (sign * digits) / POWERS[power];
  }
  return count;
}
