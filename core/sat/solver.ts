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

/** Clauses may be added between calls, and what a call learns serves the next. */
export interface Solver extends ClauseSink {
  /** Decides the clauses under the assumed literals, within a number of conflicts. */
  solve(assumptions: IntList, maxConflicts: number): Answer;
  /** After a satisfiable call. */
  isTrue(literal: number): boolean;
  /** After an unsatisfiable call: whether an assumption is in the core, a part of them that is unsatisfiable too. */
  inCore(assumption: number): boolean;
  /** Forgets all variables and clauses. */
  reset(): void;
}

/** A literal as DIMACS writes it. */
export function signed(literal: number): number {
  return (1 + (literal >> 1)) * (1 - 2 * (literal & 1));
}
