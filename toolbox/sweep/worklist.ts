import type { Lit, NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { Filter } from '../../core/pass/sweep/filter.js';
import { extended } from '../../core/support/arrays.js';

/** One fanout more or less matters to the windows above a node only if it has few. */
const MAX_FANOUTS = 4;

/**
 * For a sweep of several rounds: lets a gate through again only if an edit has changed a node up to two levels below it
 * since its last visit. Unlike the cache of failed visits it records nothing of a window, and so may miss a gain.
 */
export class Worklist extends Filter {
  private now = 1;
  /**
   * Three times for each node:
   *
   *     its last change | the last change of it or a fanin | its last visit, or 0
   */
  private times: Int32Array;

  /** Of the gates on the list, it skips those that `filter` does. */
  constructor(
    private readonly network: Network,
    private readonly filter: Filter,
  ) {
    super();
    this.times = new Int32Array(3 * network.capacity);
  }

  override skips(root: NodeId): boolean {
    const { network, times } = this;
    let near = times[3 * root];
    let far = near;
    for (let slot = network.firstSlot(root), end = network.endSlot(root); slot < end; slot++) {
      const source = network.fanins[slot] >> 1;
      near = Math.max(near, times[3 * source]);
      far = Math.max(far, times[3 * source + 1]);
    }
    times[3 * root + 1] = near;
    if (times[3 * root + 2] > Math.max(near, far)) return true;
    times[3 * root + 2] = ++this.now;
    return this.filter.skips(root);
  }

  override replaced(root: NodeId, saved: number): void {
    this.filter.replaced(root, saved);
  }

  override grown(): void {
    this.times = extended(this.times, 3 * this.network.capacity);
    this.filter.grown();
  }

  override added(node: NodeId): void {
    this.touchWithFanins(node);
    this.filter.added(node);
  }

  override rewired(node: NodeId, slot: number, previous: Lit): void {
    this.times[3 * node] = this.now;
    this.touch(this.network.fanins[slot] >> 1);
    this.filter.rewired(node, slot, previous);
  }

  override removed(node: NodeId): void {
    this.touchWithFanins(node);
    this.filter.removed(node);
  }

  private touchWithFanins(node: NodeId): void {
    const { network } = this;
    this.times[3 * node] = this.now;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++)
      this.touch(network.fanins[slot] >> 1);
  }

  private touch(node: NodeId): void {
    if (this.network.refs[node] <= MAX_FANOUTS) this.times[3 * node] = this.now;
  }
}
