import { IntList } from '../../core/support/arrays.js';
import { InputError } from '../../core/support/errors.js';
import { NEWLINE, SPACE } from '../byte-writer.js';
import { NameTable } from '../name-table.js';
import { characterAt, quoted, type Source } from '../source.js';
import type { FileTraits } from './advice.js';
import { BACKSLASH, IN_NAME, KEYWORDS, QUOTE, SLASH, STAR } from './syntax.js';

export const NAME = 'a name';
export const NUMBER = 'a number';
export const STRING = 'a string';
export const END = 'the end of the file';

const PAIRS = ['(*', '*)', '~&', '~|', '~^', '^~', '&&', '||', '==', '!=', '<=', '>=', '<<', '>>', '+:', '-:', '**'];
const TRIPLES = ['===', '!==', '<<<', '>>>'];
const SINGLES = Array.from('()[]{},;:.#@=?~!&|^+-*/%<>');
/** What a token is, by the negative of its code. Codes from 0 up are names. */
const KINDS = [
  '',
  NUMBER,
  STRING,
  END,
  ...SINGLES,
  ...PAIRS,
  ...TRIPLES,
  ...KEYWORDS,
  'always_latch',
  'always_ff',
  'always_comb',
];
const CODES = new Map(KINDS.map((kind, index) => [kind, -index]));
const NUMBER_CODE = -KINDS.indexOf(NUMBER);
const FIRST_KEYWORD_CODE = -KINDS.indexOf(KEYWORDS[0]);
const LANDMARK_CODES = [-KINDS.indexOf(END), -KINDS.indexOf('(*')];
/** Words that show a file to be SystemVerilog, if a name or an opening bracket follows. Verilog has them as names. */
const LATER_WORDS = /^(logic|int|typedef|import|package|interface|enum|struct|assert|assume|cover)$/;

const SINGLE_CODES = new Int32Array(256).map((_, byte) =>
  byte === 0 ? 0 : (CODES.get(String.fromCharCode(byte)) ?? 0),
);
const STARTS_PAIR = new Uint8Array(256).map((_, byte) => Number(PAIRS.some((pair) => pair.charCodeAt(0) === byte)));
const ENDS_PAIR = new Uint8Array(256).map((_, byte) => Number(PAIRS.some((pair) => pair.charCodeAt(1) === byte)));

const isSign = (byte: number): boolean => byte === 0x2b || byte === 0x2d;
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

/** A construct that is sound Verilog, but not structural. */
export class BehaviouralError extends InputError {}

/** All tokens of a preprocessed file, and a place among them that may be set back. */
export class Tokens {
  position = 0;
  readonly names: NameTable;
  private readonly codes = new IntList(1024);
  private readonly starts = new IntList(1024);
  /** For each word: its code where it stands unescaped. */
  private readonly wordCodes = new IntList();

  private advice: string | undefined = undefined;

  constructor(
    readonly source: Source,
    /** Gives the command that converts the file to structural Verilog. */
    private readonly advise: (traits: FileTraits) => string,
  ) {
    this.names = new NameTable(source);
    const { bytes } = source;
    for (let at = 0; at < bytes.length;) at = bytes[at] <= SPACE ? at + 1 : this.scan(at);
    this.add(-KINDS.indexOf(END), bytes.length);
  }

  /** The keyword or symbol ahead, or what kind of token it is. */
  peek(ahead = 0): string {
    const code = this.codes.items[Math.min(this.position + ahead, this.codes.length - 1)];
    return code >= 0 ? NAME : KINDS[-code];
  }

  get offset(): number {
    return this.starts.items[this.position];
  }

  advance(): void {
    if (this.position < this.codes.length - 1) this.position++;
  }

  /** Moves to the next keyword, attribute or end of the file after the token ahead. */
  skipToLandmark(): void {
    const { items } = this.codes;
    const [end, attribute] = LANDMARK_CODES;
    let at = this.position + 1;
    while (items[at] > FIRST_KEYWORD_CODE && items[at] !== end && items[at] !== attribute) at++;
    this.position = at;
  }

