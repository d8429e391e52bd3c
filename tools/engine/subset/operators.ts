/** Arithmetic, bit operations and comparisons. */
import type { Node } from 'oxc-parser';
import { isSubtype } from './members.js';
import type { Scope, Value } from './scope.js';
import {
  BOOLEAN,
  describe,
  INTEGER,
  isNumber,
  isReference,
  mayBeUndefined,
  presentOf,
  REAL,
  STRING,
  type Type,
  WIDE,
} from './types.js';
import { bitsOf, boundOf, constantOf, numeric, realOf, textOf } from './values.js';

/** Up to here a double holds every whole number, so JavaScript's low bits are those of arithmetic that wraps. */
const EXACT_BOUND = 2 ** 53;
/** Up to here `$exactProduct` lets a product pass. The rest is room for sums. */
const PRODUCT_BOUND = 2 ** 52;

const FOLDS: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

const CHECKERS: Readonly<Record<string, string>> = { '+': '$add', '-': '$subtract', '*': '$multiply' };

function isReal({ type }: Value): boolean {
  return type.kind === 'real';
}

function areIntegers(...values: Value[]): boolean {
  return values.every(({ type }) => type.kind === 'integer');
}

/** `+`, `-` and `*`. */
function arithmetic(scope: Scope, node: Node, operator: string, a: Value, b: Value): Value {
  const real = `(${realOf(a)} ${operator} ${realOf(b)})`;
  if (isReal(a) || isReal(b)) return { type: REAL, code: real };
  const bound = operator === '*' ? boundOf(a) * boundOf(b) : boundOf(a) + boundOf(b);
  const wrapping = bound <= EXACT_BOUND ? { bits: `(${bitsOf(a)} ${operator} ${bitsOf(b)})`, bound } : undefined;
  if (!areIntegers(a, b)) return { type: WIDE, code: real, ...wrapping };
  const plain = `(${a.code} ${operator} ${b.code})`;
  const value = { type: INTEGER, code: scope.guarded(node, plain, CHECKERS[operator], a.code, b.code), real };
  if (wrapping !== undefined || operator !== '*') return { ...value, ...wrapping };
  return { ...value, bits: scope.guarded(node, plain, '$exactProduct', a.code, b.code), bound: PRODUCT_BOUND };
}

function remainder(scope: Scope, node: Node, a: Value, b: Value): Value {
  if (areIntegers(a, b))
    return { type: INTEGER, code: scope.guarded(node, `(${a.code} % ${b.code})`, '$remainder', a.code, b.code) };
  const real = `(${realOf(a)} % ${realOf(b)})`;
  return isReal(a) || !areIntegers(b) ? { type: REAL, code: real } : rounded(scope, node, real);
}

/** The integer that a double holds, where that is a whole number. */
export function rounded(scope: Scope, node: Node, real: string): Value {
  const code = scope.guarded(node, `(<i32>${real})`, '$integer', real);
  return { type: INTEGER, code, real };
}

export function power(a: Value, b: Value): Value {
  const [base, exponent] = [a.constant ?? NaN, b.constant ?? NaN];
  // Only exact powers are folded. The last bit of another may depend on the version of Node.js.
  const isExact = Number.isInteger(base) && Number.isInteger(exponent) && exponent >= 0;
  if (isExact && Math.abs(base) ** exponent <= EXACT_BOUND)
    return constantOf(Number(BigInt(base) ** BigInt(exponent)), true);
  return { type: REAL, code: `NativeMath.pow(${realOf(a)}, ${realOf(b)})` };
}

