/** Cheap supports (Dao et al., "Efficient Computation of ECO Patch Functions", section 3.4). */
import type { Search } from '../search/search.js';
import type { Care } from './care.js';
import { HittingSets } from './hitting-set.js';

/** A set that has failed is grown by this many divisors at most, which yields more rows and often a new support. */
const MAX_GROWTH = 24;
/** The most divisors in a support that is only guessed. */
const MAX_GUESSED = 16;
const BELOW = 1 - 1e-9;

export function priceOf(support: readonly number[], prices: Float64Array): number {
  return support.reduce((sum, divisor) => sum + prices[divisor], 0);
}

/** Looks for one set of divisors that is a support for all of some targets. */
export class SupportSearch {
  private failed: Care;
  private readonly free: number[];

  constructor(
    private readonly search: Search,
    private readonly cares: readonly Care[],
    private readonly prices: Float64Array,
  ) {
    this.failed = cares[0];
    this.free = [...prices.keys()].filter((divisor) => prices[divisor] === 0);
  }

  /** An irredundant support, in which the cheap divisors are preferred. */
  first(): number[] | undefined {
    const sorted = this.byPrice([...this.prices.keys()].filter((divisor) => this.prices[divisor] < Infinity));
    for (let count = this.free.length + 8; !this.isHard(); count *= 3) {
      const core = this.test(sorted.slice(0, count));
      if (core !== undefined) return this.minimise(this.byPrice(core), []);
      if (count >= sorted.length) break;
    }
    return undefined;
  }

  /**
   * Exact pruning. Each set that fails gives a row of divisors of which every support has one, and the next set is one that
   * meets all rows and is cheaper than the best. Returns the best that is under `limit`.
   */
  async prune(limit: number): Promise<number[] | undefined> {
    const best = this.isHard() ? undefined : await this.pruneAt(this.prices, limit, true);
    if (!this.isHard()) return best;
    // A sample cannot tell a large set from a support, so from here on no divisor is very cheap.
    const bound = best === undefined ? limit : priceOf(best, this.prices);
    const floor =
      bound < Infinity
        ? bound / MAX_GUESSED
        : this.prices.reduce((most, price) => (price < Infinity ? Math.max(most, price) : most), 1);
    return (
      (await this.pruneAt(
        this.prices.map((price) => (price === 0 ? 0 : Math.max(price, floor))),
        bound,
        false,
      )) ?? best
    );
  }

  private async pruneAt(prices: Float64Array, limit: number, untilHard: boolean): Promise<number[] | undefined> {
    const { search } = this;
    const sets = new HittingSets(prices, search.random, search.budget);
    let best: number[] | undefined;
    let bound = limit * BELOW;
    while (!(untilHard && this.isHard()) && (await search.budget.lasts())) {
      const found = sets.find(bound);
      if (found === undefined) break;
      const support = [...this.free, ...found];
      for (let growth = 0; growth < MAX_GROWTH && priceOf(support, prices) < 1.5 * bound; growth++) {
        const core = this.test(support);
        if (core !== undefined) {
          const least = this.minimise(this.byPrice(core), []);
          if (priceOf(least, prices) < bound) [best, bound] = [least, priceOf(least, prices) * BELOW];
          break;
        }
        sets.add(this.failed.separators(support, prices, bound));
        const next = sets.bestOfLast();
        if (next === undefined || (untilHard && this.isHard())) break;
        support.push(next);
      }
    }
    return best;
  }

  private isHard(): boolean {
    return this.cares.some(({ isHard }) => isHard);
  }

  private byPrice(divisors: readonly number[]): number[] {
    return divisors.toSorted((a, b) => this.prices[a] - this.prices[b]);
  }

  private test(support: readonly number[]): number[] | undefined {
    const needed = new Set<number>();
    for (const care of new Set([this.failed, ...this.cares])) {
      const core = care.test(support);
      if (core === undefined) this.failed = care;
      if (core === undefined) return undefined;
      for (const divisor of core) needed.add(divisor);
    }
    return [...needed];
  }

  /** The paper's `minimize_assumptions`: with `given`, the sorted `candidates` are a support, and halves of them are tried. */
  private minimise(candidates: readonly number[], given: readonly number[]): number[] {
    if (candidates.length === 0 || this.search.budget.isStopped()) return [...candidates];
    if (candidates.length === 1) return this.test(given) === undefined ? [...candidates] : [];
    const [low, high] = [candidates.slice(0, candidates.length >> 1), candidates.slice(candidates.length >> 1)];
    if (this.test([...given, ...low]) !== undefined) return this.minimise(low, given);
    const dear = this.minimise(high, [...given, ...low]);
    return [...this.minimise(low, [...given, ...dear]), ...dear];
  }
}
