import { fstatSync } from 'node:fs';
import { write } from '../write.js';

/** Names from users' files must not be able to steer the terminal. */
function plain(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, (symbol) => `\\x${symbol.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** A result, on standard output. */
export function print(text: string): void {
  write(1, `${plain(text)}\n`);
}

export function printJson(value: unknown): void {
  write(1, `${JSON.stringify(value, undefined, 2)}\n`);
}

/** A diagnostic, on standard error. */
export function note(text: string): void {
  write(2, `${plain(text)}\n`);
}

export function warn(message: string): void {
  note(`warning: ${message}`);
}

export function onTerminal(): boolean {
  // Looking at the descriptor first saves setting up a stream in the usual case of a pipe.
  return fstatSync(2).isCharacterDevice() && process.stderr.isTTY && process.env.TERM !== 'dumb';
}

/** Replaces the last line of standard error, which must be a terminal. */
export function status(text: string): void {
  write(2, `\r\u001b[K${plain(text)}`);
}

/** Lines of aligned columns. The columns listed in `right` are aligned to the right. */
export function columns(rows: readonly (readonly string[])[], right: readonly number[] = []): string[] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const cell = (text: string, column: number): string =>
    right.includes(column) ? text.padStart(widths[column]) : text.padEnd(widths[column]);
  return rows.map((row) => row.map(cell).join('  ').trimEnd());
}

const MAX_LISTED = 20;

/** One line, or none if there are no items. */
export function listed(label: string, items: readonly string[], limit = MAX_LISTED): string[] {
  const rest = items.length > limit ? `, and ${items.length - limit} more (--json has all)` : '';
  return items.length === 0 ? [] : [`${label}: ${items.slice(0, limit).join(', ')}${rest}`];
}
