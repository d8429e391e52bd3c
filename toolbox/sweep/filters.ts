/** The built-in filters of a sweep. A new one is a kind here and a line in `newFilter`. */
import type { KernelContext } from '../../core/pass/kernel.js';
import { Filter } from '../../core/pass/sweep/filter.js';
import type { Prices } from '../../core/pass/sweep/prices.js';
import { LearnedFilter, Sampler } from '../learned/filter.js';
import { MffcFilter, SignatureFilter } from './exact-filters.js';

export enum FilterKind {
  None,
  /** Skips only the roots where nothing can be gained. */
  Exact,
  /** Also skips those where a model expects no gain. */
  Learned,
  /** Skips what `Exact` does, and records samples to train a model on. */
  Sampling,
}

/** What the built-in filters need to know of a generator. */
export interface GeneratorTraits {
  /** The most leaves of its cuts, for the learned filter. */
  readonly cutSize: number;
  /** Set if it never replaces a root whose MFFC is only the root, not even by an equivalent node. */
  readonly needsMffc?: boolean;
  /** Set if it tries to save a literal by giving such a root other fanins. */
  readonly unshares?: boolean;
}

/**
 * What a filter may know of the sweep that it serves.
 * @internal
 */
export interface FilterRequest {
  readonly context: KernelContext;
  readonly prices: Prices;
  readonly zeroGain: boolean;
  readonly traits: GeneratorTraits;
  /** See `SweepSettings.filterData`. */
  readonly data: Float64Array;
}

function exactFilter(request: FilterRequest): Filter {
  const { context, traits } = request;
  if (traits.needsMffc === true) return new MffcFilter(context.network);
  // Where a gain of zero will do, simulation rules nothing out.
  if (request.zeroGain) return new Filter();
  return new SignatureFilter(context, request.prices, traits.unshares === true ? 2 : 1);
}

/** @internal */
export function newFilter(kind: FilterKind, request: FilterRequest): Filter {
  const { context, traits, data } = request;
  if (kind === FilterKind.None) return new Filter();
  const exact = exactFilter(request);
  if (kind === FilterKind.Learned) return new LearnedFilter(context, exact, traits.cutSize, data);
  if (kind === FilterKind.Sampling) return new Sampler(context, exact, traits.cutSize, data);
  return exact;
}
