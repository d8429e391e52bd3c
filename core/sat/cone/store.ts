import { IntList } from '../../support/arrays.js';
import { IS_FALSE, IS_TRUE } from '../trail.js';
import { USED } from './analysis.js';
import { HEADER, type Propagator } from './propagator.js';

/**
 * Variable 0 is the activation variable, assumed true in a query with a temporary clause. That clause, and all that are
 * learned from it, have this literal, its negation.
 */
export const DEACTIVATED = 1;

/** The second word of a clause is 2 * LBD + `USED`, or this. The LBD is 0 unless the clause was learned. */
const DELETED = -1;
const MAX_LBD = 63;
const KEPT_LBD = 2;
const FIRST_MAX_LEARNED = 2000;

/** The clause database, which decides how long clauses live. All methods but `add` need decision level 0. */
export class ClauseStore {
  private learned = 0;
  private maxLearned = FIRST_MAX_LEARNED;
  private waste = 0;
  private readonly temporary = new IntList();
  private readonly counts = new Int32Array(2 * MAX_LBD + 2);

  constructor(private readonly propagator: Propagator) {}

  get needsReduction(): boolean {
    return this.learned > this.maxLearned || 2 * this.waste > this.propagator.arena.length + 20_000;
  }

  add(literals: IntList, lbd: number): number {
    const clause = this.propagator.attach(literals, 2 * Math.min(lbd, MAX_LBD));
    this.register(clause);
    return clause;
  }

  dropTemporary(): void {
    const { propagator, temporary } = this;
    const { arena } = propagator;
    while (temporary.length > 0) {
      const clause = temporary.pop();
      const length = HEADER + arena.items[clause];
      propagator.detach(clause);
      if (arena.items[clause + 1] > USED) this.learned--;
      arena.items[clause + 1] = DELETED;
      if (clause + length === arena.length) arena.length = clause;
      else this.waste += length;
    }
  }

  /**
   * Compacts the arena, and drops satisfied clauses and, if there are too many, half of the learned ones. Propagation
   * must be complete.
   */
  reduce(): void {
    const { propagator, counts } = this;
    const { arena } = propagator;
    const { items } = arena;
    const isFull = this.learned > this.maxLearned;
    this.chooseDeletions(isFull ? this.learned >> 1 : 0);
    propagator.detachAll();
    propagator.work += arena.length;
    this.temporary.clear();
    this.learned = this.waste = 0;
    let end = 0;
    for (let at = 0; at < arena.length;) {
      const from = at;
      const word = items[at + 1];
      at += HEADER + items[at];
      if (word === DELETED) continue;
      if (counts[rankOf(word)] > 0) counts[rankOf(word)]--;
      else end = this.move(from, end);
    }
    arena.length = end;
    if (isFull) this.maxLearned = Math.max(this.maxLearned + 300, this.learned + FIRST_MAX_LEARNED + (end >> 9));
  }

  /** Leaves in `counts` how many clauses of each rank are to go. */
  private chooseDeletions(wanted: number): void {
    const { counts } = this;
    const { items, length } = this.propagator.arena;
    counts.fill(0);
    for (let at = 0; at < length; at += HEADER + items[at])
      if (items[at + 1] !== DELETED) counts[rankOf(items[at + 1])]++;
    counts[0] = 0;
    for (let rank = counts.length - 1, left = wanted; rank > 0; rank--) {
      counts[rank] = Math.min(counts[rank], left);
      left -= counts[rank];
    }
  }

  /** Moves a clause without its false literals, or drops it if it is satisfied. Returns where the next one goes. */
  private move(from: number, to: number): number {
    const { values, arena } = this.propagator;
    const { items } = arena;
    const last = from + HEADER + items[from];
    let end = to + HEADER;
    items[to + 1] = items[from + 1] & ~USED;
    for (let at = from + HEADER; at < last; at++) {
      if (values[items[at]] === IS_TRUE) return to;
      if (values[items[at]] !== IS_FALSE) items[end++] = items[at];
    }
    items[to] = end - to - HEADER;
    this.propagator.watchBoth(to);
    this.register(to);
    return end;
  }

  private register(clause: number): void {
    const { items } = this.propagator.arena;
    if (items[clause + 1] > USED) this.learned++;
    for (let at = clause + HEADER, end = at + items[clause]; at < end; at++)
      if (items[at] === DEACTIVATED) this.temporary.push(clause);
  }
}

/** Clauses of higher rank are deleted first: unused ones before used ones, and then by LBD. Rank 0 stays. */
function rankOf(word: number): number {
  const lbd = word >> 1;
  return lbd <= KEPT_LBD ? 0 : (word & USED) === 0 ? MAX_LBD + 1 + lbd : lbd;
}
