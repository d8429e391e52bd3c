/** Starts save-machine-code.ts, for the build and for `gatefold compile`. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { savedFilesOf } from '../../core/engine/machine-code.js';
import { packageNamed } from '../../core/support/packages.js';

/** Its name in dist. */
export const SAVER = 'save-machine-code.cjs';

/** Saves machine code beside each module. Returns false, and leaves none, if this Node.js cannot do that. */
export function saveMachineCode(dist: string, modules: readonly string[]): boolean {
  const { spawnSync } = packageNamed('node:child_process');
  const isSaved = spawnSync(process.execPath, [join(dist, SAVER), ...modules], { stdio: 'ignore' }).status === 0;
  if (!isSaved) for (const file of modules.flatMap(savedFilesOf)) rmSync(file, { force: true });
  return isSaved;
}
