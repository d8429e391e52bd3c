/** Lists what the package's type declarations offer: each export, and each member of every type that those mention. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseSync, visitorKeys } from 'oxc-parser';

const childrenOf = (node) => visitorKeys[node.type].flatMap((key) => node[key] ?? []).filter(Boolean);

function parse(file) {
  const text = readFileSync(file, 'utf8');
  const [declared, borrowed, exported, groups] = [new Map(), new Map(), [], []];
  for (const statement of parseSync(file, text).program.body) {
    if (statement.type === 'ExportAllDeclaration') {
      groups.push(join(dirname(file), statement.source.value.replace(/\.js$/, '.d.ts')));
      continue;
    }
    const isExport = statement.type === 'ExportNamedDeclaration';
    for (const { local, imported, exported: outer } of statement.source ? statement.specifiers : []) {
      borrowed.set((outer ?? local).name, [statement.source.value, (imported ?? local).name]);
      if (isExport) exported.push(outer.name);
    }
    const whole = isExport ? statement.declaration : statement;
    const node = whole?.declarations?.[0] ?? whole;
    if (!node?.id) continue;
    declared.set(node.id.name, node);
    if (isExport) exported.push(node.id.name);
  }
  return { file, text, declared, borrowed, exported, groups };
}

/** `entries` has the file of each entry of the package, by the word that its exports get in the list. */
export function declarationsOf(entries) {
  const [modules, seen, lines] = [new Map(), new Set(), []];
  const load = (file) => modules.get(file) ?? modules.set(file, parse(file)).get(file);
  const follow = (from, specifier, name) => {
    const file = join(dirname(from.file), specifier.replace(/\.js$/, '.d.ts'));
    if (existsSync(file)) reach(load(file), name, true);
  };
  const textOf = ({ text }, start, end) =>
    text
      .slice(start, end)
      .replaceAll(/\/\*\*.*?\*\/|\b(declare|readonly) /gs, '')
      .replaceAll(/\s+/g, ' ')
      .trim()
      .replace(/[;,]$/, '');

  function walk(module, node) {
    if (node.type === 'TSImportType') follow(module, node.source.value, node.qualifier.name);
    const named = node.typeName ?? node.exprName ?? node.superClass ?? node.expression;
    if (named?.type === 'Identifier') reach(module, named.name, false);
    if (node.accessibility === undefined || node.accessibility === null)
      for (const child of childrenOf(node)) walk(module, child);
  }

  function reach(module, name, isExpected) {
    const node = module.declared.get(name);
    if (module.borrowed.has(name)) return follow(module, ...module.borrowed.get(name));
    if (node === undefined && isExpected) throw new Error(`${module.file} does not declare ${name}`);
    if (node === undefined || seen.has(node)) return undefined;
    seen.add(node);
    const members = node.body?.body ?? node.body?.members;
    lines.push(`declaration ${textOf(module, node.start, members === undefined ? node.end : node.body.start)}`);
    for (const member of (members ?? []).filter(({ accessibility }) => !accessibility))
      lines.push(`member ${name} ${textOf(module, member.start, member.end)}`);
    return walk(module, node);
  }

  for (const [word, entry] of Object.entries(entries)) {
    for (const module of [entry, ...load(entry).groups].map(load)) {
      for (const name of module.exported) {
        reach(module, name, true);
        lines.push(`${word} ${name}`);
      }
    }
  }
  return lines;
}
