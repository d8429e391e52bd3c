import { NormalGate } from '../logic/gate-set.js';
import { extended } from '../support/arrays.js';
import { powerOfTwoAbove } from '../support/bits.js';
import { FALSE, isTrivial, type Lit, literal, NO_LIT, type NodeId, not } from './literal.js';
import { MAX_NODES, type Network, Op } from './network.js';

const NODE_MASK = MAX_NODES - 1;
/** A flag on a node: one of its fanouts found no host, and is in the table. */
const SPILLED = MAX_NODES;

function hashOf(a: NodeId, b: NodeId): number {
  const sum = (Math.imul(a + b, 0x9e3779b1) + Math.imul(a ^ b, 0x7feb352d) + Math.imul(a, b)) | 0;
  const product = Math.imul(sum ^ (sum >>> 15), 0x2c1b3c6d);
  return product ^ (product >>> 16);
}

/** What a gate over trivial operands reduces to. */
function fold(op: Op, a: Lit, b: Lit): Lit {
  if (op === Op.Xor) return (a ^ b) as Lit;
  return a === FALSE || b === FALSE || a === not(b) ? FALSE : (Math.max(a, b) as Lit);
}

function hashOfThree(a: NodeId, b: NodeId, c: NodeId): number {
  return hashOf(Math.min(a, Math.min(b, c)), Math.max(a, Math.max(b, c))) ^ hashOf(a ^ b ^ c, 0);
}

/**
 * Finds a gate by its operands, whatever their order, so that rewiring never has to swap slots, and whatever their
 * phases, so that one look finds all gates over two nodes.
 *
 * Each node can *host* one two-input gate that reads it, and most gates find a host. Their look-ups stay near the operands,
 * where those in a table would each miss the cache. The rest, and all majorities, are in a table with linear probing: a
 * bucket holds 0, or a node under the top bits of its hash, which spare most mismatches a look at the network.
 */
export class StructuralHash {
  private buckets: Int32Array;
  private count = 0;
  /** For the gates of a dialect's own: the last query of `findOwn`. */
  readonly query = new NormalGate();
  private readonly stored = new NormalGate();
  /**
   * Two words for each node:
   *
   *     SPILLED flag + the gate that it hosts | the node of that gate's other operand
   */
  private hosts: Int32Array;

  constructor(private readonly network: Network) {
    const expected = network.unique ? Math.max(network.gateCount, network.capacity - network.size) : 0;
    this.buckets = new Int32Array(powerOfTwoAbove(network.binary ? expected >> 2 : 2 * expected));
    this.hosts = new Int32Array(network.binary ? 2 * network.capacity : 0);
    for (let node = 1; network.unique && node < network.size; node++) if (network.isGate(node)) this.insert(node);
  }

  /** The network's arrays were reallocated. */
  grown(): void {
    if (this.network.binary) this.hosts = extended(this.hosts, 2 * this.network.capacity);
  }

  /** The two-input gate or what it folds to, or `NO_LIT`. An XOR is found whatever the phases of its operands. */
  find(op: Op, a: Lit, b: Lit): Lit {
    const { buckets } = this;
    if (isTrivial(a, b)) return fold(op, a, b);
    const { hosts } = this;
    let found = NO_LIT;
    if (hosts[a | 1] === b >> 1) found = this.match(hosts[a & ~1] & NODE_MASK, op, a, b);
    if (found === NO_LIT && hosts[b | 1] === a >> 1) found = this.match(hosts[b & ~1] & NODE_MASK, op, a, b);
    if (found !== NO_LIT || (hosts[a & ~1] & hosts[b & ~1] & SPILLED) === 0) return found;
    const hash = hashOf(a >> 1, b >> 1);
    const mask = buckets.length - 1;
    for (let bucket = hash & mask; found === NO_LIT && buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const node = buckets[bucket] ^ (hash & ~NODE_MASK);
      if ((node & ~NODE_MASK) === 0) found = this.match(node, op, a, b);
    }
    return found;
  }

  private match(gate: NodeId, op: Op, a: Lit, b: Lit): Lit {
    const { network } = this;
    const ignored = op === Op.Xor ? 1 : 0;
    const first = network.fanins[gate << 1];
    const difference = first ^ network.fanins[(gate << 1) + 1] ^ a ^ b;
    if (difference > ignored || ((first ^ a) > ignored && (first ^ b) > ignored)) return NO_LIT;
    return network.op(gate) === op ? literal(gate, difference) : NO_LIT;
  }

