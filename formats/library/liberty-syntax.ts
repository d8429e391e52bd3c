/** Feeds the compiled scanner, and gathers what it finds. As JavaScript it would be done before V8 has optimised it. */
import { Host, type Pointer } from '../../core/engine/host.js';
import { lazyModule } from '../../core/engine/machine-code.js';
import { extended } from '../../core/support/arrays.js';
import { InputError } from '../../core/support/errors.js';
import { decodeText } from '../../core/support/text.js';
import { characterAt } from '../source.js';
import { Statement, Tree } from './liberty-tree.js';
import { QUOTE } from './scanner/characters.js';
import { MAX_NESTING, NEXT, NUMBER_LISTS, Stop } from './scanner/records.js';

const MAX_STATEMENT_BYTES = 1 << 24;
const MAX_TREE_BYTES = 1 << 30;
/** So much is scanned at a time, which keeps the scanner's memory in the cache. A longer statement gets as much again. */
const STRETCH_BYTES = 1 << 17;

/** The exports of scanner/guest.ts. */
interface Guest {
  extend(extra: number): Pointer;
  length(): number;
  learn(): void;
  scan(final: boolean): Stop;
  offset(): number;
  column(): number;
  line(): number;
  lastName(): number;
  records(): Pointer;
  closed(): Pointer;
  open(): Pointer;
  freshWords(): Pointer;
  itemsOf(list: Pointer): Pointer;
  lengthOf(list: Pointer): number;
  numbers(): Pointer;
  numberCount(): number;
}

const scannerModule = lazyModule(new URL('scanner.wasm', import.meta.url));

/** Parses Liberty from chunks of any size. Groups that are not wanted are passed over without being stored. */
export class LibertyParser {
  readonly tree: Tree;
  private readonly host = new Host<Guest>(scannerModule());
  private readonly guest = this.host.guest;
  private input: Pointer = 0;

  constructor(file: string, wanted: readonly string[]) {
    this.tree = new Tree(file);
    this.feed(Buffer.from(`${[...NUMBER_LISTS, ...wanted].join(' ')}\n`));
    this.guest.learn();
    this.takeWords();
  }

  push(chunk: Buffer): void {
    for (let at = 0; at < chunk.length;) {
      const stretch = chunk.subarray(at, at + Math.max(STRETCH_BYTES, this.unscanned()));
      this.scan(stretch, false);
      at += stretch.length;
    }
  }

  end(): Tree {
    this.scan(Buffer.alloc(0), true);
    const unclosed = this.ints(this.guest.open()).at(-1);
    if (unclosed === undefined) return this.tree;
    const { name, location } = new Statement(this.tree, unclosed);
    return this.fail(`the file ends inside the '${name}' group of line ${location.line}; is it cut short?`);
  }

  private scan(stretch: Buffer, final: boolean): void {
    const { guest } = this;
    this.feed(stretch);
    const stop = guest.scan(final);
    this.takeWords();
    if (stop !== Stop.None && stop !== Stop.NeedsMore) this.fail(this.describe(stop));
    if (this.unscanned() > MAX_STATEMENT_BYTES)
      this.fail(`a statement or comment may have at most ${MAX_STATEMENT_BYTES} bytes`);
    this.takeRecords();
    this.tree.batches.push(this.host.realsAt(guest.numbers()).slice(0, guest.numberCount()));
  }

  private unscanned(): number {
    return this.guest.length() - this.guest.offset();
  }

  private feed(bytes: Buffer): void {
    this.input = this.guest.extend(bytes.length);
    this.bytes().set(bytes, this.guest.length() - bytes.length);
  }

  private takeWords(): void {
    const [bytes, spans] = [this.bytes(), this.ints(this.guest.freshWords())];
    for (let i = 0; i < spans.length; i += 2) {
      const isString = spans[i] < spans[i + 1] && bytes[spans[i]] === QUOTE;
      const text = decodeText(bytes, spans[i] + Number(isString), spans[i + 1]);
      this.tree.words.push(isString ? text : text.replaceAll('\\', ' ').trim());
    }
  }

  private takeRecords(): void {
    const { records } = this.tree;
    const [added, closed] = [this.ints(this.guest.records()), this.ints(this.guest.closed())];
    const length = records.length + added.length;
    if (4 * length > MAX_TREE_BYTES)
      this.fail(`a file's statements may take at most ${MAX_TREE_BYTES} bytes of memory`);
    if (length > records.items.length) records.items = extended(records.items, 2 * length);
    records.items.set(added, records.length);
    records.length = length;
    for (let i = 0; i < closed.length; i += 2) records.items[closed[i] + NEXT] = closed[i + 1];
  }

  private describe(stop: Exclude<Stop, Stop.None | Stop.NeedsMore>): string {
    const { guest } = this;
    const messages = {
      [Stop.OpenComment]: () => 'this comment does not end; is the file cut short?',
      [Stop.OpenString]: () => 'this string does not end; is the file cut short?',
      [Stop.OpenList]: () => "expected ')'",
      [Stop.OddQuote]: () => 'a quote in this list has no partner',
      [Stop.StrayBrace]: () => "this '}' closes nothing",
      [Stop.NoName]: () =>
        `expected the name of an attribute or group, found ${characterAt(this.bytes(), guest.offset())}`,
      [Stop.NoValue]: () => `expected ':' or '(' after '${this.tree.words[guest.lastName()].slice(0, 80)}'`,
      [Stop.TooDeep]: () => `groups may nest at most ${MAX_NESTING} deep`,
    };
    return messages[stop]();
  }

  private fail(message: string): never {
    const column = this.guest.column();
    throw new InputError(message, { file: this.tree.file, line: this.guest.line(), column });
  }

  /** These two are views, which hold until the scanner next runs. */
  private bytes(): Buffer {
    return this.host.bytesAt(this.input).subarray(0, this.guest.length());
  }

  private ints(list: Pointer): Int32Array {
    const { guest } = this;
    return this.host.intsAt(guest.itemsOf(list)).subarray(0, guest.lengthOf(list));
  }
}
