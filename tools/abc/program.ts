/** Stands in for ABC where a flow calls it, as in Yosys's `abc -exe gatefold-abc`. */
import { InputError } from '../../core/support/errors.js';
import { packageNamed } from '../../core/support/packages.js';
import { EXIT_BAD_INPUT, EXIT_DONE, reportFailure } from '../cli/exit-codes.js';
import { Files } from '../cli/files.js';
import { note, print, printRaw } from '../cli/terminal.js';
import { VERSION } from '../version.js';
import { usualAliases } from './aliases.js';
import { type Action, actionsOf } from './commands.js';
import { linesOf, readLines } from './script.js';
import { Session } from './session.js';

const USAGE = `Usage: gatefold-abc [-s] [-f SCRIPT | -c COMMANDS]

Runs ABC's scripts with Gatefold's passes. In Yosys: abc -exe gatefold-abc
Without a script it takes commands from standard input.`;

/** Returns whether the actions end the program. */
async function perform(actions: readonly Action[], session: Session): Promise<boolean> {
  for (const { run, location, continuesRecipe, quits } of actions) {
    try {
      if (continuesRecipe !== true) await session.printWaitingReports();
      if (quits === true) return true;
      await run?.(session);
    } catch (error) {
      throw error instanceof InputError && error.problems[0].location === undefined
        ? new InputError(error.message, location)
        : error;
    }
  }
  return false;
}

/**
 * Yosys keeps ABC open for one clock domain after another. It knows that a script has ended by ABC's prompt, once it has seen its own
 * line after the prompt before. Only at a terminal does the program go on after an error.
 */
async function converse(session: Session): Promise<void> {
  const [aliases, isTerminal] = [usualAliases(), process.stdin.isTTY];
  let number = 1;
  const prompt = (): void => printRaw(`abc ${String(number).padStart(2, '0')}> `);
  prompt();
  for await (const text of packageNamed('node:readline').createInterface({ input: process.stdin })) {
    try {
      if (!isTerminal) print(text);
      if (await perform(actionsOf(linesOf(text, 'stdin', number++), aliases), session)) return;
      if (isTerminal) await session.printWaitingReports();
    } catch (error) {
      if (!isTerminal || !(error instanceof InputError)) throw error;
      reportFailure(error);
    }
    prompt();
  }
  print('');
}

export async function main(args: readonly string[]): Promise<number> {
  const [flag, value, ...rest] = args.filter((word) => word !== '-s');
  if (['-h', '--help', '--version'].includes(flag)) {
    print(flag === '--version' ? VERSION : USAGE);
    return EXIT_DONE;
  }
  if (flag !== undefined && (!['-f', '-c', '-q'].includes(flag) || value === undefined || rest.length > 0)) {
    note(USAGE);
    return EXIT_BAD_INPUT;
  }
  try {
    const session = new Session(new Files());
    if (flag === undefined) await converse(session);
    else await perform(actionsOf(flag === '-f' ? readLines(value) : linesOf(value, flag)), session);
    await session.printWaitingReports();
    return EXIT_DONE;
  } catch (error) {
    return reportFailure(error);
  }
}
