/** Lists what the package's type declarations offer: each export, and each member of every type that those mention. */
import { referencesIn } from '../../tools/build/references.js';
import { ModuleGraph, variableOf } from '../../tools/engine/modules.js';
import { ROOT } from './files.js';

const textOf = ({ text }, start, end) =>
  text
    .slice(start, end)
    .replaceAll(/\/\*\*.*?\*\/|\b(declare|readonly) /gs, '')
    .replaceAll(/\s+/g, ' ')
    .trim()
    .replace(/[;,]$/, '');

/** `entries` has the file of each entry of the package, by the word that its exports get in the list. */
export function declarationsOf(entries) {
  const [graph, seen, lines] = [new ModuleGraph(ROOT), new Set(), []];

  function list(declaration) {
    const { module, name } = declaration;
    const node = variableOf(declaration) ?? declaration.node;
    if (seen.has(node)) return;
    seen.add(node);
    const members = (node.body?.body ?? node.body?.members)?.filter(({ accessibility }) => !accessibility);
    lines.push(`declaration ${textOf(module, node.start, members === undefined ? node.end : node.body.start)}`);
    for (const member of members ?? []) lines.push(`member ${name} ${textOf(module, member.start, member.end)}`);
    const visible = node.type === 'ClassDeclaration' ? { ...node, body: { ...node.body, body: members } } : node;
    for (const reference of referencesIn(module, visible)) {
      const home = graph.load(reference.file);
      const found = graph.declarationOf(home, reference.name);
      if (found !== undefined) list(found);
      else if (home !== module || home.imports.has(reference.name))
        throw new Error(`nothing declares ${reference.name} of ${home.file}`);
    }
  }

  for (const [word, entry] of Object.entries(entries)) {
    for (const [name, declaration] of graph.exportsOf(entry)) {
      list(declaration);
      lines.push(`${word} ${name}`);
    }
  }
  return lines;
}
