/** Translates classes and interfaces, with only the members that compiled code can come to use. */
import type { Node, PropertyDefinition } from 'oxc-parser';
import type { Declaration } from '../modules.js';
import { initialiserOf } from './calls.js';
import { mayHaveEffect } from './expressions.js';
import { definition, forwarding } from './functions.js';
import {
  ancestorsOf,
  basesOf,
  bodyOf,
  findMember,
  isRecord,
  isSubtype,
  type Member,
  ownMember,
  ownMembers,
  selfOf,
  useMember,
} from './members.js';
import { declarationNamed } from './places.js';
import { attempt } from './program.js';
import type { Scope } from './scope.js';
import { functionType, memberType, scopeOf, type Signature, signatureOf } from './signatures.js';
import { identifierOf, isMarked, keyOf, parameterOf } from './syntax.js';
import { describe, isSame, mayBeUndefined, type ObjectType, type Type } from './types.js';
import { expressionAs } from './values.js';

/** Whether every way through `node` that does not throw assigns to the field. */
function assigns(node: Node | null, name: string): boolean {
  switch (node?.type) {
    case 'BlockStatement':
      return node.body.some((each) => assigns(each, name));
    case 'IfStatement':
      return assigns(node.consequent, name) && assigns(node.alternate, name);
    case 'ThrowStatement':
      return true;
    case 'ExpressionStatement':
    case 'ParenthesizedExpression':
      return assigns(node.expression, name);
    case 'VariableDeclaration':
      return node.declarations.some(({ init }) => assigns(init, name));
    case 'AssignmentExpression': {
      const { left, right, operator } = node;
      const isOwn = left.type === 'MemberExpression' && left.object.type === 'ThisExpression' && !left.computed;
      return (operator === '=' && isOwn && identifierOf(left.property) === name) || assigns(right, name);
    }
    default:
      return false;
  }
}

/** What a member that overrides another must keep: its type, and its default values. */
function contractOf(from: Scope, member: Member): [Type, string] {
  if (member.kind !== 'method') return [memberType(from, member), member.kind];
  const { program, module, surroundings } = scopeOf(from, member);
  const signature = signatureOf(member.node);
  const scope = from.elsewhere(module, program.bind(module, signature.typeParameters, surroundings.bindings));
  const fallbacks = signature.params.map(parameterOf).map(({ fallback }) => fallback);
  return [
    functionType(scope, signature),
    fallbacks.map((node) => node && module.text.slice(node.start, node.end)).join(),
  ];
}

export class ClassTranslation {
  private readonly self: ObjectType;
  private readonly scope: Scope;
  private readonly ancestors: readonly ObjectType[];
  private readonly isRecord: boolean;
  private readonly head: string;
  private readonly translated = new Map<Node, string>();
  /** In a subclass, the statements that give fields their values. */
  private readonly initialisers: Map<Node, string> | undefined;
  private readonly implicitConstructor: string = '';

  constructor(
    top: Scope,
    private readonly declaration: Declaration,
  ) {
    this.self = selfOf(top.program, declaration);
    this.scope = scopeOf(top, { owner: this.self });
    this.ancestors = ancestorsOf(top.program, this.self);
    this.isRecord = isRecord(top.program, this.self);
    this.head = this.heading();
    if (declaration.node.type !== 'ClassDeclaration' || declaration.node.superClass === null) return;
    this.initialisers = new Map();
    if (ownMember(this.self, 'constructor') !== undefined) return;
    const inherited = findMember(top.program, this.self, 'constructor');
    const [head, call] = inherited
      ? forwarding(scopeOf(top, inherited), signatureOf(inherited.node))
      : forwarding(top, { params: [] });
    this.implicitConstructor = `${head} { ${call}; this.${initialiserOf(this.scope)}(); }`;
  }

  get code(): string {
    const { scope, initialisers } = this;
    const inOrder = (parts: ReadonlyMap<Node, string>): string =>
      [...parts]
        .toSorted(([a], [b]) => a.start - b.start)
        .map(([node, code]) => scope.mark(node) + code)
        .join(' ');
    const initialiser = initialisers ? `${initialiserOf(scope)}(): void { ${inOrder(initialisers)} }` : '';
    return `${this.head} { ${inOrder(this.translated)} ${this.implicitConstructor} ${initialiser} }`;
  }

  /** Translates the members that have come into use. Returns whether there were any. */
  update(): boolean {
    const { program } = this.scope;
    // A use of an inherited member may end at an override, and a use of an interface's at an inherited method.
    const usedOn = ({ declaration }: ObjectType): string[] => [...(program.used.get(declaration.node) ?? [])];
    const count = (): number => this.ancestors.flatMap(usedOn).length + this.translated.size;
    const before = count();
    for (const ancestor of this.ancestors) for (const name of usedOn(ancestor)) this.dispatch(ancestor, name);
    const used = usedOn(this.self);
    for (const node of ownMembers(this.declaration)) {
      if (!this.translated.has(node) && (used.includes(keyOf(node) ?? '') || this.isAlwaysNeeded(node)))
        this.translated.set(node, attempt(() => this.member(node)) ?? '');
    }
    return count() > before;
  }

