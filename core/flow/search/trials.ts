/** Runs the moves of a search on pieces, here or on other threads. */
import type { EngineBuild, PluginKernels } from '../../engine/engine.js';
import { plainInterface } from '../../ir/design.js';
import { imageOf, readImage } from '../../ir/image.js';
import type { Dialect, Network } from '../../ir/network.js';
import { type ManagerSettings, PassManager } from '../../pass/manager.js';
import { type Plugin, Registry } from '../../pass/registry.js';
import { localDeadline, Pool, postedDeadline } from '../../support/pool.js';
import type { StepDocument } from '../document.js';
import { NetworkSubject } from '../network-subject.js';
import { type Plan, type Step, stepDocument } from '../plan.js';
import { Planner } from '../planner.js';
import { bindPlugins } from '../plugin-engine.js';

export interface Trial {
  readonly move: number;
  readonly piece: Network;
  readonly seed: number;
}

export interface Outcome {
  readonly network: Network;
  readonly seconds: number;
}

export interface Trials {
  /** How many trials can run at once. */
  readonly threads: number;
  run(trial: Trial): Promise<Outcome>;
  close(): Promise<void>;
}

class LocalTrials implements Trials {
  readonly threads = 1;
  private readonly manager: PassManager;
  private readonly subjects: NetworkSubject[];

  constructor(
    private readonly moves: readonly (readonly Step[])[],
    registry: Registry,
    settings: ManagerSettings,
  ) {
    this.manager = new PassManager({ ...settings, threads: 1, instrumentation: [], prover: undefined });
    this.subjects = moves.map((steps) => new NetworkSubject(this.manager, { registry, steps }));
  }

  async run({ move, piece, seed }: Trial): Promise<Outcome> {
    const { manager } = this;
    const start = performance.now();
    manager.journal.clear();
    manager.open({ interface: plainInterface(piece, 'piece'), network: piece }, seed);
    await this.subjects[move].run(this.moves[move]);
    return { network: (await manager.finish()).network, seconds: (performance.now() - start) / 1000 };
  }

  async close(): Promise<void> {
    this.manager.close();
  }
}

interface Posted extends Pick<ManagerSettings, 'seed' | 'verifyEach' | 'partGates'> {
  readonly module: WebAssembly.Module;
  readonly moves: readonly (readonly StepDocument[])[];
  readonly dialect: string;
  /** The files of the plugins. */
  readonly plugins: readonly string[];
  readonly pluginKernels: PluginKernels | undefined;
  /** From `postedDeadline`. */
  readonly deadline: number | undefined;
}

export interface TrialTasks {
  readonly tryMove: (
    task: Posted & { trial: Omit<Trial, 'piece'>; image: Int32Array },
  ) => Promise<{ image: Int32Array; seconds: number; warnings: string[] }>;
}

/** What each thread does. It serves one search. */
export function trialTasksFor(builtin: Plugin, builtinEngine: EngineBuild): TrialTasks {
  let trials: LocalTrials | undefined;
  const registry = new Registry();
  const warnings = new Set<string>();
  async function open(posted: Posted): Promise<LocalTrials> {
    const { module, moves, plugins, pluginKernels, seed, verifyEach, partGates, deadline } = posted;
    const planner = new Planner(registry.add(builtin), {});
    for (const file of plugins) await planner.addPlugin(file, '.', { file });
    const plans = [];
    for (const steps of moves) plans.push((await planner.planSteps(steps)).steps);
    return new LocalTrials(plans, registry, {
      seed,
      verifyEach,
      partGates,
      engine: bindPlugins(builtinEngine, () => module, registry, pluginKernels),
      warn: (message) => warnings.add(message),
      threads: 1,
      dialects: [...registry.dialects.values()],
      instrumentation: [],
      deadline: deadline === undefined ? undefined : localDeadline(deadline),
    });
  }
  return {
    async tryMove(task) {
      trials ??= await open(task);
      const piece = readImage(registry.dialects.get(task.dialect) as Dialect, task.image, 0);
      const { network, seconds } = await trials.run({ ...task.trial, piece });
      return { image: imageOf(network), seconds, warnings: [...warnings] };
    },
  };
}

class ThreadedTrials implements Trials {
  private readonly pool: Pool<TrialTasks>;

  constructor(
    readonly threads: number,
    private readonly posted: Posted,
    private readonly warn: ManagerSettings['warn'],
  ) {
    this.pool = new Pool<TrialTasks>(threads);
  }

  async run({ piece, ...trial }: Trial): Promise<Outcome> {
    const { image, seconds, warnings } = await this.pool.run('tryMove', {
      ...this.posted,
      trial,
      image: imageOf(piece),
    });
    for (const warning of warnings) this.warn?.(warning);
    return { network: readImage(piece.dialect, image, 0), seconds };
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}

/** Other threads load the plugins from their files, so with a plugin that has none there is one thread. */
export function openTrials(
  moves: readonly (readonly Step[])[],
  dialect: Dialect,
  { registry, plugins }: Plan,
  builtin: Plugin,
  settings: ManagerSettings,
): Trials {
  const { engine, threads, seed, verifyEach, partGates, deadline } = settings;
  const isPortable = [...registry.plugins].every(([plugin, file]) => plugin === builtin || file !== undefined);
  if (engine === undefined || threads < 2 || !isPortable) return new LocalTrials(moves, registry, settings);
  const posted = {
    module: engine.module(),
    moves: moves.map((steps) => steps.map(stepDocument)),
    dialect: dialect.name,
    plugins,
    pluginKernels: engine.plugins,
    seed,
    verifyEach,
    partGates,
    deadline: deadline === undefined ? undefined : postedDeadline(deadline),
  };
  return new ThreadedTrials(threads, posted, settings.warn);
}
