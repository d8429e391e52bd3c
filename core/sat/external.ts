/** A solver on the PATH. It starts afresh for each call, so it suits few and hard ones. */
import type { IntList } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import { packageNamed } from '../support/packages.js';
import { Answer, signed, type ReusableSolver } from './solver.js';

export type SolverProgram = 'cadical' | 'kissat';

const BUDGET_FLAGS: Readonly<Record<SolverProgram, (conflicts: number) => string[]>> = {
  cadical: (conflicts) => ['-c', String(conflicts)],
  kissat: (conflicts) => [`--conflicts=${conflicts}`],
};

export function expectOnPath(program: SolverProgram): void {
  if (!Object.hasOwn(BUDGET_FLAGS, program))
    throw new InputError(`the solver must be cadical or kissat, not '${program}'`);
  if (packageNamed('node:child_process').spawnSync(program, ['--version']).status !== 0)
    throw new InputError(`the solver '${program}' is not on the PATH`);
}

export class ExternalSolver implements ReusableSolver {
  private variables = 0;
  private clauses: number[][] = [];
  private model = new Set<number>();

  constructor(
    private readonly program: SolverProgram,
    /** On the clock of `performance.now()`. */
    private readonly deadline = Infinity,
  ) {}

  newVariable(): number {
    return this.variables++;
  }

  addClause(literals: IntList): void {
    this.clauses.push(Array.from(literals.view(), signed));
  }

  /** A program that dies, runs out of time or gives a wrong model leaves the call undecided. */
  solve(assumptions: IntList, maxConflicts: number): Answer {
    const clauses = [...this.clauses, ...Array.from(assumptions.view(), (literal) => [signed(literal)])];
    const left = Math.ceil(this.deadline - performance.now());
    const { status, stdout } = packageNamed('node:child_process').spawnSync(
      this.program,
      ['-q', ...BUDGET_FLAGS[this.program](maxConflicts)],
      {
        input: `p cnf ${this.variables} ${clauses.length}\n${clauses.map((clause) => `${clause.join(' ')} 0\n`).join('')}`,
        encoding: 'utf8',
        maxBuffer: 4096 + 16 * this.variables,
        timeout: Number.isFinite(left) ? Math.max(left, 1) : undefined,
        killSignal: 'SIGKILL',
      },
    );
    if (status === 20 && /^s UNSATISFIABLE/m.test(stdout)) return Answer.Unsatisfiable;
    if (status !== 10) return Answer.Undecided;
    this.model = new Set(stdout.match(/^v .*/gm)?.flatMap((line) => line.split(' ').map(Number)));
    const holds = (literal: number): boolean => this.model.has(Math.abs(literal)) === literal > 0;
    return clauses.every((clause) => clause.some(holds)) ? Answer.Satisfiable : Answer.Undecided;
  }

  isTrue(literal: number): boolean {
    return this.model.has(1 + (literal >> 1)) === ((literal & 1) === 0);
  }

  /** The programs report no core, and all the assumptions together are one. */
  inCore(): boolean {
    return true;
  }

  reset(): void {
    this.variables = 0;
    this.clauses = [];
  }
}
