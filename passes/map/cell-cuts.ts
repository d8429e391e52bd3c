import { CutMerger, CutRanking } from '../../core/analysis/cut-merger.js';
import { CutStore } from '../../core/analysis/cut-store.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import { swapVariables, variableWord } from '../../core/logic/truth.js';
import { spreadVariables } from '../../core/logic/vectors.js';
import { IntList } from '../../core/support/arrays.js';
import { lowestBit, type Real } from '../../core/support/bits.js';
import { MAX_CELL_INPUTS } from '../cells/kit.js';
import { type MatchTable, SMALL_CUT } from '../cells/match-table.js';

/** A cut is its size, its function's number in the match table, the two words of its table, and its leaves in order. */
export const FUNCTION = 1;
export const TABLE = 2;
export const LEAVES = 4;

/** The cuts of every gate that some pattern matches, with their truth tables. */
export class CellCuts {
  readonly pool: IntList;
  /** The cuts of a gate lie in the pool from its start up to its end. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private readonly store: CutStore;
  private readonly merger: CutMerger;
  private readonly ranking: CutRanking;
  private readonly flows: Float32Array;
  /** How many of its readers have their cuts. */
  private readonly served: Int32Array;
  private readonly leaves = new Int32Array(MAX_CELL_INPUTS);
  private readonly places = new Int32Array(MAX_CELL_INPUTS);
  private readonly table = new Int32Array(2);
  /** For each node: one more than its place in the cut at hand, or 0. */
  private readonly marks: Uint8Array;

  constructor(
    private readonly network: Network,
    private readonly matches: MatchTable,
    private readonly readers: Float32Array,
    maxLeaves: number,
    maxCuts: number,
  ) {
    const { size, gateCount } = network;
    this.pool = new IntList(Math.min(gateCount, 1 << 20) * 80);
    this.starts = new Int32Array(size);
    this.ends = new Int32Array(size);
    this.flows = new Float32Array(size);
    this.served = new Int32Array(size);
    this.marks = new Uint8Array(size);
    this.store = new CutStore(size, gateCount >> 2, 40);
    const ranking = new CutRanking(new Int32Array(size));
    ranking.weigh(0, 1, 1);
    this.ranking = ranking;
    this.merger = new CutMerger(this.store, size, maxLeaves, maxCuts, ranking);
  }

  /** Its fanins must have theirs. */
  enumerate(gate: NodeId): void {
    const { network, store, pool, leaves } = this;
    const a = network.fanins[gate << 1];
    const b = network.fanins[(gate << 1) + 1];
    const isChoice = network.op(gate) === Op.Choice;
    if (isChoice) this.merger.unite(gate, a >> 1, b >> 1, 0x3fffffff);
    else this.merger.merge(gate, a >> 1, b >> 1, 0x3fffffff);
    this.starts[gate] = pool.length;
    let kept = 0;
    let matched = false;
    for (let cut = 0, count = store.cutCount(gate); cut < count; cut++) {
      const at = pool.length;
      if (!this.add(a, b, store.read(gate, cut, leaves), isChoice)) continue;
      matched = matched || pool.items[at + FUNCTION] >= 0;
      store.moveCut(gate, cut, kept++);
    }
    store.truncate(gate, kept);
    // The fanins themselves always have a match, but a smaller cut without one may have crowded them out.
    if (!matched && !isChoice) {
      leaves[0] = a >> 1;
      leaves[1] = b >> 1;
      this.add(a, b, 2, false);
    } else if (!matched) {
      for (let at = this.starts[a >> 1]; at < this.ends[a >> 1]; at += LEAVES + pool.items[at]) this.copy(at, a & 1);
    }
    this.ends[gate] = pool.length;
    this.estimate(gate);
    this.leave(a >> 1);
    this.leave(b >> 1);
  }

  pack(gate: NodeId, packet: IntList): void {
    packet.push(this.ends[gate] - this.starts[gate]);
    packet.append(this.pool.items, this.starts[gate], this.ends[gate] - this.starts[gate]);
  }

  unpack(gate: NodeId, packet: Int32Array, start: number): number {
    this.starts[gate] = this.pool.length;
    this.pool.append(packet, start + 1, packet[start]);
    this.ends[gate] = this.pool.length;
    return start + 1 + packet[start];
  }

