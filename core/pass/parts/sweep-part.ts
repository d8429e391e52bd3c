/** Runs a kernel on one part. That takes a fraction of a second, so the time limit is checked only between parts. */
import type { AnalysisLedger } from '../../analysis/cache.js';
import type { Engine } from '../../engine/engine.js';
import { readPart, writePart } from '../../ir/part.js';
import {
  type CompiledCall,
  CountingReporter,
  type Counts,
  type KernelCall,
  runAsJavaScript,
  withOwnArrays,
} from '../kernel-call.js';
import { stateOf } from '../state.js';

export interface SweptPart {
  readonly part: Int32Array;
  readonly counts: Counts;
}

/** Each part gets the arrays of the call as they were, whichever thread has swept the parts before it. */
export function sweepPart(call: KernelCall, part: Int32Array, ledger: AnalysisLedger): SweptPart {
  const reporter = new CountingReporter();
  const state = stateOf(readPart(call.dialect, part), call.seed, ledger);
  runAsJavaScript(withOwnArrays(call), state, reporter);
  return { part: writePart(state.network), counts: reporter.counts };
}

export function sweepCompiledPart(call: CompiledCall, part: Int32Array, engine: Engine): SweptPart {
  const reporter = new CountingReporter();
  const values = structuredClone(call.values);
  engine.loadPart(call.dialect, part);
  engine.run({ ...call, values }, reporter);
  return { part: engine.savePart(), counts: reporter.counts };
}
