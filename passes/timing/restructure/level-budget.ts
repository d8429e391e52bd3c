/** Turns the timing at a network's boundary into its `margins`, so that passes which keep or lower the depth do so for time. */
import { addFanoutDelays } from '../../../analyses/timing/fanout-delays.js';
import type { UsualTimes } from '../../../analyses/timing/usual-times.js';
import { convertGates } from '../../../core/ir/copy.js';
import { computeLevels, sortGates } from '../../../core/ir/traverse.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import type { Real } from '../../../core/support/bits.js';

/** No input counts as earlier, and no output as due later, than this many levels from the extreme one. */
const SPAN = 4096;

const SOFTNESS: Real = 1.5;

/** The places in `found`. */
export enum Budget {
  /** The clock period that the levels come to. */
  Period,
  /** The same as a soft maximum, which also shows progress on all but the worst output. */
  SoftPeriod,
  Count,
}

/** Writes `values` to `margins` from `start` on, as levels above the least. Returns the time that level 0 stands for. */
function putLevels(values: Float64Array, levelDelay: Real, margins: Int32Array, start: number): Real {
  let most: Real = -Infinity;
  let least: Real = Infinity;
  for (let i = 0; i < values.length; i++) {
    most = Math.max(most, values[i]);
    least = Math.min(least, values[i]);
  }
  if (most === -Infinity) return 0;
  const base = most - levelDelay * Math.ceil(Math.min((most - least) / levelDelay, SPAN));
  for (let i = 0; i < values.length; i++) margins[start + i] = Math.floor(Math.max((values[i] - base) / levelDelay, 0) + 0.5);
  return base;
}

/** The depth that passes may have is that of `period`, or `share` of the present one, whichever is more. With `isLenient`, an
 * output that is deeper may stay so. `times` is overwritten. */
export function levelBudgetKernel(context: KernelContext, times: UsualTimes, period: Real, share: Real, isLenient: boolean, found: Float64Array): void {
  const { network } = context;
  const { inputs, outputs } = network;
  const { levelDelay } = times;
  const gates = sortGates(network);
  const margins = new Int32Array(inputs.length + outputs.length + 1);
  const levels = new Int32Array(network.size);
  addFanoutDelays(network, gates, times);
  const base = putLevels(times.arrivals, levelDelay, margins, 0) + putLevels(times.margins, levelDelay, margins, inputs.length);
  network.margins = margins;
  computeLevels(network, gates, levels);
  let depth = 0;
  for (let i = 0; i < outputs.length; i++) depth = Math.max(depth, levels[network.driver(i) >> 1] + margins[inputs.length + i]);
  const reached = base + depth * levelDelay;
  const allowed = Math.max(period, share * reached);
  const limit = Math.floor(Math.min(Math.max((allowed - base) / levelDelay + 0.5, 0), 1 << 24));
  let weight: Real = 0;
  for (let i = 0; i < outputs.length; i++) {
    const own = levels[network.driver(i) >> 1] + margins[inputs.length + i];
    weight += Math.exp((own - depth) / SOFTNESS);
    if (isLenient) margins[inputs.length + i] += depth - Math.max(own - limit, 0);
  }
  margins[margins.length - 1] = isLenient ? limit + depth : limit;
  found[Budget.SoftPeriod] = reached + levelDelay * SOFTNESS * Math.log(Math.max(weight, 1));
  found[Budget.Period] = reached;
  // A new network has no analyses from before.
  context.result = convertGates(network, network.dialect);
}
