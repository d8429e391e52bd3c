import { IntList } from '../support/arrays.js';
import type { ClauseSink } from './solver.js';

export const NO_LITERAL = -1;

/** Gives a solver short clauses, without a list for each. */
export class ClauseWriter {
  private readonly clause = new IntList();

  constructor(private readonly sink: ClauseSink) {}

  /** Adds a clause of one to four literals. */
  add(a: number, b: number = NO_LITERAL, c: number = NO_LITERAL, d: number = NO_LITERAL): void {
    const { clause } = this;
    const { items } = clause;
    items[0] = a;
    items[1] = b;
    items[2] = c;
    items[3] = d;
    clause.length = b < 0 ? 1 : c < 0 ? 2 : d < 0 ? 3 : 4;
    this.sink.addClause(clause);
  }
}
