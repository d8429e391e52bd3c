/** Types and translates an expression. */
import type { ArrayExpression, ConditionalExpression, LogicalExpression, Node, ObjectExpression } from 'oxc-parser';
import { call, instantiation } from './calls.js';
import { ancestorsOf, findMember, isRecord, isSubtype } from './members.js';
import { binary, negation } from './operators.js';
import { assignment, declarationNamed, member, variable } from './places.js';
import { attempt, Refusal } from './program.js';
import type { Scope, Value } from './scope.js';
import { memberType } from './signatures.js';
import { evaluates, identifierOf, isAssignment, keyOf, unparenthesised } from './syntax.js';
import {
  BOOLEAN,
  describe,
  INTEGER,
  isNumber,
  isReference,
  isSame,
  mayBeUndefined,
  optionalOf,
  presentOf,
  REAL,
  STRING,
  type Type,
  WIDE,
} from './types.js';
import {
  bitsOf,
  boundOf,
  constantOf,
  convert,
  expressionAs,
  numeric,
  present,
  realOf,
  textOf,
  truthOf,
} from './values.js';

const ADVICE: Readonly<Record<string, string>> = {
  ChainExpression: '`?.` cannot be compiled; compare with `undefined`',
  SpreadElement: 'a spread cannot be compiled; write a loop, or name each part',
  FunctionExpression: 'a `function` expression cannot be compiled; write an arrow function',
  AwaitExpression: 'a kernel cannot wait',
  Super: 'in compiled code `super` can only be called, or call a method',
};

/** Whether an initial value must be computed even if nothing reads it. */
export function mayHaveEffect(scope: Scope, node: Node): boolean {
  const isUserClass = (callee: Node): boolean => !scope.isGlobal(identifierOf(callee) ?? '');
  return evaluates(
    node,
    (part) =>
      isAssignment(part) ||
      part.type === 'CallExpression' ||
      (part.type === 'MemberExpression' &&
        !part.computed &&
        scope.program.mayBePluginGetter(identifierOf(part.property))) ||
      (part.type === 'NewExpression' && isUserClass(part.callee)),
  );
}

/** The type that two values both fit. */
function commonType(scope: Scope, node: Node, a: Type, b: Type): Type {
  if (isSame(a, b)) return a;
  if (isNumber(a) && isNumber(b)) return a.kind === 'real' || b.kind === 'real' ? REAL : WIDE;
  const [first, second] = [a, b].filter(({ kind }) => kind !== 'undefined').map(presentOf);
  const candidates = first.kind === 'object' ? ancestorsOf(scope.program, first) : [first];
  const common = candidates.find((type) => isSubtype(scope.program, second ?? first, type));
  const type = common && (mayBeUndefined(a) || mayBeUndefined(b) ? optionalOf(common) : common);
  return type ?? scope.refuse(node, `this may be ${describe(a)} or ${describe(b)}, and must have one type`);
}

function conditional(scope: Scope, node: ConditionalExpression, expected: Type | undefined): Value {
  const test = scope.condition(node.test);
  const [a, b] = [scope.expression(node.consequent, expected), scope.expression(node.alternate, expected)];
  const choice = (form: (value: Value) => string): string => `(${test} ? ${form(a)} : ${form(b)})`;
  const type = commonType(scope, node, a.type, b.type);
  if (type.kind === 'void') scope.refuse(node, 'this has no value; write an `if`');
  if (!isNumber(type)) {
    const upcast = isReference(type) && presentOf(type).kind !== 'function' ? `<${scope.print(type)} >` : '';
    return { type, code: choice((value) => upcast + convert(scope, node, value, type)) };
  }
  if (type.kind === 'real') return { type, code: choice(realOf) };
  const forms = { bits: choice(bitsOf), bound: Math.max(boundOf(a), boundOf(b)) };
  if (type.kind === 'wide') return { type, code: choice(realOf), ...forms };
  return { type, code: choice(({ code }) => code), real: choice(realOf), ...forms };
}

