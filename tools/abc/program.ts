/** Stands in for ABC where Yosys calls it, as in `abc -exe gatefold-abc`. */
import { InputError } from '../../core/support/errors.js';
import { EXIT_BAD_INPUT, EXIT_DONE, reportFailure } from '../cli/exit-codes.js';
import { Files } from '../cli/files.js';
import { note, print } from '../cli/terminal.js';
import { VERSION } from '../version.js';
import { actionsOf } from './commands.js';
import { linesOf, readLines } from './script.js';
import { Session } from './session.js';

const USAGE = `Usage: gatefold-abc [-s] (-f SCRIPT | -c COMMANDS)

Runs the ABC scripts that Yosys writes with Gatefold's passes. In Yosys: abc -exe gatefold-abc`;

export async function main(args: readonly string[]): Promise<number> {
  const [flag, value, ...rest] = args.filter((word) => word !== '-s');
  if (['-h', '--help', '--version'].includes(flag)) {
    print(flag === '--version' ? VERSION : USAGE);
    return EXIT_DONE;
  }
  if (!['-f', '-c', '-q'].includes(flag) || value === undefined || rest.length > 0) {
    note(USAGE);
    return EXIT_BAD_INPUT;
  }
  try {
    const session = new Session(new Files());
    for (const { run, location } of actionsOf(flag === '-f' ? readLines(value) : linesOf(value, flag))) {
      await Promise.resolve()
        .then(() => run(session))
        .catch((error: unknown) => {
          throw error instanceof InputError && error.problems[0].location === undefined
            ? new InputError(error.message, location)
            : error;
        });
    }
    return EXIT_DONE;
  } catch (error) {
    return reportFailure(error);
  }
}
