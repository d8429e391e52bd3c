/** Reading and writing on behalf of a command, with warnings on standard error. */
import { statSync } from 'node:fs';
import type { Design } from '../../core/ir/design.js';
import type { Dialect } from '../../core/ir/network.js';
import { checkWritable, writeFileAtomically } from '../../core/support/files.js';
import { formatDesign, formatFor, readLibrary, type ReadOptions } from '../../formats/designs.js';
import { warn } from './terminal.js';

const MAX_WARNINGS = 20;

export interface InputFlags {
  readonly lib?: readonly string[];
  readonly top?: string;
}

function limitedWarnings(): (message: string) => void {
  let count = 0;
  return (message) => {
    if (++count <= MAX_WARNINGS + 1)
      warn(count <= MAX_WARNINGS ? message : 'there are more warnings, which are not shown');
  };
}

export async function readOptions({ lib, top }: InputFlags, dialects: readonly Dialect[] = []): Promise<ReadOptions> {
  const onWarning = limitedWarnings();
  return { onWarning, top, dialects, library: lib === undefined ? undefined : await readLibrary(lib, { onWarning }) };
}

/** Fails before the work starts if its result could not be saved. */
export function checkOutput(file: string): void {
  formatFor(file);
  checkWritable(file);
}

/** Writes a command's result. A signal that comes while the file is written is too late to stop anything, and would strand the temporary file. */
export function saveResult(design: Design, file: string, dialects?: Iterable<Dialect>): void {
  const bytes = formatDesign(design, file, { onWarning: limitedWarnings(), dialects });
  // A pipe may block for ever, so it stays interruptible.
  if (statSync(file, { throwIfNoEntry: false })?.isFile() !== false)
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
  writeFileAtomically(file, bytes);
}
