import type { Lit, NodeId } from '../ir/literal.js';
import type { Analysis, CacheEntry } from './cache.js';
import { CutMerger } from './cut-merger.js';
import { CutStore } from './cut-store.js';
import { ForwardRepair } from './forward-repair.js';

export const CUT_LEAVES = 4;
export const CUTS_PER_GATE = 16;

/** The cuts of up to four leaves of every two-input gate, smallest first. */
export class Cuts extends ForwardRepair {
  /** The record of a gate is up to date after `count(gate)`. */
  readonly store: CutStore;
  private readonly merger: CutMerger;

  constructor(context: CacheEntry) {
    super(context);
    const { capacity, gateCount, binary, dialect } = this.network;
    if (!binary) throw new TypeError(`cuts need two-input gates, which the ${dialect.name} dialect does not have`);
    this.store = new CutStore(capacity, gateCount, 32);
    this.merger = new CutMerger(this.store, capacity, CUT_LEAVES, CUTS_PER_GATE, undefined);
  }

  /** How many cuts `gate` has, apart from the trivial one. */
  count(gate: NodeId): number {
    this.refresh(gate);
    return this.store.cutCount(gate);
  }

  /** After `count(gate)`: copies the leaves of cut number `cut` to `target`, and returns how many there are. */
  read(gate: NodeId, cut: number, target: Int32Array): number {
    return this.store.read(gate, cut, target);
  }

  override grown(): void {
    super.grown();
    this.store.reserve(this.network.capacity);
    this.merger.reserve(this.network.capacity);
  }

  override rewired(node: NodeId, _slot: number, _previous: Lit): void {
    this.invalidate(node);
  }

  protected compute(gate: NodeId): boolean {
    const { fanins } = this.network;
    return this.merger.merge(gate, fanins[gate << 1] >> 1, fanins[(gate << 1) + 1] >> 1, 0);
  }
}

export const cutsAnalysis: Analysis<Cuts> = {
  name: 'cuts',
  compute: (context: CacheEntry): Cuts => context.listen(new Cuts(context)),
};
