/** Numbers, strings and attributes. */
import type { Annotation } from '../../core/ir/design.js';
import { decodeText } from '../../core/support/text.js';
import { NUMBER, STRING, type Tokens } from './tokens.js';

export const MAX_WIDTH = 1 << 22;
const MAX_DECIMAL_DIGITS = 4000;
const BASED = /^(\d*)'(s?)([bodh])([\da-fxz?]+)$/;
const DECIMAL = /^\d+(\.\d+)?(e[+-]?\d+)?$/i;
const BITS_PER_DIGIT: Readonly<Record<string, number>> = { b: 1, o: 3, h: 4 };

export interface Constant {
  /** Of 0, 1, x and z, highest first. */
  readonly digits: string;
  readonly signed: boolean;
  /** Whether its highest digit fills any wider context, as in `'1` and `'bz`. */
  readonly fills: boolean;
}

function binaryOf(base: string, digits: string): string | undefined {
  if (base === 'd') {
    if (/^[xz]$/.test(digits)) return digits;
    return /^\d+$/.test(digits) && digits.length <= MAX_DECIMAL_DIGITS ? BigInt(digits).toString(2) : undefined;
  }
  const width = BITS_PER_DIGIT[base];
  const groups = Array.from(digits, (digit) =>
    digit >= 'x' ? digit.repeat(width) : parseInt(digit, 16).toString(2).padStart(width, '0'),
  );
  return groups.some((group) => group.length > width) ? undefined : groups.join('');
}

export function readConstant(tokens: Tokens): Constant {
  const text = tokens.text().replace(/[\s_]/g, '').toLowerCase();
  if (/^'[01xz]$/.test(text)) {
    tokens.advance();
    return { digits: text[1], signed: false, fills: true };
  }
  if (/^\d+[.e]/.test(text) && DECIMAL.test(text)) tokens.behavioural('a real number in an expression');
  const [, size, sign, base, digits] = BASED.exec(text) ?? ['', '', 's', 'd', text];
  const binary = binaryOf(base, digits.replaceAll('?', 'z')) ?? tokens.expected('an integer');
  const width = size === '' ? Math.max(32, binary.length + Number(sign === 's' && base === 'd')) : Number(size);
  if (width < 1 || width > MAX_WIDTH) tokens.fail(`a constant must have from 1 to ${MAX_WIDTH} bits`);
  if (width > 32) tokens.source.spend(width, tokens.offset);
  tokens.advance();
  return {
    digits: binary.slice(-width).padStart(width, binary[0] >= 'x' ? binary[0] : '0'),
    signed: sign === 's',
    fills: size === '' && binary[0] >= 'x',
  };
}

/** A string in an expression is eight bits for each byte. */
export function readStringConstant(tokens: Tokens): Constant {
  const bytes = Buffer.from(unescaped(tokens.text()) || '\0');
  if (8 * bytes.length > MAX_WIDTH) tokens.fail(`a constant must have from 1 to ${MAX_WIDTH} bits`);
  tokens.advance();
  return {
    digits: Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join(''),
    signed: false,
    fills: false,
  };
}

function unescaped(literal: string): string {
  const named: Readonly<Record<string, string>> = { n: '\n', t: '\t' };
  const bytes = Buffer.from(literal.slice(1, -1)).toString('latin1');
  const plain = bytes.replace(/\\([0-7]{1,3}|.)/g, (_, code: string) =>
    /^[0-7]/.test(code) ? String.fromCharCode(parseInt(code, 8)) : (named[code] ?? code),
  );
  return decodeText(Buffer.from(plain, 'latin1'));
}

/** Whether the expression ahead is only a string, or a number with or without a minus. */
export function isLiteralAhead(tokens: Tokens): boolean {
  const length = tokens.peek() === '-' ? 2 : 1;
  const isLiteral = tokens.peek(length - 1) === NUMBER || tokens.peek() === STRING;
  return isLiteral && [',', ';', ')'].includes(tokens.peek(length));
}

/** The value of an attribute or parameter: a string or a number. */
export function readAnnotation(tokens: Tokens, name: string): Annotation {
  const minus = tokens.accept('-') ? '-' : '';
  const kind = tokens.peek();
  if (kind !== NUMBER && (kind !== STRING || minus !== ''))
    tokens.behavioural('a value that is not a plain number or string');
  const text = tokens.text();
  if (kind === NUMBER && text.includes("'")) {
    const { digits } = readConstant(tokens);
    if (minus === '') return { name, kind: 'bits', value: digits };
    return {
      name,
      kind: 'number',
      value: /^[01]{1,64}$/.test(digits)
        ? `-${BigInt(`0b${digits}`)}`
        : tokens.expected('a smaller negative number before this'),
    };
  }
  if (kind === NUMBER && !DECIMAL.test(text.replaceAll('_', ''))) tokens.expected(NUMBER);
  tokens.advance();
  return kind === STRING
    ? { name, kind: 'string', value: unescaped(text) }
    : { name, kind: 'number', value: minus + text.replaceAll('_', '') };
}

/** The attributes of both lists. Of two with one name, the later counts. */
export function mergedAttributes(earlier: readonly Annotation[], later: readonly Annotation[]): Annotation[] {
  return [...new Map([...earlier, ...later].map((attribute) => [attribute.name, attribute])).values()];
}

/** Any number of `(* name = value, ... *)`. */
export function readAttributes(tokens: Tokens): Annotation[] {
  const attributes: Annotation[] = [];
  while (tokens.accept('(*')) {
    do {
      const name = tokens.name('the name of an attribute');
      attributes.push(tokens.accept('=') ? readAnnotation(tokens, name) : { name, kind: 'number', value: '1' });
    } while (tokens.accept(','));
    tokens.expect('*)');
  }
  return attributes;
}
