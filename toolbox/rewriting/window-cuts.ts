/**
 * The 4-input cuts of a window's root. They are enumerated inside the window, where a cut is one bit mask over its
 * nodes, and only once for cones that are wired alike. That is less work than keeping the cuts of all gates: a sweep skips half of the gates, and outdates many cuts.
 */
import { CUT_LEAVES } from '../../core/analysis/cuts.js';
import type { Window } from '../../core/analysis/window.js';
import { copyFew, IntList } from '../../core/support/arrays.js';
import { lowestBit, mix, popCount } from '../../core/support/bits.js';
import { MAX_NEAR_NODES } from './near-cone.js';

export const MAX_WINDOW_NODES = 96;
/** The most cuts of a node, with the trivial one. */
export const MAX_CUTS = 16;
const ROW = 2 * MAX_CUTS;
/** The row for the unions of two operands of a majority. */
const PAIR = MAX_NEAR_NODES;
const HASH_BITS = 15;
const HEADER = 3;
/** The records are dropped when they pass this many words. */
const MAX_RECORD_WORDS = 1 << 19;

export class WindowCuts {
  count = 0;
  /** For each node of the window: the set of the cuts of which it is a leaf, or a function of the leaves. */
  readonly scopes = new Int32Array(MAX_WINDOW_NODES + 1);
  /**
   * One row for each node of the cone, with its cuts as sets of nodes:
   *
   *     the trivial cut | the others | room for the unions that are not kept
   */
  private readonly rows = new Int32Array((PAIR + 1) * ROW);
  private readonly counts = new Int32Array(PAIR + 1);
  /** For each row: all nodes that may occur in it. */
  private readonly supports = new Int32Array(PAIR + 1);

  /**
   * The results for the cones that were met before, one record after the other:
   *
   *     leaves, gates, cuts | a word for each gate | the cuts | a scope for each node
   */
  private readonly records = new IntList(1 << 16);
  /** For each hash of a cone: where the latest such record begins. */
  private readonly starts = new Int32Array(1 << HASH_BITS);
  private readonly words = new Int32Array(MAX_NEAR_NODES);
  /** Where the cuts of the present root are in `records`. */
  private cutsAt = 0;

  constructor(private readonly window: Window) {
    this.forget();
  }

  /** The leaves of one cut of the root, as a set of the window's nodes. */
  leavesOf(cut: number): number {
    return this.records.items[this.cutsAt + cut];
  }

  /** Finds the cuts, and the scopes of the cone, which must have at most `MAX_NEAR_NODES` nodes. */
  find(): void {
    const { words, starts, records } = this;
    const { fanins, kinds, leafCount, root } = this.window;
    const gateCount = root + 1 - leafCount;
    let hash = leafCount;
    for (let gate = 0, i = leafCount; gate < gateCount; gate++, i++) {
      // Phases play no part in cuts.
      words[gate] = ((fanins[2 * i] >> 1) << 16) | ((fanins[2 * i + 1] >> 1) << 8) | (Math.max(kinds[i] >> 1, -1) + 1);
      hash = mix(hash, words[gate]);
    }
    const bucket = hash & (starts.length - 1);
    if (!this.isRecordOfCone(starts[bucket], gateCount)) starts[bucket] = this.addRecord(gateCount);
    this.count = records.items[starts[bucket] + 2];
    this.cutsAt = starts[bucket] + HEADER + gateCount;
    copyFew(records.items, this.cutsAt + this.count, this.scopes, 0, root + 1);
  }

  /** Finds the scopes of the divisors that the window has. */
  scopeDivisors(): void {
    for (let i = this.window.root + 1; i < this.window.size; i++) this.scopes[i] = this.cutsBelow(i);
  }

  private isRecordOfCone(start: number, gateCount: number): boolean {
    const { words } = this;
    const { items } = this.records;
    let difference = (items[start] ^ this.window.leafCount) | (items[start + 1] ^ gateCount);
    if (difference !== 0) return false;
    for (let gate = 0; gate < gateCount; gate++) difference |= items[start + HEADER + gate] ^ words[gate];
    return difference === 0;
  }

