/** Calls of functions, methods and constructors. */
import type { CallExpression, NewExpression, Node } from 'oxc-parser';
import type { Declaration } from '../modules.js';
import { blaming, libraryCall, mathCall, numberCall, typedArrayFrom, typedArrayOf } from './library.js';
import { ancestorsOf, basesOf, infer, ownMember, useMember } from './members.js';
import { declarationNamed, field, objectTypeOf } from './places.js';
import { adviceOnGlobal } from './program.js';
import type { Scope, Value } from './scope.js';
import { functionType, scopeOf, type Signature, signatureOf } from './signatures.js';
import { identifierOf, parameterOf } from './syntax.js';
import { describe, isTypedArrayName, mayBeUndefined, type ObjectType, partsOf, type Type, VOID } from './types.js';
import { convert, expressionAs, inferredType, present } from './values.js';

type Call = CallExpression | NewExpression;

interface Application {
  readonly typeArguments: readonly Type[];
  readonly parameters: readonly Type[];
  readonly args: readonly string[];
  readonly result: Type;
}

function withTypes(home: Scope, signature: Signature, types: readonly Type[]): Scope {
  const { module, program, surroundings } = home;
  const bindings = program.bind(module, signature.typeParameters, surroundings.bindings, types);
  return home.elsewhere(module, bindings, surroundings.self);
}

/** The type arguments of a call: as written, or else from its arguments. */
function typeArgumentsOf(scope: Scope, node: Call, home: Scope, signature: Signature): Type[] {
  if (node.typeArguments) return node.typeArguments.params.map((argument) => scope.typeOf(argument));
  const names = signature.typeParameters?.params.map(({ name }) => name.name) ?? [];
  if (names.length === 0) return [];
  const generic = withTypes(home, signature, []);
  const open = new Map<Type, Type | undefined>(
    names.map((name) => [generic.surroundings.bindings.get(name) as Type, undefined]),
  );
  const isOpen = (type: Type): boolean => (open.has(type) ? open.get(type) === undefined : partsOf(type).some(isOpen));
  for (const [i, parameter] of functionType(generic, signature).parameters.entries()) {
    const argument = node.arguments.at(i);
    if (argument === undefined || !isOpen(parameter)) continue;
    const value = scope.expression(argument);
    const type = value.type.kind === 'wide' ? inferredType(scope, argument, value) : value.type;
    infer(scope.program, parameter, type, open);
  }
  return [...open.values()].map((type) => type ?? scope.refuse(node, 'write out the type arguments of this call'));
}

/** Fits the arguments of a call to a function that is declared in `home`. */
function apply(scope: Scope, node: Call, home: Scope, signature: Signature): Application {
  const typeArguments = typeArgumentsOf(scope, node, home, signature);
  const { parameters, result } = functionType(withTypes(home, signature, typeArguments), signature);
  const declared = signature.params.map(parameterOf);
  const required = declared.findLastIndex(({ optional, fallback }) => !optional && fallback === undefined) + 1;
  const args = node.arguments.map((argument, i) => {
    if (i >= parameters.length) scope.refuse(argument, 'the function has no parameter for this');
    const value = scope.expression(argument, parameters[i]);
    if (declared[i].fallback !== undefined && mayBeUndefined(value.type))
      scope.refuse(argument, 'in compiled code `undefined` does not select the default value; pass that value');
    return convert(scope, argument, value, parameters[i]);
  });
  if (args.length < required) scope.refuse(node, `this needs ${required} arguments`);
  return { typeArguments, parameters, args, result };
}

function called(scope: Scope, callee: string, { typeArguments, args, result }: Application): Value {
  const types = typeArguments.length > 0 ? `<${typeArguments.map((type) => scope.print(type)).join(', ')} >` : '';
  return { type: result, code: `${callee}${types}(${args.join(', ')})` };
}

function functionCall(scope: Scope, node: CallExpression, declaration: Declaration): Value {
  const application = apply(scope, node, scope.elsewhere(declaration.module), declaration.node as Signature);
  const name = scope.program.need(declaration);
  if (!scope.program.isProvided(declaration)) return called(scope, name, application);
  if (name === 'assert') scope.refuse(node, '`assert` must be a statement of its own');
  const { args, parameters } = application;
  return called(scope, name, { ...application, args: [blaming(scope, node, args, parameters[args.length - 1])] });
}

function valueCall(scope: Scope, node: CallExpression, callee: Value): Value {
  const { type, code } = present(scope, node, callee);
  if (type.kind !== 'function') scope.refuse(node, `${describe(type)} cannot be called`);
  if (node.arguments.length !== type.parameters.length)
    scope.refuse(node, `this needs ${type.parameters.length} arguments`);
  const args = node.arguments.map((argument, i) => expressionAs(scope, argument, type.parameters[i]));
  if (node.callee.type === 'Identifier' || args.length === 0)
    return { type: type.result, code: `${code}(${args.join(', ')})` };
  // AssemblyScript would evaluate the function after its arguments.
  const name = scope.temporary(node, type);
  return { type: type.result, code: `(${name} = ${code}, ${name}(${args.join(', ')}))` };
}

