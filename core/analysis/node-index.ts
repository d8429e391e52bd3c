import type { NodeId } from '../ir/literal.js';

/** Numbers a few nodes of a large network from 0, and forgets them all in constant time. */
export class NodeIndex {
  /** `base` plus the number for the nodes that have one; lower for all others. The hottest loops read it directly. */
  places = new Int32Array(0);
  base = 1;

  /** Forgets the `count` numbers given out since the last call, and makes room for `capacity` nodes. */
  reset(count: number, capacity: number): void {
    this.base += count;
    if (this.base < 0x30000000 && this.places.length >= capacity) return;
    this.places = new Int32Array(capacity);
    this.base = 1;
  }

  /** Negative for a node without a number. */
  get(node: NodeId): number {
    return this.places[node] - this.base;
  }

  set(node: NodeId, index: number): void {
    this.places[node] = this.base + index;
  }
}
