/**
 * How Yosys's JSON spells names and values, in both directions.
 *
 * A name that begins with `$` is hidden: Yosys made it up. A user's name gets a backslash in front if it begins with
 * `$`, a backslash or a digit. Gatefold drops that backslash, so that names match those of the same design in Verilog.
 * Only on an inner net or a cell does it keep `\$`, which is all that tells such a name from a hidden one.
 */
import type { Annotation, Label } from '../../core/ir/design.js';
import type { NameRules } from '../names.js';

/** Yosys stops at a blank or a control character in a name. */
export const JSON_NAMES: NameRules = {
  format: "Yosys's JSON",
  legal: (name) => name.replace(/[^!-\u{10ffff}]|\p{Cs}/gu, '_'),
  spell: (name) => name,
  distinctPorts: true,
};

/** The name of a port, a pin, a module or a type. */
export function outerName(key: string): string {
  return key.length > 1 && key.startsWith('\\') ? key.slice(1) : key;
}

/** The name of an inner net, a cell, an attribute or a parameter. */
export function innerName(key: string): string {
  return key.startsWith('\\$') ? key : outerName(key);
}

export function isHidden(key: string): boolean {
  return key.startsWith('$');
}

export function typeKey(name: string): string {
  return /^[\\\d]/.test(name) ? `\\${name}` : name;
}

/** Ports are never hidden. */
export function portKey(name: string): string {
  return isHidden(name) ? `\\${name}` : typeKey(name);
}

export function innerKey(name: string): string {
  return name.startsWith('\\$') ? name : typeKey(name);
}

/** A string that could be taken for bits has a blank appended. */
export function annotationOfString(name: string, text: string): Annotation {
  if (/^[01xz]+$/.test(text)) return { name, kind: 'bits', value: text };
  return { name, kind: 'string', value: /^[01xz]* +$/.test(text) ? text.slice(0, -1) : text };
}

/** `write_json -compat-int` writes values of up to 32 bits as numbers. Yosys reads them back as 32 bits. */
export function annotationOfNumber(name: string, text: string): Annotation {
  if (!/^\d{1,19}$/.test(text)) return { name, kind: 'number', value: text };
  return { name, kind: 'bits', value: BigInt(text).toString(2).padStart(32, '0') };
}

/** A negative integer stays a number, the only form that keeps its sign. A real number is a string, as in Yosys. */
export function valueText({ kind, value }: Annotation): string {
  if (kind === 'bits') return `"${value}"`;
  if (kind === 'string' || !/^-?\d{1,4000}$/.test(value))
    return JSON.stringify(/^[01xz]* *$/.test(value) ? `${value} ` : value);
  const integer = BigInt(value);
  if (integer < 0n && integer >= -(2n ** 31n)) return String(integer);
  const width = Math.max(32, integer.toString(2).length);
  return `"${BigInt.asUintN(width, integer).toString(2).padStart(width, '0')}"`;
}

/** An attribute that is switched on. */
export function flag(name: string): Annotation {
  return { name, kind: 'number', value: '1' };
}

export function hasFlag({ attributes }: Label, name: string): boolean {
  return attributes.some((attribute) => attribute.name === name && !/^0*$/.test(attribute.value));
}

/** Yosys's attribute for a wire declared as `[0:0]`. */
export const SINGLE_BIT_VECTOR = 'single_bit_vector';
/** Yosys's attribute for a module whose port widths depend on its parameters. */
export const DYNAMIC_PORTS = 'dynports';
/** Marks a black box that the file did not define, and that is therefore not written to JSON. */
export const INFERRED = 'gatefold_inferred';
