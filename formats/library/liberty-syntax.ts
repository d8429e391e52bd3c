import { InputError, type Location } from '../../core/support/errors.js';
import { decodeText } from '../../core/support/text.js';
import { NEWLINE, SPACE } from '../byte-writer.js';
import { characterAt } from '../source.js';
import { NumberLists } from './number-lists.js';

export interface Attribute extends Location {
  readonly name: string;
  /** One for `name : value`, and any number for `name (a, b)`. None where `numbers` has them. */
  readonly values: readonly string[];
  /** Those of an index may be shared with other attributes. */
  readonly numbers: Float64Array | undefined;
}

export interface Group extends Location {
  readonly type: string;
  readonly names: readonly string[];
  readonly attributes: Attribute[];
  readonly groups: Group[];
}

const NONE: readonly string[] = [];
const HOLDS_NUMBERS = new Set(['values', 'index_1', 'index_2', 'index_3']);
const MAX_STATEMENT_BYTES = 1 << 24;
const MAX_NESTING = 100;
const MAX_REMEMBERED = 1 << 14;
const [QUOTE, BACKSLASH, SLASH, STAR, OPEN, CLOSE, BEGIN, END, COLON, SEMICOLON, COMMA] = Buffer.from('"\\/*(){}:;,');
const ENDS_NAME = new Uint8Array(256).map((_, byte) =>
  Number(byte <= SPACE || '"\\(){}:;,/'.includes(String.fromCharCode(byte))),
);
const STARTS_NAME = new Uint8Array(256).map((_, byte) => Number(/\w/.test(String.fromCharCode(byte))));
const MATTERS_IN_SKIP = new Uint8Array(256).map((_, byte) => Number('"/{}'.includes(String.fromCharCode(byte))));

/** Thrown where a statement runs past the bytes at hand. It is read again when more have come. */
const MORE = new Error('more bytes are needed');

/** Parses Liberty from chunks of any size. Groups that are not wanted are passed over without being stored. */
export class LibertyParser {
  readonly root: Group;
  private readonly open: Group[];
  private bytes: Buffer = Buffer.alloc(0);
  /** The same, a character for each byte. Searching and slicing it is faster than doing so to the bytes. */
  private text = '';
  /** Words and axes repeat all through a file, so each is stored once. */
  private readonly words = new Map<string, readonly string[]>();
  private readonly axes = new Map<string, Float64Array | undefined>();
  private readonly lists = new NumberLists();
  private at = 0;
  private final = false;
  /** How many braces of an unwanted group are open. */
  private skipped = 0;
  /** The line of the last place that was asked for, where that line starts, and where it ends; -1 if not yet seen. */
  private line = 1;
  private lineStart = 0;
  private newline = -1;

  constructor(
    private readonly file: string,
    private readonly wanted: ReadonlySet<string>,
  ) {
    this.root = { file, line: 1, column: 1, type: '', names: [], attributes: [], groups: [] };
    this.open = [this.root];
  }

  push(chunk: Buffer, final: boolean): void {
    this.columnOf(this.at);
    this.lineStart -= this.at;
    this.bytes = Buffer.concat([this.bytes.subarray(this.at), chunk]);
    this.text = this.bytes.toString('latin1');
    this.newline = this.text.indexOf('\n');
    this.at = 0;
    this.final = final;
    let start = 0;
    try {
      for (; this.at < this.bytes.length; start = this.at) {
        if (this.skipped > 0) this.skip();
        else this.statement();
      }
    } catch (error) {
      if (error !== MORE) throw error;
      this.at = start;
      if (this.bytes.length - start > MAX_STATEMENT_BYTES)
        this.fail(`a statement or comment may have at most ${MAX_STATEMENT_BYTES} bytes`);
    }
    const unclosed = this.open[this.open.length - 1];
    if (final && unclosed !== this.root)
      this.fail(`the file ends inside the '${unclosed.type}' group of line ${unclosed.line}; is it cut short?`);
  }

  /** Also moves `line` there. Offsets must not decrease from call to call. */
  private columnOf(offset: number): number {
    for (; this.newline >= 0 && this.newline < offset; this.newline = this.text.indexOf('\n', this.lineStart)) {
      this.line++;
      this.lineStart = this.newline + 1;
    }
    return offset - this.lineStart + 1;
  }

  private fail(message: string, offset = this.at): never {
    const column = this.columnOf(offset);
    throw new InputError(message, { file: this.file, line: this.line, column });
  }

  /** The byte ahead, or -1 at the end of the file. */
  private peek(ahead = 0): number {
    if (this.at + ahead < this.bytes.length) return this.bytes[this.at + ahead];
    if (this.final) return -1;
    throw MORE;
  }

  /** Moves past the next `text`, or to the end of the file if that is allowed. */
  private pass(text: string, from: number, unended?: string): void {
    const found = this.text.indexOf(text, from);
    if (found < 0 && !this.final) throw MORE;
    if (found < 0 && unended !== undefined) this.fail(`this ${unended} does not end; is the file cut short?`);
    this.at = found < 0 ? this.bytes.length : found + text.length;
  }

  private skipComment(): boolean {
    if (this.peek() !== SLASH || (this.peek(1) !== STAR && this.peek(1) !== SLASH)) return false;
    if (this.peek(1) === STAR) this.pass('*/', this.at + 2, 'comment');
    else this.pass('\n', this.at);
    return true;
  }

  private skipSpace(): void {
    do for (let byte = this.peek(); byte >= 0 && (byte <= SPACE || byte === BACKSLASH); byte = this.peek()) this.at++;
    while (this.skipComment());
  }

