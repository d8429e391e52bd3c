/** Counterexamples in the witness format of AIGER 1.9. */
import type { Interface } from '../core/ir/design.js';
import type { Location } from '../core/support/errors.js';
import { counted, withoutWideEncoding } from '../core/support/text.js';
import { quoted, Source } from './source.js';

/** Each character is 0, 1, or x where the value does not matter. */
export interface Witness {
  /** The first value of each register. */
  readonly initial: string;
  /** For each cycle, the value of each input. */
  readonly inputs: readonly string[];
}

export interface PropertyWitness extends Witness {
  readonly property: number;
}

export function formatWitness({ property, initial, inputs }: PropertyWitness): string {
  return ['1', `b${property}`, initial, ...inputs, '.', ''].join('\n');
}

/** The lines of a file, blank ones too, since those stand for cycles of a design without inputs. */
class Rows {
  private start = 0;
  private end = -1;
  text = '';

  constructor(private readonly source: Source) {}

  /** Skips comments. Returns false at the end of the file. */
  next(skipsBlank: boolean): boolean {
    const { bytes } = this.source;
    do {
      this.start = Math.min(this.end + 1, bytes.length);
      if (this.start === bytes.length) return false;
      for (this.end = this.start; this.end < bytes.length && !isLineEnd(bytes, this.end);) this.end++;
      this.text = this.source.textAt(this.start, this.end).trimEnd();
    } while (this.text.startsWith('c') || (skipsBlank && this.text === ''));
    return true;
  }

  expect(what: string, skipsBlank: boolean): string {
    return this.next(skipsBlank) ? this.text : this.fail(`expected ${what}, found the end of the file`);
  }

  bits(count: number, what: string): string {
    const wrong = this.text.search(/[^01x]/);
    if (wrong >= 0) this.fail(`expected 0, 1 or x, found ${quoted(this.text[wrong])}`, wrong);
    if (this.text.length !== count)
      this.fail(`the design has ${counted(count, what)}, but this line has ${counted(this.text.length, 'value')}`);
    return this.text;
  }

  get location(): Location {
    return this.source.locate(this.start);
  }

  fail(message: string, column = 0): never {
    return this.source.fail(this.start + column, message);
  }
}

function isLineEnd(bytes: Buffer, at: number): boolean {
  return bytes[at] === 0x0a || (bytes[at] === 0x0d && bytes[at + 1] !== 0x0a);
}

function readValues(rows: Rows, { inputs: ports, registers }: Interface): Witness {
  rows.expect('the first values of the registers', registers.length > 0);
  const initial = rows.bits(registers.length, 'register');
  registers.forEach(({ name, reset }, i) => {
    if (reset !== 'unknown' && initial[i] === String(1 - reset))
      rows.fail(`the register ${name === undefined ? i : quoted(name)} starts as ${reset}`, i);
  });
  const inputs: string[] = [];
  while (rows.expect("the inputs of a cycle or '.'", ports.length > 0) !== '.')
    inputs.push(rows.bits(ports.length, 'input'));
  if (inputs.length === 0) rows.fail('the witness has no cycle');
  return { initial, inputs };
}

/** One for each property that a witness in the file names. Entries for properties that hold or are undecided are skipped. */
export function parseWitnesses(
  content: Buffer,
  file: string,
  boundary: Interface,
  propertyCount: number,
): (PropertyWitness & { readonly location: Location })[] {
  const rows = new Rows(new Source(withoutWideEncoding(content), file));
  const witnesses = [];
  while (rows.next(true)) {
    const status = rows.text;
    if (!/^[012]$/.test(status)) rows.fail(`expected the status 0, 1 or 2, found ${quoted(status)}`);
    const names = rows.expect('a property such as b0', true);
    if (/^j\d/.test(names)) rows.fail('liveness is not supported, and this is a justice property');
    if (!/^(b\d+ *)+$/.test(names)) rows.fail(`expected a property such as b0, found ${quoted(names)}`);
    const properties = names.split('b').slice(1).map(Number);
    const unknown = properties.find((property) => property >= propertyCount);
    if (unknown !== undefined)
      rows.fail(
        `the design has no property b${unknown}, since ${propertyCount === 0 ? 'it has none' : `its last is b${propertyCount - 1}`}`,
      );
    const { location } = rows;
    if (status === '1') {
      const values = readValues(rows, boundary);
      witnesses.push(...properties.map((property) => ({ ...values, property, location })));
    } else if (rows.expect("'.'", true) !== '.') rows.fail(`expected '.', found ${quoted(rows.text)}`);
  }
  return witnesses;
}
