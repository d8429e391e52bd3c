import { AnalysisCache, type AnalysisLedger } from '../analysis/cache.js';
import { type Levels, levelsAnalysis } from '../analysis/levels.js';
import { Editor } from '../ir/editor.js';
import type { Network } from '../ir/network.js';
import { depthOf } from '../ir/traverse.js';

/** A network with its editor and analyses, which are made when a pass first needs them. */
export class NetworkState {
  cache: AnalysisCache | undefined = undefined;
  /** While there is no `cache`: the depth, or -1 if it has not been computed since the last pass. */
  knownDepth = -1;

  constructor(
    readonly network: Network,
    readonly seed: number,
    readonly ledger: AnalysisLedger,
  ) {}

  analyses(): AnalysisCache {
    let { cache } = this;
    if (cache === undefined) this.cache = cache = new AnalysisCache(new Editor(this.network), this.seed, this.ledger);
    return cache;
  }

  depth(): number {
    const { cache } = this;
    if (cache !== undefined) return cache.get<Levels>(levelsAnalysis).depth();
    if (this.knownDepth < 0) this.knownDepth = depthOf(this.network);
    return this.knownDepth;
  }

  /** Ends a pass. Returns the state of `result`, if the pass built a new network, and else this one, tidied. */
  after(result: Network | undefined): NetworkState {
    const next =
      result === undefined || result === this.network ? this : new NetworkState(result, this.seed, this.ledger);
    next.knownDepth = -1;
    // A part stays one.
    next.network.margins = this.network.margins;
    if (next.network.hasDangling()) next.analyses().editor.removeDangling();
    const { cache } = next;
    if (cache !== undefined) {
      cache.editor.recycle();
      cache.preserve([]);
    }
    return next;
  }
}

/** Goes on with the editor that built a network, which spares hashing it again. */
export function stateOf(editor: Editor, seed: number, ledger: AnalysisLedger): NetworkState {
  const state = new NetworkState(editor.network, seed, ledger);
  state.cache = new AnalysisCache(editor, seed, ledger);
  return state;
}
