/** Pulls JSON values out of a file's bytes. `JSON.parse` would need the file as one string, and reports no positions. */
import { decodeText } from '../../core/support/text.js';
import { NEWLINE, RETURN, SPACE } from '../byte-writer.js';
import { NameTable } from '../name-table.js';
import { characterAt, type Source } from '../source.js';

export const QUOTE = 0x22;
export const OPEN_OBJECT = 0x7b;
export const OPEN_ARRAY = 0x5b;
/** In ASCII, a closing bracket or brace is this far after its opening one. */
const TO_CLOSER = 2;
const [TAB, STAR, COMMA, SLASH, ZERO, COLON] = Buffer.from('\t*,/0:');
const END = -1;

const MAX_NESTING = 100;
const MAX_STRING = 1 << 24;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const WORD_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => Number(/[\w.+-]/.test(String.fromCharCode(byte))));

/** The first alternative is Yosys's: on x86 it sign-extends each byte of a non-ASCII character to eight digits. */
const ESCAPE = /((?:\\uFFFFFF[89A-F][\dA-F]){1,4096})|\\u([\da-fA-F]{4})|\\([^])/g;
const ESCAPED = new Map(
  Object.entries({ '"': '"', '\\': '\\', '/': '/', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }),
);

export class Scanner {
  /** Where the last token that was looked at begins. */
  offset = 0;
  /** Where the current member's key begins and ends, quotes included. */
  keyOffset = 0;
  private keyEnd = 0;
  private at = 0;
  /** Whether the last token opened an object or an array, so that no comma is due. */
  private opened = false;
  private readonly bytes: Buffer;
  private readonly words: NameTable;

  constructor(readonly source: Source) {
    this.bytes = source.bytes;
    this.words = new NameTable(source);
  }

