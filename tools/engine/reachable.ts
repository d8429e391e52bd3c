/** Finds the part of the source that an entry module needs, so that a file can hold compiled and plain code alike. */
import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import {
  type ArrowFunctionExpression,
  type Function as PlainFunction,
  type Node,
  parseSync,
  type Program,
  type VariableDeclarator,
  visitorKeys,
} from 'oxc-parser';
import { InputError } from '../../core/support/errors.js';

/** Gatefold's entries, by the specifiers with which a plugin imports them. */
const PACKAGE_ENTRIES = new Map([
  ['gatefold', 'index.ts'],
  ['gatefold/toolbox', 'toolbox/index.ts'],
]);

interface Import {
  readonly file: string;
  readonly name: string;
}

export interface Module {
  readonly file: string;
  readonly text: string;
  readonly program: Program;
  /** The top-level statement that declares each name. */
  readonly declarations: ReadonlyMap<string, Node>;
  readonly imports: ReadonlyMap<string, Import>;
  /** Each name that it exports, other than by `export *`. */
  readonly exported: ReadonlySet<string>;
  /** The names that it exports in a list without a source, and not where they are declared. */
  readonly listedExports: ReadonlySet<string>;
  /** The files of its `export *` statements. */
  readonly exportsAllOf: readonly string[];
  /** The top-level and imported names that are needed. */
  readonly reached: Set<string>;
}

/** A top-level declaration, without its `export`. */
export interface Declaration {
  readonly module: Module;
  readonly name: string;
  readonly node: Node;
}

export function childrenOf(node: Node): Node[] {
  const fields = node as unknown as Readonly<Record<string, Node | (Node | null)[] | null>>;
  return visitorKeys[node.type].flatMap((key) => fields[key] ?? []).filter((child) => child !== null);
}

export type FunctionNode = PlainFunction | ArrowFunctionExpression;

/** The type with which a parameter, a member or a variable is annotated. */
export function typeOf(node: Node): Node | undefined {
  const annotation = 'typeAnnotation' in node ? node.typeAnnotation : undefined;
  return annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined;
}

export function variableOf({ name, node }: Declaration): VariableDeclarator | undefined {
  return node.type === 'VariableDeclaration' ? node.declarations.find(({ id }) => nameOf(id) === name) : undefined;
}

/** The function that is declared, or that a constant holds. */
export function functionOf(declaration: Declaration): FunctionNode | undefined {
  const node = variableOf(declaration)?.init ?? declaration.node;
  const isFunction = ['FunctionDeclaration', 'FunctionExpression', 'ArrowFunctionExpression'].includes(node.type);
  return isFunction ? (node as FunctionNode) : undefined;
}

function nameOf(node: Node | null | undefined): string | undefined {
  return node?.type === 'Identifier' ? node.name : undefined;
}

/** Stands for the name of a `declare` field, which has no storage: a deprecated alias. */
const NEVER_MENTIONED = '';

/** The name of a member of a class or interface, or of a property in an object literal. */
function memberNameOf(node: Node, parent: Node): string | undefined {
  const isMember = ['ClassBody', 'TSInterfaceBody', 'ObjectExpression'].includes(parent.type);
  if (node.type === 'PropertyDefinition' && node.declare === true) return NEVER_MENTIONED;
  return isMember && 'key' in node && nameOf(node.key) !== 'constructor' ? nameOf(node.key) : undefined;
}

/** The variables that a pattern or a declaration binds. */
function boundBy(node: Node | null): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'AssignmentPattern':
      return boundBy(node.left);
    case 'TSParameterProperty':
      return boundBy(node.parameter);
    case 'ObjectPattern':
      return node.properties.flatMap((item) => ('value' in item ? boundBy(item.value ?? null) : []));
    case 'VariableDeclaration':
      return node.declarations.flatMap(({ id }) => boundBy(id));
    default:
      return [];
  }
}

/** The local variables whose scope is `node`. */
function localsOf(node: Node): string[] {
  if (node.type === 'BlockStatement') return node.body.filter(isVariables).flatMap(boundBy);
  if (node.type === 'ForStatement' && node.init !== null && isVariables(node.init)) return boundBy(node.init);
  return 'params' in node && 'body' in node ? (node.params as Node[]).flatMap(boundBy) : [];
}

