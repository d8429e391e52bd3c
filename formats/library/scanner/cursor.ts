import { extended } from '../../../core/support/arrays.js';
import { BACKSLASH, NEWLINE, QUOTE, SLASH, SPACE, STAR } from './characters.js';
import { Stop } from './records.js';
import { findByte } from './search.js';

/** A search may look so far past the end. */
const SLACK = 16;

/** A place in a file of which only a stretch is at hand. */
export class Cursor {
  /** The byte at `length` is 0. */
  bytes = new Uint8Array(SLACK);
  length = 0;
  at = 0;
  /** Whether the file ends at `length`. */
  final = false;
  stop = Stop.None;
  stoppedAt = 0;
  /** Of the last place whose column was asked for. */
  line = 0;
  private lineStart = 0;
  /** The lines are counted up to here. */
  private counted = 0;

  /** Drops what lies behind, and adds room for `extra` bytes at the end. */
  extend(extra: number): void {
    const { at } = this;
    const kept = this.length - at;
    this.columnOf(at);
    this.lineStart -= at;
    this.counted = 0;
    this.at = 0;
    this.length = kept + extra;
    if (this.length + SLACK > this.bytes.length) this.bytes = extended(this.bytes, this.length + kept + SLACK);
    const { bytes } = this;
    for (let i = 0; i < kept; i++) bytes[i] = bytes[at + i];
    bytes[this.length] = 0;
  }

  /** Also moves `line` there. Offsets must not decrease from call to call. */
  columnOf(offset: number): number {
    const { bytes } = this;
    for (
      let at = findByte(bytes, NEWLINE, this.counted, offset);
      at < offset;
      at = findByte(bytes, NEWLINE, at + 1, offset)
    ) {
      this.line++;
      this.lineStart = at + 1;
    }
    this.counted = offset;
    return offset - this.lineStart + 1;
  }

  /** Notes the first reason to stop, and moves to the end so that every loop ends. */
  halt(stop: Stop): void {
    if (this.stop === Stop.None) {
      this.stop = stop;
      this.stoppedAt = this.at;
    }
    this.at = this.length;
  }

  /** The byte ahead, or -1 at the end. */
  peek(ahead: number = 0): number {
    if (this.at + ahead < this.length) return this.bytes[this.at + ahead];
    if (!this.final) this.halt(Stop.NeedsMore);
    return -1;
  }

  /** Moves on to the first byte that is in `set`, or to the end. */
  seek(set: Uint8Array): void {
    const { bytes, length } = this;
    let { at } = this;
    while (at < length && set[bytes[at]] === 0) at++;
    this.at = at;
  }

  isAtComment(): boolean {
    return this.peek() === SLASH && (this.peek(1) === STAR || this.peek(1) === SLASH);
  }

  skipComment(): void {
    const { bytes, length, at } = this;
    const isLine = bytes[at + 1] === SLASH;
    let end = isLine ? findByte(bytes, NEWLINE, at, length) : findByte(bytes, SLASH, at + 3, length);
    if (!isLine) while (end < length && bytes[end - 1] !== STAR) end = findByte(bytes, SLASH, end + 1, length);
    this.pass(end, isLine ? Stop.None : Stop.OpenComment);
  }

  skipString(): void {
    this.pass(findByte(this.bytes, QUOTE, this.at + 1, this.length), Stop.OpenString);
  }

  /** And comments, and the backslashes that join lines. */
  skipSpace(): void {
    for (let byte = this.peek(); byte >= 0; byte = this.peek()) {
      if (byte <= SPACE || byte === BACKSLASH) this.at++;
      else if (this.isAtComment()) this.skipComment();
      else break;
    }
  }

  /** Moves past the byte that a search has found. */
  private pass(found: number, ifMissing: Stop): void {
    if (found < this.length) this.at = found + 1;
    else this.halt(this.final ? ifMissing : Stop.NeedsMore);
  }
}
