/** Reads the lines of the shell, from a terminal or from a script. */
import { readdirSync } from 'node:fs';
import { InputError, type Location } from '../../core/support/errors.js';
import { packageNamed } from '../../core/support/packages.js';
import { EXIT_DONE, reportFailure } from '../cli/exit-codes.js';
import { note, print } from '../cli/terminal.js';
import { Shell, type ShellFlags } from './shell.js';
import { statementsOf } from './statements.js';

/** As shells have it. */
const EXIT_INTERRUPTED = 130;
const HISTORY_LINES = 1000;

function filesBeside(word: string): string[] {
  const folder = word.replace(/[^/]*$/, '');
  try {
    return readdirSync(folder || '.', { withFileTypes: true }).map(
      (entry) => folder + entry.name + (entry.isDirectory() ? '/' : ''),
    );
  } catch {
    return [];
  }
}

/** The words that go on from the last one of a line, and that word. */
export function complete(shell: Shell, line: string): [string[], string] {
  const word = /[^\s;,{(|]*$/.exec(line)?.[0] ?? '';
  const before = line.slice(0, line.length - word.length);
  const isInside = (before.match(/[({]/g) ?? []).length > (before.match(/[)}]/g) ?? []).length;
  const words = shell.wordsAfter(isInside ? before : before.replace(/.*;/, '')) ?? filesBeside(word);
  return [[...new Set(words)].filter((each) => each.startsWith(word)).toSorted(), word];
}

/** An error in a step lies within its statement, and one without a place lies at the statement. */
function located(error: unknown, at: Location, isTerminal: boolean): unknown {
  if (!(error instanceof InputError)) return error;
  return new InputError(
    error.problems.map(({ message, location }) => {
      if (location !== undefined && location.file !== '-p') return { message, location };
      const column = (at.column ?? 1) + (location?.column ?? 1) - 1;
      return isTerminal ? { message } : { message, location: { ...at, column } };
    }),
  );
}

/** At a terminal the shell goes on after an error or Ctrl-C. A script ends there. */
export async function runShell(input: string | undefined, flags: ShellFlags): Promise<number> {
  const shell = await Shell.open(flags);
  const isTerminal = process.stdin.isTTY;
  if (input !== undefined) await shell.read(input);
  const lines = packageNamed('node:readline').createInterface({
    input: process.stdin,
    ...(isTerminal && { output: process.stdout, completer: (line: string) => complete(shell, line) }),
    prompt: 'gatefold> ',
    historySize: HISTORY_LINES,
  });
  let running: AbortController | undefined;
  function interrupt(): void {
    if (running !== undefined) return running.abort();
    if (!isTerminal) process.exit(EXIT_INTERRUPTED);
    if (lines.line === '') print("\n'quit' or Ctrl-D leaves");
    lines.write(null, { ctrl: true, name: 'e' });
    lines.write(null, { ctrl: true, name: 'u' });
    return lines.prompt();
  }
  lines.on('SIGINT', interrupt);
  process.on('SIGINT', interrupt);

  /** Returns the exit code of the first statement that fails. The rest of its line does not run. */
  async function runLine(text: string, number: number): Promise<number> {
    const { signal } = (running = new AbortController());
    shell.signal = signal;
    for (const statement of statementsOf(text, 'stdin', number)) {
      try {
        if (!shell.hasQuit) await shell.execute(statement);
      } catch (error) {
        if (!signal.aborted) return reportFailure(located(error, statement.location, isTerminal));
        note(`interrupted; the circuit is as it was before '${statement.text}'`);
      }
      if (signal.aborted) return EXIT_INTERRUPTED;
    }
    return EXIT_DONE;
  }

  try {
    let number = 0;
    if (isTerminal) lines.prompt();
    for await (const text of lines) {
      const code = await runLine(text, ++number);
      running = undefined;
      if (code !== EXIT_DONE && !isTerminal) return code;
      if (shell.hasQuit) break;
      if (isTerminal) lines.prompt();
    }
    return EXIT_DONE;
  } finally {
    lines.close();
    await shell.close();
  }
}
