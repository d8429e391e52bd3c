import { IntList, Marks } from '../support/arrays.js';
import { CLAUSE_HEADER, NO_CLAUSE, type Trail } from './trail.js';
import type { VariableHeap } from './variable-heap.js';

/** Conflict analysis: learns the clause at the first unique implication point (1UIP), with local minimisation. */
export class Learner {
  /** The learned clause. Its asserting literal comes first, and one of the next highest level second. */
  readonly clause = new IntList();
  /**
   * Its literal block distance (LBD): the number of its decision levels (Audemard and Simon, "Predicting Learnt Clauses
   * Quality").
   */
  lbd = 0;
  private readonly seen = new Marks();
  private readonly seenLevels = new Marks();

  constructor(
    private readonly trail: Trail,
    private readonly order: VariableHeap,
  ) {}

  /** Fills `clause`, and returns the backjump level. */
  learn(conflict: number): number {
    const { clause, seen } = this;
    const { arena, levels, reasons, assigned, decisions } = this.trail;
    seen.reset(levels.length);
    clause.clear();
    clause.push(0);
    let open = 0;
    let position = assigned.length;
    let reason = conflict;
    do {
      for (let at = reason + CLAUSE_HEADER, end = at + arena.items[reason]; at < end; at++) {
        const variable = arena.items[at] >> 1;
        if (levels[variable] === 0 || !seen.add(variable)) continue;
        this.order.bump(variable);
        if (levels[variable] === decisions.length) open++;
        else clause.push(arena.items[at]);
      }
      position--;
      while (!seen.has(assigned.items[position] >> 1)) position--;
      reason = reasons[assigned.items[position] >> 1];
    } while (--open > 0);
    clause.items[0] = assigned.items[position] ^ 1;
    return this.minimise();
  }

  /** Adds to `found` the decisions from which a true literal follows. */
  findDecisions(literal: number, found: Marks): void {
    const { seen, clause } = this;
    const { arena, levels, reasons } = this.trail;
    seen.reset(levels.length);
    clause.clear();
    clause.push(literal);
    while (clause.length > 0) {
      const implied = clause.pop();
      if (levels[implied >> 1] === 0 || !seen.add(implied >> 1)) continue;
      const reason = reasons[implied >> 1];
      if (reason === NO_CLAUSE) found.add(implied);
      else for (let i = 1; i < arena.items[reason]; i++) clause.push(arena.items[reason + CLAUSE_HEADER + i] ^ 1);
    }
  }

  private minimise(): number {
    const { clause, seenLevels } = this;
    const { items } = clause;
    const { levels, decisions } = this.trail;
    seenLevels.reset(Math.max(levels.length, decisions.length + 1));
    this.lbd = 1;
    let kept = 1;
    for (let i = 1; i < clause.length; i++) {
      const literal = items[i];
      if (this.isImplied(literal >> 1)) continue;
      if (seenLevels.add(levels[literal >> 1])) this.lbd++;
      const highest = kept > 1 && levels[literal >> 1] > levels[items[1] >> 1];
      items[kept++] = highest ? items[1] : literal;
      if (highest) items[1] = literal;
    }
    clause.length = kept;
    return kept === 1 ? 0 : levels[items[1] >> 1];
  }

  /** Whether the rest of the variable's reason is in the clause already. */
  private isImplied(variable: number): boolean {
    const { arena, levels, reasons } = this.trail;
    const reason = reasons[variable];
    if (reason === NO_CLAUSE) return false;
    for (let at = reason + CLAUSE_HEADER + 1, end = at + arena.items[reason] - 1; at < end; at++) {
      if (!this.seen.has(arena.items[at] >> 1) && levels[arena.items[at] >> 1] > 0) return false;
    }
    return true;
  }
}
