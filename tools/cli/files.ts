/** Reading and writing on behalf of a command, with warnings on standard error. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Design } from '../../core/ir/design.js';
import type { Registry } from '../../core/pass/registry.js';
import { InputError } from '../../core/support/errors.js';
import { checkWritable, writeFileAtomically } from '../../core/support/files.js';
import { type FileOptions, formatDesign, formatFor, readLibrary, type ReadOptions } from '../../formats/designs.js';
import { extensionsOf, planFlow } from '../../pipelines/planning.js';
import { warn } from './terminal.js';

const MAX_WARNINGS = 20;

export interface InputFlags {
  readonly lib?: readonly string[];
  readonly top?: string;
  readonly plugin?: readonly string[];
}

function limitedWarnings(): (message: string) => void {
  let count = 0;
  return (message) => {
    if (++count <= MAX_WARNINGS + 1)
      warn(count <= MAX_WARNINGS ? message : 'there are more warnings, which are not shown');
  };
}

/** Without a registry, it loads the plugins itself. */
export async function readOptions({ lib, top, plugin }: InputFlags, given?: Registry): Promise<ReadOptions> {
  const onWarning = limitedWarnings();
  const registry = given ?? (plugin && (await planFlow({ steps: '', plugins: plugin })).registry);
  const library = lib === undefined ? undefined : await readLibrary(lib, { onWarning });
  return { ...(registry && extensionsOf(registry)), onWarning, top, library };
}

export function isVcd(file: string): boolean {
  return /\.vcd$/i.test(file);
}

/** Fails before the work starts if its result could not be saved. */
export function checkOutput(file: string, options?: FileOptions): void {
  formatFor(file, options);
  checkWritable(file);
}

/** Fails if one of the `outputs` would replace another, or one of the `others`. Devices and pipes may be shared. */
export function checkApart(outputs: readonly (string | undefined)[], others: readonly (string | undefined)[]): void {
  const taken = new Set(others.flatMap((file) => (file === undefined ? [] : resolve(file))));
  for (const file of outputs) {
    if (file === undefined || statSync(file, { throwIfNoEntry: false })?.isFile() === false) continue;
    if (taken.has(resolve(file)))
      throw new InputError('the command has another use for this file; write to a different one', { file });
    taken.add(resolve(file));
  }
}

/** Writes a command's result. A signal that comes while the file is written is too late to stop anything, and would strand the temporary file. */
export function saveResult(design: Design, file: string, options?: FileOptions): void {
  const bytes = formatDesign(design, file, { ...options, onWarning: limitedWarnings() });
  // A pipe may block for ever, so it stays interruptible.
  if (statSync(file, { throwIfNoEntry: false })?.isFile() !== false)
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
  writeFileAtomically(file, bytes);
}
