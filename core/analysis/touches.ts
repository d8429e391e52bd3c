import { EditListener } from '../ir/events.js';
import type { Lit, NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { extended } from '../support/arrays.js';

/** No window lists or frees the fanouts of a net with more than this, so one fanout more or less is nothing to it. */
const CROWD = 128;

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
    if (this.network.refs[previous >> 1] <= CROWD) this.times[previous >> 1] = this.now;
  }

  override removed(node: NodeId): void {
    this.touch(node);
  }

  /** A gate over crowded nets alone is found by hashing, so one of them has to show it. */
  private touch(node: NodeId): void {
    const { network, times } = this;
    const { refs } = network;
    let leastRead = 0;
    times[node] = ++this.now;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++) {
      const source = network.fanins[slot] >> 1;
      if (refs[source] <= CROWD) times[source] = this.now;
      if (source !== 0 && (leastRead === 0 || refs[source] < refs[leastRead])) leastRead = source;
    }
    times[leastRead] = this.now;
  }
}
