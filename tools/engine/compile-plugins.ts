/** The entry of the compiler that the package ships, as dist/source/tools/engine/compiler.js. */
import { createHash } from 'node:crypto';
import { InputError, type Problem } from '../../core/support/errors.js';
import { compileSources } from './compile.js';
import { customSection, ENTRIES, type PluginContents, sourcesOf } from './sources.js';

/** The compiler has its own copy of `InputError`, so it returns problems as data. */
export interface Compilation {
  /** Undefined if there are problems, or no plugin has anything to compile. */
  readonly binary?: Uint8Array;
  readonly plugins: readonly PluginContents[];
  /** What keeps the plugins out of the subset. With a `binary`, these kept only their dialects out of it. */
  readonly problems: readonly Problem[];
}

async function attempt(files: readonly string[], checked: boolean, withDialects: boolean): Promise<Compilation> {
  try {
    const sources = sourcesOf(checked, ENTRIES, { files, withDialects });
    const { plugins } = sources;
    if (plugins.every(({ names }) => Object.keys(names).length === 0)) return { plugins, problems: [] };
    const module = await compileSources(sources, checked, checked);
    // Saved machine code is matched to its module by the last 32 bytes.
    const digest = customSection('digest', createHash('sha256').update(module).digest());
    return { binary: Buffer.concat([module, digest]), plugins, problems: [] };
  } catch (error) {
    if (error instanceof InputError) return { plugins: [], problems: error.problems };
    throw error;
  }
}

/** Compiles the engine with the plugins whose entry modules are `files`. Dialects outside the subset are left out. */
export async function compilePlugins(
  files: readonly string[],
  checked: boolean,
  hasDialects: boolean,
): Promise<Compilation> {
  const whole = await attempt(files, checked, true);
  if (whole.problems.length === 0 || !hasDialects) return whole;
  const kernels = await attempt(files, checked, false);
  return kernels.problems.length > 0 ? kernels : { ...kernels, problems: whole.problems };
}
