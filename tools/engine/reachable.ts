/** Finds the part of the source that an entry module needs, so that a file can hold compiled and plain code alike. */
import { relative } from 'node:path';
import type { Node } from 'oxc-parser';
import { boundBy, childrenOf, type Module, ModuleGraph, nameOf } from './modules.js';

/** Stands for the name of a `declare` field, which has no storage: a deprecated alias. */
const NEVER_MENTIONED = '';

/** The name of a member of a class or interface, or of a property in an object literal. */
function memberNameOf(node: Node, parent: Node): string | undefined {
  const isMember = ['ClassBody', 'TSInterfaceBody', 'ObjectExpression'].includes(parent.type);
  if (node.type === 'PropertyDefinition' && node.declare === true) return NEVER_MENTIONED;
  return isMember && 'key' in node && nameOf(node.key) !== 'constructor' ? nameOf(node.key) : undefined;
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

/** It goes by names alone: a member is needed if any needed code mentions a member of that name. */
export class Reachability extends ModuleGraph {
  private readonly members = new Set<string>();
  /** Members that wait for their name to be mentioned. */
  private readonly waiting = new Map<string, (() => void)[]>();

  /**
   * Everything that the entry modules declare or re-export is needed. In Gatefold's own sources,
   * the names in `provided` come from elsewhere.
   */
  constructor(
    root: string,
    entries: readonly string[],
    private readonly provided: ReadonlySet<string>,
  ) {
    super(root);
    for (const module of entries.map((entry) => this.load(entry))) {
      for (const name of [...module.declarations.keys(), ...module.imports.keys()]) this.reach(module, name);
    }
  }

  keeps(node: Node, parent: Node): boolean {
    const name = memberNameOf(node, parent);
    return name === undefined || this.members.has(name);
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
