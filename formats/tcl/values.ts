/** Every value of Tcl is a string. These read one as a list, a number or a pattern, and write one. */
import { quoted } from '../source.js';
import { endOfBraces, withoutEscapes } from './syntax.js';

/** An error of the command at hand. The interpreter adds the place. */
export class TclError extends Error {}

export function fail(message: string): never {
  throw new TclError(message);
}

const ELEMENT = /\s*(?:(\{)|"((?:[^"\\]|\\[^])*)"|((?:[^\s\\]|\\[^]?)+))/y;

export function parseList(text: string): string[] {
  if (!/[{"\\]/.test(text)) return text.match(/\S+/g) ?? [];
  const elements: string[] = [];
  ELEMENT.lastIndex = 0;
  for (let found = ELEMENT.exec(text); found !== null; found = ELEMENT.exec(text)) {
    const start = ELEMENT.lastIndex;
    const end = found[1] === undefined ? start : endOfBraces(text, start - 1);
    if (end < 0) fail(`a '{' in the list ${quoted(text)} is not closed`);
    elements.push(found[1] === undefined ? withoutEscapes(found[2] ?? found[3]) : text.slice(start, end - 1));
    ELEMENT.lastIndex = end;
  }
  return elements;
}

export function formatElement(element: string): string {
  if (/^[^\s{}[\]$"\\;]+$/.test(element)) return element;
  if (endOfBraces(`{${element}}`, 0) === element.length + 2 && !element.includes('\\\n')) return `{${element}}`;
  return element.replace(/[\s{}[\]$"\\;]/g, (character) => (character === '\n' ? '\\n' : `\\${character}`));
}

export function formatList(elements: readonly string[]): string {
  return elements.map(formatElement).join(' ');
}

/** Division and printing depend on whether a number is whole by its spelling. */
export interface TclNumber {
  readonly value: number;
  readonly isReal: boolean;
}

export function parseNumber(text: string): TclNumber | undefined {
  const [, sign, whole, real] =
    /^\s*([+-]?)(?:(0x[\da-f]+|0b[01]+|0o[0-7]+|\d+)|((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*$/i.exec(text) ?? [];
  return sign === undefined
    ? undefined
    : { value: Number(`${sign}1`) * Number(whole ?? real), isReal: whole === undefined };
}

export function formatNumber({ value, isReal }: TclNumber): string {
  if (!isReal) return BigInt(value).toString();
  const isSmall = value !== 0 && Math.abs(value) < 1e-4;
  const text = isSmall ? value.toExponential() : String(value);
  return /[.eI]/.test(text) ? text : `${text}.0`;
}

export function integerIn(text: string): number {
  const number = parseNumber(text);
  return number?.isReal === false ? number.value : fail(`expected a whole number, found ${quoted(text)}`);
}

export function booleanIn(text: string): boolean {
  if (/^(true|yes|on|false|no|off)$/i.test(text)) return /^(true|yes|on)$/i.test(text);
  return (parseNumber(text) ?? fail(`expected true or false, found ${quoted(text)}`)).value !== 0;
}

export function formatBoolean(value: boolean): string {
  return value ? '1' : '0';
}

/** Such as `3`, `end` or `end-1`. */
export function indexIn(text: string, length: number): number {
  const [, base, offset = '0'] =
    /^\s*(end|[+-]?\d+)([+-]\d+)?\s*$/.exec(text) ?? fail(`expected an index, found ${quoted(text)}`);
  return (base === 'end' ? length - 1 : Number(base)) + Number(offset);
}

/** The items from one index to another, both included. */
export function rangeOf<T>(items: readonly T[], first: string, last: string): T[] {
  return items.slice(Math.max(indexIn(first, items.length), 0), Math.max(indexIn(last, items.length) + 1, 0));
}

export function literalPattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

const POSIX_CLASSES: Readonly<Record<string, string>> = {
  alpha: 'a-zA-Z',
  digit: '\\d',
  alnum: 'a-zA-Z\\d',
  upper: 'A-Z',
  lower: 'a-z',
  space: '\\s',
  xdigit: '\\da-fA-F',
};

/** A regular expression of Tcl, which differs from JavaScript's in its classes and word boundaries. */
export function regularExpression(pattern: string, flags = ''): RegExp {
  const source = pattern
    .replace(/\[:(\w+):\]/g, (whole, name: string) =>
      Object.hasOwn(POSIX_CLASSES, name) ? POSIX_CLASSES[name] : whole,
    )
    .replace(/\\[^]/g, (sequence) => ('ymM'.includes(sequence[1]) ? '\\b' : sequence));
  try {
    return new RegExp(source, `s${flags}`);
  } catch {
    return fail(`${quoted(pattern)} is no regular expression`);
  }
}

/** A pattern of `string match`, with `*`, `?` and sets in brackets. */
export function globExpression(pattern: string, flags = ''): RegExp {
  const source = pattern.replace(/\*+|\?|\\[^]|\[[^\]]+\]|[^]/g, (token) => {
    if (token[0] === '*' || token === '?') return token === '?' ? '.' : '.*';
    return token.length > 2
      ? `[${token.slice(1, -1).replace(/[\\^[]/g, '\\$&')}]`
      : literalPattern(token[token.length - 1]);
  });
  return regularExpression(`^${source}$`, flags);
}
