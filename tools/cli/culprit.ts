import { join } from 'node:path';
import { bisect } from '../../api/bisect.js';
import type { RunSettings } from '../../api/run.js';
import type { Plan } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import { counted } from '../../core/support/text.js';
import { type FileOptions, formatDesign } from '../../formats/designs.js';
import type { Guard } from './guard.js';
import { note } from './terminal.js';

/** Names the first wrong replacement, and puts the networks before and after it into the reproducer's folder. */
export async function reportCulprit(
  plan: Plan,
  design: Design,
  settings: RunSettings,
  directory: string,
  options: FileOptions,
  guard: Guard,
): Promise<void> {
  note('Looking for the first wrong replacement…');
  const culprit = await bisect(plan, design, settings);
  if (culprit === undefined) return note('Run as JavaScript and in one piece, no pass gives a wrong result.');
  const { run, replacements, replacement } = culprit;
  const pass = `pass ${run.number}, '${run.text}'`;
  if (replacement === undefined)
    return note(
      `The first wrong result is that of ${pass}. It is still right after its ${counted(replacements, 'replacement')}.`,
    );
  for (const moment of ['before', 'after'] as const)
    guard.save(join(directory, `${moment}.gfir`), formatDesign(replacement[moment], `${moment}.gfir`, options));
  return note(
    `The first wrong one is replacement ${replacement.number} of the ${replacements} in ${pass}. The reproducer has the network around it as before.gfir and after.gfir.`,
  );
}