  /** Moves past the next token of a kind. */
  skipPast(kind: string): void {
    while (!this.accept(kind)) {
      if (this.peek() === END) this.expect(kind);
      this.advance();
    }
  }

  /** Moves to the next comma, semicolon or closing parenthesis that is not inside brackets. */
  skipExpression(): void {
    for (let depth = 0, kind = this.peek(); kind !== END && kind !== ';'; this.advance(), kind = this.peek()) {
      if (depth === 0 && (kind === ',' || kind === ')')) return;
      if (kind === '(' || kind === '{' || kind === '[') depth++;
      if (kind === ')' || kind === '}' || kind === ']') depth--;
    }
  }

  /** Moves past a list of expressions in parentheses. */
  skipList(): void {
    this.expect('(');
    do this.skipExpression();
    while (this.accept(','));
    this.expect(')');
  }

  /** The text of the token ahead if it is a name, and otherwise ''. */
  peekName(): string {
    return this.peek() === NAME ? this.names.texts[this.codes.items[this.position]] : '';
  }

  accept(kind: string): boolean {
    if (this.peek() !== kind) return false;
    this.advance();
    return true;
  }

  acceptAny<Kind extends string>(kinds: readonly Kind[]): Kind | undefined {
    const kind = this.peek() as Kind;
    return kinds.includes(kind) && this.accept(kind) ? kind : undefined;
  }

  expect(kind: string): void {
    if (!this.accept(kind)) this.expected(`'${kind}'`);
  }

  /** Takes a name, and returns its number in `names`. */
  nameId(what = NAME): number {
    return this.peek() === NAME ? this.codes.items[this.position++] : this.expected(what);
  }

  name(what = NAME): string {
    return this.names.texts[this.nameId(what)];
  }

  /** The text of the number or string ahead. */
  text(): string {
    const { offset } = this;
    return this.source.textAt(
      offset,
      this.peek() === STRING ? this.source.endOfString(offset) : this.endOfNumber(offset),
    );
  }

  fail(message: string, offset = this.offset): never {
    return this.source.fail(offset, message);
  }

  expected(what: string): never {
    const kind = this.peek();
    const text =
      kind === NAME
        ? this.names.texts[this.codes.items[this.position]]
        : kind === NUMBER || kind === STRING
          ? this.text()
          : kind;
    return this.fail(`expected ${what}, found ${kind === END ? END : quoted(text)}`);
  }

  /** Refuses what is not structural, and says how to make it so. */
  behavioural(what: string, offset = this.offset): never {
    this.advice ??= this.advise({
      isSystemVerilog: this.isSystemVerilog(),
      hasChecks: this.names.texts.some((text) => /^(\$?ass(ert|ume)|\$check)$/.test(text)),
    });
    throw new BehaviouralError(
      `${what} is behavioural Verilog, and Gatefold reads structural Verilog; convert the file with: ${this.advice}`,
      this.source.locate(offset),
    );
  }

  private isSystemVerilog(): boolean {
    if (/\.sv(\.gz)?$/i.test(this.source.file)) return true;
    const isLater = this.names.texts.map((text) => LATER_WORDS.test(text));
    const codes = this.codes.view();
    return codes.some((code, at) => {
      if (code < 0) return KINDS[-code].startsWith('always_');
      if (!isLater[code] || this.source.bytes[this.starts.items[at]] === BACKSLASH) return false;
      const [before, after] = [KINDS[-codes[at - 1]], codes[at + 1]];
      const startsItem = [';', ')', '*', '*)', ':', 'initial', 'begin', 'end', 'else', 'input', 'output'].includes(
        before,
      );
      return after >= 0 || (startsItem && (KINDS[-after] === '(' || this.names.texts[code] === 'logic'));
    });
  }

  private add(code: number, start: number): void {
    this.codes.push(code);
    this.starts.push(start);
  }

