import type { IntList } from '../support/arrays.js';

export enum Answer {
  /** The budget ran out. */
  Undecided,
  Satisfiable,
  Unsatisfiable,
}

/** Takes a formula. Variables count from 0, and a literal is 2 * variable + negation. */
export interface ClauseSink {
  newVariable(): number;
  addClause(literals: IntList): void;
}
