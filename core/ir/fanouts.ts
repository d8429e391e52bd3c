import { extended } from '../support/arrays.js';
import { EditListener } from './events.js';
import type { Lit, NodeId } from './literal.js';
import type { Network } from './network.js';

export interface Repairs {
  /** Entries brought up to date after edits. */
  repairs: number;
}

/**
 * For each node, the slots that point at it, as a doubly linked list through the slots themselves. Removal takes
 * constant time however many fanouts a node has. Slot 0 ends a list:
 *
 *     for (let slot = fanouts.first[node]; slot !== 0; slot = fanouts.next[slot]) network.ownerOf(slot);
 */
export class Fanouts extends EditListener {
  /** For each node, the first slot that reads it. The array is replaced when the network grows. */
  first: Int32Array;
  /** For each slot, the next one that reads the same node. Likewise. */
  next: Int32Array;
  private previous: Int32Array;
  /**
   * Where changed links are counted.
   * @internal
   */
  statistics: Repairs = { repairs: 0 };

  /**
   * The slot that stood before the one that was last rewired, or 0.
   * @internal
   */
  lastPredecessor = 0;

  /** @internal */
  constructor(private readonly network: Network) {
    super();
    this.first = new Int32Array(network.capacity);
    this.next = new Int32Array(network.fanins.length);
    this.previous = new Int32Array(network.fanins.length);
    for (let node = network.size - 1; node > 0; node--) if (!network.isDead(node)) this.added(node);
  }

  /** @internal */
  override grown(): void {
    this.first = extended(this.first, this.network.capacity);
    this.next = extended(this.next, this.network.fanins.length);
    this.previous = extended(this.previous, this.network.fanins.length);
  }

  /** @internal */
  override added(node: NodeId): void {
    const { network } = this;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++) this.link(slot);
  }

  /** @internal */
  override rewired(_node: NodeId, slot: number, previous: Lit): void {
    this.lastPredecessor = this.previous[slot];
    this.unlink(slot, previous >> 1);
    this.link(slot);
  }

  /** @internal */
  override removed(node: NodeId): void {
    const { network } = this;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++) {
      this.unlink(slot, network.fanins[slot] >> 1);
    }
  }

  /**
   * The slot before this one, or 0. For a slot of a gate that was just removed, the one that was before it.
   * @internal
   */
  predecessorOf(slot: number): number {
    return this.previous[slot];
  }

  /**
   * Moves a slot within its list, to the front if `predecessor` is 0.
   * @internal
   */
  moveBehind(slot: number, predecessor: number): void {
    const { first, next, previous } = this;
    if (previous[slot] === predecessor) return;
    const source = this.network.fanins[slot] >> 1;
    this.unlink(slot, source);
    const after = predecessor === 0 ? first[source] : next[predecessor];
    if (predecessor === 0) first[source] = slot;
    else next[predecessor] = slot;
    next[slot] = after;
    previous[slot] = predecessor;
    previous[after] = slot;
  }

  private link(slot: number): void {
    const source = this.network.fanins[slot] >> 1;
    const head = this.first[source];
    this.next[slot] = head;
    this.previous[slot] = 0;
    this.previous[head] = slot;
    this.first[source] = slot;
    this.statistics.repairs++;
  }

  private unlink(slot: number, source: NodeId): void {
    const before = this.previous[slot];
    const after = this.next[slot];
    if (before === 0) this.first[source] = after;
    else this.next[before] = after;
    this.previous[after] = before;
    this.statistics.repairs++;
  }
}
