/** Reads the parameters that decide what an instance of an FPGA primitive computes. */
import type { Annotation } from '../core/ir/design.js';
import { type CellParameters, type LutCell, MAX_LUT_WIDTH } from '../dialects/library/vendor-cells.js';
import type { Use } from './draft.js';
import { type Note, quoted, quotedList, type Source } from './source.js';

/** The binary digits of a value, highest first. Lattice's tools write a number as a string that begins with `0x` or `0b`. */
function digitsOf({ kind, value }: Annotation, width: number): string | undefined {
  if (kind === 'bits') return value;
  const isInteger = (kind === 'number' ? /^-?\d{1,20000}$/ : /^0(x[\da-f]+|b[01]+)$/i).test(value);
  return isInteger ? BigInt.asUintN(width, BigInt(value)).toString(2) : undefined;
}

export class UseParameters implements CellParameters {
  /** Each parameter that was asked for and differs from its default, as `NAME=value`. */
  readonly settings: string[] = [];
  private readonly asked: string[] = [];

  constructor(
    private readonly use: Use,
    private readonly source: Source,
    private readonly note: Note,
  ) {}

  bit(name: string, otherwise: 0 | 1): 0 | 1 | 'unknown' {
    const digit = this.digits(name, 1) ?? String(otherwise);
    if (digit !== String(otherwise)) this.settings.push(`${name}=${digit}`);
    return digit === '0' ? 0 : digit === '1' ? 1 : 'unknown';
  }

  choice(name: string, values: readonly string[]): string {
    const value = this.given(name)?.value ?? values[0];
    if (!values.includes(value)) this.fail(name, `one of ${quotedList(values)}, not ${quoted(value)}`);
    if (value !== values[0]) this.settings.push(`${name}=${value}`);
    return value;
  }

  /** The truth table of a LUT, highest bit first. */
  table({ name, pins, table, width: parameter }: LutCell): string {
    const width = parameter === undefined ? pins.length - 1 : Number(`0b${this.digits(parameter, 32)}`);
    if (parameter !== undefined && !(width >= 1 && width <= MAX_LUT_WIDTH))
      this.fail(parameter, `from 1 to ${MAX_LUT_WIDTH}`);
    if (width > 6) this.source.spend(1 << (width - 6), this.use.offset);
    const digits = this.digits(table, 1 << width);
    if (digits === undefined) this.warn(`a ${quoted(name)} without the parameter ${quoted(table)} is the constant 0`);
    else if (/[^01]/.test(digits)) this.warn(`'x' in the parameter ${quoted(table)} is taken as 0`);
    return digits?.replace(/[^01]/g, '0') ?? '0'.repeat(1 << width);
  }

  /** Names the parameters that nothing asked for. */
  warnOfOthers(harmless: readonly string[] = []): void {
    for (const { name } of this.use.label.parameters) {
      if (!this.asked.includes(name) && !harmless.includes(name))
        this.warn(
          `the parameter ${quoted(name)} of ${quoted(this.use.typeName)} is unknown, and is taken to have no effect`,
        );
    }
  }

  /** Cut or extended to `width` bits, as Verilog does for a parameter with a range. */
  private digits(name: string, width: number): string | undefined {
    const given = this.given(name);
    if (given === undefined) return undefined;
    const digits = digitsOf(given, width) ?? this.fail(name, `an integer, not ${quoted(given.value)}`);
    return digits.slice(-width).padStart(width, '0');
  }

  private given(name: string): Annotation | undefined {
    this.asked.push(name);
    return this.use.label.parameters.findLast((parameter) => parameter.name === name);
  }

  private warn(message: string): void {
    this.note(message, this.source, this.use.offset);
  }

  private fail(name: string, expected: string): never {
    const { typeName, offset } = this.use;
    return this.source.fail(offset, `the parameter ${quoted(name)} of ${quoted(typeName)} must be ${expected}`);
  }
}
