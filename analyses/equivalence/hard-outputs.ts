/** The outputs of a miter that need exhaustive simulation or a strong solver, on as many threads as there are. */
import { readImage, sharedImage } from '../../core/ir/image.js';
import type { Network } from '../../core/ir/network.js';
import { localDeadline, Pool, postedDeadline } from '../../core/support/pool.js';
import { loadCadical } from '../../core/sat/cadical.js';
import { ExternalSolver, type SolverProgram } from '../../core/sat/external.js';
import { Answer } from '../../core/sat/solver.js';
import { aig } from '../../dialects/aig/aig.js';
import { type Finding, OutputSearch } from './output-search.js';

export interface Budget {
  readonly evaluations: number;
  readonly conflicts: number;
}

export interface HardSettings {
  readonly threads: number;
  readonly solver?: SolverProgram;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  /** Either ends the search. */
  readonly signal?: AbortSignal;
  readonly finish?: AbortSignal;
}

interface OutputTask {
  /** The miter, in shared memory. */
  readonly image: Int32Array;
  readonly output: number;
  readonly budget: Budget;
  readonly solver?: SolverProgram;
  /** From `postedDeadline`. */
  readonly deadline: number;
  /** In shared memory: 1 once the finding is no longer wanted. */
  readonly withdrawn: Int32Array;
}

/** Each output gets a solver of its own, so that one that runs out of memory leaves only that output undecided. */
async function search(
  miter: Network,
  task: Omit<OutputTask, 'image' | 'withdrawn'>,
  stops: () => boolean,
): Promise<Finding> {
  const { output, budget, solver } = task;
  const deadline = localDeadline(task.deadline);
  const expired = (): boolean => stops() || performance.now() > deadline;
  const outputs = new OutputSearch(miter, () => !expired());
  const finding = outputs.exhaust(output, budget.evaluations);
  if (finding.answer !== Answer.Undecided || expired()) return finding;
  const strong = solver === undefined ? await loadCadical(expired) : new ExternalSolver(solver, deadline);
  return outputs.solve(output, strong, budget.conflicts);
}

export function searchOutput(task: OutputTask): Promise<Finding> {
  return search(readImage(aig, task.image, 0), task, () => Atomics.load(task.withdrawn, 0) === 1);
}

export class HardOutputs {
  constructor(
    private readonly miter: Network,
    private readonly budget: Budget,
    private readonly settings: HardSettings,
  ) {}

  /** Yields, in order, a finding for each of `outputs` that is still open when its turn comes. */
  async *search(outputs: readonly number[], isOpen: (output: number) => boolean): AsyncGenerator<[number, Finding]> {
    const { miter, budget } = this;
    const { threads, solver, deadline, signal, finish } = this.settings;
    const ends = [signal, finish].filter((end) => end !== undefined);
    const shared = { budget, solver, deadline: postedDeadline(deadline) };
    if (threads < 2 || outputs.length < 2) {
      for (const output of outputs)
        if (isOpen(output))
          yield [output, await search(miter, { ...shared, output }, () => ends.some((end) => end.aborted))];
      return;
    }
    const image = sharedImage(miter);
    const flags = new Int32Array(new SharedArrayBuffer(4 * outputs.length));
    const withdrawAll = (): void => void flags.fill(1);
    const pool = new Pool<{ searchOutput: typeof searchOutput }>(Math.min(threads, outputs.length));
    for (const end of ends) end.addEventListener('abort', withdrawAll);
    const findings = outputs.map((output, i) =>
      pool.run('searchOutput', { ...shared, image, output, withdrawn: flags.subarray(i, i + 1) }),
    );
    const settled = Promise.allSettled(findings);
    try {
      for (const [i, output] of outputs.entries()) {
        if (!isOpen(output)) continue;
        const finding = await findings[i];
        yield [output, finding];
        if (finding.answer === Answer.Satisfiable)
          outputs.forEach((other, j) => isOpen(other) || Atomics.store(flags, j, 1));
      }
    } finally {
      for (const end of ends) end.removeEventListener('abort', withdrawAll);
      withdrawAll();
      await pool.close();
      await settled;
    }
  }
}
