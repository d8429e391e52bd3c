import { extended, type IntList } from '../../core/support/arrays.js';
import { decodeText } from '../../core/support/text.js';
import { NEWLINE, RETURN, SPACE } from '../byte-writer.js';
import type { Source } from '../source.js';

const TAB = 0x09;

/** Reads the numbers and lines of an AIGER file. */
export class Scanner {
  at = 0;
  /** Where the last number began. */
  tokenStart = 0;
  readonly bytes: Buffer;

  constructor(readonly source: Source) {
    this.bytes = source.bytes;
  }

  get ended(): boolean {
    return this.at >= this.bytes.length;
  }

  fail(message: string, offset = this.tokenStart): never {
    return this.source.fail(offset, message);
  }

  /** Whether a number follows on this line. */
  hasNumber(): boolean {
    this.skipBlanks();
    return this.bytes[this.at] >= 0x30 && this.bytes[this.at] <= 0x39;
  }

  number(what: string): number {
    if (!this.hasNumber()) this.expected(what);
    const { bytes } = this;
    let value = 0;
    for (this.tokenStart = this.at; bytes[this.at] >= 0x30 && bytes[this.at] <= 0x39; this.at++) {
      value = 10 * value + bytes[this.at] - 0x30;
      if (value > 0xffffffff) this.fail(`${what} is too large`);
    }
    return value;
  }

  endLine(): void {
    this.skipBlanks();
    if (this.ended) return;
    if (this.bytes[this.at] !== NEWLINE) this.expected('the end of the line');
    this.at++;
  }

  /**
   * Reads up to `count` lines that hold only a number up to `highest`, and returns how many. It adds each to `list`, followed
   * by its place. The loop makes no calls, since it is over before V8 has optimised it.
   */
  plainLines(count: number, highest: number, list: IntList): number {
    const { bytes } = this;
    const room = Math.min(count, (bytes.length - this.at) >> 1);
    const items = (list.items = extended(list.items, list.length + 2 * room));
    let { at } = this;
    let lines = 0;
    for (let end = list.length; lines < room; lines++) {
      let next = at;
      let value = 0;
      let digit = bytes[next++] - 0x30;
      for (; digit >= 0 && digit <= 9; digit = bytes[next++] - 0x30) value = 10 * value + digit;
      if (digit !== NEWLINE - 0x30 || next === at + 1 || value > highest) break;
      items[end++] = value;
      items[end++] = at;
      at = next;
    }
    list.length += 2 * lines;
    this.at = at;
    return lines;
  }

  skipEmptyLines(): void {
    for (this.skipBlanks(); this.bytes[this.at] === NEWLINE; this.skipBlanks()) this.at++;
  }

  restOfLine(): string {
    const { bytes, at } = this;
    let end = at;
    while (end < bytes.length && bytes[end] !== NEWLINE) end++;
    this.at = end + 1;
    return decodeText(bytes, at, end > at && bytes[end - 1] === RETURN ? end - 1 : end);
  }

  expected(what: string): never {
    const byte = this.bytes[this.at];
    let found = byte > SPACE && byte < 0x7f ? `'${String.fromCharCode(byte)}'` : `the byte ${byte}`;
    if (this.ended) found = 'the end of the file';
    else if (byte === NEWLINE) found = 'the end of the line';
    else if (byte === RETURN) found = 'a carriage return; lines must end in a line feed';
    return this.fail(`expected ${what}, found ${found}`, this.at);
  }

  private skipBlanks(): void {
    const { bytes } = this;
    while (bytes[this.at] === SPACE || bytes[this.at] === TAB) this.at++;
    if (bytes[this.at] === RETURN && (bytes[this.at + 1] ?? NEWLINE) === NEWLINE) this.at++;
  }
}
