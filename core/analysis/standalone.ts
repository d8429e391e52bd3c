import type { Design } from '../ir/design.js';
import { Editor } from '../ir/editor.js';
import { cloneNetwork } from '../ir/image.js';
import type { Network } from '../ir/network.js';
import { type Analysis, AnalysisCache, AnalysisLedger } from './cache.js';

/** The analyses of one design. */
export interface DesignAnalyses {
  /** A copy of the design's network, with the same node numbers. */
  readonly network: Network;
  /** Computes an analysis on first use, and then answers from the cache. */
  get<T>(analysis: Analysis<T>): T;
}

/** Offers the analyses of a design outside a pass. `seed` is that of the signatures. The design stays as it is. */
export function analyze(design: Design, seed = 0): DesignAnalyses {
  const network = cloneNetwork(design.network);
  const cache = new AnalysisCache(new Editor(network), seed, new AnalysisLedger());
  return { network, get: (analysis) => cache.get(analysis) };
}
