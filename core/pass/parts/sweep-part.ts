import type { AnalysisLedger } from '../../analysis/cache.js';
import type { Engine } from '../../engine/engine.js';
import { readPart, writePart } from '../../ir/part.js';
import { CountingReporter, type Counts, type KernelCall } from '../kernel-call.js';
import { KernelContext } from '../kernel.js';
import { stateOf } from '../state.js';

export interface SweptPart {
  readonly part: Int32Array;
  readonly counts: Counts;
}

/** Runs a kernel on one part. That takes a fraction of a second, so the time limit is checked only between parts. */
export function sweepPart(
  { dialect, kernel, args, mode, seed }: KernelCall,
  part: Int32Array,
  engine: Engine | undefined,
  ledger: AnalysisLedger,
): SweptPart {
  const reporter = new CountingReporter();
  const { counts } = reporter;
  if (engine === undefined) {
    const state = stateOf(readPart(dialect, part), seed, ledger);
    kernel(new KernelContext(state, mode, reporter), ...args);
    return { part: writePart(state.network), counts };
  }
  engine.loadPart(dialect, part);
  engine.run(kernel, args, mode, reporter);
  return { part: engine.savePart(), counts };
}
