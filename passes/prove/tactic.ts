import type { Step } from '../../core/flow/plan.js';
import type { Options, OptionValues } from '../../core/pass/options.js';
import type { StepDeclaration } from '../../core/pass/step.js';
import type { Attempt } from './attempt.js';
import type { Goal } from './goal.js';
import { defineGoalStep, type GoalStep } from './step.js';

/** A goal step that is written against the machine itself. It decides properties, or returns a simpler goal. */
export interface Tactic<O extends Options = Options> extends StepDeclaration<O> {
  apply(
    attempt: Attempt,
    goal: Goal,
    options: OptionValues<O>,
    lists: readonly (readonly Step[])[],
  ): Promise<Goal | void> | Goal;
}

export function defineTactic<O extends Options>(tactic: Tactic<O>): GoalStep {
  return defineGoalStep<O>({
    ...tactic,
    async solve(context, options) {
      context.goal = (await tactic.apply(context.attempt, context.goal, options, context.lists)) ?? context.goal;
    },
  });
}