  /** The first byte of the next token. Comments count as white space, since `write_json -aig` writes them. */
  peek(): number {
    const { bytes } = this;
    for (let { at } = this; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === SPACE || byte === NEWLINE || byte === RETURN || byte === TAB) continue;
      if (byte === SLASH && (bytes[at + 1] === STAR || bytes[at + 1] === SLASH)) {
        at = this.lastOfComment(at);
        continue;
      }
      this.offset = this.at = at;
      return byte;
    }
    this.offset = this.at = bytes.length;
    return END;
  }

  openObject(): void {
    this.take(OPEN_OBJECT, "'{'");
    this.opened = true;
  }

  /** Moves to the value of the next member, or past the end of the object and returns false. */
  nextMember(): boolean {
    if (!this.next(OPEN_OBJECT + TO_CLOSER, "',' or '}'")) return false;
    this.passString('a key in double quotes');
    this.keyOffset = this.offset;
    this.keyEnd = this.at;
    this.take(COLON, "':'");
    return true;
  }

  openArray(): void {
    this.take(OPEN_ARRAY, "'['");
    this.opened = true;
  }

  /** Moves to the next element, or past the end of the array and returns false. */
  nextElement(): boolean {
    return this.next(OPEN_ARRAY + TO_CLOSER, "',' or ']'");
  }

  /** The current key, for keys that recur: equal ones share one string. */
  key(): string {
    return this.shared(this.keyOffset, this.keyEnd);
  }

  /** The current key, for keys that occur once. */
  uniqueKey(): string {
    return this.unescaped(this.source.textAt(this.keyOffset + 1, this.keyEnd - 1), this.keyOffset);
  }

  string(expected = 'a string'): string {
    this.passString(expected);
    return this.shared(this.offset, this.at);
  }

  /** A number as it is written. */
  number(expected: string): string {
    const text = this.word();
    if (!NUMBER.test(text)) this.expected(expected);
    this.at += text.length;
    return text;
  }

  /** An integer of 32 bits. The usual ones, unsigned and of up to nine digits, are read without making a string. */
  integer(expected: string): number {
    this.peek();
    const { bytes, offset } = this;
    let [at, value] = [offset, 0];
    for (; at - offset < 9 && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) value = 10 * value + bytes[at] - ZERO;
    if (at > offset && WORD_BYTES[bytes[at]] !== 1) {
      this.at = at;
      return value;
    }
    value = Number(this.number(expected));
    return (value | 0) === value ? value | 0 : this.fail(`expected ${expected}, an integer of 32 bits`);
  }

  /** Checks the syntax of a value, and keeps nothing of it. */
  skipValue(depth = 0): void {
    const byte = this.peek();
    if (depth === MAX_NESTING) this.fail(`JSON may be nested at most ${MAX_NESTING} levels deep`);
    if (byte === QUOTE) {
      this.passString('a string');
    } else if (byte === OPEN_OBJECT) {
      for (this.openObject(); this.nextMember();) this.skipValue(depth + 1);
    } else if (byte === OPEN_ARRAY) {
      for (this.openArray(); this.nextElement();) this.skipValue(depth + 1);
    } else {
      const text = this.word();
      if (!NUMBER.test(text) && !['true', 'false', 'null'].includes(text)) this.expected('a value');
      this.at += text.length;
    }
  }

  expectEnd(): void {
    if (this.peek() !== END) this.expected('the end of the file');
  }

  /** Fails at the last token that was looked at. */
  fail(message: string): never {
    return this.source.fail(this.offset, message);
  }

  private expected(what: string): never {
    const { bytes, offset } = this;
    if (offset === bytes.length) this.fail(`expected ${what}, but the file ends; is it cut short?`);
    return this.fail(
      `expected ${what}, but found ${bytes[offset] === QUOTE ? 'a string' : characterAt(bytes, offset)}`,
    );
  }

  private take(byte: number, expected: string): void {
    if (this.peek() !== byte) this.expected(expected);
    this.at++;
  }

  private next(closer: number, expected: string): boolean {
    const { opened } = this;
    const byte = this.peek();
    this.opened = false;
    if (opened && byte !== closer) return true;
    if (byte !== closer && byte !== COMMA) this.expected(expected);
    this.at++;
    return byte === COMMA;
  }

  /** The letters, digits and signs that come next. They are not consumed. */
  private word(): string {
    this.peek();
    const { bytes, offset } = this;
    let end = offset;
    while (end - offset < MAX_STRING && WORD_BYTES[bytes[end]] === 1) end++;
    return bytes.toString('latin1', offset, end);
  }

  private passString(expected: string): void {
    if (this.peek() !== QUOTE) this.expected(expected);
    this.at = this.source.endOfString(this.offset);
    if (this.at - this.offset > MAX_STRING) this.fail(`a string may have at most ${MAX_STRING} bytes`);
  }

  private shared(start: number, end: number): string {
    const { words } = this;
    const known = words.texts.length;
    const word = words.intern(start + 1, end - 1);
    if (word === known) words.texts[word] = this.unescaped(words.texts[word], start);
    return words.texts[word];
  }

  private unescaped(text: string, offset: number): string {
    if (!text.includes('\\')) return text;
    return text.replace(ESCAPE, (whole: string, run?: string, code?: string, letter?: string) => {
      if (run !== undefined) return decodeText(Buffer.from(run.replaceAll('\\uFFFFFF', ''), 'hex'));
      if (code !== undefined) return String.fromCharCode(parseInt(code, 16));
      return ESCAPED.get(letter ?? '') ?? this.source.fail(offset, `this string has the unknown escape '${whole}'`);
    });
  }

  private lastOfComment(start: number): number {
    const { bytes } = this;
    const closer = bytes[start + 1] === STAR ? '*/' : '\n';
    const found = bytes.indexOf(closer, start + 2);
    if (found < 0 && closer === '*/') this.source.fail(start, 'this comment does not end');
    return found < 0 ? bytes.length : found + closer.length - 1;
  }
}
