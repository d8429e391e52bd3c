import type { Lit } from '../../ir/literal.js';
import type { Network } from '../../ir/network.js';
import { extended, IntList } from '../../support/arrays.js';
import { Encoder } from '../encoder.js';
import type { Answer } from '../solver.js';
import type { Meter } from './meter.js';
import { ConeSolver } from './solver.js';

/** A `ConeSolver` that takes the literals of an AIG, and encodes their cones when they are first used. */
export class CircuitSolver {
  readonly solver: ConeSolver;
  private readonly encoder: Encoder;
  /** The solver's variable for each node; 0 while it has none. */
  private variables = new Int32Array(0);
  private defined = 0;
  private readonly assumptions = new IntList();
  private readonly clause = new IntList();
  private hasClause = false;

  constructor(
    private readonly network: Network,
    meter: Meter,
  ) {
    this.solver = new ConeSolver(meter);
    this.encoder = new Encoder(network, this.solver);
  }

  knows(lit: number): boolean {
    return lit >> 1 < this.variables.length && this.variables[lit >> 1] !== 0;
  }

  /** Adds an assumption to the next query. */
  assume(lit: number): void {
    this.assumptions.push(this.literalOf(lit));
  }

  /**
   * Adds a literal to the pending clause. `commit` makes that permanent; otherwise it holds for the next query alone.
   */
  addLiteral(lit: number): void {
    this.clause.push(this.literalOf(lit));
    this.hasClause = true;
  }

  /**
   * Brings literals into the cone of the next query, by a tautological pending clause, so that its model gives them
   * values.
   */
  mention(lits: number[]): void {
    for (let i = 0; i < 2 * lits.length; i++) this.addLiteral(lits[i >> 1] ^ (i & 1));
  }

  commit(): void {
    this.solver.addClause(this.clause);
    this.clause.clear();
    this.hasClause = false;
  }

  /** Adds a permanent unit clause. */
  require(lit: number): void {
    this.addLiteral(lit);
    this.commit();
  }

  solve(maxConflicts: number): Answer {
    const answer = this.solver.solveWith(this.hasClause ? this.clause : undefined, this.assumptions, maxConflicts);
    this.assumptions.clear();
    this.clause.clear();
    this.hasClause = false;
    return answer;
  }

  /** After a satisfiable query, and until a new literal or clause is given: 1, 0, or -1 if any value will do. */
  valueOf(lit: number): number {
    return this.knows(lit) ? this.solver.valueOf(this.literalOf(lit)) : -1;
  }

  /** After an unsatisfiable query, for one of its assumptions. */
  inCore(lit: number): boolean {
    return this.solver.inCore(this.literalOf(lit));
  }

  private literalOf(lit: number): number {
    if (!this.knows(lit)) this.encode(lit);
    return 2 * this.variables[lit >> 1] + (lit & 1);
  }

  /** The encoder takes variables in the order of its nodes, so node number i there has variable i + 1. */
  private encode(lit: number): void {
    const { encoder, solver } = this;
    this.variables = extended(this.variables, this.network.capacity);
    encoder.mention(lit as Lit);
    while (this.defined < encoder.nodes.length) {
      solver.defining = ++this.defined;
      this.variables[encoder.nodes.items[this.defined - 1]] = this.defined;
      encoder.expand(this.defined);
    }
    solver.defining = 0;
  }
}
