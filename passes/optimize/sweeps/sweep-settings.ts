/** The settings that `rewrite`, `refactor`, `resub` and `exact` share, and their way into a kernel. */
import { extended } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { Unpacker } from '../../../core/support/packing.js';
import type { FilterKind } from './filters.js';

/** The `step` of a sweep that a flow runs only once, and that so needs no cache of failed visits. */
export const ONCE = -1;

export interface SweepSettings {
  readonly zeroGain: boolean;
  readonly keepDepth: boolean;
  readonly filter: FilterKind;
  /** Whether the cost is factored-form literals rather than gates. */
  readonly literals: boolean;
  /** The cost of an XOR, where an AND costs 1. */
  readonly xorCost: Real;
  /** Sweeps with the same step share a cache of failed visits. */
  readonly step: number;
}

/**
 * Where the filter's own data begins in the packed settings, which are the first argument of a sweep's kernel:
 *
 *     zeroGain, keepDepth, filter, literals, xorCost, step | the filter's data
 */
export const FILTER_DATA = 6;

export function packSettings(settings: SweepSettings): Float64Array {
  const packed = new Float64Array(FILTER_DATA);
  packed[0] = settings.zeroGain ? 1 : 0;
  packed[1] = settings.keepDepth ? 1 : 0;
  packed[2] = settings.filter;
  packed[3] = settings.literals ? 1 : 0;
  packed[4] = settings.xorCost;
  packed[5] = settings.step;
  return packed;
}

export function unpackSettings(packed: Float64Array): SweepSettings {
  const values = new Unpacker(packed);
  const zeroGain = values.flag();
  const keepDepth = values.flag();
  const filter: FilterKind = values.int();
  const literals = values.flag();
  const xorCost: Real = values.real();
  return { zeroGain, keepDepth, filter, literals, xorCost, step: values.int() };
}

/** A copy of the packed settings with the filter's data behind them. */
export function withFilterData(packed: Float64Array, data: ArrayLike<number>): Float64Array {
  const longer = extended(packed, FILTER_DATA + data.length);
  longer.set(data, FILTER_DATA);
  return longer;
}
