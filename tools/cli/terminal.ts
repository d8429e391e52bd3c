import { fstatSync } from 'node:fs';
import { onFile, writeToDescriptor } from '../../core/support/files.js';

export const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;

let resultDescriptor = STANDARD_OUTPUT;
let printFailure: unknown;

/** Writes synchronously, since passes do not yield to the event loop and a stream would buffer. A failed write does not stop the work. */
function write(descriptor: number, text: string): void {
  try {
    onFile('write', 'standard output', () => writeToDescriptor(descriptor, text));
  } catch (error) {
    if (descriptor === STANDARD_OUTPUT) printFailure ??= error;
  }
}

/** Throws if something that was printed is lost. */
export function expectPrinted(): void {
  if (printFailure !== undefined) throw printFailure as Error;
}

/** Reserves standard output for a file's content. What is printed from now on, by plugins too, goes to standard error. */
export function reserveStandardOutput(): void {
  resultDescriptor = STANDARD_ERROR;
  Object.defineProperty(process, 'stdout', { get: () => process.stderr });
}

/** A result, exactly as it is given. */
export function printRaw(text: string): void {
  write(resultDescriptor, text);
}

/** Names from users' files must not be able to steer the terminal. */
export function plain(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, (symbol) => `\\x${symbol.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** A result, on standard output. */
export function print(text: string): void {
  printRaw(`${plain(text)}\n`);
}

export function printJson(value: unknown): void {
  printRaw(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** A diagnostic, on standard error. */
export function note(text: string): void {
  write(STANDARD_ERROR, `${plain(text)}\n`);
}

export function warn(message: string): void {
  note(`warning: ${message}`);
}

export function onTerminal(): boolean {
  // Looking at the descriptor first saves setting up a stream in the usual case of a pipe.
  return fstatSync(STANDARD_ERROR).isCharacterDevice() && process.stderr.isTTY && process.env.TERM !== 'dumb';
}

/** Replaces the last line of standard error, which must be a terminal. */
export function status(text: string): void {
  write(STANDARD_ERROR, `\r\u001b[K${plain(text)}`);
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
