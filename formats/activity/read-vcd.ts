/** Reads a value change dump (IEEE 1364). An unknown or floating value leaves a signal as it was. */
import { Random } from '../../core/support/random.js';
import { quoted, type Source } from '../source.js';
import { MAX_STEPS, nanosecondsOf, plainPath, type Playback, type Recording, setStep } from './recording.js';
import { Words } from './words.js';

const UNKNOWN = -1;
/** By a value's letter, with those of VHDL's `std_logic`. */
const VALUES = new Map<number, number>(
  Array.from(Buffer.from('0lL1hHxXzZuUwW-'), (letter, i) => [letter, i < 3 ? 0 : i < 6 ? 1 : UNKNOWN]),
);

interface Variable {
  readonly code: string;
  readonly left: number;
  readonly right: number;
}

/** Follows some signals from step to step, and keeps an even sample of the steps by reservoir sampling. */
class Sampler {
  private readonly before: Int8Array;
  private readonly after: Int8Array;
  private readonly changed: number[] = [];
  private readonly transitions: Float64Array;
  /** The times of each signal's falling edges, less those of its rising edges. */
  private readonly high: Float64Array;
  private readonly words: Int32Array[];
  private readonly random = new Random(1);
  private steps = 0;
  private first: number | undefined = undefined;
  private now = 0;

  constructor(signals: number) {
    [this.before, this.after] = [0, 1].map(() => new Int8Array(signals).fill(UNKNOWN));
    [this.transitions, this.high] = [0, 1].map(() => new Float64Array(signals));
    this.words = Array.from({ length: signals }, () => new Int32Array(MAX_STEPS / 16));
  }

  set(signal: number, value: number): void {
    if (value === UNKNOWN || value === this.after[signal]) return;
    if (this.before[signal] === UNKNOWN) {
      this.before[signal] = value;
      this.high[signal] -= value * this.now;
    }
    this.after[signal] = value;
    this.changed.push(signal);
  }

  /** Returns false if that is an earlier time. */
  moveTo(time: number): boolean {
    if (time > this.now) this.endStep();
    this.first ??= time;
    const isLater = time >= this.now;
    this.now = time;
    return isLater;
  }

  finish(unit: number): Playback {
    this.endStep();
    const { steps, words, now, after, high } = this;
    const span = now - (this.first ?? 0);
    return {
      duration: unit * span,
      behaviours: Array.from(this.transitions, (transitions, i) => ({
        transitions,
        high: span > 0 ? (high[i] + Math.max(after[i], 0) * now) / span : 0,
      })),
      samples: { kept: Math.min(steps, MAX_STEPS), steps, words },
    };
  }

  private endStep(): void {
    const { before, after, changed } = this;
    if (changed.some((signal) => before[signal] !== after[signal])) {
      const step = this.steps < MAX_STEPS ? this.steps : this.random.below(this.steps + 1);
      this.steps++;
      if (step < MAX_STEPS)
        this.words.forEach((words, i) => setStep(words, step, Math.max(before[i], 0), Math.max(after[i], 0)));
    }
    for (const signal of changed) {
      this.transitions[signal] += before[signal] ^ after[signal];
      this.high[signal] += (before[signal] - after[signal]) * this.now;
      before[signal] = after[signal];
    }
    changed.length = 0;
  }
}

export class ValueChangeDump implements Recording {
  readonly scopes: string[] = [];
  /** By their paths without the range. A bus may be declared bit by bit. */
  private readonly variables = new Map<string, Variable[]>();
  private unit = 1;
  private readonly body: number;

