/** Runs the moves of a search on pieces, here or on other threads. */
import type { EngineBuild } from '../../engine/engine.js';
import { plainInterface } from '../../ir/design.js';
import { imageOf, readImage } from '../../ir/image.js';
import type { Dialect, Network } from '../../ir/network.js';
import { type ManagerSettings, PassManager } from '../../pass/manager.js';
import type { Plugin, Registry } from '../../pass/registry.js';
import { Pool } from '../../support/pool.js';
import type { StepDocument } from '../document.js';
import { NetworkSubject } from '../network-subject.js';
import { type Plan, type Step, stepDocument } from '../plan.js';
import { type PostedRun, postedRun, receiveRun } from '../posted-flows.js';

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

interface Posted extends PostedRun {
  readonly moves: readonly (readonly StepDocument[])[];
  readonly dialect: string;
}

export interface TrialTasks {
  readonly tryMove: (
    task: Posted & { trial: Omit<Trial, 'piece'>; image: Int32Array },
  ) => Promise<{ image: Int32Array; seconds: number; warnings: string[] }>;
}

/** What each thread does. It serves one search. */
export function trialTasksFor(builtin: Plugin, builtinEngine: EngineBuild): TrialTasks {
  let opened: { trials: LocalTrials; dialect: Dialect } | undefined;
  const warnings = new Set<string>();
  async function open(posted: Posted): Promise<NonNullable<typeof opened>> {
    const { planner, registry, settings } = await receiveRun(posted, builtin, builtinEngine);
    const plans = [];
    for (const steps of posted.moves) plans.push((await planner.planSteps(steps)).steps);
    const trials = new LocalTrials(plans, registry, { ...settings, warn: (message) => warnings.add(message) });
    return { trials, dialect: registry.dialects.get(posted.dialect) as Dialect };
  }
  return {
    async tryMove(task) {
      const { trials, dialect } = (opened ??= await open(task));
      const { network, seconds } = await trials.run({ ...task.trial, piece: readImage(dialect, task.image, 0) });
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

export function openTrials(
  moves: readonly (readonly Step[])[],
  dialect: Dialect,
  plan: Plan,
  builtin: Plugin,
  settings: ManagerSettings,
): Trials {
  const run = postedRun(plan, builtin, settings);
  if (run === undefined) return new LocalTrials(moves, plan.registry, settings);
  const posted = { ...run, moves: moves.map((steps) => steps.map(stepDocument)), dialect: dialect.name };
  return new ThreadedTrials(settings.threads, posted, settings.warn);
}
