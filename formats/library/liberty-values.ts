/** The attributes of a Liberty group, as values. */
import { InputError } from '../../core/support/errors.js';
import { quoted } from '../source.js';
import type { Attribute, Group } from './liberty-syntax.js';

const PREFIXES: Readonly<Record<string, number>> = { f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, m: 1e-3, '': 1, k: 1e3 };

export function fail({ file, line, column }: Attribute | Group, message: string): never {
  throw new InputError(message, { file, line, column });
}

/** Of several with one name, the last counts. */
export function attributeOf({ attributes }: Group, name: string): Attribute | undefined {
  for (let i = attributes.length - 1; i >= 0; i--) if (attributes[i].name === name) return attributes[i];
  return undefined;
}

export function has(group: Group, name: string): boolean {
  return attributeOf(group, name) !== undefined;
}

export function text(group: Group, name: string): string | undefined {
  return attributeOf(group, name)?.values[0];
}

export function groupsOf(group: Group, ...types: string[]): Group[] {
  return group.groups.filter(({ type }) => types.includes(type));
}

export function numbers(attribute: Attribute): Float64Array {
  if (attribute.numbers !== undefined) return attribute.numbers;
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

export function scaleInPlace(values: Float64Array, scale: number): Float64Array {
  if (scale !== 1) for (let i = 0; i < values.length; i++) values[i] *= scale;
  return values;
}

export function number(group: Group, name: string, scale = 1): number | undefined {
  const attribute = attributeOf(group, name);
  return attribute && scale * (numbers(attribute).at(0) ?? fail(attribute, `'${name}' needs a number`));
}

/** How many of the unit `target` the library's own unit is. */
export function unitOf(library: Group, name: string, symbol: string, target: number): number {
  const attribute = attributeOf(library, name);
  if (attribute === undefined) return 1;
  const match = new RegExp(`^([\\d.]+)([fpnumk]?)${symbol}$`).exec(
    attribute.values.join('').replaceAll(' ', '').toLowerCase(),
  );
  const unit = match === null ? NaN : (Number(match[1]) * PREFIXES[match[2]]) / target;
  return unit > 0 ? Number(unit.toPrecision(12)) : fail(attribute, `unknown unit ${quoted(attribute.values.join(''))}`);
}
