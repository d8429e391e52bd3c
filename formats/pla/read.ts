/** Reads the two-level format of Espresso, for binary-valued functions. */
import type { Design } from '../../core/ir/design.js';
import { IntList } from '../../core/support/arrays.js';
import { counted } from '../../core/support/text.js';
import { EITHER, Gate, Module, type Net, ONE, type Signal, ZERO } from '../../dialects/netlist/module.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { SPACE } from '../byte-writer.js';
import type { ReadContext } from '../format.js';
import { Lines } from '../lines.js';
import { numbered } from '../names.js';
import { quoted, type Source, stemOf } from '../source.js';

const NEITHER = 3;
const DOT = 0x2e;
const BAR = 0x7c;
const VALUES: Readonly<Record<string, number>> = {
  0: ZERO,
  1: ONE,
  4: ONE,
  '-': EITHER,
  2: EITHER,
  '~': NEITHER,
  3: NEITHER,
};
const CODES = Int8Array.from({ length: 256 }, (_, byte) => VALUES[String.fromCharCode(byte)] ?? -1);
const MAX_PORTS = 1 << 20;

class Pla {
  inputs = -1;
  outputs = -1;
  /** Which of the on-set (f), don't-care set (d) and off-set (r) the file lists. */
  type = 'fd';
  readonly names: Record<'.ilb' | '.ob', string[] | undefined> = { '.ilb': undefined, '.ob': undefined };
  /** All cubes one after another, each its inputs and then its outputs. */
  readonly values: Uint8Array;
  private used = 0;
  private readonly namesAt = { '.ilb': 0, '.ob': 0 };
  private promised: { count: number; offset: number } | undefined = undefined;
  private readonly lines: Lines;

  constructor(
    private readonly source: Source,
    private readonly context: ReadContext,
  ) {
    this.lines = new Lines(source);
    this.values = new Uint8Array(source.bytes.length);
  }

  get cubes(): number {
    return Math.floor(this.used / Math.max(this.inputs + this.outputs, 1));
  }

  read(): this {
    const { lines, source } = this;
    let ended = false;
    for (let more = this.skipTitle(); more; more = !ended && lines.next()) {
      if (source.bytes[lines.offset(0)] === DOT) ended = this.readDirective(lines.word(0));
      else this.readValues();
    }
    this.expectWholeCubes();
    for (const [keyword, count] of [
      ['.ilb', this.inputs],
      ['.ob', this.outputs],
    ] as const) {
      const given = this.names[keyword]?.length ?? count;
      if (given !== count)
        source.fail(
          this.namesAt[keyword],
          `'${keyword}' gives ${counted(given, 'name')} for ${counted(count, 'port')}`,
        );
    }
    const { promised, cubes } = this;
    if (promised !== undefined && promised.count !== cubes) {
      const message = `'.p' promises ${counted(promised.count, 'cube')}, but the file has ${cubes}`;
      if (!ended && cubes < promised.count) source.fail(promised.offset, `${message}; is it cut short?`);
      this.context.warn(message, source.locate(promised.offset));
    }
    return this;
  }

  /**
   * Espresso passes over text before the first directive. A line that could be a cube is no title, since it would be lost.
   * Returns whether a line follows.
   */
  private skipTitle(): boolean {
    const { lines, source } = this;
    const { bytes } = source;
    const isText = (byte: number): boolean => byte > SPACE && byte !== BAR && CODES[byte] < 0;
    const isTitle = (): boolean =>
      bytes[lines.offset(0)] !== DOT && bytes.subarray(lines.offset(0), lines.ends.top()).some(isText);
    let more = lines.next();
    const start = lines.offset(0);
    if (!more || !isTitle()) return more;
    while (more && isTitle()) more = lines.next();
    if (!more) source.fail(start, "expected '.i' and '.o', with which a PLA begins");
    this.context.warn('the text before the first directive is taken as a title, and is left out', source.locate(start));
    return true;
  }

  private expectWholeCubes(): void {
    const width = this.inputs + this.outputs;
    if (this.inputs < 0 || this.outputs < 0) this.lines.fail(0, "'.i' and '.o' must come before the cubes");
    if (this.used !== this.cubes * width)
      this.lines.fail(0, `the last cube has only ${this.used % width} of its ${width} values`);
  }

  private number(limit: number): number {
    const { lines } = this;
    lines.expectCount(2, 'a number');
    return /^\d+$/.test(lines.word(1)) && Number(lines.word(1)) <= limit
      ? Number(lines.word(1))
      : lines.expected(1, `a number up to ${limit}`);
  }

  private readNames(keyword: '.ilb' | '.ob'): void {
    const { lines } = this;
    this.names[keyword] = Array.from({ length: lines.count - 1 }, (_, i) => lines.word(i + 1));
    this.namesAt[keyword] = lines.offset(0);
  }