function logical(scope: Scope, node: LogicalExpression, expected: Type | undefined): Value {
  const { operator } = node;
  const a = scope.expression(node.left, expected);
  const b = scope.expression(node.right, expected ?? a.type);
  if (operator === '??') {
    if (a.type.kind === 'flag' && b.code === 'false') return { type: BOOLEAN, code: a.code };
    if (a.type.kind !== 'optional')
      scope.refuse(node, `\`??\` cannot be compiled after ${describe(a.type)}; test the index or the length instead`);
    const type = commonType(scope, node, a.type.present, b.type);
    const name = scope.temporary(node, a.type);
    const upcast = presentOf(type).kind === 'function' ? '' : `<${scope.print(type)} >`;
    return { type, code: `((${name} = ${a.code}) != null ? ${upcast}(${name}!) : ${upcast}${b.code})` };
  }
  if (isSame(a.type, b.type) && (a.type.kind === 'boolean' || a.type.kind === 'integer'))
    return { type: a.type, code: `(${a.code} ${operator} ${b.code})` };
  return scope.refuse(node, `as a value, \`${operator}\` needs two booleans or two integers; compare, or use \`? :\``);
}

export function condition(scope: Scope, source: Node): string {
  const node = unparenthesised(source);
  if (node.type !== 'LogicalExpression' || node.operator === '??') return truthOf(scope, node, scope.expression(node));
  return `(${condition(scope, node.left)} ${node.operator} ${condition(scope, node.right)})`;
}

/** An expression whose value is not used. */
export function effect(scope: Scope, source: Node): string {
  const node = unparenthesised(source);
  if (node.type === 'SequenceExpression') return node.expressions.map((each) => effect(scope, each)).join(', ');
  const isStore = node.type === 'AssignmentExpression' || node.type === 'UpdateExpression';
  return (isStore ? assignment(scope, node, false) : scope.expression(node)).code;
}

function array(scope: Scope, node: ArrayExpression, expected: Type | undefined): Value {
  const items = node.elements.map((item) => item ?? scope.refuse(node, 'an array with holes cannot be compiled'));
  let element = expected?.kind === 'array' ? expected.element : undefined;
  const values = items.map((item) => scope.expression(item, element));
  if (element === undefined) {
    if (values.length === 0) scope.refuse(node, 'an empty array needs a type annotation');
    element = values.map(({ type }) => type).reduce((a, b) => commonType(scope, node, a, b));
    if (element.kind === 'wide') element = INTEGER;
  }
  const type: Type = { kind: 'array', element };
  const list = values.map((value, i) => convert(scope, items[i], value, type.element));
  return { type, code: `(<${scope.print(type)} >[${list.join(', ')}])` };
}

function record(scope: Scope, node: ObjectExpression, type: Type | undefined): Value {
  const { program } = scope;
  if (type?.kind !== 'object') scope.refuse(node, 'an object literal needs the annotation of an interface');
  if (!isRecord(program, type))
    scope.refuse(node, `${describe(type)} has methods, so a literal cannot make it in compiled code; write a class`);
  const fieldOf = (property: ObjectExpression['properties'][number]): string[] => {
    if (property.type === 'SpreadElement') scope.refuse(property, ADVICE.SpreadElement);
    const name = keyOf(property) ?? scope.refuse(property, 'a compiled property needs a plain name');
    if (mayHaveEffect(scope, property.value)) program.keepField(property, node, name);
    if (!program.reachability.keeps(property, node)) return [];
    if (property.kind !== 'init' || property.method)
      scope.refuse(
        property,
        'a method or accessor of a literal cannot be compiled; write an arrow function or a class',
      );
    const found = findMember(program, type, name) ?? scope.refuse(property, `${describe(type)} has no \`${name}\``);
    return [`${scope.mark(property)}${name}: ${expressionAs(scope, property.value, memberType(scope, found))}`];
  };
  const fields = node.properties.map((property) => attempt(() => fieldOf(property)));
  if (fields.includes(undefined)) throw new Refusal();
  return { type, code: `(<${scope.print(type)} >{ ${fields.flat().join(', ')} })` };
}

function cast(scope: Scope, node: Node, operand: Node, annotation: Node, expected: Type | undefined): Value {
  const isConst = annotation.type === 'TSTypeReference' && identifierOf(annotation.typeName) === 'const';
  if (isConst) return scope.expression(operand, expected);
  const type = scope.typeOf(annotation);
  const value = scope.expression(operand, type);
  // In JavaScript a cast does nothing, so it cannot round. A brand does not make a Real or a wide number an integer.
  if (type.kind === 'integer' && isNumber(value.type)) return value;
  const isDowncast = isSubtype(scope.program, presentOf(type), presentOf(value.type)) || value.type.kind === 'unknown';
  if (!isReference(type) || !isDowncast || isSame(presentOf(type), presentOf(value.type)))
    return { type, code: convert(scope, node, value, type) };
  return { type, code: `(<${scope.print(type)} >${value.code})` };
}

