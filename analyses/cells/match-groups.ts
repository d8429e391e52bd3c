import { IntList } from '../../core/support/arrays.js';
import { GROUP, UNREAD } from './match-lanes.js';
import { leafOf, type MatchTable, WIRINGS_SHIFT } from './match-table.js';

/** The matches of a table as the groups of match-lanes.ts. A circuit has few of the functions, so each is laid out on first use. */
export class MatchGroups {
  rows = new Float32Array(1 << 12);
  /** For each group of a function: where it begins in `rows`, and its four matches. */
  readonly entries = new IntList();
  /** The most groups that one function has. */
  readonly most: number;
  /** For each function: where its entries begin and end. Both are 0 until it is laid out. */
  readonly spans: Int32Array;
  private used = 0;

  /** Without `withAreas` every area is 0, which is a lower bound for any price. */
  constructor(
    private readonly table: MatchTable,
    private readonly withAreas: boolean,
  ) {
    const { starts } = table;
    let most = 0;
    for (let id = 0; id + 1 < starts.length; id++) most = Math.max(most, starts[id + 1] - starts[id]);
    this.most = (most + 1) >> 1;
    this.spans = new Int32Array(2 * starts.length);
  }

  /** Lays out the groups of a function of `size` leaves. */
  add(id: number, size: number): void {
    const { entries } = this;
    const { starts, matches } = this.table;
    const count = Math.max(starts[id + 1] - starts[id], starts[(id ^ 1) + 1] - starts[id ^ 1]);
    this.spans[2 * id] = entries.length;
    for (let first = 0; first < count; first += 2) {
      const at = this.take(GROUP * (1 + 2 * size));
      entries.push(at);
      for (let lane = 0; lane < GROUP; lane++) {
        const own = id ^ (lane >> 1);
        const index = starts[own] + first + (lane & 1);
        const isMatch = index < starts[own + 1];
        entries.push(isMatch ? matches[index] : 0);
        if (isMatch) this.fillLane(at + lane, matches[index], size);
        else this.voidLane(at + lane);
      }
    }
    this.spans[2 * id + 1] = entries.length;
  }

  private fillLane(at: number, match: number, size: number): void {
    const { pattern, fastest } = this.table.wirings[match >> WIRINGS_SHIFT];
    this.rows[at] = this.withAreas ? pattern.area : 0;
    for (let i = 0; i < pattern.arity; i++) this.rows[at + GROUP * (1 + leafOf(match, size, i))] = fastest[i];
  }

  /** The lane reads a leaf all the same, so that its score is infinite and not undefined. */
  private voidLane(at: number): void {
    this.rows[at] = Infinity;
    this.rows[at + GROUP] = 0;
  }

  private take(count: number): number {
    const start = this.used;
    this.used += count;
    if (this.used > this.rows.length) {
      const longer = new Float32Array(2 * this.used);
      for (let i = 0; i < start; i++) longer[i] = this.rows[i];
      this.rows = longer;
    }
    this.rows.fill(UNREAD, start, this.used);
    return start;
  }
}
