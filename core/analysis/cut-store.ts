import type { NodeId } from '../ir/literal.js';
import { copyFew, extended, type IntList, uninitialised } from '../support/arrays.js';
import { lowestBit } from '../support/bits.js';

/** The most distinct leaves over all the cuts of one node, so that they and the node itself fit the bits of a word. */
export const MAX_SET_LEAVES = 31;
/** The most priority cuts that a gate can keep. */
export const MAX_CUTS = 64;

/**
 * The cuts of many nodes in one pool. The cuts of a node share most of their leaves, so its record lists the leaves
 * once, and each cut is a bit mask over that list. The trivial cut is not stored.
 *
 *     header | leaf 0, leaf 1, ... | mask 0, mask 1, ...          header = capacity << 16 | cuts << 8 | leaves
 */
export class CutStore {
  pool: Int32Array;
  /** Each node's record. Record 0 is the empty one. */
  private records: Int32Array;
  private used = 1;
  /** For each capacity: the first of a list of released records, which are linked through their first leaves. */
  private readonly released = new Int32Array(MAX_SET_LEAVES + MAX_CUTS + 1);

  /** Words that are never written cost no memory, so a generous guess for each gate is cheaper than growing. */
  constructor(nodes: number, gates: number, wordsPerGate: number) {
    this.records = new Int32Array(nodes);
    // The guess must not exceed the 1 GiB that an array of the engine can have.
    const mostGates = Math.min(1 << 22, Math.floor(((1 << 28) - 1024) / wordsPerGate));
    this.pool = uninitialised(256 + Math.min(gates, mostGates) * wordsPerGate);
    this.pool[0] = 0;
  }

  reserve(nodes: number): void {
    this.records = extended(this.records, nodes);
  }

  clear(): void {
    this.records.fill(0);
    this.released.fill(0);
    this.used = 1;
  }

  cutCount(node: NodeId): number {
    return (this.pool[this.records[node]] >> 8) & 0xff;
  }

  leafCount(node: NodeId): number {
    return this.pool[this.records[node]] & 0xff;
  }

  /** Where in `pool` the node's leaves begin. Its masks follow them. */
  leavesAt(node: NodeId): number {
    return this.records[node] + 1;
  }

  /** Copies the leaves of one cut to `target`, and returns how many there are. */
  read(node: NodeId, cut: number, target: Int32Array, start = 0): number {
    const { pool } = this;
    const leaves = this.leavesAt(node);
    let size = 0;
    for (let rest = pool[leaves + this.leafCount(node) + cut]; rest !== 0; rest &= rest - 1) {
      target[start + size++] = pool[leaves + lowestBit(rest)];
    }
    return size;
  }

  /** Returns whether the record differs from the one that it replaces. */
  write(node: NodeId, leaves: Int32Array, leafCount: number, masks: Int32Array, cutCount: number): boolean {
    const length = leafCount + cutCount;
    if (this.pool[this.records[node]] >> 16 < length) this.allocate(node, length);
    const { pool } = this;
    const header = (pool[this.records[node]] & ~0xffff) | (cutCount << 8) | leafCount;
    let at = this.records[node];
    let changed = pool[at] ^ header;
    pool[at++] = header;
    for (let i = 0; i < leafCount; i++, at++) {
      changed |= pool[at] ^ leaves[i];
      pool[at] = leaves[i];
    }
    for (let i = 0; i < cutCount; i++, at++) {
      changed |= pool[at] ^ masks[i];
      pool[at] = masks[i];
    }
    return changed !== 0;
  }

  /** Appends the node's record. */
  pack(node: NodeId, packet: IntList): void {
    packet.push(this.pool[this.records[node]] & 0xffff);
    packet.append(this.pool, this.leavesAt(node), this.leafCount(node) + this.cutCount(node));
  }

  /** Gives the node the record at `start` of `packet`, and returns its end. */
  unpack(node: NodeId, packet: Int32Array, start: number): number {
    const length = (packet[start] >> 8) + (packet[start] & 0xff);
    this.release(node);
    if (length === 0) return start + 1;
    this.allocate(node, length);
    const { pool } = this;
    const record = this.records[node];
    pool[record] |= packet[start];
    copyFew(packet, start + 1, pool, record + 1, length);
    return start + 1 + length;
  }

  /** Overwrites an earlier cut of the node. */
  moveCut(node: NodeId, from: number, to: number): void {
    const masks = this.leavesAt(node) + this.leafCount(node);
    this.pool[masks + to] = this.pool[masks + from];
  }

  swapCuts(node: NodeId, a: number, b: number): void {
    const held = this.pool[this.leavesAt(node) + this.leafCount(node) + a];
    this.moveCut(node, b, a);
    this.pool[this.leavesAt(node) + this.leafCount(node) + b] = held;
  }

  /** Keeps the node's first cuts. */
  truncate(node: NodeId, count: number): void {
    const record = this.records[node];
    this.pool[record] = (this.pool[record] & ~0xff00) | (count << 8);
  }

  /** Leaves the node without cuts. */
  release(node: NodeId): void {
    const record = this.records[node];
    if (record === 0) return;
    this.pool[record + 1] = this.released[this.pool[record] >> 16];
    this.released[this.pool[record] >> 16] = record;
    this.records[node] = 0;
  }

  private allocate(node: NodeId, capacity: number): void {
    this.release(node);
    let record = this.released[capacity];
    if (record === 0) {
      record = this.used;
      this.used += 1 + capacity;
      // Masks are read four at a time.
      if (this.used + 4 > this.pool.length) this.pool = extended(this.pool, this.used + (this.used >> 1));
    } else {
      this.released[capacity] = this.pool[record + 1];
    }
    this.records[node] = record;
    this.pool[record] = capacity << 16;
  }
}
