/** Reads the genlib format of SIS. Gates of one name with different outputs are one cell, as in mockturtle. */
import { type Expression, namesIn, parseExpression } from '../../dialects/library/expression.js';
import {
  type Arc,
  type Cell,
  type CellState,
  type Library,
  type Pin,
  UNITLESS,
} from '../../dialects/library/library.js';
import { quoted, type Source, stemOf } from '../source.js';

const SPACE = /(?:[\t-\r ]+|#.*)?/y;
const WORD = /"[^"\n]*"|[^\t-\r =;#"]+/y;
const SENSES: ReadonlyMap<string, Arc['sense']> = new Map([
  ['INV', 'negative'],
  ['NONINV', 'positive'],
  ['UNKNOWN', 'both'],
]);
const LATCH_TYPES = ['RISING_EDGE', 'FALLING_EDGE', 'ACTIVE_HIGH', 'ACTIVE_LOW', 'ASYNCH'];

interface Timing {
  readonly load: number;
  readonly maxLoad: number;
  readonly arc: Omit<Arc, 'from'>;
}

class Reader {
  readonly cells = new Map<string, Cell>();
  private readonly text: string;
  private at = 0;
  private start = 0;

  constructor(private readonly source: Source) {
    // One character for each byte, so that positions are offsets.
    this.text = source.bytes.toString('latin1');
  }

  read(): void {
    for (this.skipSpace(); this.at < this.text.length; this.skipSpace()) {
      const keyword = this.word("'GATE' or 'LATCH'");
      if (keyword !== 'GATE' && keyword !== 'LATCH') this.expected("'GATE' or 'LATCH'");
      this.readCell(keyword === 'LATCH');
    }
  }

  private skipSpace(): void {
    do {
      this.start = SPACE.lastIndex = this.at;
      SPACE.test(this.text);
      this.at = SPACE.lastIndex;
    } while (this.at > this.start);
  }

  private expected(what: string): never {
    const found =
      this.start < this.text.length
        ? quoted(/^\S*/.exec(this.source.textAt(this.start, Math.min(this.start + 80, this.text.length)))?.[0])
        : 'the end of the file';
    return this.source.fail(this.start, `expected ${what}, found ${found}`);
  }

  private word(what: string): string {
    this.skipSpace();
    WORD.lastIndex = this.at;
    if (!WORD.test(this.text)) this.expected(what);
    this.at = WORD.lastIndex;
    return this.source.textAt(this.start, this.at).replace(/^"|"$/g, '');
  }

  private accept(keyword: string): boolean {
    this.skipSpace();
    const found =
      this.text.startsWith(keyword, this.at) &&
      (keyword === '=' || /\s/.test(this.text[this.at + keyword.length] ?? ''));
    if (found) this.at += keyword.length;
    return found;
  }

  private number(what: string): number {
    const value = Number(this.word(what) || NaN);
    return Number.isFinite(value) ? value : this.expected(what);
  }

  private formula(): Expression {
    if (!this.accept('=')) this.expected("'='");
    const start = this.at;
    const end = this.text.indexOf(';', start);
    if (end < 0) this.source.fail(start, "this function does not end in ';'");
    this.at = end + 1;
    const text = this.source.textAt(start, end).replace(/#.*/g, '');
    return parseExpression(text, (cause) => this.source.fail(start, cause), 'genlib');
  }

  private timing(sense: Arc['sense'], type: string): Timing {
    const [load, maxLoad, ...delays] = [
      'load',
      'maximum load',
      'rise delay',
      'rise slope',
      'fall delay',
      'fall slope',
    ].map((what) => this.number(`the pin's ${what}`));
    const linear = { rise: { block: delays[0], perLoad: delays[1] }, fall: { block: delays[2], perLoad: delays[3] } };
    return { load, maxLoad, arc: { type, sense, tables: {}, linear } };
  }

  private readCell(isLatch: boolean): void {
    const name = this.word("the cell's name");
    const { start } = this;
    const area = this.number("the cell's area");
    const output = this.word("the cell's output");
    const formula = this.formula();
    const timings = new Map<string, Timing>();
    while (this.accept('PIN')) {
      const pin = this.word("a pin's name");
      timings.set(
        pin,
        this.timing(SENSES.get(this.word('a phase')) ?? this.expected('INV, NONINV or UNKNOWN'), 'combinational'),
      );
    }
    const state = isLatch ? this.readState(formula, timings) : undefined;
    const used = [...namesIn(formula)].filter((input) => input !== state?.names[0]);
    const inputs = [...new Set([...timings.keys(), ...used])].filter(
      (input) => input !== '*' && input !== state?.names[0],
    );
    if (inputs.includes(output))
      this.source.fail(start, `${quoted(output)} is both an input and the output of ${quoted(name)}`);
    const timingOf = (input: string): Timing =>
      timings.get(input) ??
      timings.get('*') ??
      this.source.fail(start, `${quoted(name)} has no PIN line for ${quoted(input)}`);
    const pins = inputs.map((input): Pin => ({
      name: input,
      direction: 'input',
      capacitance: { rise: timingOf(input).load, fall: timingOf(input).load },
      arcs: [],
    }));
    pins.push({
      name: output,
      direction: 'output',
      capacitance: { rise: 0, fall: 0 },
      maxLoad:
        inputs.length === 0
          ? undefined
          : inputs.reduce((least, input) => Math.min(least, timingOf(input).maxLoad), Infinity),
      function: isLatch ? state && { kind: 'name', name: state.names[0] } : formula,
      arcs: inputs.map((from) => ({ from, ...timingOf(from).arc })),
    });
    this.add({ name, area, dontUse: false, pins, powerPins: [], state });
  }

  /** An asynchronous latch has no state that a register could stand for. */
  private readState(next: Expression, timings: Map<string, Timing>): CellState | undefined {
    if (!this.accept('SEQ')) this.expected("'SEQ'");
    this.word("the latch's input");
    const feedback = this.word("the latch's output");
    const type = LATCH_TYPES.indexOf(this.word('a type of latch'));
    if (type < 0) this.expected(LATCH_TYPES.join(', '));
    const clock = this.accept('CONTROL') ? this.word("the clock's name") : undefined;
    const stored = feedback === 'ANY' || (timings.has(feedback) && !feedback.endsWith('_NEXT')) ? '$state' : feedback;
    if (clock !== undefined) timings.set(clock, this.timing('both', type % 2 === 0 ? 'rising_edge' : 'falling_edge'));
    while (this.accept('CONSTRAINT')) {
      this.word("a pin's name");
      for (const what of ['a setup time', 'a hold time']) this.number(what);
    }
    if (clock === undefined || type === LATCH_TYPES.length - 1) return undefined;
    const level: Expression = { kind: 'name', name: clock };
    return {
      kind: type < 2 ? 'flip-flop' : 'latch',
      names: [stored, '$complement'],
      next,
      control: type % 2 === 0 ? level : { kind: 'not', operands: [level] },
    };
  }

  /** A second gate with the same name and output is only another way to draw the first. */
  private add(cell: Cell): void {
    const earlier = this.cells.get(cell.name);
    const known = new Set(earlier?.pins.map(({ name }) => name));
    if (known.has(cell.pins[cell.pins.length - 1].name)) return;
    this.cells.set(
      cell.name,
      earlier === undefined
        ? cell
        : { ...earlier, pins: [...earlier.pins, ...cell.pins.filter(({ name }) => !known.has(name))] },
    );
  }
}

export function readGenlib(source: Source): Library {
  const reader = new Reader(source);
  reader.read();
  return { name: stemOf(source.file), electrical: UNITLESS, cells: reader.cells };
}
