/** The built-in filters of a sweep. A new one is a kind here and a line in `newFilter`. */
import type { KernelContext } from '../../../core/pass/kernel.js';
import { Filter } from '../../../core/pass/sweep/filter.js';
import type { Prices } from '../../../core/pass/sweep/prices.js';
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

/** What a filter may know of the sweep that it serves. */
export interface FilterRequest {
  readonly context: KernelContext;
  readonly prices: Prices;
  readonly zeroGain: boolean;
  /** The most leaves of the generator's cuts. */
  readonly cutSize: number;
  /** Whether the generator tries to replace a root whose MFFC is only the root, by an equivalent node. */
  readonly findsEquivalents: boolean;
  /** Whether it tries to save a literal by giving such a root other fanins. */
  readonly unshares: boolean;
  /** The filter's own data is in `data` from `dataStart` on. */
  readonly data: Float64Array;
  readonly dataStart: number;
}

function exactFilter(request: FilterRequest): Filter {
  const { context } = request;
  if (!request.findsEquivalents) return new MffcFilter(context.network);
  // Where a gain of zero will do, simulation rules nothing out.
  if (request.zeroGain) return new Filter();
  return new SignatureFilter(context, request.prices, request.unshares ? 2 : 1);
}

export function newFilter(kind: FilterKind, request: FilterRequest): Filter {
  const { context, cutSize, data, dataStart } = request;
  if (kind === FilterKind.None) return new Filter();
  const exact = exactFilter(request);
  if (kind === FilterKind.Learned) return new LearnedFilter(context, exact, cutSize, data, dataStart);
  if (kind === FilterKind.Sampling) return new Sampler(context, exact, cutSize, data, dataStart);
  return exact;
}