function isVariables(node: Node): boolean {
  return node.type === 'VariableDeclaration';
}

/** The TypeScript file that a specifier names. Other packages and other kinds of file have none, and cannot be compiled. */
function sourceOf(specifier: string, importer: string, root: string): string | undefined {
  const entry = PACKAGE_ENTRIES.get(specifier);
  if (entry !== undefined) return resolve(root, entry);
  if (!/^[./]/.test(specifier)) return undefined;
  const path = resolve(dirname(importer), specifier);
  const files = [path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`, resolve(path, 'index.ts')];
  const isFile = (file: string): boolean => statSync(file, { throwIfNoEntry: false })?.isFile() === true;
  return (/\.([cm]?[jt]s|json)$/.test(path) ? files.slice(0, 1) : files.slice(1)).find(
    (file) => file.endsWith('ts') && isFile(file),
  );
}

function parseModule(file: string, root: string): Module {
  const text = readFileSync(file, 'utf8');
  const { program, errors } = parseSync(file, text);
  if (errors.length > 0) {
    const line = text.slice(0, errors[0].labels[0]?.start).split('\n').length;
    throw new InputError(errors[0].message, { file, line });
  }
  const declarations = new Map<string, Node>();
  const imports = new Map<string, Import>();
  const [exported, listedExports] = [new Set<string>(), new Set<string>()];
  const exportsAllOf: string[] = [];
  for (const statement of program.body) {
    const specifier = 'source' in statement ? statement.source : null;
    const source = specifier?.type === 'Literal' ? sourceOf(specifier.value, file, root) : undefined;
    if (statement.type === 'ExportAllDeclaration' && statement.exported === null && source) exportsAllOf.push(source);
    if (statement.type === 'ImportDeclaration' || statement.type === 'ExportNamedDeclaration') {
      for (const item of statement.specifiers.filter(({ type }) => /^(Im|Ex)portSpecifier$/.test(type))) {
        const name = nameOf('imported' in item ? item.imported : item.local);
        const local = nameOf('exported' in item ? item.exported : item.local);
        if (name === undefined || local === undefined) continue;
        if ('exported' in item) exported.add(local);
        if (specifier === null) listedExports.add(name);
        if (source !== undefined) imports.set(local, { file: source, name });
        else if (specifier === null && local !== name) imports.set(local, { file, name });
      }
    }
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    if (declaration === null) continue;
    for (const name of boundBy('id' in declaration ? declaration.id : declaration)) {
      declarations.set(name, statement);
      if (declaration !== statement) exported.add(name);
    }
  }
  for (const name of listedExports)
    if ((declarations.get(name)?.type ?? 'ExportNamedDeclaration') === 'ExportNamedDeclaration')
      listedExports.delete(name);
  return { file, text, program, declarations, imports, exported, listedExports, exportsAllOf, reached: new Set() };
}

/** It goes by names alone: a member is needed if any needed code mentions a member of that name. */
export class Reachability {
  readonly modules = new Map<string, Module>();
  private readonly members = new Set<string>();
  /** Members that wait for their name to be mentioned. */
  private readonly waiting = new Map<string, (() => void)[]>();

  /**
   * Everything that the entry modules declare or re-export is needed. `root` is the folder of Gatefold's own sources, where
   * the names in `provided` come from elsewhere.
   */
  constructor(
    private readonly root: string,
    entries: readonly string[],
    private readonly provided: ReadonlySet<string>,
  ) {
    for (const module of entries.map((entry) => this.load(entry))) {
      for (const name of [...module.declarations.keys(), ...module.imports.keys()]) this.reach(module, name);
    }
  }

  keeps(node: Node, parent: Node): boolean {
    const name = memberNameOf(node, parent);
    return name === undefined || this.members.has(name);
  }

  /** Where an imported name is declared, behind any number of re-exports. */
  originOf({ file, name }: Import): Import | undefined {
    const { declarations, imports, exportsAllOf } = this.load(file);
    const imported = imports.get(name);
    if (declarations.has(name)) return { file, name };
    if (imported !== undefined) return this.originOf(imported);
    return exportsAllOf.map((other) => this.originOf({ file: other, name })).find((origin) => origin !== undefined);
  }

  /** What a top-level name of `module` stands for, wherever that is declared. */
  declarationOf(module: Module, name: string): Declaration | undefined {
    const origin = this.originOf({ file: module.file, name });
    if (origin === undefined) return undefined;
    const home = this.load(origin.file);
    const statement = home.declarations.get(origin.name) as Node;
    const node = statement.type === 'ExportNamedDeclaration' ? (statement.declaration as Node) : statement;
    return { module: home, name: origin.name, node };
  }

  /** What a module exports by name. */
  exportsOf(file: string): Map<string, Declaration> {
    const module = this.load(file);
    const exports = new Map(module.exportsAllOf.flatMap((other) => [...this.exportsOf(other)]));
    for (const name of module.exported) {
      const declaration = name === 'default' ? undefined : this.declarationOf(module, name);
      if (declaration !== undefined) exports.set(name, declaration);
    }
    return exports;
  }

  /** Whether a file is Gatefold's, and not a plugin's. */
  isOwn(file: string): boolean {
    return !relative(this.root, file).startsWith('..');
  }

  /** The text of a plugin's file and of all its files that this one leads to, as far as they were read. */
  textsBehind(file: string, texts = new Map<string, string>()): Map<string, string> {
    const module = this.modules.get(file);
    if (module === undefined || texts.has(file) || (this.isOwn(file) && texts.size > 0)) return texts;
    texts.set(file, module.text);
    for (const other of [...module.exportsAllOf, ...[...module.imports.values()].map((imported) => imported.file)])
      this.textsBehind(other, texts);
    return texts;
  }

  /** Makes every member of all that is needed needed too. */
  mentionAll(): void {
    for (const member of this.waiting.keys()) if (member !== NEVER_MENTIONED) this.mention(member);
  }

  /** Makes a top-level name needed. */
  reach(module: Module, name: string): void {
    const imported = module.imports.get(name);
    const declaration = module.declarations.get(name);
    if (module.reached.has(name) || (imported ?? declaration) === undefined || this.isProvided(module, name)) return;
    module.reached.add(name);
    const origin = imported && this.originOf(imported);
    if (origin !== undefined) this.reach(this.load(origin.file), origin.name);
    if (declaration !== undefined) this.walk(module, declaration, []);
  }

  /** A plugin may have a function of its own with the name of one that the prelude provides. */
  private isProvided({ file }: Module, name: string): boolean {
    if (!this.provided.has(name)) return false;
    return name === 'Real' || this.isOwn(file) || this.isOwn(this.originOf({ file, name })?.file ?? this.root);
  }

  private load(file: string): Module {
    const module = this.modules.get(file) ?? parseModule(file, this.root);
    this.modules.set(file, module);
    return module;
  }

  /** Makes the members of this name needed. */
  mention(member: string | undefined): void {
    if (member === undefined || this.members.has(member)) return;
    this.members.add(member);
    for (const resume of this.waiting.get(member) ?? []) resume();
  }

  /** `outer` are the local variables that hide top-level names. */
  private walk(module: Module, node: Node, outer: readonly string[]): void {
    const own = localsOf(node);
    const locals = own.length === 0 ? outer : [...outer, ...own];
    if (node.type === 'Identifier' && !locals.includes(node.name)) this.reach(module, node.name);
    if (node.type === 'ObjectPattern')
      for (const item of node.properties) this.mention('key' in item ? nameOf(item.key) : undefined);
    if (node.type === 'MemberExpression' && !node.computed) {
      this.mention(nameOf(node.property));
      this.walk(module, node.object, locals);
      return;
    }
    // Of an error only the message survives.
    const thrown = node.type === 'ThrowStatement' && node.argument.type === 'NewExpression' ? node.argument : undefined;
    for (const child of thrown?.arguments.slice(-1) ?? childrenOf(node)) {
      if ('key' in node && child === node.key) continue;
      const name = memberNameOf(child, node);
      if (name === undefined || this.members.has(name)) this.walk(module, child, locals);
      else this.waiting.set(name, [...(this.waiting.get(name) ?? []), () => this.walk(module, child, locals)]);
    }
  }
}
