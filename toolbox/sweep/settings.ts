import type { Real } from '../../core/support/bits.js';
import { FilterKind } from './filters.js';

/** The `step` of a sweep that a flow runs only once, and that so needs no cache of failed visits. */
export const ONCE = -1;

/** The values of the options that `defineSweep` adds, in the form that a kernel hands to `StandardSweep`. */
export interface SweepSettings {
  /** The option `zero-gain`. */
  readonly zeroGain: boolean;
  /** The option `keep-depth`. */
  readonly keepDepth: boolean;
  /** The option `rounds`. */
  readonly rounds: number;
  /** @internal */
  readonly filter: FilterKind;
  /**
   * For the learned filter, the model's parameters and then its threshold. For sampling, room for the samples.
   * @internal
   */
  readonly filterData: Float64Array;
  /**
   * Whether the cost is factored-form literals rather than gates.
   * @internal
   */
  readonly literals: boolean;
  /**
   * The cost of an XOR, where an AND costs 1.
   * @internal
   */
  readonly xorCost: Real;
  /**
   * Sweeps with the same step share a cache of failed visits.
   * @internal
   */
  readonly step: number;
}

/** The default options, without a filter. */
export const UNFILTERED: SweepSettings = {
  zeroGain: false,
  keepDepth: true,
  rounds: 1,
  filter: FilterKind.None,
  filterData: new Float64Array(0),
  literals: false,
  xorCost: 1,
  step: ONCE,
};
