import type { Budget } from '../../../core/sat/budget.js';
import type { Random } from '../../../core/support/random.js';

const QUICK_STEPS = 300;
const LONG_STEPS = 30_000;
/** The ticks of branch and bound, on a first and on a last try. */
const QUICK_TICKS = 3e6;
const LONG_TICKS = 3e8;

/**
 * Weighted hitting sets: cheap sets of columns that meet every row. Local search finds most, and branch and bound shows
 * that there are no more.
 */
export class HittingSets {
  private readonly rows: Int32Array[] = [];
  private readonly rowsAt: number[][];
  // The local search goes on from where it stopped. A row that stays unmet gains weight.
  private readonly chosen = new Set<number>();
  private readonly hits: number[] = [];
  private readonly weights: number[] = [];
  private readonly unmet = new Set<number>();
  private readonly scratch: Float64Array;
  private readonly banned: Uint8Array;
  private until = 0;

  constructor(
    private readonly prices: Float64Array,
    private readonly random: Random,
    private readonly budget: Budget,
  ) {
    this.rowsAt = Array.from(prices, () => []);
    this.scratch = new Float64Array(prices.length);
    this.banned = new Uint8Array(prices.length);
  }

  add(row: Int32Array): void {
    const index = this.rows.push(row) - 1;
    for (const column of row) this.rowsAt[column].push(index);
    this.weights.push(1);
    this.hits.push(row.reduce((count, column) => count + Number(this.chosen.has(column)), 0));
    if (this.hits[index] === 0) this.unmet.add(index);
    this.budget.spend(5 * row.length);
  }

  /** The column of the last row that meets the most rows for its price. */
  bestOfLast(): number | undefined {
    const merit = (column: number): number => this.rowsAt[column].length / this.prices[column];
    const row = this.rows[this.rows.length - 1];
    return row.length === 0 ? undefined : row.reduce((best, column) => (merit(column) > merit(best) ? column : best));
  }

  /** A hitting set that costs less than `bound`. */
  find(bound: number): number[] | undefined {
    if (bound <= 0 || this.rows.some((row) => row.every((column) => this.prices[column] >= bound))) return undefined;
    for (const [steps, ticks] of [
      [QUICK_STEPS, QUICK_TICKS],
      [LONG_STEPS, LONG_TICKS],
    ]) {
      if (this.searchLocally(bound, steps)) return [...this.chosen];
      this.until = this.budget.ticks + ticks;
      const found = this.branch(
        this.rows.toSorted((a, b) => a.length - b.length),
        bound,
      );
      if (found !== undefined) {
        for (const column of this.chosen) this.toggle(column);
        for (const column of found) this.toggle(column);
        return found;
      }
      if (this.budget.ticks < this.until) break;
    }
    return undefined;
  }

  private toggle(column: number): void {
    const change = this.chosen.delete(column) ? -1 : 1;
    if (change > 0) this.chosen.add(column);
    for (const row of this.rowsAt[column]) {
      if ((this.hits[row] += change) === 0) this.unmet.add(row);
      else if (change > 0 && this.hits[row] === 1) this.unmet.delete(row);
    }
  }

  /** Row weighting, after Gao et al., "An Efficient Local Search Heuristic with Row Weighting for the Unicost Set Covering Problem". */
  private searchLocally(bound: number, steps: number): boolean {
    const { prices, chosen, unmet, weights, rows, scratch, budget } = this;
    let cost = [...chosen].reduce((sum, column) => sum + prices[column], 0);
    for (let step = 0, added = -1; step < steps && !budget.isSpent(); step++) {
      const dropped: number[] = [];
      while (cost >= bound) {
        const column = this.leastMissed(added);
        this.toggle(column);
        dropped.push(column);
        cost = chosen.size === 0 ? 0 : cost - prices[column];
      }
      if (unmet.size === 0) return true;
      const open = [...unmet];
      const row = rows[open[this.random.below(open.length)]];
      for (const column of row) scratch[column] = 0;
      for (const index of open) {
        const [columns, weight] = [rows[index], ++weights[index]];
        for (let i = 0; i < columns.length; i++) scratch[columns[i]] += weight;
        budget.spend(10 + (columns.length >> 1));
      }
      added = -1;
      let most = -1;
      for (const column of row) {
        const merit = prices[column] >= bound ? -1 : dropped.includes(column) ? 0 : scratch[column] / prices[column];
        if (merit > most) [added, most] = [column, merit];
      }
      this.toggle(added);
      cost += prices[added];
    }
    return false;
  }

  private leastMissed(spared: number): number {
    let [best, least] = [spared, Infinity];
    for (const column of this.chosen) {
      let loss = 0;
      for (const row of this.rowsAt[column]) if (this.hits[row] === 1) loss += this.weights[row];
      this.budget.spend(5 + (this.rowsAt[column].length >> 1));
      if (column !== spared && loss / this.prices[column] < least) [best, least] = [column, loss / this.prices[column]];
    }
    return best;
  }

  /**
   * Branch and bound. For the lower bound, each row subtracts the least remaining price of its columns from all of
   * them.
   */
  private branch(rows: readonly Int32Array[], bound: number): number[] | undefined {
    const { prices, scratch: rests, banned, budget } = this;
    if (rows.length === 0) return [];
    for (const row of rows)
      for (let i = 0; i < row.length; i++)
        rests[row[i]] = banned[row[i]] === 1 || prices[row[i]] >= bound ? Infinity : prices[row[i]];
    let least = 0;
    for (const row of rows) {
      let rest = Infinity;
      for (let i = 0; i < row.length && rest > 0; i++) rest = Math.min(rest, rests[row[i]]);
      for (let i = 0; i < row.length && rest > 0; i++) rests[row[i]] -= rest;
      budget.spend(10 + row.length);
      if ((least += rest) >= bound) return undefined;
    }
    const narrowed = rows
      .map((row) => row.filter((column) => least + rests[column] < bound))
      .toSorted((a, b) => a.length - b.length);
    budget.spend(rows.reduce((sum, row) => sum + 60 + 3 * row.length, 0));
    const columns = [...narrowed[0]].toSorted(
      (a, b) => rests[a] - rests[b] || this.rowsAt[b].length - this.rowsAt[a].length,
    );
    let found: number[] | undefined;
    for (const column of columns) {
      if (found !== undefined || budget.ticks >= this.until || budget.isSpent()) break;
      found = this.branch(
        narrowed.filter((row) => !row.includes(column)),
        bound - prices[column],
      );
      found?.push(column);
      banned[column] = 1;
    }
    for (const column of columns) banned[column] = 0;
    return found;
  }
}
