/** The steps of the flow `equiv`. They work on a miter, whose outputs are 0 for all inputs if the designs are equal. */
import { RANDOM_BLOCKS } from '../../analyses/equivalence/decide.js';
import { BLOCK_PATTERNS } from '../../core/analysis/simulator.js';
import { MAX_NODES } from '../../core/ir/network.js';
import { type Option, option } from '../../core/pass/options.js';
import { defineMiterStep, type MiterStep } from './step.js';

const MAX_COUNT = 2 ** 30;

function count(description: string, value: number): Option<number> {
  return option.integer(description, { default: value, minimum: 1, maximum: MAX_COUNT });
}

export const miterSteps: readonly MiterStep[] = [
  defineMiterStep({
    name: 'miter-round',
    summary: 'Run steps on the outputs that are still undecided',
    holds: 'steps',
    options: { 'if-different': option.flag('Run them also if a difference is known already.', true) },
    async decide(context, options) {
      const { decider } = context;
      if (decider.beginRound() && (options['if-different'] || decider.witness === undefined)) await context.run();
    },
  }),
  defineMiterStep({
    name: 'miter-match',
    summary: 'Prove outputs by backward cut matching, which proves only the inner pairs that they need',
    options: {
      calls: count('The most calls of the solver.', 300),
      conflicts: count('The most conflicts in one call.', 1000),
    },
    decide: ({ decider }, { calls, conflicts }) => decider.matchCuts(calls, conflicts),
  }),
  defineMiterStep({
    name: 'miter-sweep',
    summary: 'Merge equal gates by SAT sweeping',
    options: {
      window: option.integer('The most gates that the solver gets for one pair; 0 sets no limit.', {
        default: 0,
        minimum: 0,
        maximum: MAX_NODES,
      }),
      conflicts: count('A pair that needs more conflicts stays apart.', 100),
    },
    decide: ({ decider }, { window, conflicts }) => decider.sweep(window === 0 ? MAX_NODES : window, conflicts),
  }),
  defineMiterStep({
    name: 'miter-simulate',
    summary: 'Look for differences with random patterns',
    options: { blocks: count(`How many blocks of ${BLOCK_PATTERNS} patterns.`, RANDOM_BLOCKS) },
    decide: ({ decider }, { blocks }) => decider.simulate(blocks),
  }),
  defineMiterStep({
    name: 'miter-solve',
    summary: 'Decide each output by itself, by exhaustive simulation or else by SAT',
    description: 'Above 1,000 conflicts the solver is CaDiCaL or that of `--solver`, and the outputs go to threads.',
    options: {
      evaluations: option.number('The most gate evaluations in the exhaustive simulation of one output.', {
        default: 1e8,
        minimum: 0,
      }),
      conflicts: count('The most conflicts for one output.', 30_000),
    },
    decide: ({ decider }, budget) => decider.solve(budget),
  }),
];
