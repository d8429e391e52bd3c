/** A table, and its syntax in each kind of document. Whatever a cell holds stays text. */

/** A cell that is not a plain string is a number, and may lack its value. */
export type Cell = string | { readonly text: string; readonly value?: number };

export interface Table {
  readonly title: string;
  readonly head: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
  readonly foot?: readonly Cell[];
}

export function textOf(cell: Cell): string {
  return typeof cell === 'string' ? cell : cell.text;
}

export function isNumeric({ rows }: Table, column: number): boolean {
  return typeof rows.at(0)?.[column] === 'object';
}

/** A text that a spreadsheet would take for a formula gets an apostrophe before it. */
export function csvLine(values: readonly unknown[]): string {
  const field = (value: unknown): string => {
    if (typeof value !== 'string') return JSON.stringify(value) ?? '';
    // Where the list separator is a semicolon or a tab, a new cell begins after one, whatever the quotes say.
    const text = value.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])/g, "$1'");
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return `${values.map(field).join(',')}\n`;
}

function linesOf(table: Table, escape: (text: string) => string): string[][] {
  const all = [table.head, ...table.rows, ...(table.foot === undefined ? [] : [table.foot])];
  return all.map((row) => row.map((cell) => escape(textOf(cell).replace(/\p{Cc}/gu, ' '))));
}

export function markdownOf(table: Table): string {
  const escape = (text: string): string => text.replace(/[\\`*_[\]<>|&~$!#]|:(?=\/\/)/g, '\\$&');
  const [head, ...rows] = linesOf(table, escape);
  const rule = head.map((_, column) => (isNumeric(table, column) ? '---:' : '---'));
  return `## ${escape(table.title)}\n\n${[head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('')}`;
}

const LATEX: Readonly<Record<string, string>> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  // LaTeX would read these characters as an argument of the line break before them.
  '[': '{[}',
  '*': '{*}',
};

export function latexText(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ').replace(/[\\~^<>|[*{}$&#_%]/g, (symbol) => LATEX[symbol] ?? `\\${symbol}`);
}
