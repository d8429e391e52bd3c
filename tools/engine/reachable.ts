/** Finds the part of the source that an entry module needs, so that a file can hold compiled and plain code alike. */
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Node, parseSync, type Program, visitorKeys } from 'oxc-parser';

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

function parseModule(file: string): Module {
  const text = readFileSync(file, 'utf8');
  const { program, errors } = parseSync(file, text);
  if (errors.length > 0) throw new SyntaxError(`${file}: ${errors[0].message}`);
  const declarations = new Map<string, Node>();
  const imports = new Map<string, Import>();
  const sourceOf = (specifier: string): string => resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));
  const exportsAllOf: string[] = [];
  for (const statement of program.body) {
    if (statement.type === 'ExportAllDeclaration') exportsAllOf.push(sourceOf(statement.source.value));
    if (statement.type === 'ImportDeclaration' || statement.type === 'ExportNamedDeclaration') {
      for (const specifier of statement.specifiers) {
        const name = nameOf('imported' in specifier ? specifier.imported : specifier.local);
        const local = nameOf('exported' in specifier ? specifier.exported : specifier.local);
        if (statement.source === null || name === undefined || local === undefined) continue;
        imports.set(local, { file: sourceOf(statement.source.value), name });
      }
    }
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    const declared = declaration?.type === 'VariableDeclaration' ? declaration.declarations[0] : declaration;
    const name = declared !== null && 'id' in declared ? nameOf(declared.id) : undefined;
    if (name !== undefined) declarations.set(name, statement);
  }
  return { file, text, program, declarations, imports, exportsAllOf, reached: new Set() };
}

/** It goes by names alone: a member is needed if any needed code mentions a member of that name. */
export class Reachability {
  readonly modules = new Map<string, Module>();
  private readonly members = new Set<string>();
  /** Members that wait for their name to be mentioned. */
  private readonly waiting = new Map<string, (() => void)[]>();

  /** Everything that the entry modules declare or re-export is needed. Names in `provided` come from elsewhere. */
  constructor(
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

  private load(file: string): Module {
    const module = this.modules.get(file) ?? parseModule(file);
    this.modules.set(file, module);
    return module;
  }

  private reach(module: Module, name: string): void {
    const imported = module.imports.get(name);
    const declaration = module.declarations.get(name);
    if (module.reached.has(name) || this.provided.has(name) || (imported ?? declaration) === undefined) return;
    module.reached.add(name);
    const origin = imported && this.originOf(imported);
    if (origin !== undefined) this.reach(this.load(origin.file), origin.name);
    if (declaration !== undefined) this.walk(module, declaration);
  }

  private mention(member: string | undefined): void {
    if (member === undefined || this.members.has(member)) return;
    this.members.add(member);
    for (const resume of this.waiting.get(member) ?? []) resume();
  }

  private walk(module: Module, node: Node): void {
    if (node.type === 'Identifier') this.reach(module, node.name);
    if (node.type === 'ObjectPattern')
      for (const item of node.properties) this.mention('key' in item ? nameOf(item.key) : undefined);
    if (node.type === 'MemberExpression' && !node.computed) {
      this.mention(nameOf(node.property));
      this.walk(module, node.object);
      return;
    }
    // Of an error only the message survives.
    const thrown = node.type === 'ThrowStatement' && node.argument.type === 'NewExpression' ? node.argument : undefined;
    for (const child of thrown?.arguments.slice(-1) ?? childrenOf(node)) {
      if ('key' in node && child === node.key) continue;
      const name = memberNameOf(child, node);
      if (name === undefined || this.members.has(name)) this.walk(module, child);
      else this.waiting.set(name, [...(this.waiting.get(name) ?? []), () => this.walk(module, child)]);
    }
  }
}
