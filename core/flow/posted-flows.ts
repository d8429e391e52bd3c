/** What another thread needs to run steps of a flow: it plans them again from their documents, and loads the plugins from their files. */
import type { EngineBuild, PluginKernels } from '../engine/engine.js';
import type { ManagerSettings } from '../pass/manager.js';
import { type Plugin, Registry } from '../pass/registry.js';
import { localDeadline, postedDeadline } from '../support/pool.js';
import type { Plan } from './plan.js';
import { Planner } from './planner.js';
import { bindPlugins } from './plugin-engine.js';

export interface PostedRun extends Pick<ManagerSettings, 'seed' | 'verifyEach' | 'partGates' | 'luts'> {
  readonly module: WebAssembly.Module;
  /** The files of the plugins. */
  readonly plugins: readonly string[];
  readonly pluginKernels: PluginKernels | undefined;
  /** From `postedDeadline`. */
  readonly deadline: number | undefined;
}

/** Undefined if the run has one thread, no engine, or a plugin without a file. */
export function postedRun(
  { registry, plugins }: Plan,
  builtin: Plugin,
  { engine, threads, seed, verifyEach, partGates, luts, deadline }: ManagerSettings,
): PostedRun | undefined {
  const isPortable = [...registry.plugins].every(([plugin, file]) => plugin === builtin || file !== undefined);
  if (engine === undefined || threads < 2 || !isPortable) return undefined;
  return {
    module: engine.module(),
    plugins,
    pluginKernels: engine.plugins,
    seed,
    verifyEach,
    partGates,
    luts,
    deadline: deadline === undefined ? undefined : postedDeadline(deadline),
  };
}

export interface ReceivedRun {
  readonly planner: Planner;
  readonly registry: Registry;
  readonly settings: ManagerSettings;
}

/** The inverse of `postedRun`, with one thread. */
export async function receiveRun(posted: PostedRun, builtin: Plugin, builtinEngine: EngineBuild): Promise<ReceivedRun> {
  const { module, plugins, pluginKernels, seed, verifyEach, partGates, luts, deadline } = posted;
  const registry = new Registry().add(builtin);
  const planner = new Planner(registry, {});
  for (const file of plugins) await planner.addPlugin(file, '.', { file });
  const settings = {
    seed,
    verifyEach,
    partGates,
    luts,
    engine: bindPlugins(builtinEngine, () => module, registry, pluginKernels),
    threads: 1,
    dialects: [...registry.dialects.values()],
    instrumentation: [],
    deadline: deadline === undefined ? undefined : localDeadline(deadline),
  };
  return { planner, registry, settings };
}
