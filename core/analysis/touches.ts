import { EditListener } from '../ir/events.js';
import type { Lit, NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { extended } from '../support/arrays.js';

/**
 * No window walks the fanouts of a node with more than this many, or has it in an MFFC. So one fanout more or less does
 * not count as a change.
 */
const HIGH_FANOUT = 128;

/** When each node last changed: its fanins, or the set of its fanouts. */
export class Touches extends EditListener {
  now = 1;
  times: Int32Array;

  constructor(private readonly network: Network) {
    super();
    this.times = new Int32Array(network.capacity);
  }

  override grown(): void {
    this.times = extended(this.times, this.network.capacity);
  }

  override added(node: NodeId): void {
    this.touch(node);
  }

  override rewired(node: NodeId, _slot: number, previous: Lit): void {
    this.touch(node);
    if (this.network.refs[previous >> 1] <= HIGH_FANOUT) this.times[previous >> 1] = this.now;
  }

  override removed(node: NodeId): void {
    this.touch(node);
  }

  /**
   * Stamps a node and its fanins. A gate over high-fanout nodes alone is found by hashing, so the fanin with the fewest
   * fanouts is always stamped.
   */
  private touch(node: NodeId): void {
    const { network, times } = this;
    const { refs } = network;
    let leastFanout = 0;
    times[node] = ++this.now;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++) {
      const source = network.fanins[slot] >> 1;
      if (refs[source] <= HIGH_FANOUT) times[source] = this.now;
      if (source !== 0 && (leastFanout === 0 || refs[source] < refs[leastFanout])) leastFanout = source;
    }
    times[leastFanout] = this.now;
  }
}
