/** The one guard of a command's outputs: none may replace a file that the command reads, or another output. */
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Destination, destinationOf, identityOf, identityOfNew } from '../../core/support/destinations.js';
import { InputError } from '../../core/support/errors.js';
import {
  checkWritable,
  type Content,
  onFile,
  writeFileAtomically,
  writeToDescriptor,
} from '../../core/support/files.js';
import { STANDARD_OUTPUT } from './terminal.js';

/** The name of standard input or output. */
export const DASH = '-';

export interface Output {
  /** The name as the user gave it. */
  readonly file: string;
  /** The inputs that this output may replace, as in `run x -o x`. */
  readonly mayReplace: readonly string[];
}

/** A file that cannot be reached has no identity; reading it reports the error. */
function identityOfInput(file: string): string | undefined {
  try {
    return identityOf(file === DASH ? 0 : file);
  } catch {
    return undefined;
  }
}

/** A file that standard output or error is redirected to is written through that descriptor, so `>> log` appends. */
export function destinationOfOutput(file: string): Destination {
  if (file === DASH) return STANDARD_OUTPUT;
  return onFile('write', file, () => {
    const destination = destinationOf(file);
    const identity = typeof destination === 'number' ? undefined : identityOf(destination);
    return (identity === undefined ? undefined : [1, 2].find((open) => identityOf(open) === identity)) ?? destination;
  });
}

function clash({ file }: Output, other: string): InputError {
  const alias = resolve(other) === resolve(file) ? '' : ` (it is also '${other}')`;
  return new InputError(`the command has another use for this file; write to a different one${alias}`, { file });
}

/** Files are compared by identity. An output is checked when it is claimed, when a file is read, and when it is written. */
export class Guard {
  /** The name of each file, by its identity. */
  private readonly inputs = new Map<string, string>();
  private readonly outputs = new Map<string, Output>();
  private readonly written = new Set<Output>();

  noteInput(file: string): void {
    const identity = identityOfInput(file);
    if (identity === undefined) return;
    const output = this.outputs.get(identity);
    if (output !== undefined && !this.written.has(output) && !this.replaces(output, identity))
      throw clash(output, file);
    this.inputs.set(identity, file);
  }

  /** Fails now where writing the file would fail, or lose something, after the work is done. */
  claim(file: string, mayReplace: readonly string[] = []): Output {
    const output = { file, mayReplace };
    this.check(file, mayReplace);
    this.register(output);
    return output;
  }

  /** Makes the checks of `claim`, for a file that is claimed later. */
  check(file: string, mayReplace: readonly string[] = []): void {
    if (file !== DASH) checkWritable(file);
    this.expectFree({ file, mayReplace });
  }

  makeDirectory(directory: string): void {
    if (directory === DASH) throw new InputError('a directory cannot go to standard output', { file: directory });
    onFile('create', directory, () => mkdirSync(directory, { recursive: true }));
    const claimed = this.outputs.get(identityOfNew(String(destinationOf(directory))));
    if (claimed !== undefined) throw clash(claimed, directory);
  }

  write(output: Output, content: Content): void {
    const destination = this.expectFree(output);
    if (typeof destination === 'string') writeFileAtomically(output.file, content);
    else
      onFile('write', output.file === DASH ? 'standard output' : output.file, () =>
        writeToDescriptor(destination, content),
      );
    this.written.add(output);
    // The file has a new inode now.
    this.register(output);
  }

  /** Claims and writes a file whose name is not known before the work. */
  save(file: string, content: Content): void {
    this.write(this.claim(file), content);
  }

  private expectFree(output: Output): Destination {
    const destination = destinationOfOutput(output.file);
    const identity = onFile('write', output.file, () => identityOf(destination));
    if (identity === undefined) return destination;
    const other = this.outputs.get(identity);
    if (this.replaces(output, identity) && (other === undefined || other === output || this.written.has(other)))
      return destination;
    // What goes through a descriptor is added to the file, so outputs can share one.
    if (other !== undefined && other !== output && typeof destination === 'string') throw clash(output, other.file);
    if (this.inputs.has(identity)) throw clash(output, this.inputs.get(identity) as string);
    return destination;
  }

  private replaces({ file, mayReplace }: Output, identity: string): boolean {
    return (
      mayReplace.some((other) => identityOfInput(other) === identity) && typeof destinationOfOutput(file) === 'string'
    );
  }

  private register(output: Output): void {
    const identity = identityOf(destinationOfOutput(output.file));
    if (identity !== undefined) this.outputs.set(identity, output);
  }
}
