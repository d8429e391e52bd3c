/** Constants, and the conversions between types. Each keeps JavaScript's value, or is refused. */
import type { Node } from 'oxc-parser';
import { isSubtype } from './members.js';
import type { Scope, Value } from './scope.js';
import { describe, INTEGER, isNumber, isReference, presentOf, REAL, type Type, WIDE } from './types.js';

export const INTEGER_BOUND = 2 ** 31;

function realLiteral(value: number): string {
  if (Number.isNaN(value)) return 'f64.NaN';
  if (!Number.isFinite(value)) return value > 0 ? 'f64.POSITIVE_INFINITY' : 'f64.NEGATIVE_INFINITY';
  return `(<f64>${Object.is(value, -0) ? '-0.0' : value.toExponential()})`;
}

/** Every literal gets its type, or AssemblyScript would give it that of its surroundings. */
export function constantOf(constant: number, isReal = false): Value {
  const [real, bits] = [realLiteral(constant), `(<i32>${constant | 0})`];
  const forms = { constant, real, bits, bound: Math.abs(constant) };
  if (isReal || !Number.isSafeInteger(constant)) return { type: REAL, code: real, ...forms };
  return constant === (constant | 0) ? { type: INTEGER, code: bits, ...forms } : { type: WIDE, code: real, ...forms };
}

export function numeric(scope: Scope, node: Node, value: Value): Value {
  if (isNumber(value.type)) return value;
  const advice = value.type.kind === 'boolean' ? '; convert it with `Number`' : '';
  return scope.refuse(node, `a number is needed here, and this is ${describe(value.type)}${advice}`);
}

export function realOf({ type, code, real }: Value): string {
  return real ?? (type.kind === 'integer' ? `(<f64>${code})` : code);
}

/** What a bit operation or an integer array makes of a number. */
export function bitsOf({ type, code, bits }: Value): string {
  return bits ?? (type.kind === 'integer' ? code : `$lowBits(${code})`);
}

export function boundOf({ type, bound }: Value): number {
  return bound ?? (type.kind === 'integer' ? INTEGER_BOUND : Infinity);
}

/** Without its `undefined`. TypeScript has made sure that it is there, or was told so. */
export function present(scope: Scope, node: Node, value: Value): Value {
  if (value.type.kind !== 'optional') return value;
  const type = value.type.present;
  return { type, code: scope.guarded(node, `(${value.code}!)`, `$present<${scope.print(type)} >`, value.code) };
}

export function truthOf(scope: Scope, node: Node, { type, code }: Value): string {
  if (type.kind === 'boolean' || type.kind === 'flag') return code;
  if (type.kind === 'integer') return `(${code} != 0)`;
  if (isNumber(type)) return `$isTruthy(${code})`;
  if (presentOf(type).kind === 'string') return `$hasText(${code})`;
  if (['object', 'typed', 'array', 'function'].includes(presentOf(type).kind)) return `(${code} != null)`;
  return scope.refuse(node, `${describe(type)} cannot be a condition; compare it with something`);
}

export function textOf(scope: Scope, node: Node, { type, code }: Value): string {
  if (type.kind === 'string') return code;
  if (presentOf(type).kind === 'string') return `$optionalText(${code})`;
  if (type.kind === 'integer' || type.kind === 'boolean') return `$text<${scope.print(type)}>(${code})`;
  return scope.refuse(node, `${describe(type)} cannot be turned into text; only integers, booleans and strings can`);
}

function integerOf(scope: Scope, node: Node, value: Value): string {
  const { type, code, constant } = value;
  if (type.kind === 'integer') return code;
  if (constant !== undefined && constant === (constant | 0)) return bitsOf(value);
  return scope.refuse(
    node,
    type.kind === 'wide'
      ? 'this may not fit an integer, which has 32 bits and a sign; write `(…) | 0` for its bits, or declare what receives it as `Real`'
      : 'this is a Real, and an integer is needed; round it with `Math.floor`, or declare what receives it as `Real`',
  );
}

function fits(scope: Scope, from: Type, to: Type): boolean {
  // Unknown values are compared by address, and strings by their text.
  if (to.kind === 'unknown') return isReference(from) && presentOf(from).kind !== 'string';
  if (to.kind === 'flag') return from.kind === 'boolean' || from.kind === 'flag';
  if (from.kind === 'undefined') return to.kind === 'optional';
  return isSubtype(scope.program, presentOf(from), presentOf(to));
}

/** The code of `value` where a `type` is needed. */
export function convert(scope: Scope, node: Node, value: Value, type: Type): string {
  if (type.kind === 'integer') return integerOf(scope, node, numeric(scope, node, value));
  if (isNumber(type)) return realOf(numeric(scope, node, value));
  if (type.kind === 'flag' && value.type.kind === 'undefined')
    return value.code === 'null' ? 'false' : `(${value.code}, false)`;
  if (fits(scope, value.type, type))
    return type.kind === 'optional' || type.kind === 'unknown' ? value.code : present(scope, node, value).code;
  const areObjects = presentOf(type).kind === 'object' && presentOf(value.type).kind === 'object';
  let advice = areObjects
    ? '; compiled types fit only by `extends`, or by `implements` of an interface with methods'
    : '';
  if (value.type.kind === 'flag') advice = '; write `… === true`';
  return scope.refuse(node, `${describe(type)} is needed here, and this is ${describe(value.type)}${advice}`);
}

/** Translates `node` where a `type` is needed. */
export function expressionAs(scope: Scope, node: Node, type: Type): string {
  return convert(scope, node, scope.expression(node, type), type);
}

/** The type of a variable that has no annotation and starts as `value`. */
export function inferredType(scope: Scope, node: Node, { type }: Value): Type {
  if (type.kind === 'undefined' || type.kind === 'void') scope.refuse(node, 'this needs a type annotation');
  // The conversion then refuses it.
  return type.kind === 'wide' ? INTEGER : type;
}
