/** Turns the timing at a network's boundary into its `margins`, so that passes which keep or lower the depth do so for time. */
import type { UsualTimes } from '../../../analyses/timing/usual-times.js';
import { convertGates } from '../../../core/ir/copy.js';
import type { Network } from '../../../core/ir/network.js';
import { computeLevels, sortGates } from '../../../core/ir/traverse.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import type { Real } from '../../../core/support/bits.js';
import { addFanoutDelays } from './fanout-delays.js';

/** No input counts as earlier, and no output as due later, than this many levels from the extreme one. */
const SPAN = 4096;

/** In levels. */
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
  for (let i = 0; i < values.length; i++)
    margins[start + i] = Math.floor(Math.max((values[i] - base) / levelDelay, 0) + 0.5);
  return base;
}

export class LevelBudget {
  /** As `Network.margins`, but for the last entry, which is 0. */
  readonly margins: Int32Array;
  // What `measure` found. Depths include the margins.
  readonly depths: Int32Array;
  depth = 0;
  period: Real = 0;
  /** The period of a network with a depth of 0. */
  private readonly base: Real;
  private readonly levelDelay: Real;

  /** `times` is overwritten. */
  constructor(network: Network, times: UsualTimes) {
    const { inputs, outputs } = network;
    const { levelDelay } = times;
    const margins = new Int32Array(inputs.length + outputs.length + 1);
    addFanoutDelays(network, sortGates(network), times);
    this.margins = margins;
    this.levelDelay = levelDelay;
    this.depths = new Int32Array(outputs.length);
    this.base =
      putLevels(times.arrivals, levelDelay, margins, 0) + putLevels(times.margins, levelDelay, margins, inputs.length);
  }

  /** For a network that has the `margins`. */
  measure(network: Network): void {
    const { depths, margins } = this;
    const levels = new Int32Array(network.size);
    computeLevels(network, sortGates(network), levels);
    this.depth = 0;
    for (let i = 0; i < depths.length; i++) {
      depths[i] = levels[network.driver(i) >> 1] + margins[network.inputs.length + i];
      this.depth = Math.max(this.depth, depths[i]);
    }
    this.period = this.base + this.depth * this.levelDelay;
  }

  /** The depth that a clock period allows. */
  levelOf(period: Real): number {
    return Math.floor(Math.min(Math.max((period - this.base) / this.levelDelay + 0.5, 0), 1 << 24));
  }
}

/**
 * The depth that passes may have is that of `period`, or of `share` of the present one, whichever is more. With `isLenient`, an output
 * that is deeper may stay so. `times` is overwritten.
 */
export function levelBudgetKernel(
  context: KernelContext,
  times: UsualTimes,
  period: Real,
  share: Real,
  isLenient: boolean,
  found: Float64Array,
): void {
  const { network } = context;
  const budget = new LevelBudget(network, times);
  const { margins, depths } = budget;
  network.margins = margins;
  budget.measure(network);
  const { depth } = budget;
  const limit = budget.levelOf(Math.max(period, share * budget.period));
  let weight: Real = 0;
  for (let i = 0; i < depths.length; i++) {
    weight += Math.exp((depths[i] - depth) / SOFTNESS);
    // Margins may not be negative, so all rise by the depth, and the limit with them.
    if (isLenient) margins[network.inputs.length + i] += depth - Math.max(depths[i] - limit, 0);
  }
  margins[margins.length - 1] = isLenient ? limit + depth : limit;
  found[Budget.Period] = budget.period;
  found[Budget.SoftPeriod] = budget.period + times.levelDelay * SOFTNESS * Math.log(Math.max(weight, 1));
  // A new network has no analyses from before.
  context.result = convertGates(network, network.dialect);
}
