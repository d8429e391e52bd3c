/**
 * Cuts the declarations in dist/types down to what the package's entries reach. The rest is internal, and may mention
 * members that `@internal` has removed, or types of Node.js that a user need not have.
 */
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Node, parseSync } from 'oxc-parser';
import { childrenOf } from '../engine/reachable.js';

const types = fileURLToPath(new URL('../../dist/types', import.meta.url));

/** The fields of a syntax node in which a name refers to a declaration. */
const REFERENCES = ['typeName', 'exprName', 'superClass', 'expression', 'left'];

interface Module {
  readonly file: string;
  readonly text: string;
  readonly body: readonly Node[];
  /** The statements and the specifiers of imports that stay. */
  readonly kept: Set<Node>;
}

const modules = new Map<string, Module>();

function isNamed(node: Node | null | undefined, name: string | undefined): boolean {
  return node?.type === 'Identifier' && (name === undefined || node.name === name);
}

function load(file: string): Module {
  const known = modules.get(file);
  if (known !== undefined) return known;
  const text = readFileSync(file, 'utf8');
  const module = { file, text, body: parseSync(file, text).program.body, kept: new Set<Node>() };
  modules.set(file, module);
  return module;
}

function follow({ file }: Module, specifier: string, name: string | undefined): void {
  const target = resolve(dirname(file), specifier.replace(/\.js$/, '.d.ts'));
  if (existsSync(target)) reach(load(target), name);
}

function keep(module: Module, statement: Node): void {
  if (module.kept.has(statement)) return;
  module.kept.add(statement);
  const walk = (node: Node): void => {
    if (node.type === 'TSImportType' && node.qualifier?.type === 'Identifier')
      follow(module, node.source.value, node.qualifier.name);
    for (const key of REFERENCES) {
      const named = Reflect.get(node, key) as Node | null | undefined;
      if (named?.type === 'Identifier') reach(module, named.name);
    }
    childrenOf(node).forEach(walk);
  };
  walk(statement);
}

/** Keeps what declares, imports or re-exports a name; without a name, all that the module exports. */
function reach(module: Module, name: string | undefined): void {
  for (const statement of module.body) {
    if (statement.type === 'ExportAllDeclaration') {
      module.kept.add(statement);
      follow(module, statement.source.value, name);
    }
    const isExport = statement.type === 'ExportNamedDeclaration';
    if (!isExport && name === undefined) continue;
    for (const specifier of 'specifiers' in statement ? statement.specifiers : []) {
      const inner = 'imported' in specifier ? specifier.imported : specifier.local;
      const outer = 'exported' in specifier ? specifier.exported : specifier.local;
      if (!isNamed(outer, name) || module.kept.has(specifier) || inner.type !== 'Identifier') continue;
      module.kept.add(specifier).add(statement);
      const source = isExport || statement.type === 'ImportDeclaration' ? statement.source : null;
      if (source !== null) follow(module, source.value, inner.name);
      else reach(module, inner.name);
    }
    const whole = isExport ? statement.declaration : statement;
    const declared = whole?.type === 'VariableDeclaration' ? whole.declarations[0] : whole;
    if (declared !== null && 'id' in declared && isNamed(declared.id, name)) keep(module, statement);
  }
}

/** An augmentation of another module stays if the types that it adds are public in their own right. */
function keepAugmentations(module: Module): void {
  const { text, body, kept } = module;
  const declared = [...kept].map(({ start, end }) => /\binterface (\w+)/.exec(text.slice(start, end))?.[1]);
  for (const statement of body.filter(({ type }) => type === 'TSModuleDeclaration')) {
    const added = [...text.slice(statement.start, statement.end).matchAll(/: (\w+);/g)];
    if (added.every(([, name]) => declared.includes(name))) keep(module, statement);
  }
}

/** Each kept statement with the comment before it. The empty export keeps the rest from counting as exported. */
function pruned({ text, body, kept }: Module): string {
  const statements = body.map((statement, i) => {
    if (!kept.has(statement)) return '';
    if (!('specifiers' in statement) || statement.specifiers.length === 0)
      return text.slice(i === 0 ? 0 : body[i - 1].end, statement.end);
    const specifiers: readonly Node[] = statement.specifiers;
    const names = specifiers.filter((each) => kept.has(each)).map(({ start, end }) => text.slice(start, end));
    return `\n${text.slice(statement.start, statement.end).replace(/\{.*\}/s, `{ ${names.join(', ')} }`)}`;
  });
  return `${statements.join('').trim()}\nexport {};\n`;
}

for (const entry of ['index.d.ts', 'toolbox/index.d.ts']) reach(load(join(types, entry)), undefined);
modules.forEach(keepAugmentations);
for (const name of readdirSync(types, { recursive: true, encoding: 'utf8' }).filter((each) => each.endsWith('.ts'))) {
  const module = modules.get(join(types, name));
  if (module === undefined) rmSync(join(types, name));
  else writeFileSync(module.file, pruned(module));
}
