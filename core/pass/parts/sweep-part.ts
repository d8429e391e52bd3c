import type { AnalysisLedger } from '../../analysis/cache.js';
import type { LevelMode } from '../../analysis/levels.js';
import type { Engine } from '../../engine/engine.js';
import type { Dialect } from '../../ir/network.js';
import { readPart, writePart } from '../../ir/part.js';
import { type Kernel, type KernelArguments, KernelContext, type Reporter } from '../kernel.js';
import { stateOf } from '../state.js';

/** Everything that a call of a kernel needs, except the network. */
export interface Job {
  readonly dialect: Dialect;
  readonly kernel: Kernel<KernelArguments>;
  readonly args: KernelArguments;
  readonly mode: LevelMode;
  readonly seed: number;
}

export interface SweptPart {
  readonly part: Int32Array;
  readonly counts: Readonly<Record<string, number>>;
}

/** Runs a kernel on one part. That takes a fraction of a second, so the time limit is checked only between parts. */
export function sweepPart(
  { dialect, kernel, args, mode, seed }: Job,
  part: Int32Array,
  engine: Engine | undefined,
  ledger: AnalysisLedger,
): SweptPart {
  const counts: Record<string, number> = {};
  const reporter: Reporter = {
    progress: () => true,
    count: (name, amount) => void (counts[name] = (counts[name] ?? 0) + amount),
  };
  if (engine === undefined) {
    const state = stateOf(readPart(dialect, part), seed, ledger);
    kernel(new KernelContext(state, mode, reporter), ...args);
    return { part: writePart(state.network), counts };
  }
  engine.loadPart(dialect, part);
  engine.run(kernel, args, mode, reporter);
  return { part: engine.savePart(), counts };
}
