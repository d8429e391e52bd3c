/** Variables, fields and elements: reading them, and assigning to them. */
import type { AssignmentExpression, MemberExpression, Node, UpdateExpression } from 'oxc-parser';
import type { Declaration } from '../modules.js';
import { libraryConstant, storedIn } from './library.js';
import { useMember } from './members.js';
import { binary, rounded } from './operators.js';
import { adviceOnGlobal, Refusal } from './program.js';
import type { Scope, Value } from './scope.js';
import { enumValue, functionType, memberType, globalValue } from './signatures.js';
import { identifierOf, parameterOf, unparenthesised } from './syntax.js';
import { describe, elementOf, INTEGER, type ObjectType, REAL, type Type, UNDEFINED, VOID } from './types.js';
import { bitsOf, constantOf, convert, expressionAs, numeric, present } from './values.js';

/** Something that can be read, and perhaps assigned to. */
interface Place extends Value {
  /** The code that stores a value. `node` is the source of that value. */
  readonly write?: (value: Value, node: Node) => string;
}

/** Makes a part of a place safe to evaluate twice. */
type Holder = (part: () => Value) => Value;

const UNHELD: Holder = (part) => part();

function assignable(scope: Scope, type: Type, code: string): Place {
  return { type, code, write: (value, node) => `${code} = ${convert(scope, node, value, type)}` };
}

/** The top-level declaration that `node` names, unless it is no name or a local one. */
export function declarationNamed(scope: Scope, node: Node): Declaration | undefined {
  const name = identifierOf(node);
  if (name === undefined || scope.local(name) !== undefined || scope.isCaptured(name)) return undefined;
  const { program, module } = scope;
  const declaration = program.reachability.declarationOf(module, name);
  if (declaration !== undefined)
    program.prerequisites.set(module, (program.prerequisites.get(module) ?? new Set()).add(declaration.module));
  return declaration;
}

export function variable(scope: Scope, node: Node, name: string): Place {
  const local = scope.local(name);
  if (local !== undefined) {
    if (local.type === undefined) throw new Refusal();
    if (local.constant !== undefined) return constantOf(local.constant, local.type.kind === 'real');
    return assignable(scope, local.type, name);
  }
  if (scope.isCaptured(name))
    scope.refuse(node, `a compiled function cannot capture \`${name}\`; pass it as an argument, or use a class`);
  const declaration = declarationNamed(scope, node);
  if (declaration === undefined) {
    if (name === 'undefined') return { type: UNDEFINED, code: 'null' };
    return name === 'Infinity' || name === 'NaN' ? constantOf(Number(name)) : scope.refuse(node, adviceOnGlobal(name));
  }
  const found = declaration.node;
  if (found.type === 'VariableDeclaration') {
    const value = globalValue(scope, declaration);
    return found.kind === 'const' ? value : assignable(scope, value.type, value.code);
  }
  if (found.type !== 'FunctionDeclaration') scope.refuse(node, `\`${name}\` cannot be a value in compiled code`);
  const isPlain = found.params.map(parameterOf).every(({ optional, fallback }) => !optional && fallback === undefined);
  if (found.typeParameters || !isPlain || scope.program.isProvided(declaration))
    scope.refuse(node, `\`${name}\` cannot be a value in compiled code; wrap it in an arrow function`);
  return { type: functionType(scope.elsewhere(declaration.module), found), code: scope.program.need(declaration) };
}

/** The class or interface whose members a value of `type` has. */
export function objectTypeOf(type: Type | undefined): ObjectType | undefined {
  if (type?.kind === 'parameter') return objectTypeOf(type.constraint());
  return type?.kind === 'object' ? type : undefined;
}

export function field(scope: Scope, node: Node, object: Value, name: string): Place {
  const { type, code } = present(scope, node, object);
  if (name === 'length' && ['typed', 'array', 'string'].includes(type.kind)) {
    const length = { type: INTEGER, code: `${code}.length` };
    if (type.kind !== 'array') return length;
    const write: Place['write'] = (value, source) =>
      `$shorten<${scope.print(type)} >(${code}, ${convert(scope, source, value, INTEGER)}, ${scope.site(node)})`;
    return { ...length, write };
  }
  const owner = objectTypeOf(type);
  const found = owner && useMember(scope.program, owner, name);
  if (found === undefined) {
    const advice = owner === undefined ? '' : '; if a subclass has it, cast with `as`';
    scope.refuse(node, `${describe(type)} has no \`${name}\` in compiled code${advice}`);
  }
  if (found.kind === 'method') scope.refuse(node, `the method \`${name}\` cannot be a value; pass its object`);
  if (found.kind === 'accessor') scope.effects++;
  return assignable(scope, memberType(scope, found), `${code}.${name}`);
}

function indexOf(scope: Scope, node: Node): Value {
  const index = scope.expression(node);
  // An index beyond 31 bits is a bad one, like any other beyond the array.
  if (index.type.kind !== 'wide') return { type: INTEGER, code: convert(scope, node, index, INTEGER) };
  return { type: INTEGER, code: scope.checked ? rounded(scope, node, index.code).code : bitsOf(index) };
}

