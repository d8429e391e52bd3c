/** The steps of `prove` that are one engine or one reduction. */
import { type Option, option } from '../../core/pass/options.js';
import { NO_LIMIT } from '../../core/sat/cone/solver.js';
import type { Attempt } from './attempt.js';
import { bmcKernel, inductionKernel } from './engines/bmc.js';
import { factsOf } from './engines/classes.js';
import { Aim, correspondenceKernel } from './engines/correspondence.js';
import { GENERALISATIONS, ic3Kernel } from './engines/ic3.js';
import { rarityKernel } from './engines/rarity.js';
import { type Goal, narrowed, through } from './goal.js';
import type { Machine } from './machine.js';
import { type Equalities, merged } from './reductions/merge.js';
import { reparameterized } from './reductions/reparameterize.js';
import { retimed } from './reductions/retime.js';
import type { GoalStep } from './step.js';
import { defineTactic } from './tactic.js';

const MAX_CYCLES = 2 ** 30;

function cycles(description: string, value: number): Option<number> {
  return option.integer(description, { default: value, minimum: 1, maximum: MAX_CYCLES });
}

export const MERGE_OPTIONS = {
  depth: option.integer('Over how many cycles the induction goes.', { default: 1, minimum: 1, maximum: 64 }),
  conflicts: option.integer('A pair that needs more conflicts stays apart.', {
    default: 1000,
    minimum: 1,
    maximum: NO_LIMIT,
  }),
};

/** Undefined if the attempt ends first. */
export async function inductiveEqualities(
  attempt: Attempt,
  machine: Machine,
  aim: Aim,
  options: { readonly depth: number; readonly conflicts: number },
): Promise<Equalities | undefined> {
  const { seed, maxDepth } = attempt.session;
  const depth = Math.min(options.depth, maxDepth);
  const leaders = await attempt.run({
    kernel: correspondenceKernel,
    machine,
    settings: { aim, depth, conflicts: options.conflicts, seed },
  });
  return leaders && { leaders, proof: { depth, gates: new Int32Array(0), facts: factsOf(leaders) } };
}

export function mergedGoal(goal: Goal, equalities: Equalities | undefined, by: string): Goal {
  if (equalities === undefined || equalities.proof.facts.length === 0) return goal;
  return narrowed(through(goal, merged(goal.machine, equalities)), by);
}

function merging(name: string, summary: string, aim: Aim): GoalStep {
  return defineTactic({
    name,
    summary,
    options: MERGE_OPTIONS,
    apply: async (attempt, goal, options) =>
      mergedGoal(goal, await inductiveEqualities(attempt, goal.machine, aim, options), name),
  });
}

export const reductions: readonly GoalStep[] = [
  defineTactic({
    name: 'cone',
    summary: 'Keep only what the open properties and the constraints depend on',
    apply: (_attempt, goal) => narrowed(goal),
  }),
  merging('merge-registers', 'Merge the registers that induction shows to be constant or equal', Aim.Registers),
  merging('merge-signals', 'Merge the signals that induction shows to be equal in all reachable states', Aim.Signals),
  defineTactic({
    name: 'retime',
    summary: 'Move registers forward through the gates',
    description: 'Registers without a reset value stay where they are.',
    options: {
      to: option.choice('To where the fewest are needed, or as far as they go.', ['fewest', 'front']),
      cycles: cycles('The most registers that cross any gate.', 8),
    },
    apply(attempt, start, options) {
      let goal = start;
      for (let round = 0; round < options.cycles && !attempt.isOver(); round++) {
        const reduction = retimed(goal.machine, options.to === 'fewest');
        if (reduction === undefined) break;
        goal = narrowed(through(goal, reduction), 'retime');
      }
      return goal;
    },
  }),
  defineTactic({
    name: 'reparameterize',
    summary: 'Replace logic that only mixes inputs by fewer inputs',
    options: { strong: option.flag('Also where that takes new logic.', true) },
    apply: (_attempt, goal, { strong }) =>
      narrowed(through(goal, reparameterized(goal.machine, strong)), 'reparameterize'),
  }),
];

export const engines: readonly GoalStep[] = [
  defineTactic({
    name: 'simulate',
    summary: 'Look for failures by random simulation that goes on from the rarest states',
    options: { cycles: cycles('How far to go.', 100_000) },
    async apply(attempt, goal, options) {
      await attempt.run(
        {
          kernel: rarityKernel,
          machine: goal.machine,
          settings: { seed: attempt.session.seed, frames: options.cycles },
        },
        goal,
      );
    },
  }),
  defineTactic({
    name: 'bmc',
    summary: 'Look for the shortest failures by bounded model checking',
    options: { cycles: cycles('How far to go.', 1_000_000) },
    async apply(attempt, goal, options) {
      await attempt.run(
        { kernel: bmcKernel, machine: goal.machine, settings: { start: 0, end: options.cycles } },
        goal,
      );
    },
  }),
  defineTactic({
    name: 'induction',
    summary: 'Prove properties by k-induction, and find the failures that its base case meets',
    options: { depth: cycles('The largest k.', 100) },
    async apply(attempt, goal, { depth }) {
      await attempt.run(
        {
          kernel: inductionKernel,
          machine: goal.machine,
          settings: { depth: Math.min(depth, attempt.session.maxDepth) },
        },
        goal,
      );
    },
  }),
  defineTactic({
    name: 'ic3',
    summary: 'Prove or refute properties by IC3, also known as PDR',
    options: {
      generalize: option.choice(
        'When to block the states that keep a lemma from growing: where progress is slow, always, or never.',
        GENERALISATIONS,
      ),
      deep: option.flag('Keep obligations from one frame to the next, which finds long failures sooner.', true),
    },
    async apply(attempt, goal, { generalize, deep }) {
      const settings = { generalisation: GENERALISATIONS.indexOf(generalize), deep };
      await attempt.run({ kernel: ic3Kernel, machine: goal.machine, settings }, goal);
    },
  }),
];
