/** The kernel that tells `size-registers` the load and the slack of each net. */
import { timingAnalysis } from '../../../analyses/timing/analysis.js';
import { measureKernel, type Measures, Total } from '../../../analyses/timing/measure.js';
import { RequiredTimes } from '../../../analyses/timing/required-times.js';
import type { KernelContext } from '../../../core/pass/kernel.js';

/** By node. */
export interface NetMeasures {
  readonly loads: Float64Array;
  /** Against the clock period or the design's delay, whichever is longer. */
  readonly slacks: Float64Array;
}

export function measureNetsKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  measures: Measures,
  nets: NetMeasures,
): void {
  measureKernel(context, packedLibrary, packedBoundary, flags, measures);
  const timing = context.get(timingAnalysis).under(packedLibrary, packedBoundary, flags);
  const requiredTimes = new RequiredTimes(timing);
  requiredTimes.compute(Math.max(timing.boundary.period, measures.totals[Total.Delay]), 0);
  for (let node = 1; node < nets.loads.length; node++) {
    if (!timing.hasRecord(node)) continue;
    nets.loads[node] = Math.max(timing.loads.total(node, 0), timing.loads.total(node, 1));
    nets.slacks[node] = -requiredTimes.latenessOf(node);
  }
}
