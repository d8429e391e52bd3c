import { powerOfTwoAbove } from '../support/bits.js';
import type { Lit, NodeId } from './literal.js';
import { MAX_NODES, type Network, type Op } from './network.js';

const NODE_MASK = MAX_NODES - 1;

function hashOf(a: NodeId, b: NodeId): number {
  const sum = (Math.imul(a + b, 0x9e3779b1) + Math.imul(a ^ b, 0x7feb352d) + Math.imul(a, b)) | 0;
  const product = Math.imul(sum ^ (sum >>> 15), 0x2c1b3c6d);
  return product ^ (product >>> 16);
}

/**
 * Finds a two-input gate by its operands. The hash ignores their order, so that rewiring never has to swap slots, and
 * their phases, so that one probe finds all gates over two nodes. Open addressing with linear probing: a bucket holds
 * 0, or a node under the top bits of its hash, which spare most mismatches a look at the network.
 */
export class StructuralHash {
  private buckets: Int32Array;
  private count = 0;

  constructor(private readonly network: Network) {
    this.buckets = new Int32Array(
      powerOfTwoAbove(network.binary ? 2 * Math.max(network.gateCount, network.capacity - network.size) : 0),
    );
    for (let node = 1; network.binary && node < network.size; node++) if (network.isGate(node)) this.insert(node);
  }

  /** The gate, or 0. */
  find(op: Op, a: Lit, b: Lit): NodeId {
    const { buckets, network } = this;
    const { fanins } = network;
    const hash = hashOf(a >> 1, b >> 1);
    const mask = buckets.length - 1;
    for (let bucket = hash & mask; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const node = buckets[bucket] ^ (hash & ~NODE_MASK);
      if ((node & ~NODE_MASK) !== 0) continue;
      const first = fanins[node << 1];
      if ((first ^ fanins[(node << 1) + 1]) !== (a ^ b) || (first !== a && first !== b)) continue;
      if (network.op(node) === op) return node;
    }
    return 0;
  }

  /** Copies to `target` the gates that read the nodes `a` and `b` in any phases, and returns how many there are. */
  gatesOver(a: NodeId, b: NodeId, target: Int32Array): number {
    const { buckets } = this;
    const { fanins } = this.network;
    const hash = hashOf(a, b);
    const mask = buckets.length - 1;
    let count = 0;
    for (let bucket = hash & mask; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const node = buckets[bucket] ^ (hash & ~NODE_MASK);
      if ((node & ~NODE_MASK) !== 0) continue;
      const first = fanins[node << 1] >> 1;
      if ((first ^ (fanins[(node << 1) + 1] >> 1)) === (a ^ b) && (first === a || first === b)) target[count++] = node;
    }
    return count;
  }

  insert(node: NodeId): void {
    if (2 * ++this.count > this.buckets.length) this.grow();
    this.place(node);
  }

  /** Takes out a gate whose fanins have not changed since it went in. Returns whether it was there. */
  remove(node: NodeId): boolean {
    const { buckets } = this;
    const mask = buckets.length - 1;
    let hole = this.hashOfGate(node) & mask;
    for (; (buckets[hole] & NODE_MASK) !== node; hole = (hole + 1) & mask) if (buckets[hole] === 0) return false;
    // Later entries of the run close the gap, unless that would put them before their home.
    for (let next = (hole + 1) & mask; buckets[next] !== 0; next = (next + 1) & mask) {
      if (((next - this.hashOfGate(buckets[next] & NODE_MASK)) & mask) < ((next - hole) & mask)) continue;
      buckets[hole] = buckets[next];
      hole = next;
    }
    buckets[hole] = 0;
    this.count--;
    return true;
  }

  private hashOfGate(node: NodeId): number {
    const { fanins } = this.network;
    return hashOf(fanins[node << 1] >> 1, fanins[(node << 1) + 1] >> 1);
  }

  private place(node: NodeId): void {
    const { buckets } = this;
    const hash = this.hashOfGate(node);
    const mask = buckets.length - 1;
    let bucket = hash & mask;
    while (buckets[bucket] !== 0) bucket = (bucket + 1) & mask;
    buckets[bucket] = (hash & ~NODE_MASK) | node;
  }

  private grow(): void {
    const old = this.buckets;
    this.buckets = new Int32Array(2 * old.length);
    for (let bucket = 0; bucket < old.length; bucket++) if (old[bucket] !== 0) this.place(old[bucket] & NODE_MASK);
  }
}