  /** Reads what begins at `start`, and returns its end. */
  private scan(start: number): number {
    const { bytes } = this.source;
    const byte = bytes[start];
    let end = start + 1;
    if (isDigit(byte) || byte === 0x27) {
      this.add(NUMBER_CODE, start);
      return this.endOfNumber(start);
    }
    if (IN_NAME[byte] === 1) {
      while (IN_NAME[bytes[end]] === 1) end++;
      const id = this.intern(start, end);
      this.add(this.wordCodes.items[id], start);
      return end;
    }
    if (byte === BACKSLASH) {
      while (bytes[end] > SPACE) end++;
      if (end === start + 1) this.fail('a backslash must begin an escaped name', start);
      this.add(this.intern(start + 1, end), start);
      return end;
    }
    if (byte === QUOTE) {
      this.add(-KINDS.indexOf(STRING), start);
      return this.source.endOfString(start);
    }
    if (byte === SLASH && (bytes[end] === SLASH || bytes[end] === STAR)) return this.skipComment(start);
    return this.scanSymbol(start);
  }

  private intern(start: number, end: number): number {
    const id = this.names.intern(start, end);
    if (id < this.wordCodes.length) return id;
    const { bytes } = this.source;
    // Every keyword begins with two lower-case letters, and few names of nets do.
    const mayBeKeyword = end - start > 1 && bytes[start] >= 0x61 && bytes[start + 1] >= 0x61;
    const code = mayBeKeyword ? (CODES.get(this.names.texts[id]) ?? id) : id;
    this.wordCodes.push(code <= FIRST_KEYWORD_CODE ? code : id);
    return id;
  }

  private scanSymbol(start: number): number {
    const { bytes } = this.source;
    if (STARTS_PAIR[bytes[start]] === 1 && ENDS_PAIR[bytes[start + 1]] === 1) {
      const text = bytes.toString('latin1', start, start + 3);
      const isStar = text === '(*)' || (text.startsWith('*)') && bytes[start - 1] === 0x28);
      const symbol = TRIPLES.includes(text) ? text : text.slice(0, 2);
      if (!isStar && CODES.has(symbol)) {
        this.add(CODES.get(symbol) ?? 0, start);
        return start + symbol.length;
      }
    }
    const code = SINGLE_CODES[bytes[start]];
    if (code === 0)
      this.fail(
        `${characterAt(bytes, start)} cannot stand here; only comments, strings and escaped names may hold it`,
        start,
      );
    this.add(code, start);
    return start + 1;
  }

  private endOfLine(start: number): number {
    const end = this.source.bytes.indexOf(NEWLINE, start);
    return end < 0 ? this.source.bytes.length : end;
  }

  private skipComment(start: number): number {
    const { bytes } = this.source;
    if (bytes[start + 1] === SLASH) return this.endOfLine(start);
    const end = bytes.indexOf('*/', start + 2);
    return end < 0 ? this.fail('this comment does not end', start) : end + 2;
  }

  /** A size, a base and digits, with blanks allowed between them; or a decimal or real number. */
  private endOfNumber(start: number): number {
    const { bytes } = this.source;
    const skip = (from: number, test: (byte: number) => boolean): number => {
      let at = from;
      while (at < bytes.length && test(bytes[at])) at++;
      return at;
    };
    const isBlank = (byte: number): boolean => byte === SPACE || byte === 0x09;
    const digits = skip(start, (byte) => IN_NAME[byte] === 1 || byte === 0x2e);
    const tick = skip(digits, isBlank);
    if (bytes[tick] !== 0x27)
      return (bytes[digits - 1] | 0x20) === 0x65 && isSign(bytes[digits]) && isDigit(bytes[digits + 1])
        ? skip(digits + 1, isDigit)
        : digits;
    // SystemVerilog's '0, '1, 'x and 'z have no base, and neither has the tick of a cast.
    if (!/[sbodh]/i.test(String.fromCharCode(bytes[tick + 1]))) return skip(tick + 1, (byte) => IN_NAME[byte] === 1);
    const base = tick + ((bytes[tick + 1] | 0x20) === 0x73 ? 2 : 1);
    return skip(skip(Math.min(base + 1, bytes.length), isBlank), (byte) => IN_NAME[byte] === 1 || byte === 0x3f);
  }
}
