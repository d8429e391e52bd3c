import type { IntList } from '../support/arrays.js';

/** What a call of a solver has found. */
export enum Answer {
  /** The budget ran out. */
  Undecided,
  Satisfiable,
  Unsatisfiable,
}

/** Takes a formula in CNF. Variables are numbered consecutively, and a literal is 2 * variable + negation. */
export interface ClauseSink {
  newVariable(): number;
  addClause(literals: IntList): void;
}

/** An incremental SAT solver: clauses may be added between calls, and learned clauses are kept. */
export interface Solver extends ClauseSink {
  /** Decides the clauses under the assumed literals, within a number of conflicts. */
  solve(assumptions: IntList, maxConflicts: number): Answer;
  /** After a satisfiable call: whether the literal is true in the model. */
  isTrue(literal: number): boolean;
  /** After an unsatisfiable call: whether an assumption is in the unsatisfiable core. */
  inCore(assumption: number): boolean;
}

/** A solver that serves one formula after another. Its variables count from 0. */
export interface ReusableSolver extends Solver {
  /** Forgets all variables and clauses. */
  reset(): void;
}

/** A literal as DIMACS writes it. */
export function signed(literal: number): number {
  return (1 + (literal >> 1)) * (1 - 2 * (literal & 1));
}
