/**
 * Turns TypeScript into AssemblyScript that computes what JavaScript would, and refuses what it cannot; docs/engine.md
 * has the subset. It infers its own types, since TypeScript has one kind of number, and its compiler is not installed
 * with the package. Statements keep their lines, so errors point into the real source.
 */
import { posix } from 'node:path';
import type { Function as FunctionNode, Node, VariableDeclaration } from 'oxc-parser';
import { InputError, type Problem } from '../../core/support/errors.js';
import type { Declaration, Module } from './modules.js';
import type { Reachability } from './reachable.js';
import { ClassTranslation } from './subset/classes.js';
import { definition, GRAMMAR } from './subset/functions.js';
import { isShape } from './subset/members.js';
import { attempt, Program, type Settings } from './subset/program.js';
import { LINE_MARK, Scope } from './subset/scope.js';
import { checkSharedState } from './subset/shared-state.js';
import { globalValue } from './subset/signatures.js';
import { isMarked } from './subset/syntax.js';
import { constantOf, expressionAs } from './subset/values.js';

/** What is translated, with all that it needs. */
export interface Roots {
  /** The files whose exports the compiled module has. */
  readonly entries: readonly string[];
  /** What generated code imports. */
  readonly declarations: readonly Declaration[];
}

export interface Translation {
  /** The AssemblyScript of each module, by the name that `nameOf` gave it. */
  readonly sources: Map<string, string>;
  /** The statements that load all of them, for the end of the prelude. */
  readonly imports: string;
}

/** Replaces the marks by as many line breaks as bring the code to the marked line. */
function onLines(code: string): string {
  let line = 1;
  const parts = code.split(LINE_MARK).map((part, i) => {
    if (i % 2 === 0) return part;
    const breaks = Math.max(0, Number(part) - line);
    line += breaks;
    return '\n'.repeat(breaks);
  });
  return parts.join('');
}

function variable(scope: Scope, declaration: Declaration, name: string): string {
  const node = declaration.node as VariableDeclaration;
  if (node.declarations.length > 1)
    scope.refuse(node, 'declare each compiled top-level name in a statement of its own');
  if (node.kind === 'var' || isMarked(node, 'declare'))
    scope.refuse(node, 'this cannot be compiled; use `let` or `const`');
  const [declarator] = node.declarations;
  scope.program.compiled.add(declarator);
  const { type, constant } = globalValue(scope, declaration);
  let code = scope.zero(type);
  if (constant !== undefined) code = constantOf(constant, type.kind === 'real').code;
  else if (declarator.init !== null) code = expressionAs(scope, declarator.init, type);
  return `${node.kind} ${name}: ${scope.print(type)} = ${code};`;
}

function declared(scope: Scope, declaration: Declaration): string {
  const { module, node } = declaration;
  const name = scope.program.need(declaration);
  if (node.type === 'VariableDeclaration') return variable(scope, declaration, name);
  const code = `function ${name}${definition(scope, node as FunctionNode)}`;
  if (node.type === 'FunctionDeclaration') return code;
  const home = posix.basename(scope.program.settings.nameOf(module.file), '.ts');
  return `@external("${home}", "${declaration.name}") declare ${code}`;
}

/** One attempt at translating all that the entry modules need. */
class Translator {
  private readonly translated = new Map<Node, string | ClassTranslation>();
  /** For each module, the declarations that it exports, by the names under which it does. */
  private readonly exports = new Map<Module, Map<string, Declaration>>();

  constructor(readonly program: Program) {}

  /** The functions and variables that an entry module exports are needed. */
  enter(file: string): void {
    const { reachability } = this.program;
    const isValue = ({ node }: Declaration): boolean => !isShape(node) && node.type !== 'TSEnumDeclaration';
    const exported = new Map([...reachability.exportsOf(file)].filter(([, declaration]) => isValue(declaration)));
    for (const declaration of exported.values()) this.program.need(declaration);
    this.exports.set(reachability.modules.get(file) as Module, exported);
  }

  run(): void {
    const { program, translated } = this;
    for (let isGrowing = true; isGrowing;) {
      // The loop also visits what it adds.
      for (const [node, declaration] of program.needed) {
        if (translated.has(node)) continue;
        const scope = new Scope({ program, grammar: GRAMMAR, module: declaration.module, bindings: new Map() });
        const made = attempt(() =>
          isShape(node) ? new ClassTranslation(scope, declaration) : declared(scope, declaration),
        );
        translated.set(node, made ?? '');
      }
      const grown = [...translated.values()].filter((each) => typeof each !== 'string' && each.update());
      isGrowing = grown.length > 0 || translated.size < program.needed.size;
    }
    for (const module of program.reachability.modules.values()) checkSharedState(program, module);
  }

  result(): Translation {
    const { needed, settings } = this.program;
    const modules = new Set([...this.exports.keys(), ...[...needed.values()].map(({ module }) => module)]);
    return {
      sources: new Map([...modules].map((module) => [settings.nameOf(module.file), this.print(module, modules)])),
      imports: [...modules].map((module) => `import ${this.specifier('.', module)};`).join('\n'),
    };
  }

  private specifier(folder: string, { file }: Module): string {
    return JSON.stringify(`./${posix.relative(`/${folder}`, `/${this.program.settings.nameOf(file)}`).slice(0, -3)}`);
  }

  private print(module: Module, modules: ReadonlySet<Module>): string {
    const { program } = this;
    const folder = posix.dirname(program.settings.nameOf(module.file));
    const before = [...(program.prerequisites.get(module) ?? [])].filter(
      (each) => each !== module && modules.has(each),
    );
    const own = [...program.needed.values()].filter((declaration) => declaration.module === module);
    const declarations = own
      .toSorted((a, b) => a.node.start - b.node.start)
      .map(({ node }) => {
        const made = this.translated.get(node) as string | ClassTranslation;
        const { line } = program.locate(module, node);
        return `${LINE_MARK}${line}${LINE_MARK}@global ${typeof made === 'string' ? made : made.code}`;
      });
    // Generated code imports declarations by their own names.
    const exported = this.exports.get(module) ?? new Map(own.map((each) => [each.name, each]));
    const exports = [...exported].map(([name, declaration]) =>
      declaration.module === module
        ? `export { ${program.need(declaration)} as ${name} };`
        : `export { ${declaration.name} as ${name} } from ${this.specifier(folder, declaration.module)};`,
    );
    const imports = before.map((each) => `import ${this.specifier(folder, each)};`);
    return onLines([...imports, ...declarations, ...exports].join(' '));
  }
}

function byPlace({ location: a }: Problem, { location: b }: Problem): number {
  const [first, second] = [a?.file ?? '', b?.file ?? ''];
  if (first !== second) return first < second ? -1 : 1;
  return (a?.line ?? 0) - (b?.line ?? 0) || (a?.column ?? 0) - (b?.column ?? 0);
}

/** Throws an `InputError` that names every place outside the subset. */
export function translate(reachability: Reachability, roots: Roots, settings: Settings): Translation {
  for (;;) {
    const translator = new Translator(new Program(reachability, settings));
    for (const entry of roots.entries) translator.enter(entry);
    for (const declaration of roots.declarations) translator.program.need(declaration);
    translator.run();
    const { isOutdated, problems } = translator.program;
    if (isOutdated) continue;
    if (problems.size > 0) throw new InputError([...problems.values()].toSorted(byPlace));
    return translator.result();
  }
}