  private leave(fanin: NodeId): void {
    if (++this.served[fanin] === this.network.refs[fanin]) this.store.release(fanin);
  }

  /** Area flow under a cost that rises with the leaves, for the ranking of its readers' cuts. */
  private estimate(gate: NodeId): void {
    const { items } = this.pool;
    let least: Real = 1000;
    for (let at = this.starts[gate]; at < this.ends[gate]; at += LEAVES + items[at]) {
      let flow: Real = 1 + items[at];
      for (let i = 0; i < items[at]; i++) flow += this.flows[items[at + LEAVES + i]];
      if (items[at + FUNCTION] >= 0 && flow < least) least = flow;
    }
    this.flows[gate] = least / this.readers[gate] / 4;
    this.ranking.setFlow(gate, this.flows[gate]);
  }

  private copy(at: number, complement: number): void {
    const { pool } = this;
    const start = pool.length;
    for (let i = 0; i < LEAVES + pool.items[at]; i++) pool.push(pool.items[at + i]);
    if (pool.items[start + FUNCTION] >= 0) pool.items[start + FUNCTION] ^= complement;
    pool.items[start + TABLE] ^= -complement;
    pool.items[start + TABLE + 1] ^= -complement;
  }

  /** Works out the function over `leaves`, and stores the cut if it is of use. */
  private add(a: number, b: number, size: number, isChoice: boolean): boolean {
    const { leaves, marks, table, pool } = this;
    for (let i = 1; i < size; i++) {
      const leaf = leaves[i];
      let at = i;
      for (; at > 0 && leaves[at - 1] > leaf; at--) leaves[at] = leaves[at - 1];
      leaves[at] = leaf;
    }
    for (let i = 0; i < size; i++) marks[leaves[i]] = i + 1;
    let low = -1;
    let high = -1;
    let parts = 0;
    for (let side = 0; side < 2 && !(isChoice && parts > 0); side++) {
      if (!this.express(side === 0 ? a : b)) continue;
      low &= table[0];
      high &= table[1];
      parts++;
    }
    for (let i = 0; i < size; i++) marks[leaves[i]] = 0;
    if (parts === 0 || (parts === 1 && !isChoice)) return false;
    const count = this.dropUnread(low, high, size);
    const id = count === 0 ? -1 : this.matches.find(table[0], table[1]);
    if (id < 0 && count > SMALL_CUT) return false;
    pool.push(count);
    pool.push(this.matches.isMatched(id) ? id : -1);
    pool.push(table[0]);
    pool.push(table[1]);
    for (let i = 0; i < count; i++) pool.push(leaves[i]);
    return true;
  }

  /** Puts in `table` the function of a fanin over the marked leaves, if it is one of them or has a cut among them. */
  private express(lit: number): boolean {
    const { marks, table, places } = this;
    const { items } = this.pool;
    const node = lit >> 1;
    const flip = -(lit & 1);
    if (marks[node] !== 0) {
      table[0] = variableWord(marks[node] - 1, 0) ^ flip;
      table[1] = variableWord(marks[node] - 1, 1) ^ flip;
      return true;
    }
    for (let at = this.starts[node], end = this.ends[node]; at < end; at += LEAVES + items[at]) {
      let i = 0;
      for (; i < items[at] && marks[items[at + LEAVES + i]] !== 0; i++) places[i] = marks[items[at + LEAVES + i]] - 1;
      if (i < items[at]) continue;
      table[0] = items[at + TABLE] ^ flip;
      table[1] = items[at + TABLE + 1] ^ flip;
      spreadVariables(table, places, i);
      return true;
    }
    return false;
  }

  /** Leaves the function in `table`, over just the leaves that it needs. Returns their number. */
  private dropUnread(low: number, high: number, size: number): number {
    const { table, leaves } = this;
    let support = low === high ? 0 : 32;
    for (let v = 0; v < 5; v++)
      if ((((low ^ (low << (1 << v))) | (high ^ (high << (1 << v)))) & variableWord(v, 0)) !== 0) support |= 1 << v;
    table[0] = low;
    table[1] = high;
    if (support === (1 << size) - 1) return size;
    let count = 0;
    for (; support !== 0; support &= support - 1, count++) {
      if (lowestBit(support) > count) swapVariables(table, MAX_CELL_INPUTS, count, lowestBit(support));
      leaves[count] = leaves[lowestBit(support)];
    }
    return count;
  }
}
