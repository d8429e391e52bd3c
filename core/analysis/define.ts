/** Analyses as plugins write them, with plain objects for listeners. */
import type { Editor } from '../ir/editor.js';
import { EditListener } from '../ir/events.js';
import type { Lit, NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import type { Analysis, AnalysisCache, AnalysisStatistics, CacheEntry } from './cache.js';

export interface AnalysisContext {
  readonly network: Network;
  readonly editor: Editor;
  readonly seed: number;
  /** The cache counts hits and recomputations. An analysis that listens counts its own repairs. */
  readonly statistics: AnalysisStatistics;
  /** Another analysis. When that one is dropped, so is this one. */
  get<T>(analysis: Analysis<T>): T;
  /** Subscribes to edits. An analysis that listens stays cached and keeps itself right. */
  listen(listener: Partial<EditListener>): void;
  /** Ends its subscriptions for good, so that kernels run compiled again. The next edit drops the result. */
  stopListening(): void;
}

class PluginListener extends EditListener {
  constructor(
    private readonly entry: CacheEntry,
    private readonly given: Partial<EditListener>,
  ) {
    super();
  }

  /** It stays subscribed until its entry is dropped, since it may stop in the middle of an edit. */
  private get hooks(): Partial<EditListener> {
    return this.entry.hasStopped ? {} : this.given;
  }

  override grown(): void {
    this.hooks.grown?.();
  }

  override added(node: NodeId): void {
    this.hooks.added?.(node);
  }

  override rewired(node: NodeId, slot: number, previous: Lit): void {
    this.hooks.rewired?.(node, slot, previous);
  }

  override removed(node: NodeId): void {
    this.hooks.removed?.(node);
  }
}

/** Declares something that passes may ask of a network. It is computed on the first request and then cached. */
export function defineAnalysis<T>(definition: {
  readonly name: string;
  /** One line, for the help. */
  readonly summary?: string;
  compute(context: AnalysisContext): T;
}): Analysis<T> {
  return {
    ...definition,
    compute: (entry) =>
      definition.compute({
        network: entry.network,
        editor: entry.editor,
        seed: entry.seed,
        statistics: entry.statistics,
        get: (analysis) => entry.get(analysis),
        listen: (hooks) => void entry.listen(new PluginListener(entry, hooks)),
        stopListening: () => void (entry.hasStopped = true),
      }),
  };
}

/** The name of a plugin's analysis that is waiting to hear of the next edit, if there is one. */
export function listeningPlugin(cache: AnalysisCache): string | undefined {
  return cache.entries.find(
    ({ listeners, hasStopped }) => !hasStopped && listeners.some((each) => each instanceof PluginListener),
  )?.analysis.name;
}
