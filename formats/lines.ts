import { IntList } from '../core/support/arrays.js';
import { NEWLINE, SPACE } from './byte-writer.js';
import { quoted, type Source } from './source.js';

const HASH = 0x23;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Splits a file into lines of words. '#' begins a comment, and a backslash at the end of a line continues it. */
export class Lines {
  /** Where each word of the present line begins and ends. */
  readonly starts = new IntList();
  readonly ends = new IntList();
  private at = 0;
  /** 1 for the bytes that end a word, 2 for those that are words of their own. */
  private readonly classes = new Uint8Array(256).fill(1, 1, SPACE + 1);

  constructor(
    readonly source: Source,
    punctuation = '',
    /** Whether a word of this line that begins with a quote runs to the next one. */
    private readonly takesStrings: (lines: Lines) => boolean = () => false,
  ) {
    this.classes[HASH] = 1;
    for (const symbol of Buffer.from(punctuation)) this.classes[symbol] = 2;
  }

  get count(): number {
    return this.starts.length;
  }

  /** Moves to the next line that has words. Returns false at the end of the file. */
  next(): boolean {
    const { starts, ends, classes } = this;
    const { bytes } = this.source;
    starts.clear();
    ends.clear();
    let { at } = this;
    while (at < bytes.length && (bytes[at] !== NEWLINE || starts.length === 0)) {
      const byte = bytes[at];
      const start = at++;
      if (byte === HASH) {
        while (at < bytes.length && bytes[at] !== NEWLINE) at++;
      } else if (classes[byte] !== 1) {
        if (byte === QUOTE && this.takesStrings(this)) at = this.source.endOfString(start);
        else if (classes[byte] === 0) while (classes[bytes[at]] === 0) at++;
        const continued = bytes[at - 1] === BACKSLASH ? this.nextLineAfter(at) : -1;
        const end = continued < 0 ? at : at - 1;
        if (continued >= 0) at = continued;
        if (end === start) continue;
        starts.push(start);
        ends.push(end);
      }
    }
    this.at = at;
    return starts.length > 0;
  }

  /** The text of word number `index`, or '' past the last. */
  word(index: number): string {
    return index < this.count ? this.source.textAt(this.starts.items[index], this.ends.items[index]) : '';
  }

  /** Where word number `index` begins, or the line ends. */
  offset(index: number): number {
    return index < this.count ? this.starts.items[index] : this.count > 0 ? this.ends.top() : this.at;
  }

  fail(index: number, message: string): never {
    return this.source.fail(this.offset(index), message);
  }

  expected(index: number, what: string): never {
    const end = this.at >= this.source.bytes.length ? 'the end of the file' : 'the end of the line';
    return this.fail(index, `expected ${what}, found ${index < this.count ? quoted(this.word(index)) : end}`);
  }

  /** Fails unless the line has exactly `count` words; `what` is what the missing one would be. */
  expectCount(count: number, what: string): void {
    if (this.count < count) this.expected(this.count, what);
    this.expectEnd(count);
  }

  /** Fails if the line has more than `count` words. */
  expectEnd(count: number): void {
    if (this.count > count) this.expected(count, 'the end of the line');
  }

  /** Where the next line begins if only blanks follow `from`, else -1. */
  private nextLineAfter(from: number): number {
    const { bytes } = this.source;
    let at = from;
    while (bytes[at] <= SPACE && bytes[at] !== NEWLINE) at++;
    return at >= bytes.length ? at : bytes[at] === NEWLINE ? at + 1 : -1;
  }
}
