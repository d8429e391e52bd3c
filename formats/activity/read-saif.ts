/** Reads a backward SAIF file (IEEE 1801, annex I): for each net and port its time at 0 and at 1, and its transitions. */
import { SPACE } from '../byte-writer.js';
import { quoted, type Source } from '../source.js';
import { type Behaviour, nanosecondsOf, plainPath, type Playback, type Recording } from './recording.js';

const [OPEN, CLOSE, QUOTE, BACKSLASH, SLASH, STAR] = Buffer.from('()"\\/*');

/** A list that has not ended yet. */
interface List {
  readonly start: number;
  readonly words: string[];
  /** The numbers of the lists in it, by their keywords. */
  readonly numbers: Map<string, number>;
  /** That of the innermost instance around it. An instance gets its own with its first inner list. */
  path: string;
  isEntered: boolean;
}

export class SwitchingActivityFile implements Recording {
  readonly scopes: string[] = [];
  private readonly behaviours = new Map<string, Behaviour>();
  private unit = 1;
  private duration = 0;
  private readonly open: List[] = [];

  constructor(private readonly source: Source) {
    const { bytes } = source;
    for (let at = 0, end: number; at < bytes.length; at = end) {
      end = this.endOfToken(at);
      if (bytes[at] === OPEN) this.begin(at);
      else if (bytes[at] === CLOSE) this.end(this.open.pop() ?? source.fail(at, "this ')' closes nothing"));
      else if (bytes[at] > SPACE && !this.isComment(at)) this.open.at(-1)?.words.push(source.textAt(at, end));
    }
    for (const { start } of this.open.slice(-1)) source.fail(start, "this '(' is not closed");
    if (this.duration === 0) source.fail(0, "expected a 'DURATION' above 0");
  }

  has(signal: string): boolean {
    return this.behaviours.has(signal);
  }

  play(signals: readonly string[]): Playback {
    return {
      duration: this.unit * this.duration,
      behaviours: signals.map((signal) => this.behaviours.get(signal) as Behaviour),
    };
  }

  private isComment(at: number): boolean {
    const { bytes } = this.source;
    return bytes[at] === SLASH && (bytes[at + 1] === SLASH || bytes[at + 1] === STAR);
  }

  private endOfToken(start: number): number {
    const { bytes } = this.source;
    const isBreak = (at: number): boolean => bytes[at] <= SPACE || bytes[at] === OPEN || bytes[at] === CLOSE;
    if (isBreak(start)) return start + 1;
    if (bytes[start] === QUOTE) return this.source.endOfString(start);
    if (this.isComment(start)) {
      const closing = bytes[start + 1] === STAR ? '*/' : '\n';
      const found = bytes.indexOf(closing, start + 2);
      return found < 0 ? bytes.length : found + closing.length;
    }
    let at = start;
    while (at < bytes.length && !isBreak(at)) at += bytes[at] === BACKSLASH ? 2 : 1;
    return Math.min(at, bytes.length);
  }

  private begin(start: number): void {
    const outer = this.open.at(-1);
    if (outer?.words[0] === 'INSTANCE' && !outer.isEntered) {
      // The name of the instance's module may stand before its own.
      outer.path += `${plainPath(outer.words[outer.words.length - 1].replaceAll('"', ''))}.`;
      outer.isEntered = true;
      this.source.spend(outer.path.length, start);
      this.scopes.push(outer.path.slice(0, -1));
    }
    this.open.push({ start, words: [], numbers: new Map(), path: outer?.path ?? '', isEntered: false });
  }

  private end({ start, words, numbers, path }: List): void {
    const { source } = this;
    const [keyword = '', ...rest] = words;
    const outer = this.open.at(-1);
    const amount = (): number =>
      rest.length === 1 && Number(rest[0]) >= 0 && Number.isFinite(Number(rest[0]))
        ? Number(rest[0])
        : source.fail(start, `expected one number of at least 0 after ${quoted(keyword)}`);
    if (outer?.words[0] === 'NET' || outer?.words[0] === 'PORT') {
      const [low, high, transitions] = ['T0', 'T1', 'TC'].map((key) => numbers.get(key));
      const known = (low ?? 0) + (high ?? 0);
      source.spend(path.length * words.length, start);
      if (transitions !== undefined)
        for (const name of words)
          this.behaviours.set(path + plainPath(name), { transitions, high: known > 0 ? (high ?? 0) / known : 0.5 });
    } else if (/^T[01C]$/.test(keyword)) outer?.numbers.set(keyword, amount());
    else if (keyword === 'DURATION') this.duration = amount();
    else if (keyword === 'TIMESCALE')
      this.unit = nanosecondsOf(rest.join('')) ?? source.fail(start, "expected a time such as '1 ns'");
    else if (keyword === 'DIRECTION' && rest[0] !== '"backward"')
      source.fail(start, 'only a backward SAIF file has activities');
  }
}
