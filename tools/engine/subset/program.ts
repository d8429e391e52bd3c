/** The state of one translation: what names and annotations stand for, what is needed, and what was refused. */
import type { Node, TSTypeParameterDeclaration, TSTypeReference } from 'oxc-parser';
import type { Location, Problem } from '../../../core/support/errors.js';
import type { Declaration, Module } from '../modules.js';
import type { Reachability } from '../reachable.js';
import { gettersIn, identifierOf, parameterOf } from './syntax.js';
import {
  type Bindings,
  BOOLEAN,
  INTEGER,
  isSame,
  isTypedArrayName,
  optionalOf,
  printType,
  REAL,
  STRING,
  type Type,
  UNKNOWN,
  VOID,
} from './types.js';

export interface Settings {
  /** Whether overflow, bad indices and assertions throw. */
  readonly checked: boolean;
  /** The name by which the compiler and the module's errors know a source file. */
  readonly nameOf: (file: string) => string;
  /** The names of the prelude's global functions. */
  readonly provided: ReadonlySet<string>;
}

/** The files whose functions the prelude replaces. A function of the same name elsewhere is compiled like any other. */
const REPLACED_IN =
  /\/(core\/(support\/(arrays|assert|bits)|logic\/vectors|analysis\/cut-lanes)|cells\/match-lanes|scanner\/search)\.ts$/;

const KEYWORD_TYPES: Readonly<Record<string, Type>> = {
  TSNumberKeyword: INTEGER,
  TSBooleanKeyword: BOOLEAN,
  TSStringKeyword: STRING,
  TSVoidKeyword: VOID,
  TSNeverKeyword: VOID,
  TSUnknownKeyword: UNKNOWN,
};

const ARRAYS = 'Int32Array, Uint8Array, Float32Array or Float64Array';

/** Why a global of JavaScript cannot be compiled, and what to use. */
export function adviceOnGlobal(name: string): string {
  if (/^(Weak)?(Map|Set)$|^Record$/.test(name)) return `\`${name}\` cannot be compiled; use an array indexed by number`;
  if (/^\w+\d\w*Array$/.test(name)) return `\`${name}\` cannot be compiled; use ${ARRAYS}`;
  if (name === 'console') return '`console` cannot be compiled; count with `context.reporter.count`';
  return `\`${name}\` cannot be compiled: a kernel can use only what a TypeScript file declares at its top level, one name to a statement`;
}

/** Abandons the statement that is being translated. The problem has been recorded. */
export class Refusal extends Error {}