/** Fits the arguments of a call to the constructor of `type`, which may be inherited. */
function construction(scope: Scope, node: Call, type: ObjectType): string {
  const constructors = ancestorsOf(scope.program, type).flatMap((owner) => ownMember(owner, 'constructor') ?? []);
  const found = constructors.at(0);
  const [home, signature] = found ? [scopeOf(scope, found), signatureOf(found.node)] : [scope, { params: [] }];
  return apply(scope, { ...node, typeArguments: null }, home, signature).args.join(', ');
}

/** The generated method that gives the fields of a subclass their values. AssemblyScript would do that before `super`. */
export function initialiserOf({ program, surroundings }: Scope): string {
  return `$initialise${program.need((surroundings.self as ObjectType).declaration)}`;
}

function superOf(scope: Scope, node: Node): ObjectType {
  const { self } = scope.surroundings;
  return (self && basesOf(scope.program, self).at(0)) ?? scope.refuse(node, '`super` cannot be compiled here');
}

function globalCall(scope: Scope, node: CallExpression, holder: string, name: string): Value {
  if (holder === 'Math') return mathCall(scope, node, name);
  if (holder === 'Number') return numberCall(scope, node, name);
  if (isTypedArrayName(holder)) {
    const type: Type = { kind: 'typed', name: holder };
    if (name === 'of') return typedArrayOf(scope, type, node.arguments);
    if (name === 'from' && node.arguments.length === 1) return typedArrayFrom(scope, type, node.arguments[0], false);
  }
  return scope.refuse(node, holder === 'console' ? adviceOnGlobal(holder) : `\`${holder}.${name}\` cannot be compiled`);
}

function methodCall(scope: Scope, node: CallExpression, receiver: Node, name: string): Value {
  const holder = identifierOf(receiver);
  if (holder !== undefined && scope.isGlobal(holder)) return globalCall(scope, node, holder, name);
  if (declarationNamed(scope, receiver)?.node.type === 'ClassDeclaration')
    scope.refuse(node, 'a static member cannot be compiled; declare it at the top level');
  const object =
    receiver.type === 'Super'
      ? { type: superOf(scope, receiver), code: 'super' }
      : present(scope, receiver, scope.expression(receiver));
  const type = objectTypeOf(object.type);
  if (type === undefined) return libraryCall(scope, node, object, name);
  const member = useMember(scope.program, type, name);
  if (member?.kind !== 'method') return valueCall(scope, node, field(scope, node.callee, object, name));
  return called(scope, `${object.code}.${name}`, apply(scope, node, scopeOf(scope, member), signatureOf(member.node)));
}

export function call(scope: Scope, node: CallExpression): Value {
  const { callee } = node;
  scope.effects++;
  if (callee.type === 'Super') {
    const args = construction(scope, node, superOf(scope, node));
    return { type: VOID, code: `super(${args}), this.${initialiserOf(scope)}()` };
  }
  if (callee.type === 'MemberExpression' && !callee.computed && callee.property.type === 'Identifier')
    return methodCall(scope, node, callee.object, callee.property.name);
  if (identifierOf(callee) === 'Number' && scope.isGlobal('Number')) return numberCall(scope, node, undefined);
  const declaration = declarationNamed(scope, callee);
  const kind = declaration?.node.type;
  if (declaration !== undefined && (kind === 'FunctionDeclaration' || kind === 'TSDeclareFunction'))
    return functionCall(scope, node, declaration);
  return valueCall(scope, node, scope.expression(callee));
}

export function instantiation(scope: Scope, node: NewExpression, expected: Type | undefined): Value {
  scope.effects++;
  const name = identifierOf(node.callee) ?? '';
  if (scope.isGlobal(name) && isTypedArrayName(name)) {
    if (node.arguments.length !== 1) scope.refuse(node, 'a compiled typed array is made from a length or a list');
    return typedArrayFrom(scope, { kind: 'typed', name }, node.arguments[0], true);
  }
  const declaration = declarationNamed(scope, node.callee);
  if (declaration?.node.type !== 'ClassDeclaration') {
    if (name === 'Array') scope.refuse(node, '`new Array` cannot be compiled; use a typed array, or `push` onto `[]`');
    scope.refuse(node, name !== '' && scope.isGlobal(name) ? adviceOnGlobal(name) : '`new` needs the name of a class');
  }
  const written = node.typeArguments?.params.map((argument) => scope.typeOf(argument));
  const implied = expected?.kind === 'object' && expected.declaration.node === declaration.node ? expected.args : [];
  const type = scope.program.named(scope.module, node.callee, written ?? implied) as ObjectType;
  return { type, code: `(new ${scope.print(type)}(${construction(scope, node, type)}))` };
}
