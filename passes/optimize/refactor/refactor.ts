/**
 * Refactoring (Mishchenko, Chatterjee and Brayton, "DAG-Aware AIG Rewriting", and Brayton and McMullen, "The
 * Decomposition and Factorization of Boolean Expressions"): collapse one large cone to its truth table, factor that
 * afresh, and keep the result if it is smaller. It makes bigger jumps than `rewrite`, with one candidate for each gate.
 */
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { fileOption, option } from '../../../core/pass/options.js';
import { Action } from '../adaptive/policy.js';
import { adaptiveKernel } from '../adaptive/strategist.js';
import { policyFor } from '../learned/model.js';
import { Refactorer } from './refactorer.js';
import { checkModel, LEARNING_OPTIONS, learningSettingsOf } from '../learned/options.js';
import { HASHED_DIALECTS } from '../sweeps/sweep-options.js';
import { SweepSetup } from '../sweeps/sweep-setup.js';

export const STRATEGIES = ['factor', 'library', 'exact', 'random', 'adaptive', 'all'] as const;

/** The set of actions that each strategy tries; see `adaptiveKernel`. */
const ACTIONS = {
  library: 1 << Action.Library,
  exact: 1 << Action.Exact,
  random: 0,
  adaptive: 0,
  all: (1 << Action.Count) - 1,
};

export function refactorKernel(context: KernelContext, settings: Float64Array, cutSize: number): void {
  const setup = new SweepSetup(context, settings);
  setup.findsEquivalents = false;
  setup.run(new Refactorer(setup.site, setup.newCut(), cutSize, false, setup.countsGates), cutSize);
}

export const refactor: Pass = definePass({
  name: 'refactor',
  summary: 'Collapse a large cone under each gate and build it afresh',
  description: 'With any strategy but `factor`, it also takes a replacement that saves no gate but has a lower level.',
  accepts: HASHED_DIALECTS,
  takesCostAndFilter: true,
  options: {
    'cut-size': option.integer('The most leaves of a cone.', { default: 10, minimum: 2, maximum: 15 }),
    strategy: option.choice(
      'How a cone is built: by factoring, from the library of `rewrite` or by exact synthesis; by one of those at random or as a model picks; or by the best of all three.',
      STRATEGIES,
    ),
    ...LEARNING_OPTIONS,
    model: fileOption(
      'For the learned filter and the adaptive strategy, a file from `gatefold train`. If empty, the shipped model.',
    ),
  },
  check(options, location) {
    checkModel('refactor', options, location);
    if (options.strategy === 'adaptive') policyFor(options.model, location);
  },
  run(context, options) {
    const { strategy, model, 'cut-size': cutSize } = options;
    const settings = learningSettingsOf(context, options, 'refactor');
    if (strategy === 'factor') return context.sweepKernel(refactorKernel, settings, cutSize);
    const parameters = Float64Array.from(strategy === 'adaptive' ? policyFor(model) : []);
    return context.sweepKernel(adaptiveKernel, settings, cutSize, parameters, ACTIONS[strategy], context.seed);
  },
});