  /** Returns where the record begins. */
  private addRecord(gateCount: number): number {
    const { records } = this;
    const { leafCount, root } = this.window;
    if (records.length > MAX_RECORD_WORDS) this.forget();
    const start = records.length;
    const count = this.enumerate();
    records.pushTwo(leafCount, gateCount);
    records.push(count);
    records.append(this.words, 0, gateCount);
    records.append(this.rows, ROW * root + 1, count);
    records.append(this.scopes, 0, root + 1);
    return start;
  }

  /** Leaves only a record that fits no cone. */
  private forget(): void {
    this.starts.fill(0);
    this.records.clear();
    this.records.pushTwo(0, 0);
  }

  /** Fills the rows and the scopes. Returns the number of the root's cuts. */
  private enumerate(): number {
    const { rows, counts, supports, scopes } = this;
    const { fanins, kinds, leafCount, root } = this.window;
    for (let i = 0; i <= root; i++) {
      rows[ROW * i] = supports[i] = 1 << i;
      counts[i] = 1;
      scopes[i] = 0;
    }
    for (let i = leafCount; i <= root; i++) {
      if (kinds[i] < 0) {
        this.merge(i, fanins[2 * i] >> 1, fanins[2 * i + 1] >> 1);
        continue;
      }
      counts[PAIR] = supports[PAIR] = 0;
      this.merge(PAIR, fanins[2 * i] >> 1, fanins[2 * i + 1] >> 1);
      this.merge(i, PAIR, kinds[i] >> 1);
    }
    const count = counts[root] - 1;
    for (let cut = 0; cut < count; cut++)
      for (let rest = rows[ROW * root + 1 + cut]; rest !== 0; rest &= rest - 1) scopes[lowestBit(rest)] |= 1 << cut;
    for (let i = leafCount; i <= root; i++) scopes[i] |= this.cutsBelow(i);
    return count;
  }

  /** The set of cuts of which a gate is a function, and not a leaf. */
  private cutsBelow(gate: number): number {
    const { scopes } = this;
    const { fanins, kinds } = this.window;
    const both = scopes[fanins[2 * gate] >> 1] & scopes[fanins[2 * gate + 1] >> 1];
    return kinds[gate] < 0 ? both : both & scopes[kinds[gate] >> 1];
  }

  /** Appends to a row the unions of the cuts of two others. */
  private merge(row: number, a: number, b: number): void {
    const { rows, counts, supports } = this;
    const start = ROW * row;
    const first = start + counts[row];
    const second = ROW * b;
    const secondEnd = second + counts[b];
    let end = first;
    for (let i = ROW * a, last = i + counts[a]; i < last && end < start + MAX_CUTS; i++) {
      const own = rows[i];
      const from = end;
      for (let j = second; j < secondEnd; j++) {
        const union = own | rows[j];
        rows[end] = union;
        end += Number(popCount(union) <= CUT_LEAVES);
      }
      // Without a node in common, no union can contain another.
      if ((supports[a] & supports[b]) !== 0) end = this.dropDominated(first, from, end);
    }
    counts[row] = Math.min(end - start, MAX_CUTS);
    supports[row] |= supports[a] | supports[b];
  }

  /** Keeps the cuts from `first` up to `end` that contain no other. Those before `from` contain none of each other. */
  private dropDominated(first: number, from: number, end: number): number {
    const { rows } = this;
    let kept = from;
    for (let at = from; at < end; at++) {
      const cut = rows[at];
      let isDominated = 0;
      let others = first;
      for (let i = first; i < kept; i++) {
        const other = rows[i];
        isDominated |= Number((other & ~cut) === 0);
        rows[others] = other;
        others += Number((cut & ~other) !== 0) | Number(cut === other);
      }
      rows[others] = cut;
      kept = others + 1 - isDominated;
    }
    return kept;
  }
}
