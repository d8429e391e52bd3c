/** A proof goal as the subject of a flow. */
import type { Metric } from '../../core/flow/document.js';
import { type Delegation, interpret, type Score, type Subject } from '../../core/flow/interpreter.js';
import { misplaced } from '../../core/flow/kinds.js';
import { listsOf, type PassStep, passesOf, type Step } from '../../core/flow/plan.js';
import { type Design, plainInterface } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import { depthOf } from '../../core/ir/traverse.js';
import type { Figures } from '../../core/pass/instrumentation.js';
import type { Attempt } from './attempt.js';
import { MachineBuilder } from './builder.js';
import { MachineContext } from './context.js';
import { type Goal, narrowed, openProperties, through, watchClosing } from './goal.js';
import { type Machine, networkOf } from './machine.js';
import type { Reduction } from './reductions/reduction.js';

/** The machine with another implementation of its logic, which has the inputs and outputs that `networkOf` gives. */
function withLogic(machine: Machine, network: Network): Reduction {
  const builder = new MachineBuilder(network.size);
  return builder.finishWith(network, builder.leavesOf(machine).subarray(1, machine.firstGate));
}

/** What the instrumentation sees of a goal: the logic of one cycle. */
function logicOf({ machine }: Goal): Design {
  const network = networkOf(machine);
  return { interface: plainInterface(network, 'machine'), network };
}

export function figuresOf({ network }: Design): Figures {
  return { dialect: network.dialect.name, size: network.gateCount, depth: depthOf(network) };
}

/** Going back to an earlier goal undoes reductions. Verdicts stay, whichever round or branch has found them. */
class GoalSubject implements Subject {
  readonly undoesTies = true;
  /** Passes run on the logic of the machine. */
  readonly delegation: Delegation = {
    takes: (step) => passesOf([step]).every(({ pass }) => pass.kind !== 'goal'),
    run: (steps, within) => this.optimise(steps, within),
  };

  constructor(
    private readonly attempt: Attempt,
    public goal: Goal,
  ) {}

  async apply(step: PassStep, within: readonly string[]): Promise<void> {
    const { pass, options } = step;
    if (pass.kind !== 'goal') throw misplaced(step, 'a proof');
    if (!this.inTime()) return;
    const own = this.attempt.within({ effort: Number(options.effort ?? 0), name: pass.name });
    await this.record(own, step, within, async () => {
      const context = new MachineContext(own, this.goal, listsOf(step), solve);
      await pass.solve(context, options);
      this.goal = context.goal;
    });
  }

  inTime(): boolean {
    return !this.attempt.isOver();
  }

  /** The size of a machine counts its inputs, registers and gates, and also stands for its area. */
  score([first]: readonly Metric[]): Score {
    const { machine } = this.goal;
    const isByDepth = first === 'depth' || first === 'delay';
    return { values: isByDepth ? [depthOf(networkOf(machine)), machine.size] : [machine.size] };
  }

  save(): () => void {
    const { goal } = this;
    return () => void (this.goal = goal);
  }

  /** The steps count as one, which the instrumentation sees under the name of the first. */
  private async optimise(steps: readonly Step[], within: readonly string[]): Promise<void> {
    const { attempt, goal } = this;
    const passes = passesOf(steps);
    if (passes.length === 0 || !this.inTime()) return;
    const name =
      passes.length > 3 ? `${passes.length} combinational passes` : passes.map(({ pass }) => pass.name).join('; ');
    await this.record(attempt.within({ name }), { ...passes[0], text: name }, within, async () => {
      const network = await attempt.session.optimise(networkOf(goal.machine), steps);
      this.goal = narrowed(through(goal, withLogic(goal.machine, network)), name);
    });
  }

  /** `own` is the attempt that pays for `work`. */
  private async record(
    own: Attempt,
    step: PassStep,
    within: readonly string[],
    work: () => Promise<void>,
  ): Promise<void> {
    const { session, path: holders } = this.attempt;
    const start = performance.now();
    const observed = { design: () => logicOf(this.goal), figures: () => figuresOf(logicOf(this.goal)) };
    await session.journal.record(step, [...holders, ...within], observed, work);
    session.onStep?.({
      step: step.text,
      within: holders,
      machine: this.goal.machine,
      open: openProperties(this.goal).length,
      effort: own.effort,
      seconds: (performance.now() - start) / 1000,
    });
  }
}

/** Runs steps until all properties are decided or the attempt is over. Returns the goal as the last step left it. */
export async function solve(attempt: Attempt, goal: Goal, steps: readonly Step[]): Promise<Goal> {
  const subject = new GoalSubject(attempt.within({ isMoot: watchClosing(goal) }), goal);
  await interpret(subject, steps);
  return subject.goal;
}
