/** CaDiCaL as WebAssembly, for problems that need more than a few thousand conflicts. */
import type * as CadicalPackage from 'cadical-wasm';
import type { Cadical } from 'cadical-wasm';
import type { IntList } from '../support/arrays.js';
import { Answer, signed, type ReusableSolver } from './solver.js';
import { importModule } from '../support/import.js';

const ANSWERS = { satisfiable: Answer.Satisfiable, unsatisfiable: Answer.Unsatisfiable, unknown: Answer.Undecided };

class CadicalSolver implements ReusableSolver {
  private solver: Cadical | undefined = undefined;
  private variables = 0;
  /** Its heap ends at 2 GiB, where the module aborts. From then on every call is undecided. */
  private aborted = false;

  constructor(private readonly create: () => Cadical) {}

  newVariable(): number {
    return this.variables++;
  }

  addClause(literals: IntList): void {
    this.attempt((solver) => solver.addClause(literals.view().map(signed)));
  }

  solve(assumptions: IntList, maxConflicts: number): Answer {
    const status = this.attempt((solver) => {
      solver.ensureVars(this.variables);
      return solver.solve({ assumptions: Array.from(assumptions.view(), signed), conflicts: maxConflicts });
    });
    return ANSWERS[status ?? 'unknown'];
  }

  isTrue(literal: number): boolean {
    return this.solver?.value(1 + (literal >> 1)) === ((literal & 1) === 0);
  }

  inCore(assumption: number): boolean {
    return this.solver?.failed(signed(assumption)) === true;
  }

  reset(): void {
    if (!this.aborted) this.solver?.dispose();
    this.solver = undefined;
    this.variables = 0;
  }

  private attempt<T>(action: (solver: Cadical) => T): T | undefined {
    try {
      return this.aborted ? undefined : action((this.solver ??= this.create()));
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      this.aborted = true;
      return undefined;
    }
  }
}

/** A solver with a heap of its own. It polls `stops`, which must not throw, and gives up when that is true. */
export async function loadCadical(stops: () => boolean): Promise<ReusableSolver> {
  const library = (await importModule('cadical-wasm')) as typeof CadicalPackage;
  const module = await library.createModule({ print() {}, printErr() {} });
  return new CadicalSolver(() => {
    const solver = new library.Cadical(module, { quiet: true });
    solver.setTerminate(stops);
    return solver;
  });
}
