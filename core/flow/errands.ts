/**
 * Runs steps on another thread ahead of their turn: the branches of `best-of`, and the flow on each module. Only the network
 * travels. An errand fails if a step asks for more, and after any failure the steps run in their turn, on the main thread.
 */
import type { EngineBuild } from '../engine/engine.js';
import type { Design, Interface } from '../ir/design.js';
import { imageOf, readImage } from '../ir/image.js';
import type { Dialect } from '../ir/network.js';
import { type Counted, counted, takeCounted } from '../pass/counted.js';
import type { PassResult } from '../pass/instrumentation.js';
import { PassManager } from '../pass/manager.js';
import { isLarge, PART_GATES } from '../pass/parts/sizes.js';
import type { Plugin } from '../pass/registry.js';
import { Pool } from '../support/pool.js';
import type { StepDocument } from './document.js';
import { type Errands, NetworkSubject } from './network-subject.js';
import { mapPasses, type Plan, recurringSteps, type Step, stepDocument } from './plan.js';
import { type PostedRun, postedRun, type ReceivedRun, receiveRun } from './posted-flows.js';
import { searcherFor } from './search/search.js';

/** A smaller network does not pay for the start of a thread. */
const FEWEST_GATES = 1000;

interface PostedNetwork {
  readonly dialect: string;
  readonly image: Int32Array;
  readonly wasLarge: boolean;
}

interface Errand extends PostedRun {
  readonly steps: readonly StepDocument[];
  /** From `textsOf`. The documents spell out every option. */
  readonly texts: string[];
  readonly within: readonly string[];
  readonly recurring: readonly string[];
  readonly network: PostedNetwork;
  /** In shared memory: 1 once the run is to finish. */
  readonly finish: Int32Array;
}

interface Outcome {
  readonly network: PostedNetwork;
  readonly results: readonly PassResult[];
  readonly warnings: readonly string[];
  readonly timedOut: boolean;
}

export interface ErrandTasks {
  readonly runErrand: (errand: Errand) => Promise<Counted<Outcome>>;
}

/** In the order of `mapPasses`. */
function textsOf(steps: readonly Step[]): string[] {
  const texts: string[] = [];
  mapPasses(steps, (step) => {
    texts.push(step.text);
    return [step];
  });
  return texts;
}

function missing(): never {
  throw new Error('an errand has only the network');
}

const NO_INTERFACE = new Proxy(
  {},
  { get: (_, name) => (name === 'dontCares' || name === 'times' ? undefined : missing()) },
) as Interface;

/** What each thread does. It serves one run. */
export function errandTasksFor(builtin: Plugin, builtinEngine: EngineBuild): ErrandTasks {
  let opened: (ReceivedRun & { readonly manager: PassManager }) | undefined;
  async function open(errand: Errand): Promise<NonNullable<typeof opened>> {
    const run = await receiveRun(errand, builtin, builtinEngine);
    const finish = {
      get aborted(): boolean {
        return Atomics.load(errand.finish, 0) === 1;
      },
    };
    return { ...run, manager: new PassManager({ ...run.settings, finish: finish as AbortSignal }) };
  }
  return {
    async runErrand(errand) {
      const { planner, registry, manager } = (opened ??= await open(errand));
      const plan = await planner.planSteps(errand.steps);
      const steps = mapPasses(plan.steps, (step) => [{ ...step, text: errand.texts.shift() as string }]);
      const { dialect, image, wasLarge } = errand.network;
      const { journal, ledger } = manager;
      const input = readImage(registry.dialects.get(dialect) as Dialect, image, 0);
      journal.clear();
      manager.warnings.clear();
      manager.open({ interface: NO_INTERFACE, network: input, namedNets: missing });
      manager.workspace.wasLarge = wasLarge;
      const helpers = { search: searcherFor(manager, plan, builtin), recurring: errand.recurring };
      await new NetworkSubject(manager, plan, helpers).run(steps, errand.within);
      const { workspace, warnings, timedOut } = manager;
      workspace.unite();
      const { network } = workspace;
      if (network.naming !== undefined) missing();
      const result = { dialect: network.dialect.name, image: imageOf(network), wasLarge: workspace.wasLarge };
      return counted({ network: result, results: journal.results, warnings: [...warnings], timedOut }, ledger);
    },
  };
}

export class ErrandThreads implements Errands {
  private pool: Pool<ErrandTasks> | undefined = undefined;
  private readonly finish = new Int32Array(new SharedArrayBuffer(4));
  private readonly stop = (): void => void Atomics.store(this.finish, 0, 1);

  constructor(
    private readonly manager: PassManager,
    private readonly plan: Plan,
    private readonly builtin: Plugin,
  ) {}

  /** How many errands are worth having under way. */
  get room(): number {
    const { engine, threads, instrumentation, verifyEach, prover } = this.manager.settings;
    const isWatched = instrumentation.some(({ readsDesigns }) => readsDesigns !== false);
    return engine === undefined || threads < 2 || isWatched || (verifyEach && prover !== undefined) ? 0 : 2 * threads;
  }

  start(
    steps: readonly Step[],
    within: readonly string[],
    design: Design,
    wasLarge: boolean,
  ): (() => Promise<boolean>) | undefined {
    const { manager, plan, finish } = this;
    const { settings } = manager;
    const { network } = design;
    const { gateCount: size, dialect } = network;
    // A large network makes better use of the threads by its parts.
    const suits =
      (size >= FEWEST_GATES || this.pool !== undefined) &&
      !isLarge({ size, dialect, wasLarge }, settings.partGates ?? PART_GATES);
    const isBare =
      design.interface.dontCares === undefined &&
      design.interface.times === undefined &&
      network.naming === undefined &&
      dialect !== settings.target?.dialect;
    const run = this.room > 0 && suits && isBare && manager.inTime() && postedRun(plan, this.builtin, settings);
    if (!run) return undefined;
    const outcome = this.opened().run('runErrand', {
      ...run,
      steps: steps.map(stepDocument),
      texts: textsOf(steps),
      within,
      recurring: recurringSteps(plan.steps),
      network: { dialect: dialect.name, image: imageOf(network), wasLarge },
      finish,
    });
    const settled = outcome.catch(() => undefined);
    return async () => this.adopt(await settled);
  }

  close(): void {
    const { signal, finish } = this.manager.settings;
    for (const end of [signal, finish]) end?.removeEventListener('abort', this.stop);
    void this.pool?.close();
  }

  private opened(): Pool<ErrandTasks> {
    const { threads, signal, finish } = this.manager.settings;
    for (const end of [signal, finish]) end?.addEventListener('abort', this.stop);
    return (this.pool ??= new Pool(threads));
  }

  private adopt(outcome: Counted<Outcome> | undefined): boolean {
    const { manager, plan } = this;
    manager.settings.signal?.throwIfAborted();
    if (outcome === undefined) return false;
    const { network, results, warnings, timedOut } = outcome.value;
    manager.adopt(readImage(plan.registry.dialects.get(network.dialect) as Dialect, network.image, 0), results);
    manager.workspace.wasLarge = network.wasLarge;
    manager.timedOut ||= timedOut;
    takeCounted(outcome, manager.ledger);
    for (const warning of warnings) manager.warnings.add(warning);
    return true;
  }
}