function literal(scope: Scope, node: Node, value: unknown, raw: string): Value {
  if (typeof value === 'number') return constantOf(value, /^[\d_]*[.e]/i.test(raw));
  if (typeof value === 'boolean') return { type: BOOLEAN, code: String(value) };
  if (typeof value === 'string') return { type: STRING, code: JSON.stringify(value) };
  return scope.refuse(node, `\`${raw}\` cannot be compiled${raw === 'null' ? '; use `undefined`' : ''}`);
}

function unary(scope: Scope, node: Node, operator: string, argument: Node): Value {
  if (operator === '!') return { type: BOOLEAN, code: `(!${scope.condition(argument)})` };
  if (!'+-~'.includes(operator)) scope.refuse(node, `\`${operator}\` cannot be compiled`);
  const value = numeric(scope, argument, scope.expression(argument));
  if (operator === '~') return binary(scope, node, '^', value, constantOf(-1));
  return operator === '-' ? negation(scope, node, value) : value;
}

function instanceTest(scope: Scope, node: Node, left: Node, right: Node): Value {
  if (declarationNamed(scope, right)?.node.type !== 'ClassDeclaration')
    scope.refuse(node, '`instanceof` needs the name of a class');
  const type = scope.print(scope.program.named(scope.module, right, []));
  return { type: BOOLEAN, code: `(${scope.expression(left).code} instanceof ${type})` };
}

export function expression(scope: Scope, node: Node, expected?: Type): Value {
  const wanted = expected && presentOf(expected);
  switch (node.type) {
    case 'ParenthesizedExpression':
      return expression(scope, node.expression, expected);
    case 'Literal':
      return literal(scope, node, node.value, node.raw ?? '');
    case 'TemplateLiteral': {
      const parts = node.quasis.flatMap(({ value }, i) => {
        const inserted = node.expressions.at(i);
        return [
          JSON.stringify(value.cooked),
          ...(inserted ? [textOf(scope, inserted, expression(scope, inserted))] : []),
        ];
      });
      return { type: STRING, code: `(${parts.join(' + ')})` };
    }
    case 'Identifier':
      return variable(scope, node, node.name);
    case 'ThisExpression': {
      const { self } = scope.surroundings;
      if (self === undefined) scope.refuse(node, 'a compiled function cannot capture `this`; pass it as an argument');
      return { type: self, code: 'this' };
    }
    case 'MemberExpression':
      return member(scope, node);
    case 'CallExpression':
      return call(scope, node);
    case 'NewExpression':
      return instantiation(scope, node, wanted);
    case 'UnaryExpression':
      return unary(scope, node, node.operator, node.argument);
    case 'BinaryExpression':
      if (node.operator === 'instanceof') return instanceTest(scope, node, node.left, node.right);
      return binary(scope, node, node.operator, expression(scope, node.left), expression(scope, node.right));
    case 'LogicalExpression':
      return logical(scope, node, expected);
    case 'ConditionalExpression':
      return conditional(scope, node, expected);
    case 'AssignmentExpression':
    case 'UpdateExpression':
      return assignment(scope, node, true);
    case 'SequenceExpression': {
      const steps = node.expressions.slice(0, -1).map((each) => effect(scope, each));
      const { type, code } = expression(scope, node.expressions[steps.length], expected);
      return { type, code: `(${[...steps, code].join(', ')})` };
    }
    case 'ArrayExpression':
      return array(scope, node, wanted);
    case 'ObjectExpression':
      return record(scope, node, wanted);
    case 'ArrowFunctionExpression':
      return scope.surroundings.grammar.arrow(scope, node, wanted?.kind === 'function' ? wanted : undefined);
    case 'TSAsExpression':
    case 'TSTypeAssertion':
      return cast(scope, node, node.expression, node.typeAnnotation, expected);
    case 'TSSatisfiesExpression':
      return expression(scope, node.expression, scope.typeOf(node.typeAnnotation));
    case 'TSNonNullExpression':
      return present(scope, node, expression(scope, node.expression, expected));
    default:
      return scope.refuse(node, ADVICE[node.type] ?? 'this kind of expression cannot be compiled');
  }
}
