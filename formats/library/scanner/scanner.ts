import { IntList } from '../../../core/support/arrays.js';
import {
  BACKSLASH,
  BEGIN,
  CLOSE,
  COLON,
  COMMA,
  END,
  NEWLINE,
  OPEN,
  QUOTE,
  SEMICOLON,
  setOf,
  SLASH,
  SPACE,
} from './characters.js';
import { Cursor } from './cursor.js';
import { Numbers } from './numbers.js';
import { COLUMN, COUNT, KIND, Kind, LINE, MAX_NESTING, NAME, NEXT, NUMBER_LISTS, Stop, VALUES } from './records.js';
import { Words } from './words.js';

const STARTS_NAME = setOf('abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_');
const ENDS_NAME = setOf(' "\\(){}:;,/');
const ENDS_VALUE = setOf(';\n}');
const ENDS_ITEM = setOf(',){}"');
const MATTERS_IN_SKIP = setOf('"/{}');

/** Turns Liberty into records, a batch for each stretch of the file. A group that is not wanted leaves none. */
export class Scanner {
  readonly cursor = new Cursor();
  readonly words = new Words();
  readonly numbers = new Numbers();
  readonly records = new IntList();
  /** For each group that this batch closes, where its record is and its `NEXT`. */
  readonly closed = new IntList();
  /** Where the records of the open groups are. */
  readonly open = new IntList();
  /** Of the statement that was scanned last. */
  name = 0;
  private batch = -1;
  /** The integers in all earlier batches. */
  private earlier = 0;
  private keywords = 0;
  /** How many braces of an unwanted group are open. */
  private skipped = 0;
  /** For each of `NUMBER_LISTS`, where the last one of this batch starts and how long it is. */
  private readonly lastLists = new Int32Array(2 * NUMBER_LISTS.length);

  /** Takes the bytes at hand for `NUMBER_LISTS` and the wanted groups, as a line that comes before the file. */
  learn(): void {
    const { cursor } = this;
    for (; cursor.at < cursor.length; cursor.at++, this.keywords++) this.word();
  }

  scan(final: boolean): void {
    const { cursor, records } = this;
    this.batch++;
    this.earlier += records.length;
    records.clear();
    this.closed.clear();
    this.words.fresh.clear();
    this.numbers.reset(cursor.length);
    this.lastLists.fill(0);
    cursor.final = final;
    cursor.stop = Stop.None;
    while (cursor.at < cursor.length) {
      const start = cursor.at;
      const record = records.length;
      if (this.skipped > 0) this.skip();
      else this.statement();
      if (cursor.stop === Stop.None) continue;
      cursor.at = cursor.stop === Stop.NeedsMore ? start : cursor.stoppedAt;
      records.length = record;
      break;
    }
  }

  private skip(): void {
    const { cursor } = this;
    const byte = cursor.peek();
    if (byte === QUOTE) cursor.skipString();
    else if (cursor.isAtComment()) cursor.skipComment();
    else if (MATTERS_IN_SKIP[byte] === 0) cursor.seek(MATTERS_IN_SKIP);
    else {
      if (byte !== SLASH) this.skipped += byte === BEGIN ? 1 : -1;
      cursor.at++;
    }
  }

  private statement(): void {
    const { cursor } = this;
    const first = cursor.peek();
    if (first <= SPACE || first === SEMICOLON || first === BACKSLASH) cursor.at++;
    else if (first === END && this.open.length === 0) cursor.halt(Stop.StrayBrace);
    else if (first === END) this.close();
    else if (cursor.isAtComment()) cursor.skipComment();
    // An unknown name is passed over, so a stray character before a known one must not make it so.
    else if (STARTS_NAME[first] === 0) this.stray();
    else this.definition();
  }

  private stray(): void {
    // The message shows the character, which may have four bytes.
    this.cursor.peek(3);
    this.cursor.halt(Stop.NoName);
  }

  private close(): void {
    this.cursor.at++;
    this.closed.push(this.open.pop());
    this.closed.push(this.earlier + this.records.length);
  }

