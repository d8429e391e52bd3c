/** The members of classes and interfaces, and what extends what. */
import type { Class, Node, TSInterfaceDeclaration, TSTypeAliasDeclaration, TSTypeLiteral } from 'oxc-parser';
import type { Declaration } from '../modules.js';
import type { Program } from './program.js';
import { identifierOf, isMarked, keyOf, parameterOf } from './syntax.js';
import { type Bindings, isSame, type ObjectType, partsOf, type Type } from './types.js';

type Shape = Class | TSInterfaceDeclaration | TSTypeAliasDeclaration;

export interface Member {
  readonly kind: 'field' | 'accessor' | 'method';
  readonly node: Node;
  /** The class or interface that declares it. */
  readonly owner: ObjectType;
}

export function isShape({ type }: Node): boolean {
  return type === 'ClassDeclaration' || type === 'TSInterfaceDeclaration' || type === 'TSTypeAliasDeclaration';
}

/** The node that holds the members. */
export function bodyOf({ node }: Declaration): Node {
  const shape = node as Shape;
  return shape.type === 'TSTypeAliasDeclaration' ? shape.typeAnnotation : shape.body;
}

/** Without the static ones, overloads' signatures, and `declare` fields, which have no storage. */
export function ownMembers(declaration: Declaration): Node[] {
  const shape = declaration.node as Shape;
  const all: Node[] =
    shape.type === 'TSTypeAliasDeclaration' ? (shape.typeAnnotation as TSTypeLiteral).members : shape.body.body;
  const isOverload = (node: Node): boolean => node.type === 'MethodDefinition' && node.value.body === null;
  return all.filter((node) => !isMarked(node, 'static') && !isMarked(node, 'declare') && !isOverload(node));
}

export function bindingsOf(program: Program, { declaration, args }: ObjectType): Bindings {
  return program.bind(declaration.module, (declaration.node as Shape).typeParameters, new Map(), args);
}

/** The type of `this` inside a declaration. */
export function selfOf(program: Program, declaration: Declaration): ObjectType {
  const bindings = bindingsOf(program, { kind: 'object', declaration, args: [] });
  return { kind: 'object', declaration, args: [...bindings.values()] };
}

/** A record is an interface without methods. Object literals make it, and it is compiled as a class. */
export function isRecord(program: Program, type: ObjectType): boolean {
  if (type.declaration.node.type === 'ClassDeclaration') return false;
  const isData = ownMembers(type.declaration).every((member) => member.type === 'TSPropertySignature');
  return isData && basesOf(program, type).every((base) => isRecord(program, base));
}

/** What a type extends, and then the interfaces with methods that it implements. */
export function basesOf(program: Program, type: ObjectType): ObjectType[] {
  const { module, node } = type.declaration;
  const baseOf = (name: Node, args: { readonly params: readonly Node[] } | null | undefined): ObjectType => {
    const types = (args?.params ?? []).map((argument) => program.typeOf(module, argument, bindingsOf(program, type)));
    const base = program.named(module, name, types);
    return base.kind === 'object' ? base : program.refuse(module, name, 'only a class or an interface can be extended');
  };
  if (node.type === 'TSInterfaceDeclaration')
    return node.extends.map(({ expression, typeArguments }) => baseOf(expression, typeArguments));
  if (node.type !== 'ClassDeclaration') return [];
  const implemented = (node.implements ?? []).map(({ expression, typeArguments }) => baseOf(expression, typeArguments));
  return [
    ...(node.superClass === null ? [] : [baseOf(node.superClass, node.superTypeArguments)]),
    ...implemented.filter((base) => base.declaration.node.type !== 'ClassDeclaration' && !isRecord(program, base)),
  ];
}

/** The type itself, and all that it extends or implements. Classes come first. */
export function ancestorsOf(program: Program, type: ObjectType): ObjectType[] {
  const all = [type, ...basesOf(program, type).flatMap((base) => ancestorsOf(program, base))];
  const isClass = ({ declaration }: ObjectType): boolean => declaration.node.type === 'ClassDeclaration';
  return [...all.filter(isClass), ...all.filter((each) => !isClass(each))];
}

export function isSubtype(program: Program, type: Type, base: Type): boolean {
  if (isSame(type, base)) return true;
  if (type.kind === 'parameter') {
    const constraint = type.constraint();
    return constraint !== undefined && isSubtype(program, constraint, base);
  }
  return type.kind === 'object' && ancestorsOf(program, type).some((ancestor) => isSame(ancestor, base));
}

export function ownMember(owner: ObjectType, name: string): Member | undefined {
  for (const node of ownMembers(owner.declaration)) {
    if (keyOf(node) === name) {
      if (!('kind' in node)) return { kind: 'field', node, owner };
      return { kind: node.kind === 'get' || node.kind === 'set' ? 'accessor' : 'method', node, owner };
    }
    if (node.type !== 'MethodDefinition' || node.kind !== 'constructor') continue;
    const field = node.value.params.map(parameterOf).find((each) => each.isField && identifierOf(each.target) === name);
    if (field !== undefined) return { kind: 'field', node: field.node, owner };
  }
  return undefined;
}

export function findMember(program: Program, type: ObjectType, name: string): Member | undefined {
  for (const owner of ancestorsOf(program, type)) {
    const member = ownMember(owner, name);
    if (member !== undefined) return member;
  }
  return undefined;
}

/** `findMember`, for code that is compiled. */
export function useMember(program: Program, type: ObjectType, name: string): Member | undefined {
  const member = findMember(program, type, name);
  if (member === undefined) return undefined;
  const { declaration } = member.owner;
  program.need(declaration);
  program.used.set(declaration.node, (program.used.get(declaration.node) ?? new Set<string>()).add(name));
  if (member.kind === 'field' && isRecord(program, member.owner))
    program.keepField(member.node, bodyOf(declaration), name);
  return member;
}

/** Binds the type parameters in `open` that occur in `pattern`, so that `actual` fits it. The first binding stays. */
export function infer(program: Program, pattern: Type, actual: Type, open: Map<Type, Type | undefined>): void {
  if (open.has(pattern)) {
    if (open.get(pattern) === undefined && actual.kind !== 'undefined') open.set(pattern, actual);
  } else if ((pattern.kind === 'optional') !== (actual.kind === 'optional')) {
    const present = (type: Type): Type => (type.kind === 'optional' ? type.present : type);
    infer(program, present(pattern), present(actual), open);
  } else if (pattern.kind === actual.kind) {
    const isLike = ({ declaration }: ObjectType): boolean =>
      pattern.kind === 'object' && declaration.node === pattern.declaration.node;
    const parts = partsOf((actual.kind === 'object' && ancestorsOf(program, actual).find(isLike)) || actual);
    for (const [i, part] of partsOf(pattern).entries()) if (i < parts.length) infer(program, part, parts[i], open);
  }
}