  constructor(private readonly source: Source) {
    const words = new Words(source);
    const open: string[] = [];
    for (;;) {
      if (!words.advance()) source.fail(words.start, "the file ends before '$enddefinitions'");
      const [keyword, at] = [words.text(), words.start];
      if (!keyword.startsWith('$')) source.fail(at, `expected a declaration, found ${quoted(keyword)}`);
      const fields = words.section();
      const inside = (name: string): string => [...open.slice(-1), plainPath(name)].join('.');
      if (keyword === '$enddefinitions') break;
      if (keyword === '$upscope') open.pop();
      else if (keyword === '$var') this.declare(fields, inside(fields.slice(3).join(' ')), at);
      else if (keyword === '$timescale')
        this.unit = nanosecondsOf(fields.join('')) ?? source.fail(at, "expected a time such as '1 ns'");
      else if (keyword === '$scope') {
        open.push(inside(fields.at(-1) ?? ''));
        this.scopes.push(open[open.length - 1]);
        source.spend(open[open.length - 1].length, at);
      }
    }
    this.body = words.end;
  }

  has(signal: string): boolean {
    return this.find(signal) !== undefined;
  }

  play(signals: readonly string[]): Playback {
    const { source } = this;
    const watched = new Map<string, { signal: number; bit: number }[]>();
    signals.forEach((name, signal) => {
      const { code, bit } = this.find(name) as { code: string; bit: number };
      if (watched.get(code)?.push({ signal, bit }) === undefined) watched.set(code, [{ signal, bit }]);
    });
    const [sampler, words] = [new Sampler(signals.length), new Words(source)];
    const valueAt = (at: number): number =>
      VALUES.get(source.bytes[at]) ?? source.fail(at, `expected a value, found ${quoted(source.textAt(at, at + 1))}`);
    /** A value that is too short is filled up with 0, or with x if it begins unknown. */
    const change = (code: string, start: number, end: number): void => {
      for (const { signal, bit } of watched.get(code) ?? [])
        sampler.set(signal, bit < end - start ? valueAt(end - 1 - bit) : Math.min(valueAt(start), 0));
    };
    for (words.end = this.body; words.advance();) {
      const { start, end } = words;
      const kind = String.fromCharCode(source.bytes[start]);
      if (kind === '#') {
        if (!/^\d+(\.\d*)?$/.test(words.text(1))) source.fail(start, `${quoted(words.text())} is no time`);
        if (!sampler.moveTo(Number(words.text(1)))) source.fail(start, 'this time is earlier than the last');
      } else if (kind === '$') {
        if (words.text() === '$comment') words.section();
      } else if ('bBrRsS'.includes(kind)) {
        if (!words.advance()) source.fail(start, 'the file ends within this change');
        if (kind.toLowerCase() === 'b') change(words.text(), start + 1, end);
      } else {
        valueAt(start);
        change(words.text(1), start, start + 1);
      }
    }
    return sampler.finish(this.unit);
  }

  private declare(fields: readonly string[], path: string, at: number): void {
    const [, size, code] = fields;
    if (fields.length < 4 || !/^\d+$/.test(size)) this.source.fail(at, 'expected a type, a size, a code and a name');
    this.source.spend(path.length, at);
    const width = Number(size);
    const range = /\[(-?\d+)(?::(-?\d+))?\]$/.exec(path.replaceAll(' ', ''));
    const [left, right] = range === null ? [0, 0] : [range[1], range.at(2) ?? range[1]].map(Number);
    // Otherwise the brackets are the index of a memory's word, and part of the name.
    const hasRange = range !== null && Math.abs(left - right) + 1 === width;
    const name = path.replaceAll(' ', '').slice(0, hasRange ? range.index : undefined);
    const variable = hasRange ? { code, left, right } : { code, left: width - 1, right: 0 };
    if (this.variables.get(name)?.push(variable) === undefined) this.variables.set(name, [variable]);
  }

  /** The code of a signal's variable, and how far its bit is from the right. */
  private find(signal: string): { code: string; bit: number } | undefined {
    const whole = this.variables.get(signal);
    if (whole?.length === 1 && whole[0].left === whole[0].right) return { code: whole[0].code, bit: 0 };
    const [, name = '', digits] = /^(.*)\[(-?\d+)\]$/.exec(signal) ?? [];
    const index = Number(digits);
    const found = this.variables.get(name)?.find(({ left, right }) => (left - index) * (right - index) <= 0);
    return found && { code: found.code, bit: Math.abs(index - found.right) };
  }
}