  /** `find` for a majority. The result may be the complement of a gate over the operands' complements. */
  findMajority(a: Lit, b: Lit, c: Lit): Lit {
    if ((a ^ b) < 2) return a === b ? a : c;
    if ((a ^ c) < 2) return a === c ? a : b;
    if ((b ^ c) < 2) return b === c ? b : a;
    const { buckets } = this;
    const { fanins, starts } = this.network;
    const hash = hashOfThree(a >> 1, b >> 1, c >> 1);
    const mask = buckets.length - 1;
    for (let bucket = hash & mask; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const node = buckets[bucket] ^ (hash & ~NODE_MASK);
      if ((node & ~NODE_MASK) !== 0) continue;
      const slot = starts[node];
      const phase = fanins[slot] ^ fanins[slot + 1] ^ fanins[slot + 2] ^ a ^ b ^ c;
      let matches = 0;
      for (let i = 0; phase < 2 && i < 3; i++) {
        const fanin = fanins[slot + i] ^ phase;
        if (fanin === a || fanin === b || fanin === c) matches++;
      }
      if (matches === 3) return literal(node, phase);
    }
    return NO_LIT;
  }

  /** `find` among the gates of a dialect's own. Any gate with this function of the same nodes will do, or with its complement. */
  findOwn(table: number, a: Lit, b: Lit, c: Lit): Lit {
    const { buckets, query } = this;
    query.read(table, a, b, c);
    if (query.count < 2) return query.folded as Lit;
    const { nodes } = query;
    const hash = hashOfThree(nodes[0], nodes[1], nodes[2]);
    const mask = buckets.length - 1;
    for (let bucket = hash & mask; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const node = buckets[bucket] ^ (hash & ~NODE_MASK);
      if ((node & ~NODE_MASK) !== 0) continue;
      const stored = this.normalFormOf(node);
      const difference = stored.table ^ query.table;
      const hasSameNodes = stored.nodes[0] === nodes[0] && stored.nodes[1] === nodes[1] && stored.nodes[2] === nodes[2];
      if (hasSameNodes && (difference === 0 || difference === 0xff)) return literal(node, difference & 1);
    }
    return NO_LIT;
  }

  private normalFormOf(gate: NodeId): NormalGate {
    const { network, stored } = this;
    stored.read(network.ownTable(gate), network.fanin(gate, 0), network.fanin(gate, 1), network.fanin(gate, 2));
    return stored;
  }

  /** The search that suits the operation and operands of `gate`. */
  findLike(gate: NodeId): Lit {
    const { network } = this;
    const a = network.fanin(gate, 0);
    const b = network.fanin(gate, 1);
    if (network.gateSet !== undefined) return this.findOwn(network.ownTable(gate), a, b, network.fanin(gate, 2));
    return network.binary ? this.find(network.op(gate), a, b) : this.findMajority(a, b, network.fanin(gate, 2));
  }

  /** Copies to `target` the gates that read the nodes `a` and `b` in any phases, and returns how many there are. */
  gatesOver(a: NodeId, b: NodeId, target: Int32Array): number {
    const { buckets, hosts } = this;
    const { fanins } = this.network;
    let count = 0;
    if (hosts[2 * a + 1] === b) target[count++] = hosts[2 * a] & NODE_MASK;
    if (hosts[2 * b + 1] === a) target[count++] = hosts[2 * b] & NODE_MASK;
    if ((hosts[2 * a] & hosts[2 * b] & SPILLED) === 0) return count;
    const hash = hashOf(a, b);
    const mask = buckets.length - 1;
    for (let bucket = hash & mask; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const node = buckets[bucket] ^ (hash & ~NODE_MASK);
      if ((node & ~NODE_MASK) !== 0) continue;
      const first = fanins[node << 1] >> 1;
      if ((first ^ (fanins[(node << 1) + 1] >> 1)) === (a ^ b) && (first === a || first === b)) target[count++] = node;
    }
    return count;
  }

  insert(node: NodeId): void {
    const { hosts, network } = this;
    if (network.binary) {
      const later = Math.max(network.fanins[node << 1], network.fanins[(node << 1) + 1]) & ~1;
      const earlier = Math.min(network.fanins[node << 1], network.fanins[(node << 1) + 1]) & ~1;
      const host = hosts[later + 1] === 0 ? later : earlier;
      if (hosts[host + 1] === 0) {
        hosts[host] |= node;
        hosts[host + 1] = (later ^ earlier ^ host) >> 1;
        return;
      }
      hosts[later] |= SPILLED;
      hosts[earlier] |= SPILLED;
    }
    if (2 * ++this.count > this.buckets.length) this.grow();
    this.place(node);
  }

  /** Takes out a gate whose fanins have not changed since it went in. Returns whether it was there. */
  remove(node: NodeId): boolean {
    const { buckets, hosts, network } = this;
    for (let side = 0; network.binary && side < 2; side++) {
      const host = network.fanins[(node << 1) + side] & ~1;
      if ((hosts[host] & NODE_MASK) !== node) continue;
      hosts[host] &= SPILLED;
      hosts[host + 1] = 0;
      return true;
    }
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
    const { fanins, binary, starts } = this.network;
    if (binary) return hashOf(fanins[node << 1] >> 1, fanins[(node << 1) + 1] >> 1);
    if (this.network.gateSet !== undefined) {
      const { nodes } = this.normalFormOf(node);
      return hashOfThree(nodes[0], nodes[1], nodes[2]);
    }
    return hashOfThree(fanins[starts[node]] >> 1, fanins[starts[node] + 1] >> 1, fanins[starts[node] + 2] >> 1);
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