  /** Returns whether it ends the file. */
  private readDirective(word: string): boolean {
    const { lines } = this;
    if (word === '.e' || word === '.end') return true;
    if ((word === '.i' || word === '.o') && this.used > 0) lines.fail(0, `'${word}' must come before the cubes`);
    if (word === '.i') this.inputs = this.number(MAX_PORTS);
    else if (word === '.o') this.outputs = this.number(MAX_PORTS);
    else if (word === '.p') this.promised = { count: this.number(2 ** 31), offset: lines.offset(0) };
    else if (word === '.ilb' || word === '.ob') this.readNames(word);
    else if (word === '.type')
      this.type = /^(f|r|fd|fr|dr|fdr)$/.exec(lines.word(1))?.[0] ?? lines.expected(1, 'f, r, fd, fr, dr or fdr');
    else if (word === '.phase' || word === '.pair')
      this.context.warn(`'${word}' only guides Espresso, and is left out`, this.source.locate(lines.offset(0)));
    else
      lines.fail(
        0,
        `${quoted(word)} is not supported; only binary-valued functions with .i, .o, .p, .ilb, .ob and .type are`,
      );
    return false;
  }

  /** A cube may wrap over lines, but a line holds parts of at most one, so that a slip cannot shift the rest. */
  private readValues(): void {
    const { lines, source, values, inputs } = this;
    const width = inputs + this.outputs;
    if (inputs < 0 || this.outputs < 0) this.expectWholeCubes();
    let column = this.used - this.cubes * width;
    for (let word = 0; word < lines.count; word++) {
      for (let at = lines.starts.items[word], end = lines.ends.items[word]; at < end; at++) {
        const value = CODES[source.bytes[at]];
        if (source.bytes[at] === BAR) continue;
        if (column === width)
          source.fail(at, `a cube has ${inputs} input and ${this.outputs} output values, and this one goes on`);
        if (value < 0 || (value === NEITHER && column < inputs))
          source.fail(at, `expected ${column < inputs ? "'0', '1' or '-'" : "'0', '1', '-' or '~'"} in a cube`);
        values[this.used++] = value;
        column++;
      }
    }
  }
}

/** Builds the sums of cubes that one module needs. */
class Planes {
  readonly module: Module;
  private readonly products = new Map<number, Signal>();
  /** Covers repeat a cube for each output that has it. Once that would outgrow the file, cubes become shared ANDs. */
  private room: number;

  constructor(
    private readonly pla: Pla,
    name: string,
  ) {
    const module = (this.module = new Module(name));
    this.room = (1 << 20) + 16 * pla.values.length;
    for (let i = 0; i < pla.inputs; i++)
      module.addInput(module.addNet(pla.names['.ilb']?.[i] ?? numbered('x', i, pla.inputs)));
    for (let i = 0; i < pla.outputs; i++)
      module.outputs.push(module.addNet(pla.names['.ob']?.[i] ?? numbered('z', i, pla.outputs)));
  }

  /** Drives an output by the sum of the cubes that have one of `wanted` in its column. */
  drive(output: number, wanted: readonly number[], inverted: number): void {
    const { pla, module } = this;
    const { values, inputs } = pla;
    const net: Net = module.outputs.items[output];
    const cubes = new IntList();
    for (let cube = 0, at = 0; cube < pla.cubes; cube++, at += inputs + pla.outputs)
      if (wanted.includes(values[at + inputs + output])) cubes.push(at);
    this.room -= cubes.length * inputs;
    if (this.room < 0 || cubes.length === 0) {
      module.addGate(
        Gate.Or,
        inverted,
        net,
        Array.from(cubes.view(), (at) => this.product(at)),
      );
      return;
    }
    const support = [...module.inputs.view().keys()].filter((input) =>
      cubes.view().some((at) => values[at + input] !== EITHER),
    );
    const first = module.takeRows(cubes.length * support.length);
    let next = first;
    for (const at of cubes.view()) for (const input of support) module.rows[next++] = values[at + input];
    for (const input of support) module.operands.push(2 * module.inputs.items[input]);
    module.endGate(Gate.Cover, inverted, net, first, cubes.length);
  }

  private product(at: number): Signal {
    const { module, pla } = this;
    const factors = (): Signal[] =>
      [...module.inputs.view()].flatMap((net, i) =>
        pla.values[at + i] === EITHER ? [] : 2 * net + 1 - pla.values[at + i],
      );
    const signal = this.products.get(at) ?? module.compute(Gate.And, factors());
    this.products.set(at, signal);
    return signal;
  }
}

export function readPla(source: Source, context: ReadContext): Design {
  const pla = new Pla(source, context).read();
  const name = stemOf(source.file);
  const [hasOn, hasDontCare, hasOff] = ['f', 'd', 'r'].map((set) => pla.type.includes(set));
  const [logic, dontCares] = [new Planes(pla, name), new Planes(pla, name)];
  const width = pla.inputs + pla.outputs;
  const listsDontCare = hasDontCare && pla.values.some((value, at) => value === EITHER && at % width >= pla.inputs);
  for (let output = 0; output < pla.outputs; output++) {
    if (hasOn) logic.drive(output, [ONE], 0);
    else logic.drive(output, hasDontCare ? [ZERO, EITHER] : [ZERO], 1);
    if (hasOn && hasOff) dontCares.drive(output, [ZERO, ONE], 1);
    else if (listsDontCare) dontCares.drive(output, [EITHER], 0);
  }
  if (dontCares.module.gateCount > 0) logic.module.dontCares = dontCares.module;
  return new Netlist(logic.module, { file: source.file, format: 'pla', comments: [] });
}
