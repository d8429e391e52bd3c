/** The part of JavaScript's library that can be compiled: `Math`, and the methods of arrays and strings. */
import type { CallExpression, Node } from 'oxc-parser';
import { power, rounded } from './operators.js';
import type { Scope, Value } from './scope.js';
import { BOOLEAN, describe, elementOf, INTEGER, presentOf, REAL, STRING, type Type } from './types.js';
import { bitsOf, constantOf, expressionAs, numeric, realOf } from './values.js';

const ROUNDINGS = ['floor', 'ceil', 'trunc', 'round'];
/** Those after `fround` may differ from V8's in the last bit, as the standard allows. */
const REAL_FUNCTIONS = ['sqrt', 'fround', 'exp', 'expm1', 'log', 'log1p', 'log2', 'log10', 'sin', 'cos', 'tanh'];
const OTHER_FUNCTIONS = ['abs', 'sign', 'min', 'max', 'imul', 'clz32', 'pow'];

/** The value of `Math.name` or `Number.name`, if that is a number. */
export function libraryConstant(holder: string, name: string): Value | undefined {
  const value =
    holder === 'Math' || holder === 'Number' ? (Reflect.get(globalThis[holder], name) as unknown) : undefined;
  return typeof value === 'number' ? constantOf(value, true) : undefined;
}

function extreme(name: string, a: Value, b: Value): Value {
  if (a.type.kind === 'integer' && b.type.kind === 'integer')
    return { type: INTEGER, code: `$${name}<i32>(${a.code}, ${b.code})` };
  return { type: REAL, code: `$${name}<f64>(${realOf(a)}, ${realOf(b)})` };
}

export function mathCall(scope: Scope, node: CallExpression, name: string): Value {
  const known = [...ROUNDINGS, ...OTHER_FUNCTIONS, ...REAL_FUNCTIONS];
  if (name === 'random') scope.refuse(node, '`Math.random` cannot be compiled; derive numbers from the seed');
  if (!known.includes(name)) scope.refuse(node, `\`Math.${name}\` cannot be compiled; these can: ${known.join(', ')}`);
  const args = node.arguments.map((argument) => numeric(scope, argument, scope.expression(argument)));
  if ((name === 'min' || name === 'max') && args.length > 0) return args.reduce((a, b) => extreme(name, a, b));
  const count = name === 'imul' || name === 'pow' ? 2 : 1;
  if (args.length !== count) scope.refuse(node, `\`Math.${name}\` needs ${count === 1 ? 'one argument' : 'two'}`);
  const [a, b] = args;
  const isInteger = a.type.kind === 'integer';
  if (name === 'pow') return power(a, b);
  if (name === 'imul') return { type: INTEGER, code: `(${bitsOf(a)} * ${bitsOf(b)})` };
  if (name === 'clz32') return { type: INTEGER, code: `i32.clz(${bitsOf(a)})` };
  const real = `NativeMath.${name}(${realOf(a)})`;
  if (ROUNDINGS.includes(name)) return isInteger ? a : rounded(scope, node, real);
  if (name === 'sign' && isInteger) return { type: INTEGER, code: `$sign(${a.code})` };
  if (name !== 'abs' || !isInteger) return { type: REAL, code: real };
  return { type: INTEGER, code: scope.guarded(node, `$abs(${a.code})`, '$magnitude', a.code), real };
}

/** What an array of `type` stores of a value. Typed arrays convert any number, as in JavaScript. */
export function storedIn(type: Type, value: Value): string | undefined {
  if (type.kind !== 'typed') return undefined;
  return elementOf(type) === INTEGER ? bitsOf(value) : realOf(value);
}

function elementAs(scope: Scope, node: Node, array: Type): string {
  if (array.kind === 'array') return expressionAs(scope, node, array.element);
  return storedIn(array, numeric(scope, node, scope.expression(node))) as string;
}

/** A typed array of the given elements. */
export function typedArrayOf(scope: Scope, type: Type, elements: readonly Node[]): Value {
  const element = scope.print(elementOf(type) as Type);
  const list = elements.map((each) => elementAs(scope, each, type)).join(', ');
  return { type, code: `$from<${scope.print(type)}, ${element}>([${list}])` };
}

