import type { Design } from '../../core/ir/design.js';
import type { Dialect } from '../../core/ir/network.js';
import { checkWritable, writeFileAtomically } from '../../core/support/files.js';
import { formatDesign, lowerDesign, writerFor } from '../../formats/designs.js';
import { warn } from './terminal.js';

const MAX_WARNINGS = 20;

/** Fails before the work starts if its result could not be saved. */
export function checkOutput(file: string): void {
  writerFor(file);
  checkWritable(file);
}

export function saveDesign(design: Design, file: string, dialects?: Iterable<Dialect>): void {
  let warnings = 0;
  const onWarning = (message: string): void => {
    if (++warnings <= MAX_WARNINGS) warn(`${file}: ${message}`);
  };
  const bytes = formatDesign(lowerDesign(design, writerFor(file).dialect, dialects), file, { onWarning });
  if (warnings > MAX_WARNINGS) warn(`${file}: and ${warnings - MAX_WARNINGS} more`);
  writeFileAtomically(file, bytes);
}
