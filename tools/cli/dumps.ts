import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Design } from '../../core/ir/design.js';
import type { Instrumentation, PassRun } from '../../core/pass/instrumentation.js';
import type { Registry } from '../../core/pass/registry.js';
import { InputError } from '../../core/support/errors.js';
import { onFile } from '../../core/support/files.js';
import { suggestion } from '../../core/support/suggest.js';
import { writeDesign } from '../../formats/designs.js';
import { extensionsOf } from '../../pipelines/planning.js';

export interface DumpFlags {
  readonly dumpBefore?: readonly string[];
  readonly dumpAfter?: readonly string[];
  readonly dumpDir: string;
}

/** Writes the design before or after the chosen passes, as text IR. */
export class Dumps implements Instrumentation {
  constructor(
    private readonly flags: DumpFlags,
    private readonly registry: Registry,
  ) {
    const known = ['all', ...registry.passes.keys()];
    const names = [...(flags.dumpBefore ?? []), ...(flags.dumpAfter ?? [])];
    const unknown = names.find((name) => !known.includes(name) && !/^\d+$/.test(name));
    if (unknown !== undefined)
      throw new InputError(`cannot dump at the unknown pass '${unknown}'; ${suggestion(unknown, known)}`);
    if (names.length > 0) onFile('create', flags.dumpDir, () => mkdirSync(flags.dumpDir, { recursive: true }));
  }

  beforePass(run: PassRun, design: () => Design): void {
    this.dump(this.flags.dumpBefore, 'before', run, design);
  }

  afterPass(run: PassRun, design: () => Design): void {
    this.dump(this.flags.dumpAfter, 'after', run, design);
  }

  private dump(chosen: readonly string[] | undefined, moment: string, run: PassRun, design: () => Design): void {
    if (chosen?.some((name) => name === 'all' || name === run.pass || name === String(run.number)) !== true) return;
    const file = `${String(run.number).padStart(3, '0')}-${moment}-${run.pass}.gfir`;
    writeDesign(design(), join(this.flags.dumpDir, file), extensionsOf(this.registry));
  }
}
