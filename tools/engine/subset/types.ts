/** The types of compiled code. They are finer than TypeScript's, which has one kind of number. */
import type { Declaration } from '../modules.js';

/** The prelude's class for each typed array. */
export const TYPED_ARRAYS = { Int32Array: 'Ints', Uint8Array: 'Bytes', Float32Array: 'Floats', Float64Array: 'Reals' };
export type TypedArrayName = keyof typeof TYPED_ARRAYS;

/** Each primitive type as a message names it, and as AssemblyScript does. */
const PRIMITIVES = {
  integer: ['an integer', 'i32'],
  /** A whole number that need not fit 32 signed bits, such as `0xffff0000` or `x >>> 0`. No variable has this type. */
  wide: ['a whole number beyond 32 signed bits', 'f64'],
  real: ['a Real', 'f64'],
  boolean: ['a boolean', 'bool'],
  /** An optional boolean. Compiled code cannot tell its `undefined` from `false`. */
  flag: ['an optional boolean', 'bool'],
  string: ['a string', 'string'],
  void: ['no value', 'void'],
  undefined: ['undefined', 'Object | null'],
  unknown: ['an unknown value', 'Object | null'],
} as const;

/** An instance of a class, or of an interface. */
export interface ObjectType {
  readonly kind: 'object';
  readonly declaration: Declaration;
  readonly args: readonly Type[];
}

export interface FunctionType {
  readonly kind: 'function';
  readonly parameters: readonly Type[];
  readonly result: Type;
}

export type Type =
  | { readonly kind: keyof typeof PRIMITIVES }
  | { readonly kind: 'typed'; readonly name: TypedArrayName }
  | { readonly kind: 'array'; readonly element: Type }
  | { readonly kind: 'optional'; readonly present: Type }
  | { readonly kind: 'parameter'; readonly name: string; readonly constraint: () => Type | undefined }
  | ObjectType
  | FunctionType;

/** What the type parameters in scope stand for. */
export type Bindings = ReadonlyMap<string, Type>;

export const INTEGER: Type = { kind: 'integer' };
export const WIDE: Type = { kind: 'wide' };
export const REAL: Type = { kind: 'real' };
export const BOOLEAN: Type = { kind: 'boolean' };
export const FLAG: Type = { kind: 'flag' };
export const STRING: Type = { kind: 'string' };
export const VOID: Type = { kind: 'void' };
export const UNDEFINED: Type = { kind: 'undefined' };
export const UNKNOWN: Type = { kind: 'unknown' };

export function isTypedArrayName(name: string): name is TypedArrayName {
  return Object.hasOwn(TYPED_ARRAYS, name);
}

export function isNumber({ kind }: Type): boolean {
  return kind === 'integer' || kind === 'wide' || kind === 'real';
}

/** Whether a value is an address, so that address 0 can stand for `undefined`. */
export function isReference(type: Type): boolean {
  return !isNumber(type) && !['boolean', 'flag', 'void'].includes(type.kind);
}

export function mayBeUndefined({ kind }: Type): boolean {
  return ['optional', 'flag', 'undefined', 'unknown'].includes(kind);
}

export function presentOf(type: Type): Type {
  return type.kind === 'optional' ? type.present : type;
}

/** Undefined for a number, which has no room for `undefined`. */
export function optionalOf(type: Type): Type | undefined {
  if (mayBeUndefined(type)) return type;
  if (type.kind === 'boolean') return FLAG;
  return isReference(type) ? { kind: 'optional', present: type } : undefined;
}

export function elementOf(type: Type): Type | undefined {
  if (type.kind === 'typed') return type.name.startsWith('Float') ? REAL : INTEGER;
  return type.kind === 'array' ? type.element : undefined;
}

/** The types that `type` is made of. */
export function partsOf(type: Type): readonly Type[] {
  if (type.kind === 'array') return [type.element];
  if (type.kind === 'optional') return [type.present];
  if (type.kind === 'function') return [type.result, ...type.parameters];
  return type.kind === 'object' ? type.args : [];
}

export function isSame(a: Type, b: Type): boolean {
  const identityOf = (type: Type): unknown =>
    type.kind === 'object' ? type.declaration.node : 'name' in type && type.name;
  const [first, second] = [partsOf(a), partsOf(b)];
  if (a.kind !== b.kind || identityOf(a) !== identityOf(b) || first.length !== second.length) return false;
  return first.every((part, i) => isSame(part, second[i]));
}

/** As the user would write it. */
function spelled(type: Type): string {
  const parts = partsOf(type).map(spelled);
  switch (type.kind) {
    case 'integer':
      return 'number';
    case 'wide':
    case 'real':
      return 'Real';
    case 'flag':
      return 'boolean | undefined';
    case 'typed':
    case 'parameter':
      return type.name;
    case 'array':
      return parts[0].includes(' ') ? `(${parts[0]})[]` : `${parts[0]}[]`;
    case 'optional':
      return `${parts[0]} | undefined`;
    case 'object':
      return type.declaration.name + (parts.length > 0 ? `<${parts.join(', ')}>` : '');
    case 'function':
      return `(${parts.slice(1).join(', ')}) => ${parts[0]}`;
    default:
      return type.kind;
  }
}

/** For a message. */
export function describe(type: Type): string {
  return type.kind in PRIMITIVES ? PRIMITIVES[type.kind as keyof typeof PRIMITIVES][0] : `\`${spelled(type)}\``;
}

/** As AssemblyScript. `nameOf` gives the compiled name of a class or interface. */
export function printType(type: Type, nameOf: (declaration: Declaration) => string): string {
  const parts = partsOf(type).map((part) => printType(part, nameOf));
  switch (type.kind) {
    case 'typed':
      return TYPED_ARRAYS[type.name];
    case 'parameter':
      return type.name;
    case 'array':
      return `Array<${parts[0]} >`;
    case 'optional':
      return `${type.present.kind === 'function' ? `(${parts[0]})` : parts[0]} | null`;
    case 'object':
      return nameOf(type.declaration) + (parts.length > 0 ? `<${parts.join(', ')} >` : '');
    case 'function':
      return `(${type.parameters.map((_, i) => `p${i}: ${parts[i + 1]}`).join(', ')}) => ${parts[0]}`;
    default:
      return PRIMITIVES[type.kind][1];
  }
}
