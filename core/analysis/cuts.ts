import { GateView } from '../ir/gate-view.js';
import type { Lit, NodeId } from '../ir/literal.js';
import { IntList } from '../support/arrays.js';
import { mix } from '../support/bits.js';
import type { Analysis, CacheEntry } from './cache.js';
import { CutMerger } from './cut-merger.js';
import { CutStore } from './cut-store.js';
import { ForwardRepair } from './forward-repair.js';

export const CUT_LEAVES = 4;
export const CUTS_PER_GATE = 16;
/** For two-input gates. With all 16, `resyn2` takes 6 % longer for 0.05 % fewer gates. */
export const CUTS_OF_TWO = 10;

/**
 * A network with more gates than this evicts cuts. The last eighth of this many gates to be computed count as recent.
 */
const LARGE = 1 << 18;

/**
 * The cuts of up to four leaves of every hashed gate, smallest first.
 *
 * Cuts would be the largest table of a big network. So the cuts of a gate with one fanout, which most gates are, are
 * evicted once they are no longer recent. The same ones are computed again when they are next needed.
 */
export class Cuts extends ForwardRepair {
  /** The record of a gate is up to date after `count(gate)`. */
  readonly store: CutStore;
  private readonly merger: CutMerger;
  private readonly view: GateView;
  /** A ring of gates. It is empty for a network that is small enough to keep all its cuts. */
  private readonly recent: Int32Array;
  private oldest = 0;
  private readonly pending = new IntList();
  private readonly computed = new IntList();

  constructor(context: CacheEntry, large: number = LARGE) {
    super(context);
    const { capacity, gateCount, hashed, binary, dialect } = this.network;
    if (!hashed) throw new TypeError(`cuts need hashed gates, which the ${dialect.name} dialect does not have`);
    this.view = new GateView(this.network);
    this.store = new CutStore(capacity, gateCount, 24);
    this.merger = new CutMerger(this.store, capacity, CUT_LEAVES, binary ? CUTS_OF_TWO : CUTS_PER_GATE, undefined);
    this.recent = new Int32Array(gateCount > large ? large >> 3 : 0);
  }

  /** How many cuts `gate` has, apart from the trivial one. */
  count(gate: NodeId): number {
    this.refresh(gate);
    if (this.isEvicted(gate)) this.compute(gate);
    return this.store.cutCount(gate);
  }

  /** A hash of the gate's cuts. */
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

  override grown(): void {
    super.grown();
    this.store.reserve(this.network.capacity);
    this.merger.reserve(this.network.capacity);
  }

  override rewired(node: NodeId, _slot: number, _previous: Lit): void {
    this.invalidate(node);
  }

  override removed(node: NodeId): void {
    this.store.release(node);
  }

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