function calculation(scope: Scope, node: Node, operator: string, a: Value, b: Value): Value {
  if (operator === '**') return power(a, b);
  if (a.constant !== undefined && b.constant !== undefined) {
    const givesReal = operator === '/' || ('+-*%'.includes(operator) && (isReal(a) || isReal(b)));
    return constantOf(FOLDS[operator](a.constant, b.constant), givesReal);
  }
  if (Object.hasOwn(CHECKERS, operator)) return arithmetic(scope, node, operator, a, b);
  if (operator === '/') return { type: REAL, code: `(${realOf(a)} / ${realOf(b)})` };
  if (operator === '%') return remainder(scope, node, a, b);
  const bits = `(${bitsOf(a)} ${operator} ${bitsOf(b)})`;
  const isSigned = operator !== '>>>' || ((b.constant ?? 0) & 31) !== 0;
  return isSigned ? { type: INTEGER, code: bits } : { type: WIDE, code: `(<f64><u32>${bits})`, bits, bound: 2 ** 32 };
}

function areComparable(scope: Scope, a: Type, b: Type): boolean {
  if (a.kind === 'boolean' && b.kind === 'boolean') return true;
  if (a.kind === 'undefined') return isReference(b) && (b.kind !== 'parameter' || b.constraint() !== undefined);
  return isReference(a) && isReference(b) && isSubtype(scope.program, presentOf(a), presentOf(b));
}

function equality(scope: Scope, node: Node, operator: string, a: Value, b: Value): string {
  const [first, second] = [a.type, b.type];
  const isFlagTest = (flag: Value, other: Value): boolean => flag.type.kind === 'flag' && other.code === 'true';
  if (isFlagTest(a, b) || isFlagTest(b, a)) return `(${a.code} ${operator} ${b.code})`;
  if (first.kind === 'flag' || second.kind === 'flag')
    scope.refuse(node, 'compiled code cannot tell an undefined boolean from false; compare it with `true`');
  if (areComparable(scope, first, second) || areComparable(scope, second, first))
    return `(${a.code} ${operator} ${b.code})`;
  const isAbsenceTest = [first, second].some(isNumber) && [first, second].some(mayBeUndefined);
  const advice = isAbsenceTest ? '; a compiled number is never undefined, so test the index or the length' : '';
  return scope.refuse(node, `${describe(first)} cannot be compared with ${describe(second)}${advice}`);
}

function comparison(scope: Scope, node: Node, operator: string, a: Value, b: Value): string {
  const short = operator.slice(0, 2);
  if (isNumber(a.type) && isNumber(b.type))
    return areIntegers(a, b) ? `(${a.code} ${short} ${b.code})` : `(${realOf(a)} ${short} ${realOf(b)})`;
  if (short === '==' || short === '!=') return equality(scope, node, short, a, b);
  return scope.refuse(node, `\`${operator}\` can compare only numbers`);
}

export function binary(scope: Scope, node: Node, operator: string, a: Value, b: Value): Value {
  if (/^([<>]=?|[=!]==?)$/.test(operator)) return { type: BOOLEAN, code: comparison(scope, node, operator, a, b) };
  if (operator === '+' && [a, b].some(({ type }) => presentOf(type).kind === 'string'))
    return { type: STRING, code: `(${textOf(scope, node, a)} + ${textOf(scope, node, b)})` };
  if (operator !== '**' && !Object.hasOwn(FOLDS, operator)) scope.refuse(node, `\`${operator}\` cannot be compiled`);
  if ('&|^'.includes(operator) && a.type.kind === 'boolean')
    scope.refuse(node, `\`${operator}\` makes a number of booleans; use \`&&\`, \`||\` or \`!==\``);
  return calculation(scope, node, operator, numeric(scope, node, a), numeric(scope, node, b));
}

export function negation(scope: Scope, node: Node, value: Value): Value {
  if (value.constant !== undefined) return constantOf(-value.constant, isReal(value));
  const real = `(-${realOf(value)})`;
  if (isReal(value)) return { type: REAL, code: real };
  const bound = boundOf(value);
  const wrapping = bound <= EXACT_BOUND ? { bits: `(-${bitsOf(value)})`, bound } : undefined;
  if (!areIntegers(value)) return { type: WIDE, code: real, ...wrapping };
  return {
    type: INTEGER,
    code: scope.guarded(node, `(-${value.code})`, '$subtract', '0', value.code),
    real,
    ...wrapping,
  };
}