/** The result of `work`, or undefined if that was refused. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export class Program {
  readonly problems = new Map<string, Problem>();
  /** The top-level declarations that compiled code needs, by their nodes. */
  readonly needed = new Map<Node, Declaration>();
  /** The members that compiled code uses, by the class or interface that declares them. */
  readonly used = new Map<Node, Set<string>>();
  /** The functions and initial values that are compiled. */
  readonly compiled = new Set<Node>();
  /** For each module, those whose top level must run before its own. */
  readonly prerequisites = new Map<Module, Set<Module>>();
  /** Set if a field that was left out of records is needed after all, so that the translation must start again. */
  isOutdated = false;
  private readonly numbers = new Map<Module, number>();
  private readonly lineStarts = new Map<Module, number[]>();
  private readonly expanding = new Set<Node>();
  private pluginGetters: Set<string | undefined> | undefined = undefined;

  constructor(
    readonly reachability: Reachability,
    readonly settings: Settings,
  ) {}

  locate(module: Module, { start }: Node): Required<Omit<Location, 'offset'>> {
    const starts = this.lineStarts.get(module) ?? [
      0,
      ...[...module.text.matchAll(/\n/g)].map(({ index }) => index + 1),
    ];
    this.lineStarts.set(module, starts);
    const line = starts.findLastIndex((each) => each <= start);
    return { file: module.file, line: line + 1, column: start - starts[line] + 1 };
  }

  report(module: Module, node: Node, message: string): void {
    this.problems.set(`${module.file} ${node.start} ${message}`, { message, location: this.locate(module, node) });
  }

  refuse(module: Module, node: Node, message: string): never {
    this.report(module, node, message);
    throw new Refusal();
  }

  isProvided({ module, name }: Declaration): boolean {
    const isReplaced = this.settings.provided.has(name) || name === 'assert';
    return isReplaced && this.reachability.isOwn(module.file) && REPLACED_IN.test(module.file.replaceAll('\\', '/'));
  }

  /** Whether a class of a plugin has a getter of this name, which may have an effect. Gatefold's own have none. */
  mayBePluginGetter(name: string | undefined): boolean {
    const { reachability } = this;
    this.pluginGetters ??= new Set(
      [...reachability.modules.values()].flatMap(({ file, program }) =>
        reachability.isOwn(file) ? [] : gettersIn(program),
      ),
    );
    return this.pluginGetters.has(name);
  }

  /** Marks a declaration as needed, and returns its compiled name. That is global, and no local name can hide it. */
  need(declaration: Declaration): string {
    const { module, name, node } = declaration;
    if (this.isProvided(declaration)) return name;
    this.needed.set(node, declaration);
    if (!this.numbers.has(module)) this.numbers.set(module, this.numbers.size);
    return `${name}$${this.numbers.get(module)}`;
  }

  /** Makes sure that records have the field that `member` declares or sets. */
  keepField(member: Node, parent: Node, name: string): void {
    if (this.reachability.keeps(member, parent)) return;
    this.reachability.mention(name);
    this.isOutdated = true;
  }

  print(type: Type): string {
    return printType(type, (declaration) => this.need(declaration));
  }

  /** `outer`, and each of `parameters` bound to its type in `args`, or else to itself. */
  bind(
    module: Module,
    parameters: TSTypeParameterDeclaration | null | undefined,
    outer: Bindings,
    args: readonly Type[] = [],
  ): Bindings {
    const bindings = new Map(outer);
    for (const [i, { name, constraint }] of (parameters?.params ?? []).entries()) {
      const resolve = (): Type | undefined => (constraint ? this.typeOf(module, constraint, bindings) : undefined);
      bindings.set(name.name, args.at(i) ?? { kind: 'parameter', name: name.name, constraint: resolve });
    }
    return bindings;
  }

  optional(module: Module, node: Node, type: Type): Type {
    return (
      optionalOf(type) ?? this.refuse(module, node, 'a number cannot be undefined; use a value such as -1 for none')
    );
  }

  /** The type that an annotation stands for. */
  typeOf(module: Module, node: Node, bindings: Bindings): Type {
    const typeOf = (part: Node): Type => this.typeOf(module, part, bindings);
    if (Object.hasOwn(KEYWORD_TYPES, node.type)) return KEYWORD_TYPES[node.type];
    switch (node.type) {
      case 'TSTypeAnnotation':
      case 'TSParenthesizedType':
        return typeOf(node.typeAnnotation);
      case 'TSTypeOperator':
        if (node.operator === 'readonly') return typeOf(node.typeAnnotation);
        break;
      case 'TSIntersectionType':
        // A branded number.
        if (typeOf(node.types[0]).kind === 'integer') return INTEGER;
        break;
      case 'TSLiteralType': {
        const text = module.text.slice(node.start, node.end);
        if (/^-?\d{1,9}$/.test(text)) return INTEGER;
        if (/^['"]/.test(text)) return STRING;
        if (text === 'true' || text === 'false') return BOOLEAN;
        break;
      }
      case 'TSTypePredicate':
        return node.asserts ? VOID : BOOLEAN;
      case 'TSArrayType':
        return { kind: 'array', element: typeOf(node.elementType) };
      case 'TSUnionType': {
        const types = node.types.filter(({ type }) => type !== 'TSUndefinedKeyword').map(typeOf);
        if (!types.every((type) => isSame(type, types[0])))
          this.refuse(module, node, 'the only union that can be compiled is `T | undefined`; use a common base class');
        return types.length < node.types.length ? this.optional(module, node, types[0]) : types[0];
      }
      case 'TSFunctionType': {
        const parameters = node.params.map(parameterOf);
        if (node.typeParameters || parameters.some(({ optional }) => optional)) break;
        const types = parameters.map(({ annotation, target }) => typeOf(annotation ?? target));
        return { kind: 'function', parameters: types, result: typeOf(node.returnType) };
      }
      case 'TSTypeReference':
        return this.referenced(module, node, bindings);
      case 'TSNullKeyword':
        return this.refuse(module, node, '`null` cannot be compiled; use `undefined`');
      case 'TSTypeLiteral':
      case 'TSTupleType':
        return this.refuse(module, node, 'this type cannot be compiled; declare an interface for it');
      default:
    }
    return this.refuse(module, node, 'this type cannot be compiled; name a class, an interface, an array or a number');
  }

  /** The type with the name that `node` is. */
  named(module: Module, node: Node, args: readonly Type[]): Type {
    const name = identifierOf(node) ?? module.text.slice(node.start, node.end);
    if (name === 'Real') return REAL;
    const declaration = this.reachability.declarationOf(module, name);
    if (declaration === undefined) {
      if (isTypedArrayName(name)) return { kind: 'typed', name };
      if (args.length !== 1) this.refuse(module, node, adviceOnGlobal(name));
      if (name === 'ArrayLike' && args[0].kind === 'integer') return { kind: 'typed', name: 'Int32Array' };
      if (name === 'Array' || name === 'ReadonlyArray') return { kind: 'array', element: args[0] };
      return name === 'Readonly' ? args[0] : this.refuse(module, node, adviceOnGlobal(name));
    }
    const found = declaration.node;
    if (declaration.name === 'Real') return REAL;
    if (found.type === 'TSEnumDeclaration') return INTEGER;
    if (!('typeParameters' in found) || found.type === 'FunctionDeclaration')
      this.refuse(module, node, `\`${name}\` is no class, interface, enum or type`);
    if ((found.typeParameters?.params.length ?? 0) !== args.length)
      this.refuse(module, node, `write out the type arguments of \`${name}\``);
    if (found.type !== 'TSTypeAliasDeclaration' || found.typeAnnotation.type === 'TSTypeLiteral')
      return { kind: 'object', declaration, args };
    if (this.expanding.has(found)) this.refuse(module, node, `\`${name}\` contains itself; make it an interface`);
    this.expanding.add(found);
    try {
      const bindings = this.bind(declaration.module, found.typeParameters, new Map(), args);
      return this.typeOf(declaration.module, found.typeAnnotation, bindings);
    } finally {
      this.expanding.delete(found);
    }
  }

  private referenced(module: Module, { typeName, typeArguments }: TSTypeReference, bindings: Bindings): Type {
    const bound = bindings.get(identifierOf(typeName) ?? '');
    if (bound !== undefined) return bound;
    const args = (typeArguments?.params ?? []).map((argument) => this.typeOf(module, argument, bindings));
    return this.named(module, typeName, args);
  }
}
