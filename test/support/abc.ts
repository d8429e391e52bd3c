import { join } from 'node:path';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { readDesign, runFlow, writeDesign } from '../../index.js';
import { folderWith } from './files.js';

/** Ports pair by name, so this checks the names too. */
export const verdict = (a, b) => verdictOf(runAbc(`cec "${a}" "${b}"`, 120));

export async function resultOf(input, steps, file) {
  const output = join(folderWith(), file);
  const { design, after } = await runFlow(readDesign(input), { steps });
  writeDesign(design, output);
  return { output, after };
}