function element(scope: Scope, node: MemberExpression, hold: Holder): Place {
  const array = hold(() => present(scope, node, scope.expression(node.object)));
  const type = elementOf(array.type);
  if (type === undefined) scope.refuse(node, `${describe(array.type)} cannot be indexed in compiled code; arrays can`);
  const index = hold(() => indexOf(scope, node.property)).code;
  const plain = `${array.code}[${index}]`;
  const types = `<${scope.print(array.type)}, ${scope.print(type)} >`;
  const write: Place['write'] = (value, source) => {
    if (array.type.kind === 'array')
      return `$store${types}(${array.code}, ${index}, ${convert(scope, source, value, type)}, ${scope.site(node)})`;
    const stored = storedIn(array.type, numeric(scope, source, value)) as string;
    return scope.guarded(node, `${plain} = ${stored}`, `$write${types}`, array.code, index, stored);
  };
  return { type, code: scope.guarded(node, plain, `$read${types}`, array.code, index), write };
}

export function member(scope: Scope, node: MemberExpression, hold = UNHELD): Place {
  if (node.computed) return element(scope, node, hold);
  if (node.property.type !== 'Identifier') scope.refuse(node, 'a `#` name cannot be compiled; use `private`');
  const { name } = node.property;
  const holder = identifierOf(node.object);
  if (holder !== undefined && scope.isGlobal(holder))
    return (
      libraryConstant(holder, name) ??
      scope.refuse(node, adviceOnGlobal(holder === 'console' ? holder : `${holder}.${name}`))
    );
  const declaration = declarationNamed(scope, node.object);
  if (declaration?.node.type === 'TSEnumDeclaration')
    return enumValue(scope, declaration, name) ?? scope.refuse(node, `the enum has no \`${name}\``);
  if (declaration?.node.type === 'ClassDeclaration')
    scope.refuse(node, 'a static member cannot be compiled; declare it at the top level');
  const object = hold(() => scope.expression(node.object));
  return field(scope, node, object, name);
}

/** The place that is assigned to. With `twice` it may be evaluated twice, after the assignments in `steps`. */
function target(scope: Scope, source: Node, twice: boolean, steps: string[]): Required<Pick<Place, 'write'>> & Value {
  const node = unparenthesised(source);
  const parts: Value[] = [];
  const effects = scope.effects;
  let place: Place | undefined = undefined;
  if (node.type === 'Identifier') place = variable(scope, node, node.name);
  if (node.type === 'MemberExpression') {
    place = member(scope, node, (part) => parts[parts.push(part()) - 1]);
    // An effect of the index may change the array, so either all parts are held or none.
    if (twice && scope.effects > effects && node.object.type !== 'Super') {
      place = member(scope, node, () => {
        const { type, code } = parts.shift() as Value;
        const name = scope.temporary(node, type);
        steps.push(`${name} = ${code}`);
        return { type, code: name };
      });
    }
  }
  if (place?.write === undefined) scope.refuse(node, 'only a variable, a field or an element can be assigned to');
  scope.effects++;
  return { type: place.type, code: place.code, write: place.write };
}

/** Keeps a value in a temporary variable. Returns the assignment, and the variable. */
function kept(scope: Scope, node: Node, value: Value): [Value, Value] {
  const type = value.type.kind === 'wide' ? REAL : value.type;
  const name = scope.temporary(node, type);
  return [
    { type: value.type, code: `(${name} = ${value.code})` },
    { type: value.type, code: name },
  ];
}

function sequence(steps: readonly string[], result: Value | undefined): Value {
  if (result !== undefined) return { type: result.type, code: `(${[...steps, result.code].join(', ')})` };
  return { type: VOID, code: steps.join(', ') };
}

/**
 * An assignment, spelled out in simple steps. AssemblyScript would evaluate the target of `+=` twice, and would take
 * the value of an assignment from what was stored. `isUsed` says whether that value is read.
 */
export function assignment(scope: Scope, node: AssignmentExpression | UpdateExpression, isUsed: boolean): Value {
  const steps: string[] = [];
  const isUpdate = node.type === 'UpdateExpression';
  const place = target(scope, isUpdate ? node.argument : node.left, node.operator !== '=', steps);
  const operator = node.operator.slice(0, -1);
  const old = { type: place.type, code: place.code };
  if (isUpdate && isUsed && !node.prefix) {
    const [first, before] = kept(scope, node, old);
    return sequence(
      [...steps, first.code, place.write(binary(scope, node, operator, before, constantOf(1)), node)],
      before,
    );
  }
  if (!isUpdate && ['&&', '||', '??'].includes(operator)) {
    if (isUsed || operator === '??' || place.type.kind !== 'boolean')
      scope.refuse(node, `\`${node.operator}\` cannot be compiled here; write an \`if\``);
    const right = { type: place.type, code: expressionAs(scope, node.right, place.type) };
    const test = operator === '&&' ? old.code : `!${old.code}`;
    return sequence([...steps, `${test} && (${place.write(right, node)}, true)`], undefined);
  }
  const right = isUpdate ? constantOf(1) : scope.expression(node.right, place.type);
  const value = operator === '' ? right : binary(scope, node, operator, old, right);
  const source = operator === '' && !isUpdate ? node.right : node;
  if (!isUsed) return sequence([...steps, place.write(value, source)], undefined);
  if (value.constant !== undefined || value.type.kind === 'undefined')
    return sequence([...steps, place.write(value, source)], value);
  const [stored, result] = kept(scope, node, value);
  return sequence([...steps, place.write(stored, source)], result);
}