  /** Goes on in an unwanted group as far as the next comment or the end of the chunk. */
  private skip(): void {
    const { bytes, text } = this;
    if (bytes[this.at] === QUOTE) this.pass('"', this.at + 1, 'string');
    else if (bytes[this.at] === SLASH && !this.skipComment()) this.at++;
    let { at, skipped } = this;
    for (; skipped > 0 && at < bytes.length; at++) {
      const byte = bytes[at];
      if (MATTERS_IN_SKIP[byte] === 0) continue;
      const end = byte === QUOTE ? text.indexOf('"', at + 1) : at;
      if (byte === SLASH || end < 0) break;
      if (byte !== QUOTE) skipped += byte === BEGIN ? 1 : -1;
      at = end;
    }
    this.at = at;
    this.skipped = skipped;
  }

  private statement(): void {
    const { open, bytes } = this;
    const first = bytes[this.at];
    if (first <= SPACE || first === SEMICOLON || first === BACKSLASH) {
      do this.at++;
      while (bytes[this.at] <= SPACE);
    } else if (first === END) {
      if (open.length === 1) this.fail("this '}' closes nothing");
      open.pop();
      this.at++;
    } else if (!this.skipComment()) {
      this.definition();
    }
  }

  private definition(): void {
    const { at: start, bytes, file } = this;
    const parent = this.open[this.open.length - 1];
    let end = start;
    while (end < bytes.length && ENDS_NAME[bytes[end]] === 0) end++;
    // An unknown name is passed over, so a stray character before a known one must not make it so.
    if (STARTS_NAME[bytes[start]] === 0)
      this.fail(`expected the name of an attribute or group, found ${characterAt(bytes, start)}`);
    const name = this.word(start, end)[0];
    this.at = end;
    this.skipSpace();
    const symbol = this.peek();
    if (symbol !== COLON && symbol !== OPEN) this.fail(`expected ':' or '(' after '${name.slice(0, 80)}'`);
    this.at++;
    const numbers = symbol === OPEN && HOLDS_NUMBERS.has(name) ? this.numbers(name) : undefined;
    const values = numbers !== undefined ? NONE : symbol === COLON ? this.simpleValue() : this.list();
    if (symbol === OPEN) this.skipSpace();
    const isGroup = symbol === OPEN && this.peek() === BEGIN;
    const column = this.columnOf(start);
    const { line } = this;
    if (isGroup) this.at++;
    if (!isGroup) {
      parent.attributes.push({ file, line, column, name, values, numbers });
    } else if (this.wanted.has(name)) {
      const group = { file, line, column, type: name, names: values, attributes: [], groups: [] };
      parent.groups.push(group);
      if (this.open.push(group) > MAX_NESTING) this.fail(`groups may nest at most ${MAX_NESTING} deep`);
    } else {
      this.skipped = 1;
    }
  }

  /** As a list of one. It is a copy, since a slice of `text` would keep its whole chunk in memory. */
  private word(start: number, end: number): readonly string[] {
    let word = this.words.get(this.text.slice(start, end));
    if (word === undefined) {
      word = [decodeText(this.bytes, start, end)];
      if (this.words.size < MAX_REMEMBERED) this.words.set(this.bytes.toString('latin1', start, end), word);
    }
    return word;
  }

  /** The common value: one word that `closer` follows at once. */
  private plainWord(closer: number): readonly string[] | undefined {
    const { at: start, bytes } = this;
    let end = start;
    while (end < bytes.length && ENDS_NAME[bytes[end]] === 0) end++;
    if (end === start || bytes[end] !== closer) return undefined;
    this.at = end + 1;
    return this.word(start, end);
  }

  private numbers(name: string): Float64Array | undefined {
    const { at: start, axes, bytes } = this;
    const end = this.text.indexOf(')', start);
    if (end < 0) return undefined;
    const isAxis = name !== 'values';
    let numbers = isAxis ? axes.get(this.text.slice(start, end)) : undefined;
    if (numbers === undefined) {
      numbers = this.lists.read(bytes, start, end);
      if (isAxis && axes.size < MAX_REMEMBERED) axes.set(bytes.toString('latin1', start, end), numbers);
    }
    if (numbers !== undefined) this.at = end + 1;
    return numbers;
  }

  private string(): string {
    const start = this.at + 1;
    this.pass('"', start, 'string');
    return decodeText(this.bytes, start, this.at - 1);
  }

  /** Unquoted text, up to a comment or one of `stops`. */
  private bare(stops: readonly number[]): string {
    const start = this.at;
    for (let byte = this.peek(); byte >= 0 && !stops.includes(byte); byte = this.peek()) {
      if (byte === SLASH && (this.peek(1) === STAR || this.peek(1) === SLASH)) break;
      this.at += byte === BACKSLASH && this.peek(1) <= SPACE ? (this.peek(2) === NEWLINE ? 3 : 2) : 1;
    }
    return decodeText(this.bytes, start, Math.min(this.at, this.bytes.length)).replaceAll('\\', ' ').trim();
  }

  /** The semicolon may be missing, so a value also ends with its line. */
  private simpleValue(): readonly string[] {
    this.skipSpace();
    return this.plainWord(SEMICOLON) ?? [this.peek() === QUOTE ? this.string() : this.bare([SEMICOLON, NEWLINE, END])];
  }

  private list(): readonly string[] {
    const word = this.plainWord(CLOSE);
    if (word !== undefined) return word;
    const values: string[] = [];
    for (this.skipSpace(); this.peek() !== CLOSE; this.skipSpace()) {
      const byte = this.peek();
      if (byte < 0 || byte === BEGIN || byte === END) this.fail("expected ')'");
      if (byte === COMMA) this.at++;
      else values.push(byte === QUOTE ? this.string() : this.bare([COMMA, CLOSE, BEGIN, END, QUOTE]));
    }
    this.at++;
    return values;
  }
}
