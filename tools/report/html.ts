/** Pages that are one file and load nothing. Text gets into them only through `markup`, which escapes it. */
import { packageNamed } from '../../core/support/packages.js';
import { type Cell, isNumeric, type Table, textOf } from './table.js';

export class Markup {
  constructor(readonly source: string) {}
}

type Content = Markup | string | number | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return String(content ?? '').replace(/[&<>"']/g, (symbol) => `&#${symbol.charCodeAt(0)};`);
}

export function markup(literals: TemplateStringsArray, ...contents: readonly Content[]): Markup {
  return new Markup(literals.map((literal, i) => literal + sourceOf(contents[i])).join(''));
}

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2330; --faint: #5d6778; --line: #d9dee7; --paper: #fff; --good: #1b7f4b; --bad: #c0392b; --mark: #2458c5 }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --faint: #9aa4b5; --line: #39414f; --paper: #161a21; --good: #4cc38a; --bad: #f0796b; --mark: #7aa5ff } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 1180px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; margin-bottom: .2rem } h2 { font-size: 1.1rem; margin: 2rem 0 .5rem } p { color: var(--faint); margin: .2rem 0 }
.scroll { overflow: auto; max-height: 42rem } table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .2rem .7rem; border-bottom: 1px solid var(--line); text-align: left } .number { text-align: right } td.number { white-space: nowrap }
th { position: sticky; top: 0; background: var(--paper); vertical-align: bottom } tfoot { font-weight: 600 }
th button { all: unset; cursor: pointer } th button:focus-visible { outline: 2px solid var(--mark) }
th[aria-sort=ascending] button::after { content: ' \\25B2' } th[aria-sort=descending] button::after { content: ' \\25BC' }
.plots { display: flex; flex-wrap: wrap; gap: 1rem } figure { margin: 0; max-width: 100% } figcaption { font-weight: 600; max-width: 560px } summary { cursor: pointer; margin: .3rem 0 }
svg { max-width: 100%; height: auto; font-size: 12px } svg text { fill: var(--ink) } svg .grid { stroke: var(--line) } svg .unit { stroke: var(--faint) }
.mark { color: var(--mark) } .good { color: var(--good) } .bad { color: var(--bad) } .faint { color: var(--faint) }
img { background: #fff; max-width: 100% }`;

/** A cell without a value comes last, whichever way its column is sorted. */
const SCRIPT = `
for (const head of document.querySelectorAll('thead th')) head.addEventListener('click', () => {
  const sign = head.ariaSort === 'ascending' ? -1 : 1;
  const body = head.closest('table').tBodies[0];
  for (const other of head.parentNode.children) other.ariaSort = null;
  head.ariaSort = sign > 0 ? 'ascending' : 'descending';
  const compare = (a, b) => {
    if (head.className !== 'number') return sign * a.textContent.localeCompare(b.textContent, 'en', { numeric: true });
    return (a.dataset.value === '') - (b.dataset.value === '') || sign * (a.dataset.value - b.dataset.value);
  };
  for (const row of [...body.rows].sort((a, b) => compare(a.cells[head.cellIndex], b.cells[head.cellIndex]))) body.append(row);
});`;

export function page(title: string, lines: readonly string[], ...sections: readonly Content[]): string {
  const hash = packageNamed('node:crypto').createHash('sha256').update(SCRIPT).digest('base64');
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'">
<title>${title}</title><style>${new Markup(STYLE)}</style></head>
<body><h1>${title}</h1>${lines.map((line) => markup`<p>${line}</p>`)}
${sections}
<script>${new Markup(SCRIPT)}</script></body></html>\n`.source;
}

export function section(title: string, ...contents: readonly Content[]): Markup {
  return markup`<section><h2>${title}</h2>${contents}</section>\n`;
}

function rowOf(cells: readonly Cell[]): Markup {
  const cellOf = (cell: Cell): Markup =>
    typeof cell === 'string'
      ? markup`<td>${cell}</td>`
      : markup`<td class="number" data-value="${cell.value}">${textOf(cell)}</td>`;
  return markup`<tr>${cells.map(cellOf)}</tr>\n`;
}

export function tableSection(table: Table): Markup | undefined {
  const { title, head, rows, foot } = table;
  const heads = head.map(
    (text, i) => markup`<th class="${isNumeric(table, i) ? 'number' : ''}"><button>${text}</button></th>`,
  );
  const contents = markup`<thead><tr>${heads}</tr></thead><tbody>${rows.map(rowOf)}</tbody><tfoot>${foot && rowOf(foot)}</tfoot>`;
  return rows.length === 0 ? undefined : section(title, markup`<div class="scroll"><table>${contents}</table></div>`);
}
