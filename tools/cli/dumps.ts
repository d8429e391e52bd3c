import { join } from 'node:path';
import { extensionsOf } from '../../api/planning.js';
import type { Design } from '../../core/ir/design.js';
import type { Instrumentation, PassRun } from '../../core/pass/instrumentation.js';
import type { Registry } from '../../core/pass/registry.js';
import { InputError } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';
import { formatDesign } from '../../formats/designs.js';
import type { Guard } from './guard.js';

export interface DumpFlags {
  readonly dumpBefore?: readonly string[];
  readonly dumpAfter?: readonly string[];
  readonly dumpDir: string;
}

/** Writes the design before or after the chosen passes, as text IR. */
export class Dumps implements Instrumentation {
  /** The names and numbers that no pass has had so far. */
  readonly unmet: Set<string>;
  readonly readsDesigns: boolean;

  constructor(
    private readonly flags: DumpFlags,
    private readonly registry: Registry,
    private readonly guard: Guard,
  ) {
    const known = ['all', 'search', ...registry.passes.keys()];
    const names = [...(flags.dumpBefore ?? []), ...(flags.dumpAfter ?? [])];
    const unknown = names.find((name) => !known.includes(name) && !/^\d+$/.test(name));
    if (unknown !== undefined)
      throw new InputError(`cannot dump at the unknown pass '${unknown}'; ${suggestion(unknown, known)}`);
    this.unmet = new Set(names);
    this.readsDesigns = names.length > 0;
    if (names.length > 0) guard.makeDirectory(flags.dumpDir);
  }

  beforePass(run: PassRun, design: () => Design): void {
    this.dump(this.flags.dumpBefore, 'before', run, design);
  }

  afterPass(run: PassRun, design: () => Design): void {
    this.dump(this.flags.dumpAfter, 'after', run, design);
  }

  private dump(chosen: readonly string[] | undefined, moment: string, run: PassRun, design: () => Design): void {
    const met = chosen?.filter((name) => name === 'all' || name === run.pass || Number(name) === run.number) ?? [];
    if (met.length === 0) return;
    for (const name of met) this.unmet.delete(name);
    const file = join(this.flags.dumpDir, `${String(run.number).padStart(3, '0')}-${moment}-${run.pass}.gfir`);
    this.guard.save(file, formatDesign(design(), file, extensionsOf(this.registry)));
  }
}
