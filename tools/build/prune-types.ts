/**
 * Cuts the declarations in dist/types down to what the package's entries reach. The rest is internal, and may mention
 * members that `@internal` has removed, or types of Node.js that a user need not have.
 */
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Node } from 'oxc-parser';
import { declaredBy, type Module, ModuleGraph, nameOf } from '../engine/modules.js';
import { referencesIn } from './references.js';

const types = fileURLToPath(new URL('../../dist/types', import.meta.url));
const graph = new ModuleGraph(types);
const augmentations = new Set<Node>();

function reachAll(module: Module, node: Node): void {
  for (const { file, name } of referencesIn(module, node)) reach(graph.load(file), name);
}

/** Marks a name in each module from this one to its declaration, and then all that the declaration mentions. */
function reach(module: Module, name: string): void {
  if (module.reached.has(name)) return;
  module.reached.add(name);
  const next = graph.importOf(module, name);
  if (next !== undefined) reach(graph.load(next.file), next.name);
  for (const statement of module.program.body) if (declaredBy(statement).includes(name)) reachAll(module, statement);
}

/** An augmentation of another module stays if the types that it adds are public in their own right. */
function keepAugmentations(module: Module): void {
  for (const statement of module.program.body.filter(({ type }) => type === 'TSModuleDeclaration'))
    if (referencesIn(module, statement).every(({ name }) => module.reached.has(name))) augmentations.add(statement);
}

/** Each statement that stays, with the comment before it. The empty export keeps the rest from counting as exported. */
function pruned({ text, program: { body }, reached }: Module): string {
  const statements = body.map((statement, i) => {
    if (!('specifiers' in statement) || statement.specifiers.length === 0) {
      const stays =
        statement.type === 'ExportAllDeclaration' ||
        augmentations.has(statement) ||
        declaredBy(statement).some((name) => reached.has(name));
      return stays ? text.slice(i === 0 ? 0 : body[i - 1].end, statement.end) : '';
    }
    const names = statement.specifiers.flatMap((each) =>
      reached.has(nameOf('exported' in each ? each.exported : each.local) ?? '')
        ? text.slice(each.start, each.end)
        : [],
    );
    if (names.length === 0) return '';
    return `\n${text.slice(statement.start, statement.end).replace(/\{.*\}/s, `{ ${names.join(', ')} }`)}`;
  });
  return `${statements.join('').trim()}\nexport {};\n`;
}

for (const entry of ['index.d.ts', 'toolbox/index.d.ts'].map((name) => join(types, name)))
  for (const name of graph.exportsOf(entry).keys()) reach(graph.load(entry), name);
graph.modules.forEach(keepAugmentations);
for (const name of readdirSync(types, { recursive: true, encoding: 'utf8' }).filter((each) => each.endsWith('.ts'))) {
  const module = graph.modules.get(join(types, name));
  if (module === undefined) rmSync(join(types, name));
  else writeFileSync(module.file, pruned(module));
}
