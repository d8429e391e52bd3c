import { isAscii } from 'node:buffer';
import { parse } from 'node:path';
import { InputError, type Location } from '../core/support/errors.js';
import { decodeText } from '../core/support/text.js';
import { NEWLINE } from './byte-writer.js';

/** Told of each thing that is read or written other than as it stands. */
export type Warn = (message: string, location?: Location) => void;

/** A warning about a place in a file. */
export type Note = (message: string, source: Source, offset: number) => void;

/** Gives each message only where it first applies. */
export function onceEach(warn: Warn): Note {
  const given = new Set<string>();
  return (message, source, offset) => {
    if (!given.has(message)) warn(message, source.locate(offset));
    given.add(message);
  };
}

const FREE_BITS = 1 << 23;
const MAX_STRING = 1 << 28;

/** The content of a user's file. Lines and columns are worked out only for a message. */
export class Source {
  /** From here on the file has no lines to count. */
  binaryStart = Infinity;
  /** The last place that was located, from which the next search goes on. */
  private line = 1;
  private lineStart = 0;
  private spent = 0;
  private ascii: string | false | undefined = undefined;

  constructor(
    readonly bytes: Buffer,
    readonly file: string,
    /** How many bytes the user supplied, which is less than `bytes` holds once macros are expanded. */
    private readonly size = bytes.length,
  ) {}

  textAt(start: number, end: number): string {
    // Slicing one string is several times faster than decoding each word.
    this.ascii ??= this.bytes.length < MAX_STRING && isAscii(this.bytes) && this.bytes.toString('latin1');
    return this.ascii === false ? decodeText(this.bytes, start, end) : this.ascii.slice(start, end);
  }

  locate(offset: number): Location {
    const { bytes, file } = this;
    if (offset >= this.binaryStart) return { file, offset };
    if (offset < this.lineStart) [this.line, this.lineStart] = [1, 0];
    for (let at = this.lineStart, end = Math.min(offset, bytes.length); at < end; at++) {
      if (bytes[at] !== NEWLINE) continue;
      this.line++;
      this.lineStart = at + 1;
    }
    return { file, line: this.line, column: offset - this.lineStart + 1 };
  }

  /**
   * A few bytes can stand for a great many bits, as in a wide bus. Readers report such work before they do it, which
   * keeps their time and memory linear in the file.
   */
  spend(bits: number, offset: number): void {
    this.spent += bits;
    const limit = FREE_BITS + 16 * this.size;
    if (this.spent > limit)
      this.fail(offset, `the file expands to more than ${limit} bits, the most for one of its size`);
  }

  /** The end of the string whose opening quote is at `start`. A backslash escapes the byte after it. */
  endOfString(start: number): number {
    const { bytes } = this;
    for (let at = start + 1; at < bytes.length && bytes[at] !== NEWLINE; at += bytes[at] === 0x5c ? 2 : 1) {
      if (bytes[at] === bytes[start]) return at + 1;
    }
    return this.fail(start, 'this string does not end on its line');
  }

  fail(offset: number, message: string): never {
    throw new InputError(message, this.locate(offset));
  }
}

/** The name of a design whose file gives none. */
export function stemOf(file: string): string {
  return parse(file.replace(/\.gz$/i, '')).name;
}

/** A user's name or word as a message shows it. */
export function quoted(text: string | undefined): string {
  if (text === undefined) return '(unnamed)';
  return `'${(text.length > 120 ? `${text.slice(0, 120)}…` : text).replace(/[\n\r]/g, ' ')}'`;
}

/** By its code too, since it may be invisible. */
export function characterAt(bytes: Buffer, offset: number): string {
  const length = Math.max(1, Math.clz32(~(bytes[offset] << 24)));
  const code = decodeText(bytes, offset, Math.min(offset + length, bytes.length)).codePointAt(0) ?? 0;
  const shown = code > 0xa0 || (code > 0x20 && code < 0x7f) ? `'${String.fromCodePoint(code)}' ` : '';
  return `the character ${shown}(U+${code.toString(16).toUpperCase().padStart(4, '0')})`;
}

export function quotedList(names: readonly (string | undefined)[]): string {
  return names.slice(0, 8).map(quoted).join(', ') + (names.length > 8 ? ` and ${names.length - 8} more` : '');
}
