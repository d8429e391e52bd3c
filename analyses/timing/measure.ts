/** The kernel behind the timing report: totals, the period that each end allows, and the critical path. */
import type { KernelContext } from '../../core/pass/kernel.js';
import { IntList } from '../../core/support/arrays.js';
import { Activity } from '../power/activity.js';
import { timingAnalysis } from './analysis.js';
import { RequiredTimes } from './required-times.js';

/** The places in `totals`. */
export enum Total {
  Area,
  Period,
  Switched,
  /** How many gates drive more than their cell may. */
  Overloaded,
  PathLength,
  Count,
}

/** The places in each step of the path in `steps`. */
export enum PathField {
  Node,
  Edge,
  Arrival,
  Slew,
  Load,
  Count,
}

/** `periods` gets, for each input and then each output, the shortest clock period that the paths through it allow. */
export function measureKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  withInputs: boolean,
  totals: Float64Array,
  periods: Float64Array,
  steps: Float64Array,
): void {
  const { inputs, outputs } = context.network;
  const timing = context.get(timingAnalysis).under(packedLibrary, packedBoundary, flags);
  const { loads, gates } = timing;
  const activity = new Activity(loads, gates);
  totals[Total.Area] = loads.area;
  totals[Total.Period] = timing.period();
  for (let i = 0; i < inputs.length; i++) totals[Total.Switched] += activity.switched(inputs.items[i]);
  for (let i = 0; i < gates.length; i++) {
    totals[Total.Switched] += activity.switched(gates.items[i]);
    if (loads.excess(gates.items[i]) > 0) totals[Total.Overloaded] += 1;
  }
  const requiredTimes = new RequiredTimes(timing);
  if (withInputs) requiredTimes.compute(0, 0);
  for (let i = 0; withInputs && i < inputs.length; i++) periods[i] = requiredTimes.latenessOf(inputs.items[i]);
  for (let i = 0; i < outputs.length; i++)
    periods[inputs.length + i] = Math.max(timing.periodAt(outputs.items[i], 0), timing.periodAt(outputs.items[i], 1));

  const path = new IntList();
  timing.trace(timing.worstEnd(), path);
  totals[Total.PathLength] = path.length;
  for (let at = 0; path.length > 0; at += PathField.Count) {
    const node = path.top() >> 1;
    const edge = path.pop() & 1;
    const slot = context.network.firstSlot(node);
    const isEnd = path.length === 0;
    steps[at + PathField.Node] = node;
    steps[at + PathField.Edge] = edge;
    steps[at + PathField.Arrival] = isEnd ? timing.arrivalAt(node, slot, edge) : timing.arrivalOf(node, edge);
    steps[at + PathField.Slew] = isEnd ? timing.slewAt(slot, edge) : timing.slewOf(node, edge);
    steps[at + PathField.Load] = isEnd ? Math.max(loads.pinLoad(node, slot, edge), 0) : loads.total(node, edge);
  }
}
