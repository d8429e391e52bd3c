/** Parses TypeScript modules, or their declaration files, and follows names through their imports and exports. */
import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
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

export interface Import {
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
  /** The files of its `export *` statements. */
  readonly exportsAllOf: readonly string[];
  /** The top-level and imported names that a walk over the modules has come to. */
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

export function nameOf(node: Node | null | undefined): string | undefined {
  return node?.type === 'Identifier' ? node.name : undefined;
}

/** The variables that a pattern or a declaration binds. */
export function boundBy(node: Node | null): string[] {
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

/** The names that a top-level statement declares. */
export function declaredBy(statement: Node): string[] {
  const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
  return boundBy(declaration !== null && 'id' in declaration ? declaration.id : declaration);
}

/** The TypeScript file that a specifier names. Other packages and other kinds of file have none, and cannot be compiled. */
export function sourceOf(specifier: string, importer: string, root: string): string | undefined {
  const entry = PACKAGE_ENTRIES.get(specifier);
  if (entry !== undefined) return resolve(root, entry);
  if (!/^[./]/.test(specifier)) return undefined;
  const path = resolve(dirname(importer), specifier);
  const extension = importer.endsWith('.d.ts') ? '.d.$1ts' : '.$1ts';
  const files = [path.replace(/\.([cm]?)js$/, extension), `${path}.ts`, resolve(path, 'index.ts')];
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
  const exported = new Set<string>();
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
        if (source !== undefined) imports.set(local, { file: source, name });
        else if (specifier === null && local !== name) imports.set(local, { file, name });
      }
    }
    for (const name of declaredBy(statement)) {
      declarations.set(name, statement);
      if (statement.type === 'ExportNamedDeclaration') exported.add(name);
    }
  }
  return { file, text, program, declarations, imports, exported, exportsAllOf, reached: new Set() };
}

/** The modules that have been asked for. Each is read once. */
export class ModuleGraph {
  readonly modules = new Map<string, Module>();

  /** `root` is the folder of Gatefold's own sources. */
  constructor(protected readonly root: string) {}

  load(file: string): Module {
    const module = this.modules.get(file) ?? parseModule(file, this.root);
    this.modules.set(file, module);
    return module;
  }

  /** Where a module has a name from that it does not declare: one step, by an import or an `export *`. */
  importOf({ imports, exportsAllOf }: Module, name: string): Import | undefined {
    const groups = exportsAllOf.map((file) => ({ file, name }));
    return imports.get(name) ?? groups.find((group) => this.originOf(group) !== undefined);
  }

  /** Where an imported name is declared, behind any number of re-exports. */
  originOf({ file, name }: Import): Import | undefined {
    const module = this.load(file);
    if (module.declarations.has(name)) return { file, name };
    const next = this.importOf(module, name);
    return next && this.originOf(next);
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
}