  /** Makes sure of the member at which a use of `name` on `ancestor` ends for this class. */
  private dispatch(ancestor: ObjectType, name: string): void {
    const { program, module } = this.scope;
    const { owner } = useMember(program, this.self, name) as Member;
    // AssemblyScript looks for the members of an interface only in the classes that implement it.
    if (isSubtype(program, owner, ancestor)) return;
    const [base, wanted] = [owner.declaration.name, ancestor.declaration.name];
    const advice = `add \`implements ${wanted}\` to \`${base}\`, or override \`${name}\``;
    program.report(module, this.declaration.node, `an inherited member cannot implement \`${wanted}\`; ${advice}`);
  }

  private isAlwaysNeeded(node: Node): boolean {
    if (this.isRecord) return this.scope.program.reachability.keeps(node, bodyOf(this.declaration));
    if (node.type === 'PropertyDefinition') return node.value !== null && mayHaveEffect(this.scope, node.value);
    return node.type === 'MethodDefinition' && node.kind === 'constructor';
  }

  private heading(): string {
    const { scope, self, declaration } = this;
    const { node } = declaration;
    const bases = basesOf(scope.program, self);
    const list = (keyword: string, types: readonly Type[]): string =>
      types.length > 0 ? ` ${keyword} ${types.map((type) => scope.print(type)).join(', ')}` : '';
    if (node.type === 'ClassDeclaration') {
      if ([node, ...node.body.body].some((each) => 'decorators' in each && (each.decorators?.length ?? 0) > 0))
        scope.refuse(node, 'a class with decorators cannot be compiled');
      // The module of the base class must have run.
      if (node.superClass !== null) declarationNamed(scope, node.superClass);
      const heritage = list('extends', bases.splice(0, node.superClass === null ? 0 : 1)) + list('implements', bases);
      return `${isMarked(node, 'abstract') ? 'abstract ' : ''}class ${scope.print(self)}${heritage}`;
    }
    if (bases.length > 1 || bases.some((base) => isRecord(scope.program, base) !== this.isRecord))
      scope.refuse(node, 'a compiled interface can extend only one other, and both or neither must have methods');
    return `${this.isRecord ? 'class' : 'interface'} ${scope.print(self)}${list('extends', bases)}`;
  }

  private member(node: Node): string {
    const scope: Scope = scopeOf(this.scope, { owner: this.self });
    const name = keyOf(node) ?? scope.refuse(node, 'a compiled member needs a plain name');
    if (name === 'constructor') this.checkParameterFields(signatureOf(node));
    else this.checkOverride(node, name);
    if (node.type === 'PropertyDefinition') return this.field(scope, node, name);
    if (node.type === 'TSPropertySignature') {
      const type = memberType(scope, { kind: 'field', node, owner: this.self });
      return `${name}: ${scope.print(type)}${this.isRecord ? ` = ${scope.zero(type)}` : ''};`;
    }
    if (!('kind' in node) || isMarked(node, 'optional'))
      scope.refuse(node, 'this member cannot be compiled; make it a method, or a field with a value');
    const accessor = node.kind === 'get' || node.kind === 'set' ? `${node.kind} ` : '';
    const prefix = node.type === 'TSAbstractMethodDefinition' ? `abstract ${accessor}` : accessor;
    const hasResult = node.kind !== 'constructor' && node.kind !== 'set';
    return prefix + name + definition(scope, signatureOf(node) as Node & Signature, hasResult);
  }

  private field(scope: Scope, node: PropertyDefinition, name: string): string {
    const type = memberType(scope, { kind: 'field', node, owner: this.self });
    scope.program.compiled.add(node);
    const withValue = (code: string): string => `${name}: ${scope.print(type)} = ${code};`;
    if (node.value !== null) {
      const code = expressionAs(scope, node.value, type);
      this.initialisers?.set(node, `this.${name} = ${code};`);
      return withValue(this.initialisers ? scope.zero(type) : code);
    }
    const constructor = ownMember(this.self, 'constructor')?.node;
    if (!mayBeUndefined(type) && !(constructor?.type === 'MethodDefinition' && assigns(constructor.value.body, name)))
      scope.refuse(node, `\`${name}\` would start as undefined; give it a value here or in the constructor`);
    return withValue(scope.zero(type));
  }

  /** AssemblyScript sets these before `super`, whose constructor would then have the last word. */
  private checkParameterFields({ params }: Signature): void {
    for (const { node, target, isField } of params.map(parameterOf)) {
      const name = identifierOf(target) ?? '';
      if (
        isField &&
        this.ancestors
          .slice(1)
          .some((base) => base.declaration.node.type === 'ClassDeclaration' && ownMember(base, name))
      )
        this.scope.refuse(
          node,
          `a parameter cannot declare the inherited \`${name}\` again; assign it after \`super\``,
        );
    }
  }

  private checkOverride(node: Node, name: string): void {
    const { scope, self } = this;
    const own = findMember(scope.program, self, name) as Member;
    for (const inherited of this.ancestors.slice(1).flatMap((ancestor) => ownMember(ancestor, name) ?? [])) {
      const [[type, rest], [baseType, baseRest]] = [contractOf(scope, own), contractOf(scope, inherited)];
      const isInterface = inherited.owner.declaration.node.type !== 'ClassDeclaration';
      if (isSame(type, baseType) && (rest === baseRest || (isInterface && own.kind !== 'method'))) continue;
      const base = inherited.owner.declaration.name;
      scope.refuse(
        node,
        `\`${name}\` must be declared as in \`${base}\`, as ${describe(baseType)} with the same defaults`,
      );
    }
  }
}
