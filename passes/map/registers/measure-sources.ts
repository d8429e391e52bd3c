/** The kernel that tells `size-registers` the load and the slack of each input of a network. */
import { timingAnalysis } from '../../../analyses/timing/analysis.js';
import { measureKernel, type Measures, Total } from '../../../analyses/timing/measure.js';
import { RequiredTimes } from '../../../analyses/timing/required-times.js';
import type { KernelContext } from '../../../core/pass/kernel.js';

export interface SourceMeasures {
  readonly loads: Float64Array;
  /** Against the clock period or the design's delay, whichever is longer. */
  readonly slacks: Float64Array;
}

export function measureSourcesKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  measures: Measures,
  sources: SourceMeasures,
): void {
  measureKernel(context, packedLibrary, packedBoundary, flags, measures);
  const timing = context.get(timingAnalysis).under(packedLibrary, packedBoundary, flags);
  const { inputs } = context.network;
  const requiredTimes = new RequiredTimes(timing);
  requiredTimes.compute(Math.max(timing.boundary.period, measures.totals[Total.Delay]), 0);
  for (let i = 0; i < inputs.length; i++) {
    const input = inputs.items[i];
    sources.loads[i] = Math.max(timing.loads.total(input, 0), timing.loads.total(input, 1));
    sources.slacks[i] = -requiredTimes.latenessOf(input);
  }
}