/** `new Int32Array(source)` and its like, where the source is a length or a plain array. */
export function typedArrayFrom(scope: Scope, type: Type, source: Node, mayBeLength: boolean): Value {
  if (source.type === 'ArrayExpression' && source.elements.every((element) => element !== null))
    return typedArrayOf(scope, type, source.elements);
  if (mayBeLength) return { type, code: `zeroed<${scope.print(type)}>(${expressionAs(scope, source, INTEGER)})` };
  const element = elementOf(type) as Type;
  const values = expressionAs(scope, source, { kind: 'array', element });
  return { type, code: `$from<${scope.print(type)}, ${scope.print(element)}>(${values})` };
}

/** The parameters, how many of them are required, and the result. `element` is converted as the array stores it. */
type Method = readonly [readonly (Type | 'element')[], number, Type];

function methodsOf(type: Type): Readonly<Record<string, Method>> {
  const fill: Method = [['element', INTEGER, INTEGER], 1, type];
  if (type.kind === 'typed') return { fill };
  if (type.kind === 'string') {
    const search: Method = [[STRING], 1, BOOLEAN];
    return {
      charCodeAt: [[INTEGER], 1, INTEGER],
      indexOf: [[STRING, INTEGER], 1, INTEGER],
      startsWith: search,
      endsWith: search,
      includes: search,
    };
  }
  if (type.kind !== 'array') return {};
  return {
    push: [['element'], 1, INTEGER],
    pop: [[], 0, type.element],
    unshift: [['element'], 1, INTEGER],
    shift: [[], 0, type.element],
    indexOf: [['element'], 1, INTEGER],
    includes: [['element'], 1, BOOLEAN],
    slice: [[INTEGER, INTEGER], 0, type],
    splice: [[INTEGER, INTEGER], 1, type],
    concat: [[type], 1, type],
    reverse: [[], 0, type],
    fill,
  };
}

/** In the checked build, makes the prelude blame `node` for a bad index once the last argument has been evaluated. */
export function blaming(scope: Scope, node: Node, args: readonly string[], last: Type): string {
  const code = args[args.length - 1];
  return [...args.slice(0, -1), scope.guarded(node, code, `$blame<${scope.print(last)} >`, code)].join(', ');
}

export function libraryCall(scope: Scope, node: CallExpression, { type, code }: Value, name: string): Value {
  const methods = methodsOf(type);
  if (!Object.hasOwn(methods, name)) {
    const known = Object.keys(methods).join(', ');
    const advice = known === '' ? '' : `; write a loop, or use ${known}`;
    scope.refuse(node, `\`${name}\` of ${describe(type)} cannot be compiled${advice}`);
  }
  const [parameters, required, result] = methods[name];
  if (node.arguments.length < required || node.arguments.length > parameters.length)
    scope.refuse(node, `\`${name}\` cannot be compiled with ${node.arguments.length} arguments`);
  const args = node.arguments.map((argument, i) => {
    const parameter = parameters[i];
    return parameter === 'element' ? elementAs(scope, argument, type) : expressionAs(scope, argument, parameter);
  });
  const list = type.kind === 'typed' && args.length > 1 ? blaming(scope, node, args, INTEGER) : args.join(', ');
  const plain = `${code}.${name}(${list})`;
  if (type.kind === 'typed') return { type, code: `changetype<${scope.print(type)}>(${plain})` };
  if (name === 'charCodeAt') return { type: result, code: scope.guarded(node, plain, '$charCodeAt', code, list) };
  if (type.kind === 'string' && name === 'indexOf') return { type: result, code: `$indexOf(${code}, ${list})` };
  if (name !== 'pop' && name !== 'shift') return { type: result, code: plain };
  const present = presentOf(result);
  if (['object', 'typed', 'array', 'string'].includes(present.kind))
    return {
      type: { kind: 'optional', present },
      code: `$${name}<${scope.print(type)}, ${scope.print(present)} >(${code})`,
    };
  return { type: result, code: `${scope.guarded(node, code, `$occupied<${scope.print(type)} >`, code)}.${name}()` };
}

/** A call of `Number`, or of one of its functions. */
export function numberCall(scope: Scope, node: CallExpression, name: string | undefined): Value {
  if (node.arguments.length !== 1) scope.refuse(node, 'this needs one argument');
  const value = scope.expression(node.arguments[0]);
  if (name === undefined && value.type.kind === 'boolean') return { type: INTEGER, code: `(<i32>${value.code})` };
  numeric(scope, node.arguments[0], value);
  if (name === undefined) return value;
  if (!['isNaN', 'isFinite', 'isInteger'].includes(name)) scope.refuse(node, `\`Number.${name}\` cannot be compiled`);
  return { type: BOOLEAN, code: `F64.${name}(${realOf(value)})` };
}
