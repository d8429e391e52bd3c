import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { conesOf, Logic } from '../../../analyses/correspondence/logic.js';
import type { Assignment } from '../../../analyses/correspondence/simulation.js';
import { decide, type DecideSettings } from '../../../analyses/equivalence/decide.js';
import { imageIn } from '../../../core/ir/copy.js';
import { FALSE, type Lit } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import type { Budget } from '../../../core/sat/budget.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../core/sat/solver.js';
import type { Task } from '../task.js';

const QUICK_CONFLICTS = 400;
const TICKS_PER_SWEPT_GATE = 300;
const TICKS_PER_POLL = 200_000;

/** How hard a check tries. The values count rounds of the flow `equiv`. */
export enum Rigour {
  Usual = 3,
  High = 4,
}

/** A wrong circuit has counterexamples. With none and `isRight` false, the check was undecided. */
export interface CheckResult {
  readonly isRight: boolean;
  readonly counterexamples: readonly Assignment[];
}

/**
 * A progress callback that charges a SAT sweep of so many gates to the budget, and ends it once it has met too many
 * hard pairs.
 */
export function allowance(budget: Budget, gates: number, rigour: Rigour): () => boolean {
  let polls = (200 + gates / 50) * (rigour === Rigour.High ? 8 : 1);
  budget.spend(TICKS_PER_SWEPT_GATE * gates);
  return () => {
    budget.spend(TICKS_PER_POLL);
    return polls-- > 0 && !budget.interrupts();
  };
}

export function assignmentOf(solver: CircuitSolver, sources: number, first = 1): Int8Array {
  return Int8Array.from({ length: sources }, (_, source) => solver.valueOf(2 * (first + source)));
}

/** Proves that the literals are 0, by SAT sweeping, or finds an input under which one is not. */
export async function findOne(
  settings: DecideSettings,
  budget: Budget,
  source: Network,
  lits: readonly Lit[],
  rounds: Rigour,
): Promise<CheckResult> {
  const network = conesOf(source, lits);
  const inputs = Int32Array.from(network.inputs.view().keys());
  const outputs = [...lits.keys()];
  const { verdicts, witness } = await decide(
    {
      inputCount: inputs.length,
      a: { network, inputs, outputs },
      b: { network: conesOf(network, []), inputs, outputs: outputs.map(() => -1) },
      dontCares: [],
    },
    {
      ...settings,
      deadline: budget.limits.deadline,
      threads: 1,
      rounds,
      goesOn: allowance(budget, network.gateCount, rounds),
    },
  );
  const isHard = verdicts.includes('undecided') && witness === undefined;
  return { isRight: !isHard && witness === undefined, counterexamples: witness === undefined ? [] : [witness.values] };
}

/**
 * Proves patches by SAT. Each is compared with the last correct one, which is more like it than the specification is.
 */
export class PatchVerifier {
  private logic!: Logic;
  private solver!: CircuitSolver;
  private references: Lit[] = [];
  private lastRight: Circuit | undefined = undefined;

  constructor(
    private readonly task: Task,
    private readonly budget: Budget,
  ) {
    this.restart();
  }

  /** Makes a circuit that is correct by construction the reference. */
  trust(circuit: Circuit): void {
    this.lastRight = circuit;
    this.references = this.outputsOf(circuit);
  }

  /** Looks for up to `wanted` counterexamples, each at another output. */
  async check(circuit: Circuit, wanted: number, rigour: Rigour): Promise<CheckResult> {
    if (this.logic.editor.network.size > 20_000 + 4 * this.task.equalities.network.size) this.restart();
    const { solver, references } = this;
    const images = this.outputsOf(circuit);
    const differences = images.map((image, output) => this.logic.editor.xor(image, references[output]));
    const counterexamples: Assignment[] = [];
    let open = [...new Set(differences)].filter((lit) => lit !== FALSE);
    let answer = Answer.Satisfiable;
    while (answer === Answer.Satisfiable && open.length > 0 && counterexamples.length < wanted) {
      for (const lit of open) solver.addLiteral(lit);
      answer = solver.solve(QUICK_CONFLICTS);
      if (answer !== Answer.Satisfiable) break;
      counterexamples.push(assignmentOf(solver, circuit.sources));
      open = open.filter((lit) => solver.valueOf(lit) !== 1);
    }
    if (counterexamples.length > 0) return { isRight: false, counterexamples };
    const checked =
      answer === Answer.Undecided
        ? await findOne(this.task.settings, this.budget, this.logic.editor.network, open, rigour)
        : { isRight: true, counterexamples };
    if (checked.isRight) [this.lastRight, this.references] = [circuit, images];
    return checked;
  }

  private outputsOf(circuit: Circuit): Lit[] {
    const images = this.logic.imagesOf(circuit);
    this.budget.spend(500 + 4 * circuit.size + 10 * this.task.outputs.length);
    return this.task.outputs.map((lit) => imageIn(images, lit));
  }

  private restart(): void {
    const { equalities, goals } = this.task;
    this.logic = new Logic(equalities);
    this.solver = new CircuitSolver(this.logic.editor.network, this.budget);
    this.references =
      this.lastRight === undefined ? goals.map((lit) => equalities.of(lit)) : this.outputsOf(this.lastRight);
  }
}
