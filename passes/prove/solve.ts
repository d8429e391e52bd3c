/** Carries out the steps of a flow on a goal. */
import { type PassStep, passesOf, type RepeatStep, type Step } from '../../core/flow/plan.js';
import type { Network } from '../../core/ir/network.js';
import type { Pass } from '../../core/pass/definition.js';
import type { Attempt } from './attempt.js';
import { MachineBuilder } from './builder.js';
import { type Goal, narrowed, openProperties, through, watchClosing } from './goal.js';
import { type Machine, networkOf } from './machine.js';
import type { Reduction } from './reductions/reduction.js';
import type { Tactic } from './tactic.js';

function isCombinational(step: Step): boolean {
  return passesOf([step]).every(({ pass }) => pass.command !== 'prove');
}

function withLogic(machine: Machine, network: Network): Reduction {
  const builder = new MachineBuilder(network.size);
  const drivers = builder.copyNetwork(network, builder.leavesOf(machine).subarray(1));
  return builder.finish(
    drivers.subarray(0, machine.registers),
    drivers.subarray(machine.registers, -1),
    drivers[drivers.length - 1],
  );
}

async function recording(attempt: Attempt, step: string, work: () => Promise<Goal>): Promise<Goal> {
  const start = performance.now();
  const goal = await work();
  attempt.session.onStep?.({
    step,
    within: attempt.path.slice(0, -1),
    machine: goal.machine,
    open: openProperties(goal).length,
    effort: attempt.effort,
    seconds: (performance.now() - start) / 1000,
  });
  return goal;
}

function apply(attempt: Attempt, goal: Goal, { pass, text, options, lists = [] }: PassStep): Promise<Goal> {
  const own = attempt.within({ effort: Number(options.effort), name: pass.name });
  return recording(own, text, async () => (await (pass as Pass & Tactic).apply(own, goal, options, lists)) ?? goal);
}

function optimise(attempt: Attempt, goal: Goal, steps: readonly Step[]): Promise<Goal> {
  const passes = passesOf(steps).map(({ pass }) => pass.name);
  const name = passes.length > 3 ? `${passes.length} combinational passes` : passes.join('; ');
  return recording(attempt.within({ name }), name, async () => {
    const network = await attempt.session.optimise(networkOf(goal.machine), steps);
    return narrowed(through(goal, withLogic(goal.machine, network)), name);
  });
}

/** A gain is a machine with fewer nodes. */
async function repeat(attempt: Attempt, start: Goal, { max, untilNoGain, steps }: RepeatStep): Promise<Goal> {
  let goal = start;
  for (let round = 0; round < max && !attempt.isOver(); round++) {
    const next = await solve(attempt, goal, steps);
    if (untilNoGain && next.machine.size >= goal.machine.size) break;
    goal = next;
  }
  return goal;
}

/** Returns the goal as the last step left it. */
export async function solve(outer: Attempt, start: Goal, steps: readonly Step[]): Promise<Goal> {
  const attempt = outer.within({ isMoot: watchClosing(start) });
  let goal = start;
  for (let at = 0; at < steps.length && !attempt.isOver(); at++) {
    const step = steps[at];
    if (isCombinational(step)) {
      const first = at;
      while (at + 1 < steps.length && isCombinational(steps[at + 1])) at++;
      goal = await optimise(attempt, goal, steps.slice(first, at + 1));
    } else if (step.kind === 'repeat') {
      goal = await repeat(attempt, goal, step);
    } else {
      goal = await apply(attempt, goal, step as PassStep);
    }
  }
  return goal;
}
