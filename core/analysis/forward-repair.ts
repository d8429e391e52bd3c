import { EditListener } from '../ir/events.js';
import type { Fanouts } from '../ir/fanouts.js';
import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { extended, IntList } from '../support/arrays.js';
import type { AnalysisStatistics, CacheEntry } from './cache.js';
import { fanoutsAnalysis } from './fanouts.js';

/** Never computed, so that nothing has read it yet. */
const MISSING = 0;
const DIRTY = 1;
/** Something in its cone is dirty, which may or may not change it. */
const SUSPECT = 2;
const FRESH = 3;

/**
 * The base of an analysis whose value at a gate follows from the values at its fanins. Values are computed on demand.
 * After an edit a gate is recomputed only if it was rewired or a fanin's value really changed, so a change dies out
 * where it stops mattering. A gate is marked at most once between two requests for it.
 */
export abstract class ForwardRepair extends EditListener {
  /** @internal */
  protected readonly network: Network;
  private readonly fanouts: Fanouts;
  private readonly statistics: AnalysisStatistics;
  private states: Uint8Array;
  private readonly stack = new IntList();

  /** @internal */
  constructor(context: CacheEntry) {
    super();
    this.network = context.network;
    this.fanouts = context.get(fanoutsAnalysis);
    this.statistics = context.statistics;
    this.states = new Uint8Array(this.network.capacity);
  }

  /**
   * Computes the value at a gate whose fanins are up to date. Returns whether it differs from the one stored.
   * @internal
   */
  protected abstract compute(gate: NodeId): boolean;

  /** @internal */
  override grown(): void {
    this.states = extended(this.states, this.network.capacity);
  }

  /** @internal */
  override added(node: NodeId): void {
    this.states[node] = MISSING;
  }

  /** @internal */
  protected isFresh(node: NodeId): boolean {
    return this.states[node] === FRESH || !this.network.isGate(node);
  }

  /**
   * Notes that a fanin of `node` is another one now.
   * @internal
   */
  protected invalidate(node: NodeId): void {
    const { network, states, stack } = this;
    const { first, next } = this.fanouts;
    if (states[node] === FRESH) stack.push(node);
    if (states[node] !== MISSING) states[node] = DIRTY;
    while (stack.length > 0) {
      for (let slot = first[stack.pop()]; slot !== 0; slot = next[slot]) {
        const fanout = network.ownerOf(slot);
        if (states[fanout] !== FRESH) continue;
        states[fanout] = SUSPECT;
        stack.push(fanout);
      }
    }
  }

  /**
   * Brings the values in the cone of `root` up to date.
   * @internal
   */
  protected refresh(root: NodeId): void {
    const { network, stack } = this;
    if (this.isFresh(root)) return;
    // A sweep asks for the gates in topological order.
    if (
      network.binary &&
      this.isFresh(network.fanins[2 * root] >> 1) &&
      this.isFresh(network.fanins[2 * root + 1] >> 1)
    )
      this.settle(root);
    else stack.push(root);
    while (stack.length > 0) {
      const gate = stack.top();
      const height = stack.length;
      for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
        if (!this.isFresh(network.fanins[slot] >> 1)) stack.push(network.fanins[slot] >> 1);
      }
      if (stack.length === height) this.settle(stack.pop());
    }
  }

  private settle(gate: NodeId): void {
    const { states } = this;
    const state = states[gate];
    states[gate] = FRESH;
    if (state >= SUSPECT) return;
    const changed = this.compute(gate);
    if (state === MISSING) return;
    this.statistics.repairs++;
    if (!changed) return;
    const { first, next } = this.fanouts;
    for (let slot = first[gate]; slot !== 0; slot = next[slot]) {
      const fanout = this.network.ownerOf(slot);
      if (states[fanout] === SUSPECT) states[fanout] = DIRTY;
    }
  }
}
