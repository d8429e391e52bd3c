/** Runs the searches of a flow side by side. Each gives the patch that it would give in its turn: see progress.ts. */
import { Circuit } from '../../analyses/correspondence/circuit.js';
import { Equalities } from '../../analyses/correspondence/logic.js';
import { imageOf, readImage } from '../../core/ir/image.js';
import { Budget, type Limits } from '../../core/sat/budget.js';
import { localDeadline, Pool, postedDeadline } from '../../core/support/pool.js';
import { aig } from '../../dialects/aig/aig.js';
import { builtin, builtinEngine } from '../../passes/builtin.js';
import type { Gain } from '../../passes/eco/search/progress.js';
import { runSearch, type SearchName } from '../../passes/eco/searches.js';
import { type SearchSettings, Task, type TaskData } from '../../passes/eco/task.js';
import { shippedMethod } from '../miter-flow.js';
import { type GateStyle, optimised } from './gates.js';

/** The places of `PostedSearch.shared`. */
const [BOUND, FINISH] = [0, 1];

export interface SearchJob {
  readonly name: SearchName;
  readonly task: Task;
  /** In ticks. */
  readonly effort: number;
  /** Of the time that is left when it starts. */
  readonly share: number;
}

interface PostedSearch extends Omit<SearchJob, 'task'> {
  /** Its fields, without its methods. */
  readonly circuit: Circuit;
  readonly equalities: { readonly image: Int32Array; readonly classes: Int32Array };
  readonly data: TaskData;
  readonly settings: Pick<SearchSettings, 'seed' | 'xorGates' | 'bufferGates' | 'isInversionFree'>;
  readonly style: GateStyle;
  readonly deadline: number;
  /** The cost of the cheapest patch of earlier steps so far, and 1 once the search is to end. */
  readonly shared: Float64Array;
}

class SharedBudget extends Budget {
  constructor(
    effort: number,
    limits: Limits,
    private readonly shared: Float64Array,
  ) {
    super(effort, limits);
  }

  override interrupts(): boolean {
    return this.shared[FINISH] === 1 || super.interrupts();
  }
}

/** What each thread does. */
export async function searchPatch(posted: PostedSearch): Promise<{ gains: Gain[]; warnings: string[] }> {
  const { name, effort, share, data, style, shared } = posted;
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const settings: SearchSettings = {
    ...posted.settings,
    dialects: builtin.dialects ?? [],
    engine: builtinEngine,
    method: shippedMethod(),
    threads: 1,
    warn,
    optimise: (network) => optimised(network, style, { seed: posted.settings.seed }, warn),
  };
  const circuit = Object.assign(new Circuit(0), posted.circuit);
  const equalities = new Equalities(circuit, readImage(aig, posted.equalities.image, 0), posted.equalities.classes);
  const task = new Task(equalities, data, settings);
  const now = performance.now();
  const deadline = now + share * Math.max(localDeadline(posted.deadline) - now, 0);
  const budget = new SharedBudget(effort, deadline === Infinity ? {} : { deadline }, shared);
  const gains = await runSearch(name, task, budget, () => shared[BOUND]);
  return { gains, warnings };
}

export class SearchThreads {
  private readonly pool: Pool<{ searchPatch: typeof searchPatch }>;
  private readonly shared = new Float64Array(new SharedArrayBuffer(16));
  private readonly stop = (): void => void (this.shared[FINISH] = 1);

  constructor(
    threads: number,
    private readonly style: GateStyle,
    private readonly limits: Limits,
  ) {
    this.pool = new Pool(threads);
    this.shared[BOUND] = Infinity;
    for (const end of [limits.signal, limits.finish]) {
      if (end?.aborted === true) this.stop();
      end?.addEventListener('abort', this.stop);
    }
  }

  /** It must be the cost of a patch that comes before all searches that have not been taken yet. */
  set bound(cost: number) {
    this.shared[BOUND] = cost;
  }

  /** The returned function waits for the result. */
  start({ task, ...job }: SearchJob): () => Promise<Gain[]> {
    const { style, shared, limits } = this;
    const { circuit, data, equalities, settings } = task;
    const { seed, xorGates, bufferGates, isInversionFree } = settings;
    const outcome = this.pool.run('searchPatch', {
      ...job,
      circuit,
      equalities: { image: imageOf(equalities.network), classes: equalities.classes },
      data,
      settings: { seed, xorGates, bufferGates, isInversionFree },
      style,
      deadline: postedDeadline(limits.deadline),
      shared,
    });
    // A search that is not needed is never asked for.
    outcome.catch(() => {});
    return async () => {
      const { gains, warnings } = await outcome;
      limits.signal?.throwIfAborted();
      for (const warning of warnings) settings.warn?.(warning);
      return gains;
    };
  }

  close(): void {
    for (const end of [this.limits.signal, this.limits.finish]) end?.removeEventListener('abort', this.stop);
    void this.pool.close();
  }
}
