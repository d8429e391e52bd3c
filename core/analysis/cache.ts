import type { Editor } from '../ir/editor.js';
import { EditListener } from '../ir/events.js';
import type { Repairs } from '../ir/fanouts.js';
import type { Network } from '../ir/network.js';

export interface AnalysisStatistics extends Repairs {
  /** Requests answered from the cache. */
  hits: number;
  /** Computations from scratch. */
  recomputations: number;
}

/** An analysis of any result type. */
export interface AnyAnalysis {
  readonly name: string;
}

/** Something that can be asked of a network with `context.get`. Its result has the type `T`. */
export interface Analysis<T> extends AnyAnalysis {
  /** @internal */
  readonly compute: (context: CacheEntry) => T;
}

/** One analysis in the cache, and what that analysis can reach. */
export class CacheEntry {
  readonly editor: Editor;
  readonly network: Network;
  readonly seed: number;
  value: unknown = undefined;
  ready = false;
  /** Set once its listeners no longer keep the result right. */
  hasStopped = false;
  readonly listeners: EditListener[] = [];
  /** The analyses that asked for this one. */
  readonly users: AnyAnalysis[] = [];

  constructor(
    private readonly cache: AnalysisCache,
    readonly analysis: AnyAnalysis,
    readonly statistics: AnalysisStatistics,
  ) {
    this.editor = cache.editor;
    this.network = cache.editor.network;
    this.seed = cache.seed;
  }

  /** Another analysis. When that one is dropped, so is this one. */
  get<T>(analysis: Analysis<T>): T {
    const value = this.cache.get<T>(analysis);
    const entry = this.cache.entryOf(analysis);
    if (entry !== undefined && !entry.users.includes(this.analysis)) entry.users.push(this.analysis);
    return value;
  }

  /** Subscribes to edits. An analysis that listens stays cached and keeps itself right. */
  listen<T extends EditListener>(listener: T): T {
    this.listeners.push(listener);
    this.editor.subscribe(listener);
    return listener;
  }

  /** Keeps a result cached across edits: one that no edit can outdate, or that something else maintains. */
  keep<T>(value: T): T {
    this.listeners.push(new EditListener());
    return value;
  }

  /**
   * For an analysis that can start from its result for another network. Returns the entry that called this last, and
   * stays in its place after this network has gone.
   */
  succeed(): CacheEntry | undefined {
    const { lasting } = this.cache.ledger;
    for (let i = 0; i < lasting.length; i++) {
      const predecessor = lasting[i];
      if (predecessor.analysis !== this.analysis) continue;
      lasting[i] = this;
      return predecessor;
    }
    lasting.push(this);
    return undefined;
  }

  /** Corrects the statistics once the result has been taken from a predecessor, and not computed from scratch. */
  countAsHit(): void {
    this.statistics.recomputations--;
    this.statistics.hits++;
  }
}

/** What a run keeps of its analyses from one network to the next: their counters by name, and lasting results. */
export class AnalysisLedger {
  readonly names: string[] = [];
  readonly rows: AnalysisStatistics[] = [];
  /** See `CacheEntry.succeed`. */
  readonly lasting: CacheEntry[] = [];

  rowOf(name: string): AnalysisStatistics {
    if (!this.names.includes(name)) {
      this.names.push(name);
      this.rows.push({ hits: 0, repairs: 0, recomputations: 0 });
    }
    return this.rows[this.names.indexOf(name)];
  }

  add(name: string, hits: number, repairs: number, recomputations: number): void {
    const row = this.rowOf(name);
    row.hits += hits;
    row.repairs += repairs;
    row.recomputations += recomputations;
  }
}

/** The analyses of one network. An edit drops those that neither listen nor are preserved, and all that used them. */
export class AnalysisCache {
  readonly entries: CacheEntry[] = [];
  private preserved: readonly AnyAnalysis[] = [];
  private version: number;

  constructor(
    readonly editor: Editor,
    readonly seed: number,
    readonly ledger: AnalysisLedger,
  ) {
    this.version = editor.version;
  }

  get<T>(analysis: Analysis<T>): T {
    this.dropOutdated();
    const cached = this.entryOf(analysis);
    if (cached !== undefined) {
      if (!cached.ready) throw new Error(`the analysis '${analysis.name}' depends on itself, or failed before`);
      cached.statistics.hits++;
      return cached.value as T;
    }
    const entry = new CacheEntry(this, analysis, this.ledger.rowOf(analysis.name));
    this.entries.push(entry);
    entry.statistics.recomputations++;
    const value = analysis.compute(entry);
    entry.value = value;
    entry.ready = true;
    return value;
  }

  entryOf(analysis: AnyAnalysis): CacheEntry | undefined {
    for (let i = 0; i < this.entries.length; i++) if (this.entries[i].analysis === analysis) return this.entries[i];
    return undefined;
  }

  /** Declares that the edits from now until the next call leave `analyses` right. */
  preserve(analyses: readonly AnyAnalysis[]): void {
    this.dropOutdated();
    this.preserved = analyses;
  }

  private dropOutdated(): void {
    if (this.version === this.editor.version) return;
    this.version = this.editor.version;
    this.dropDeaf();
  }

  /** Drops the analyses that neither listen nor are preserved, as the next edit would. */
  dropDeaf(): void {
    const entries = this.entries.slice();
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[i];
      if ((entry.listeners.length === 0 || entry.hasStopped) && !this.preserved.includes(entry.analysis))
        this.drop(entry.analysis);
    }
  }

  /** Drops an analysis, and all that used it. */
  drop(analysis: AnyAnalysis): void {
    const entry = this.entryOf(analysis);
    if (entry === undefined) return;
    this.entries.splice(this.entries.indexOf(entry), 1);
    for (let i = 0; i < entry.listeners.length; i++) this.editor.unsubscribe(entry.listeners[i]);
    for (let i = 0; i < entry.users.length; i++) this.drop(entry.users[i]);
  }
}
