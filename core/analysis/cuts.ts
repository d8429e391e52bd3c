import { GateView } from '../ir/gate-view.js';
import type { Lit, NodeId } from '../ir/literal.js';
import { IntList } from '../support/arrays.js';
import { mix } from '../support/bits.js';
import type { Analysis, AnyAnalysis, CacheEntry } from './cache.js';
import { CutMerger } from './cut-merger.js';
import { CutStore, MAX_CUTS } from './cut-store.js';
import { ForwardRepair } from './forward-repair.js';

export const CUT_LEAVES = 4;
export const CUTS_PER_GATE = 16;
/** For two-input gates. With all 16, `resyn2` takes 6 % longer for 0.05 % fewer gates. */
export const CUTS_OF_TWO = 10;

/**
 * Cuts would be the largest table of a network with more gates than this. There the cuts of a gate with one fanout, which
 * most gates are, are evicted once they are no longer recent, and computed again when they are next needed. The last
 * eighth of this many gates to be computed count as recent.
 */
const LARGE = 1 << 18;
const MAX_CUT_LEAVES = 12;
/** For cuts of more than four leaves, of which small ones would otherwise take all the places. */
const CUTS_PER_LEAF = 6;

/**
 * The k-feasible cuts of every hashed gate, smallest first. They are computed on demand, and kept right under edits.
 */
export class Cuts extends ForwardRepair {
  /**
   * The record of a gate is up to date after `count(gate)`.
   * @internal
   */
  readonly store: CutStore;
  private readonly merger: CutMerger;
  private readonly view: GateView;
  /** A ring of gates. It is empty for a network that is small enough to keep all its cuts. */
  private readonly recent: Int32Array;
  private oldest = 0;
  private readonly pending = new IntList();
  private readonly computed = new IntList();

  /** @internal */
  constructor(context: CacheEntry, large: number = LARGE, k: number = CUT_LEAVES) {
    super(context);
    const { capacity, gateCount, unique, binary, dialect } = this.network;
    if (!unique) throw new TypeError(`cuts need hashed gates, which the ${dialect.name} dialect does not have`);
    this.view = new GateView(this.network);
    this.store = new CutStore(capacity, gateCount, 24);
    const limit = k > CUT_LEAVES ? Math.min(CUTS_PER_LEAF * k, MAX_CUTS) : binary ? CUTS_OF_TWO : CUTS_PER_GATE;
    this.merger = new CutMerger(this.store, capacity, k, limit, undefined);
    this.recent = new Int32Array(gateCount > large ? large >> 3 : 0);
  }

  /** How many cuts `gate` has, apart from the trivial one. */
  count(gate: NodeId): number {
    this.refresh(gate);
    if (this.isEvicted(gate)) this.compute(gate);
    return this.store.cutCount(gate);
  }

  /**
   * A hash of the gate's cuts.
   * @internal
   */
  digest(gate: NodeId): number {
    const { store } = this;
    let digest = this.count(gate);
    for (let at = store.leavesAt(gate), end = at + store.leafCount(gate) + digest; at < end; at++)
      digest = mix(digest, store.pool[at]);
    return digest;
  }

  /** After `count(gate)`: copies the leaves of cut number `cut` to `target`, and returns how many there are. */
  read(gate: NodeId, cut: number, target: Int32Array): number {
    return this.store.read(gate, cut, target);
  }

  /** @internal */
  override grown(): void {
    super.grown();
    this.store.reserve(this.network.capacity);
    this.merger.reserve(this.network.capacity);
  }

  /** @internal */
  override rewired(node: NodeId, _slot: number, _previous: Lit): void {
    this.invalidate(node);
  }

  /** @internal */
  override removed(node: NodeId): void {
    this.store.release(node);
  }

  /** @internal */
  protected compute(gate: NodeId): boolean {
    const { pending, view } = this;
    let changed = false;
    for (pending.push(gate); pending.length > 0;) {
      const node = pending.top();
      view.read(node);
      const a = view.a >> 1;
      const b = view.b >> 1;
      if (this.isEvicted(a)) {
        pending.push(a);
      } else if (this.isEvicted(b)) {
        pending.push(b);
      } else if (view.kind >= 0 && this.isEvicted(view.kind >> 1)) {
        pending.push(view.kind >> 1);
      } else {
        changed = this.merger.mergeGate(pending.pop(), view, 0);
        if (this.recent.length > 0) this.computed.push(node);
      }
    }
    // Evict only now, so that one fanin does not lose its cuts again while those of the other are computed.
    for (let i = 0; i < this.computed.length; i++) this.markRecent(this.computed.items[i], gate);
    this.computed.clear();
    return changed;
  }

  private isEvicted(node: NodeId): boolean {
    return this.recent.length > 0 && this.network.isGate(node) && this.store.cutCount(node) === 0;
  }

  /** Makes `gate` recent in place of the oldest gate, and evicts the cuts of that one unless it is `wanted`. */
  private markRecent(gate: NodeId, wanted: NodeId): void {
    const { recent } = this;
    const old = recent[this.oldest];
    if (old !== wanted && this.network.refs[old] === 1) this.store.release(old);
    recent[this.oldest] = gate;
    this.oldest = (this.oldest + 1) % recent.length;
  }
}

export const cutsAnalysis: Analysis<Cuts> = {
  name: 'cuts',
  compute: (context: CacheEntry): Cuts => context.listen(new Cuts(context)),
};

/** The analyses that `cutsOf` has made, and the k of each. A function in a kernel cannot capture that. */
const otherCuts: AnyAnalysis[] = [];
const otherSizes: number[] = [];

function computeOtherCuts(context: CacheEntry): Cuts {
  return context.listen(new Cuts(context, LARGE, otherSizes[otherCuts.indexOf(context.analysis)]));
}

/** For `context.get`: the cuts of 2 to 12 leaves. A gate keeps at most 6k of them, and fewer for k up to 4. */
export function cutsOf(k: number): Analysis<Cuts> {
  if (k < 2 || k > MAX_CUT_LEAVES) throw new RangeError(`a cut has 2 to ${MAX_CUT_LEAVES} leaves, not ${k}`);
  if (k === CUT_LEAVES) return cutsAnalysis;
  if (!otherSizes.includes(k)) {
    const analysis: Analysis<Cuts> = { name: `cuts-${k}`, compute: computeOtherCuts };
    otherSizes.push(k);
    otherCuts.push(analysis);
  }
  return otherCuts[otherSizes.indexOf(k)] as Analysis<Cuts>;
}
