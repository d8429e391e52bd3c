/** Flows that work on a miter, as the shipped flow `equiv` does. */
import type { Decider, Method } from '../analyses/equivalence/decide.js';
import type { Finding } from '../analyses/equivalence/output-search.js';
import { type Delegation, interpret, type Score, type Subject } from '../core/flow/interpreter.js';
import { misplaced, sizeOnlyProblems } from '../core/flow/kinds.js';
import { allSteps, listsOf, type PassStep, passesOf, type Plan, type Step } from '../core/flow/plan.js';
import { type Design, plainInterface } from '../core/ir/design.js';
import type { Network } from '../core/ir/network.js';
import { Journal } from '../core/pass/journal.js';
import { Answer } from '../core/sat/solver.js';
import { InputError, type Problem } from '../core/support/errors.js';
import { miterContext } from '../passes/equivalence/step.js';
import { safetyProblem } from '../passes/prove/designs.js';
import type { Ruling } from '../passes/prove/evidence/verdicts.js';
import { figuresOf } from '../passes/prove/solve.js';
import { type FlowChoice, planFlow } from './planning.js';
import { hasGoalSteps, planProof, solveProblem, type SolveSettings } from './solving.js';

export const EQUIV_FLOW = 'equiv';

export function isMiterFlow({ steps }: Pick<Plan, 'steps'>): boolean {
  return passesOf(steps).some(({ pass }) => pass.kind === 'miter');
}

const isForProver = (step: Step): boolean => !isMiterFlow({ steps: [step] });

/** The prover gets a copy of the miter and gives back only verdicts, so a pass that no goal step follows would be lost. */
function lostPasses(steps: readonly Step[]): Problem[] {
  const holders = allSteps(steps).filter((step) => !isForProver(step));
  return [steps, ...holders.flatMap((holder) => listsOf(holder))].flatMap((list) =>
    list.flatMap((step, i) => {
      const isLast = isForProver(step) && (i + 1 === list.length || !isForProver(list[i + 1]));
      const message = "among steps on a miter, a pass needs a step of 'prove' after it, which alone sees its result";
      return isLast && !hasGoalSteps([step]) ? [{ message, location: step.location }] : [];
    }),
  );
}

/** Plans the flow of a comparison, with a registry that knows the dialects of the designs. */
export async function planEquiv(
  { sequential, ...choice }: FlowChoice & { readonly sequential?: boolean },
  designs: readonly Design[] = [],
): Promise<Plan> {
  if (sequential === true) return planProof(choice, designs);
  const chosen = (choice.flow ?? choice.steps) === undefined ? { flow: EQUIV_FLOW, plugins: choice.plugins } : choice;
  const plan = await planProof(chosen, designs, 'equiv');
  const problems = isMiterFlow(plan) ? [...lostPasses(plan.steps), ...sizeOnlyProblems(plan.steps, 'miter')] : [];
  if (problems.length > 0) throw new InputError(problems);
  return plan;
}

function designOf(network: Network): Design {
  return { interface: plainInterface(network, 'miter'), network };
}

function findingOf(ruling: Ruling, { inputs }: Network): Finding {
  if (ruling.verdict === 'proved') return { answer: Answer.Unsatisfiable };
  if (ruling.verdict !== 'violated') return { answer: Answer.Undecided };
  const values = ruling.trace.inputs.subarray(-inputs.length);
  return { answer: Answer.Satisfiable, ones: [...inputs.view()].filter((_, input) => values[input] === 1) };
}

/** Going back to an earlier miter undoes merges. Verdicts stay, whichever round or branch has found them. */
class MiterSubject implements Subject {
  readonly undoesTies = true;
  /** Steps of `prove` get the miter as a machine without registers. */
  readonly delegation: Delegation = { takes: isForProver, run: (steps) => this.prove(steps) };
  private readonly journal: Journal;

  constructor(
    private readonly decider: Decider,
    private readonly plan: Plan,
    private readonly settings: SolveSettings,
  ) {
    this.journal = new Journal(settings.instrumentation ?? [], settings.signal, false);
  }

  /** A step runs even after the time limit. Only simulation then does any work, and it may still show a difference. */
  async apply(step: PassStep, within: readonly string[]): Promise<void> {
    const { decider, journal, settings } = this;
    const { pass, options, text } = step;
    if (pass.kind !== 'miter') throw misplaced(step, "a flow of 'equiv'");
    if (decider.open.length === 0) return;
    const start = performance.now();
    const run = (): Promise<void> => interpret(this, listsOf(step).flat(), [...within, pass.name]);
    const observed = { design: () => designOf(decider.miter), figures: () => figuresOf(designOf(decider.miter)) };
    await journal.record(step, within, observed, () => pass.decide(miterContext(decider, run), options));
    const seconds = (performance.now() - start) / 1000;
    settings.onStep?.({ step: text, within, machine: this.problem().machine, open: decider.open.length, seconds });
  }

  inTime(): boolean {
    return !this.decider.isOver();
  }

  score(): Score {
    return { values: [this.decider.open.length, this.decider.miter.gateCount] };
  }

  save(): () => void {
    const { miter } = this.decider;
    return () => this.decider.use(miter);
  }

  private problem(): ReturnType<typeof safetyProblem> {
    return safetyProblem(designOf(this.decider.miter), this.plan.registry.dialects);
  }

  private async prove(steps: readonly Step[]): Promise<void> {
    const { decider, plan } = this;
    if (!this.inTime()) return;
    const { miter, open } = decider;
    const { deadline } = decider.settings;
    const timeout = deadline && Math.max(deadline - performance.now(), 0) / 1000;
    const { rulings } = await solveProblem(
      this.problem(),
      { ...plan, steps },
      { ...this.settings, timeout },
      { properties: open },
    );
    const byOutput = [...rulings].toSorted(([a], [b]) => a - b);
    decider.adopt(byOutput.map(([output, ruling]) => [output, findingOf(ruling, miter)]));
  }
}

export function methodOf(plan: Plan, settings: SolveSettings): Method {
  return (decider) => interpret(new MiterSubject(decider, plan, settings), plan.steps);
}

/** The flow `equiv` for proofs inside other work, which have no hooks of their own. It is planned on first use. */
export function shippedMethod(): Method {
  let plan: Promise<Plan> | undefined;
  return async (decider) => {
    const { signal, warn } = decider.settings;
    return methodOf(await (plan ??= planFlow({ flow: EQUIV_FLOW })), { signal, warn })(decider);
  };
}
