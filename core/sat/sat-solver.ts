import { IntList } from '../support/arrays.js';
import { Cdcl } from './cdcl.js';
import { ClauseWriter, NO_LITERAL } from './clause-writer.js';
import { Answer } from './solver.js';

/**
 * An incremental CDCL solver, made for many small problems. A literal is 2 * variable + negation, so `literal ^ 1` negates
 * it. Clauses may be added between calls, and what was learned is kept.
 */
export class SatSolver {
  /** @internal */
  readonly engine = new Cdcl();
  /**
   * Rises with each `reset`.
   * @internal
   */
  resets = 0;
  private readonly writer = new ClauseWriter(this.engine);
  private readonly assumptions = new IntList();
  private answer = Answer.Undecided;

  /** Adds a variable, and returns its positive literal. */
  newLiteral(): number {
    return 2 * this.engine.newVariable();
  }

  /** Adds a clause of one to four literals. */
  add(a: number, b: number = NO_LITERAL, c: number = NO_LITERAL, d: number = NO_LITERAL): void {
    this.expectLiteral(a);
    if (b !== NO_LITERAL || c !== NO_LITERAL) this.expectLiteral(b);
    if (c !== NO_LITERAL || d !== NO_LITERAL) this.expectLiteral(c);
    if (d !== NO_LITERAL) this.expectLiteral(d);
    this.writer.add(a, b, c, d);
  }

  /** Adds a clause of any length. */
  addClause(literals: IntList): void {
    for (let i = 0; i < literals.length; i++) this.expectLiteral(literals.items[i]);
    this.engine.addClause(literals);
  }

  /** Makes a literal true for the next call of `solve` alone. */
  assume(literal: number): void {
    this.expectLiteral(literal);
    this.assumptions.push(literal);
  }

  /** Decides the clauses under the assumptions, or gives up after so many conflicts. */
  solve(maxConflicts: number = 0x3fffffff): Answer {
    this.answer = this.engine.solve(this.assumptions, maxConflicts);
    this.assumptions.clear();
    return this.answer;
  }

  /** After a satisfiable call: whether the literal is true in the model. */
  isTrue(literal: number): boolean {
    this.expectLiteral(literal);
    if (this.answer !== Answer.Satisfiable) throw new RangeError('the last call of the solver found no model');
    return this.engine.isTrue(literal);
  }

  /** After an unsatisfiable call: whether an assumption is in the unsatisfiable core. */
  inCore(assumption: number): boolean {
    this.expectLiteral(assumption);
    if (this.answer !== Answer.Unsatisfiable) throw new RangeError('the last call of the solver found no core');
    return this.engine.inCore(assumption);
  }

  /** Forgets all variables and clauses. It keeps its memory, so a small problem afterwards costs only its own size. */
  reset(): void {
    this.engine.reset();
    this.assumptions.clear();
    this.answer = Answer.Undecided;
    this.resets++;
  }

  private expectLiteral(literal: number): void {
    if (literal < 0 || literal >> 1 >= this.engine.variables)
      throw new RangeError(`the solver has no literal ${literal}`);
  }
}
