/** The reference of the package's exports, from their doc comments. It refuses an export that has none. */
import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Node } from 'oxc-parser';
import { type Declaration, type Module, ModuleGraph, nameOf, variableOf } from '../engine/modules.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** The doc comment that ends at `position`, without its stars. Indented lines become a block of code. */
function commentBefore({ text }: Module, position: number): string {
  const before = text.slice(0, position).trimEnd();
  if (!before.endsWith('*/')) return '';
  const lines = before.slice(before.lastIndexOf('/**') + 3, -2).split('\n');
  return lines
    .map((line) => line.replace(/^\s*\* ?|^ /, '').trimEnd())
    .join('\n')
    .trim();
}

function oneLine(code: string): string {
  return code
    .replaceAll(/\/\*.*?\*\/|(?<!: |\| )\b(private|protected|readonly|declare|override) (?=\w)/gs, '')
    .replaceAll(/\s+/g, ' ')
    .replaceAll(/(?<=[(<]) |,? (?=\))|, (?=>)/g, '')
    .trim()
    .replace(/[ ;,=]+$/, '');
}

/** A declaration or a member without its body or value. */
function signatureOf({ text }: Module, node: Node): string {
  const inner = node.type === 'MethodDefinition' ? node.value : node;
  const rest = 'body' in inner ? inner.body : 'init' in inner ? inner.init : 'value' in inner ? inner.value : null;
  const end = typeof rest === 'object' && rest !== null && 'start' in rest ? rest.start : node.end;
  return oneLine(text.slice(node.start, end));
}

function membersOf({ node }: Declaration): Node[] {
  if (node.type === 'TSInterfaceDeclaration') return node.body.body;
  if (node.type !== 'ClassDeclaration') return [];
  return node.body.body.filter((member) => !('accessibility' in member) || !member.accessibility);
}

function entryOf(declaration: Declaration): string[] {
  const { name, module: source } = declaration;
  const node = variableOf(declaration) ?? declaration.node;
  const comment = commentBefore(source, (source.declarations.get(name) as Node).start);
  if (comment === '') throw new Error(`${relative(root, source.file)}: the export '${name}' needs a doc comment`);
  const members = membersOf(declaration).flatMap((member) => {
    const text = commentBefore(source, member.start);
    if (/@internal|@deprecated/.test(text)) return [];
    const prose = text.split('\n\n')[0].replaceAll('\n', ' ');
    return [`- \`${signatureOf(source, member)}\`${prose === '' ? '' : `: ${prose}`}`];
  });
  const values = node.type === 'TSEnumDeclaration' ? node.body.members.map(({ id }) => nameOf(id)) : [];
  const signature = signatureOf(source, node) + (values.length === 0 ? '' : ` { ${values.join(', ')} }`);
  return [`### ${name}`, `\`${signature}\``, comment, members.join('\n')].filter((block) => block !== '');
}

function section(title: string, declarations: readonly Declaration[]): string[] {
  return [`## ${title}`, ...declarations.toSorted((a, b) => a.name.localeCompare(b.name, 'en')).flatMap(entryOf)];
}

export function apiReference(): string {
  const graph = new ModuleGraph(root);
  const exportsOf = ({ file }: Module): Declaration[] => [...graph.exportsOf(file).values()];
  const groups = graph.load(resolve(root, 'toolbox/index.ts')).exportsAllOf.map((file) => graph.load(file));
  const inToolbox = new Set(groups.flatMap(exportsOf).map(({ name }) => name));
  const library = exportsOf(graph.load(resolve(root, 'index.ts')));
  const shared = library.filter(({ name }) => inToolbox.has(name)).map(({ name }) => `\`${name}\``);
  const blocks = [
    '# Exports',
    'Written by `npm run generate` from the doc comments. [Library](library.md), [Plugins](plugins.md) and [Toolbox](toolbox.md) are the guides.',
    `\`gatefold\` also exports these, which are listed with the toolbox: ${shared.join(', ')}.`,
    ...section(
      'gatefold',
      library.filter(({ name }) => !inToolbox.has(name)),
    ),
    ...groups.flatMap((group) => {
      const [title] = commentBefore(group, group.program.body[0].start).split(/[:.](?:\s|$)/);
      return section(
        `gatefold/toolbox: ${title.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}`,
        exportsOf(group),
      );
    }),
  ];
  return `${blocks.join('\n\n')}\n`;
}
