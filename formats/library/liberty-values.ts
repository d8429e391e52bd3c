/** The attributes of a Liberty group, as values. */
import { InputError } from '../../core/support/errors.js';
import { quoted } from '../source.js';
import type { Statement } from './liberty-tree.js';

const PREFIXES: Readonly<Record<string, number>> = { f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, m: 1e-3, '': 1, k: 1e3 };

export function fail({ location }: Statement, message: string): never {
  throw new InputError(message, location);
}

export function has(group: Statement, name: string): boolean {
  return group.attribute(name) !== undefined;
}

export function text(group: Statement, name: string): string | undefined {
  return group.attribute(name)?.value;
}

export function numbers(attribute: Statement): Float64Array {
  const scanned = attribute.numbers;
  if (scanned !== undefined) return scanned;
  const words = attribute.values
    .join(',')
    .split(/[\s,\\]+/)
    .filter((word) => word !== '');
  const values = new Float64Array(words.length);
  for (let i = 0; i < words.length; i++) {
    values[i] = Number(words[i]);
    if (!Number.isFinite(values[i])) fail(attribute, `expected a number, found ${quoted(words[i])}`);
  }
  return values;
}

export function number(group: Statement, name: string, scale = 1): number | undefined {
  const attribute = group.attribute(name);
  const plain = Number(attribute?.value);
  if (plain > 0 && plain < Infinity && attribute?.values.length === 1) return scale * plain;
  return attribute && scale * (numbers(attribute).at(0) ?? fail(attribute, `'${name}' needs a number`));
}

/** How many of the unit `target` an attribute's unit is, or undefined if it is no such unit. */
export function unitIn(attribute: Statement, symbol: string, target: number): number | undefined {
  const match = new RegExp(`^([\\d.]+)([fpnumk]?)${symbol}$`).exec(
    attribute.values.join('').replaceAll(' ', '').toLowerCase(),
  );
  const unit = match === null ? NaN : (Number(match[1]) * PREFIXES[match[2]]) / target;
  return unit > 0 ? Number(unit.toPrecision(12)) : undefined;
}

/** How many of the unit `target` the library's own unit is. */
export function unitOf(library: Statement, name: string, symbol: string, target: number): number {
  const attribute = library.attribute(name);
  if (attribute === undefined) return 1;
  return unitIn(attribute, symbol, target) ?? fail(attribute, `unknown unit ${quoted(attribute.values.join(''))}`);
}
