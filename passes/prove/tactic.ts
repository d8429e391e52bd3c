import type { Step } from '../../core/flow/plan.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import { option, type Options, type OptionValues } from '../../core/pass/options.js';
import type { Attempt } from './attempt.js';
import type { Goal } from './goal.js';

/** A step that decides properties, or returns a simpler goal for the steps after it. */
export interface Tactic<O extends Options = Options> extends Pick<
  Pass<O>,
  'name' | 'summary' | 'description' | 'options'
> {
  apply(
    attempt: Attempt,
    goal: Goal,
    options: OptionValues<O>,
    lists: readonly (readonly Step[])[],
  ): Promise<Goal | void> | Goal;
}

const EFFORT = option.number('Give up after this much work, in millions of ticks; 0 sets no limit.', {
  default: 0,
  minimum: 0,
});

export function defineTactic<O extends Options>(tactic: Tactic<O>): Pass {
  return definePass({
    ...tactic,
    options: { ...tactic.options, effort: EFFORT },
    accepts: ['aig'],
    command: 'prove',
    run() {},
  });
}
