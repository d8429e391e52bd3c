import { InputError, isOutOfMemory, messageOf } from '../../core/support/errors.js';
import { expectPrinted, note } from './terminal.js';

export const EXIT_DONE = 0;
export const EXIT_NO = 1;
export const EXIT_BAD_INPUT = 2;
export const EXIT_UNDECIDED = 3;
export const EXIT_FAULT = 70;

/** Whether an error is a fault in Gatefold or a plugin, and so deserves a reproducer. */
export function isFault(error: unknown): boolean {
  return !(error instanceof InputError) && !isOutOfMemory(error);
}

/** Says what went wrong, and returns the exit code for it. */
export function reportFailure(error: unknown): number {
  if (error instanceof InputError) {
    note(error.message.replace(/^/gm, 'error: '));
    return EXIT_BAD_INPUT;
  }
  if (isOutOfMemory(error)) {
    note(`error: ${messageOf(error)}`);
    return EXIT_UNDECIDED;
  }
  note(`error: a fault in Gatefold: ${error instanceof Error ? error.stack : String(error)}`);
  return EXIT_FAULT;
}

/** The exit code of a command that would end with `code`. If the verdict could not be printed, the code is that of an error. */
export function finalCode(code: number): number {
  try {
    expectPrinted();
    return code;
  } catch (error) {
    const failure = reportFailure(error);
    return code === EXIT_FAULT ? code : failure;
  }
}
