/** The types of functions, fields and top-level variables, as code elsewhere sees them. */
import type { Node, TSEnumDeclaration, TSTypeParameterDeclaration, VariableDeclaration } from 'oxc-parser';
import { type Declaration, typeOf, variableOf } from '../modules.js';
import { bindingsOf, type Member } from './members.js';
import type { Scope, Value } from './scope.js';
import { identifierOf, isMarked, type Parameter, parameterOf } from './syntax.js';
import { type FunctionType, INTEGER, type Type, VOID } from './types.js';
import { constantOf, convert, inferredType } from './values.js';

/** A function, a method, or the signature of one. */
export interface Signature {
  readonly params: readonly Node[];
  readonly returnType?: Node | null;
  readonly typeParameters?: TSTypeParameterDeclaration | null;
}

export function signatureOf(member: Node): Signature {
  return (member.type === 'TSMethodSignature' || !('value' in member) ? member : member.value) as Signature;
}

/** The scope in which a member is declared. */
export function scopeOf(scope: Scope, { owner }: Pick<Member, 'owner'>): Scope {
  return scope.elsewhere(owner.declaration.module, bindingsOf(scope.program, owner), owner);
}

const inferring = new Set<Node>();

/** Translates an initial value for its type, which must not depend on itself. */
function initialValue(scope: Scope, node: Node, expected?: Type): Value {
  if (inferring.has(node)) scope.refuse(node, 'this depends on itself; annotate its type, or declare a function');
  inferring.add(node);
  try {
    return scope.expression(node, expected);
  } finally {
    inferring.delete(node);
  }
}

/** The type of a field or parameter. */
function declaredType(scope: Scope, node: Node, initial: Node | null | undefined, contextual?: Type): Type {
  const annotation = typeOf(node);
  if (annotation === undefined) {
    if (contextual !== undefined) return contextual;
    if (initial === null || initial === undefined) scope.refuse(node, 'this needs a type annotation');
    return inferredType(scope, initial, initialValue(scope, initial));
  }
  const type = scope.typeOf(annotation);
  return isMarked(node, 'optional') ? scope.program.optional(scope.module, node, type) : type;
}

export function parameterType(scope: Scope, { target, fallback }: Parameter, contextual?: Type): Type {
  if (target.type === 'RestElement') scope.refuse(target, 'a rest parameter cannot be compiled; pass an array');
  return declaredType(scope, target, fallback, contextual);
}

export function resultType(scope: Scope, { returnType }: Signature): Type {
  return returnType === null || returnType === undefined ? VOID : scope.typeOf(returnType);
}

export function functionType(scope: Scope, signature: Signature): FunctionType {
  const parameters = signature.params.map((node) => parameterType(scope, parameterOf(node)));
  return { kind: 'function', parameters, result: resultType(scope, signature) };
}

/** The type of a field or accessor. */
export function memberType(from: Scope, member: Member): Type {
  const scope = scopeOf(from, member);
  const { node } = member;
  if (node.type === 'TSParameterProperty') return parameterType(scope, parameterOf(node));
  if (member.kind === 'field') return declaredType(scope, node, node.type === 'PropertyDefinition' ? node.value : null);
  const { parameters, result } = functionType(scope, signatureOf(node));
  return parameters.at(0) ?? result;
}

/** A top-level variable. A constant number is given as its value. */
export function globalValue(from: Scope, declaration: Declaration): Value {
  const scope = from.elsewhere(declaration.module);
  const { kind, declarations } = declaration.node as VariableDeclaration;
  const { id, init } =
    variableOf(declaration) ?? scope.refuse(declarations[0], 'a top-level pattern cannot be compiled');
  const annotation = typeOf(id);
  const declared = annotation && scope.typeOf(annotation);
  const mayBeConstant = declared === undefined || declared.kind === 'integer' || declared.kind === 'real';
  if (kind === 'const' && init !== null && mayBeConstant) {
    const value = initialValue(scope, init, declared);
    if (value.constant !== undefined && declared === undefined) return value;
    if (value.constant !== undefined && declared !== undefined) {
      convert(scope, init, value, declared);
      return constantOf(value.constant, declared.kind === 'real');
    }
    return { type: declared ?? inferredType(scope, init, value), code: scope.program.need(declaration) };
  }
  return { type: declaredType(scope, id, init), code: scope.program.need(declaration) };
}

/** The value of a member of an enum. */
export function enumValue(from: Scope, { module, node }: Declaration, name: string): Value | undefined {
  const scope: Scope = from.elsewhere(module);
  let constant = -1;
  for (const { id, initializer } of (node as TSEnumDeclaration).body.members) {
    const given = initializer === null ? constant + 1 : initialValue(scope, initializer).constant;
    if (given === undefined || given !== (given | 0))
      scope.refuse(initializer ?? id, 'the members of a compiled enum must be constant integers');
    constant = given;
    if (identifierOf(id) === name) return constantOf(constant);
    scope.declare(id, identifierOf(id) ?? '', { type: INTEGER, constant });
  }
  return undefined;
}
