/** Runs the correction of several modules at once. What each gives does not depend on the thread. */
import { AnalysisLedger } from '../../../core/analysis/cache.js';
import type { EngineBuild } from '../../../core/engine/engine.js';
import { imageOf, readImage } from '../../../core/ir/image.js';
import type { Network } from '../../../core/ir/network.js';
import { KernelRunner } from '../../../core/pass/kernel-runner.js';
import { openPool, type Pool } from '../../../core/support/pool.js';
import { cell } from '../../../dialects/cell/cell.js';
import type { ModuleContext } from '../../module-step.js';
import { type CorrectionArguments, correctTimingKernel } from '../correction/correct-timing.js';

/** Fewer cells are corrected before a thread has started. */
const FEWEST_CELLS = 600;

export interface Correction {
  readonly network: Network;
  readonly args: CorrectionArguments;
}

export interface Corrected {
  readonly network: Network;
  readonly successors: Int32Array;
  readonly applied: number;
}

interface Posted {
  readonly module: WebAssembly.Module;
  readonly image: Int32Array;
  readonly args: CorrectionArguments;
  readonly seed: number;
  /** On the clock of `Date.now()`. */
  readonly deadline: number;
}

export interface CorrectionTasks {
  readonly correctModule: (task: Posted) => Omit<Corrected, 'network'> & { image: Int32Array };
}

function correct({ network, args }: Correction, onOthers: ModuleContext['onOthers'], inTime: () => boolean): Corrected {
  const successors = new Int32Array(network.size);
  let applied = 0;
  const kernelOn = onOthers({
    progress: inTime,
    count: (name, amount) => void (applied += name === 'applied' ? amount : 0),
  });
  const edited = kernelOn(network, correctTimingKernel, ...args, successors);
  return { network: edited(), successors, applied };
}

/** What each thread does. */
export function correctionTasksFor({ contents }: EngineBuild): CorrectionTasks {
  let runner: KernelRunner | undefined;
  return {
    correctModule({ module, image, args, seed, deadline }) {
      const kernels = (runner ??= new KernelRunner(
        { engine: { module: () => module, contents }, seed, threads: 1 },
        new AnalysisLedger(),
      ));
      const { network, ...rest } = correct(
        { network: readImage(cell, image, 0), args },
        (reporter) => kernels.onOthers(0, reporter),
        () => Date.now() < deadline,
      );
      return { ...rest, image: imageOf(network) };
    },
  };
}

export class Workers {
  private pool: Pool<CorrectionTasks> | undefined = undefined;

  constructor(
    private readonly context: Pick<ModuleContext, 'settings' | 'onOthers'>,
    private readonly inTime: () => boolean,
  ) {}

  async run(corrections: readonly Correction[]): Promise<Corrected[]> {
    const { seed, threads, engine: build, deadline = Infinity } = this.context.settings;
    const sizes = corrections.map(({ network }) => network.gateCount).toSorted((a, b) => b - a);
    if (build === undefined || threads < 2 || sizes.slice(1).reduce((sum, size) => sum + size, 0) < FEWEST_CELLS)
      return corrections.map((each) => correct(each, this.context.onOthers, this.inTime));
    const pool = (this.pool ??= openPool<CorrectionTasks>(Math.min(threads, Math.max(corrections.length, 4))));
    const shared = { module: build.module(), seed, deadline: Date.now() + deadline - performance.now() };
    return Promise.all(
      corrections.map(async ({ network, args }) => {
        const { image, ...rest } = await pool.run('correctModule', { ...shared, image: imageOf(network), args });
        return { ...rest, network: readImage(cell, image, 0) };
      }),
    );
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}