  private definition(): void {
    const { cursor, records } = this;
    const start = cursor.at;
    const record = records.length;
    this.name = this.word();
    cursor.skipSpace();
    const symbol = cursor.peek();
    if (symbol !== COLON && symbol !== OPEN) {
      cursor.halt(Stop.NoValue);
      return;
    }
    cursor.at++;
    for (let field = 0; field < VALUES; field++) records.push(0);
    const count = symbol === OPEN && this.name < NUMBER_LISTS.length ? this.numberList() : -1;
    if (symbol === COLON) this.simpleValue();
    else if (count < 0) this.list();
    if (symbol === OPEN) cursor.skipSpace();
    const isGroup = symbol === OPEN && cursor.peek() === BEGIN;
    if (cursor.stop !== Stop.None) return;
    const { items, length } = records;
    items[record + KIND] = isGroup ? Kind.Group : count < 0 ? Kind.Words : Kind.Numbers;
    items[record + NAME] = this.name;
    items[record + COLUMN] = cursor.columnOf(start);
    items[record + LINE] = cursor.line;
    items[record + NEXT] = this.earlier + length;
    items[record + COUNT] = count < 0 ? length - record - VALUES : count;
    if (isGroup) this.enter(record);
  }

  private enter(record: number): void {
    this.cursor.at++;
    if (this.name < NUMBER_LISTS.length || this.name >= this.keywords) {
      this.records.length = record;
      this.skipped = 1;
    } else {
      this.open.push(this.earlier + record);
      if (this.open.length >= MAX_NESTING) this.cursor.halt(Stop.TooDeep);
    }
  }

  private word(): number {
    const { cursor } = this;
    const start = cursor.at;
    cursor.seek(ENDS_NAME);
    return this.words.numberOf(cursor.bytes, start, cursor.at);
  }

  /** Returns how many there are, or -1 if they must be read as words. An index that repeats the last one shares its numbers. */
  private numberList(): number {
    const { cursor, numbers, lastLists, name } = this;
    const start = numbers.length;
    const end = numbers.read(cursor.bytes, cursor.at, cursor.length);
    if (end < 0) return -1;
    if ((numbers.quotes & 1) === 0) cursor.at = end + 1;
    else cursor.halt(Stop.OddQuote);
    const count = numbers.length - start;
    if (name > 0 && count === lastLists[2 * name + 1] && numbers.repeats(start, lastLists[2 * name])) {
      numbers.length = start;
    } else {
      lastLists[2 * name] = start;
      lastLists[2 * name + 1] = count;
    }
    this.records.push(this.batch);
    this.records.push(lastLists[2 * name]);
    return count;
  }

  /** The semicolon may be missing, so a value also ends with its line. */
  private simpleValue(): void {
    this.cursor.skipSpace();
    this.value(ENDS_VALUE);
  }

  private list(): void {
    const { cursor } = this;
    for (cursor.skipSpace(); cursor.peek() !== CLOSE; cursor.skipSpace()) {
      const byte = cursor.peek();
      if (byte < 0 || byte === BEGIN || byte === END) {
        cursor.halt(Stop.OpenList);
        return;
      }
      if (byte === COMMA) cursor.at++;
      else this.value(ENDS_ITEM);
    }
    cursor.at++;
  }

  /** A string, whose word keeps its opening quote, or else the text up to a comment or one of `ends`. */
  private value(ends: Uint8Array): void {
    const { cursor } = this;
    const start = cursor.at;
    const isString = cursor.peek() === QUOTE;
    if (isString) cursor.skipString();
    else {
      for (let byte = cursor.peek(); byte >= 0 && ends[byte] === 0 && !cursor.isAtComment(); byte = cursor.peek()) {
        const step = byte === BACKSLASH && cursor.peek(1) <= SPACE ? (cursor.peek(2) === NEWLINE ? 3 : 2) : 1;
        cursor.at = Math.min(cursor.at + step, cursor.length);
      }
    }
    if (cursor.stop === Stop.None)
      this.records.push(this.words.numberOf(cursor.bytes, start, cursor.at - Number(isString)));
  }
}
