/**
 * Refactoring (Mishchenko, Chatterjee and Brayton, "DAG-Aware AIG Rewriting", and Brayton and McMullen, "The
 * Decomposition and Factorization of Boolean Expressions"): collapse one large cone to its truth table, factor that
 * afresh, and keep the result if it is smaller. It makes bigger jumps than `rewrite`, with one candidate for each gate.
 */
import {
  defineSweep,
  fileOption,
  type KernelContext,
  option,
  type Pass,
  StandardSweep,
  type SweepSettings,
} from '../../../toolbox/index.js';
import { Action } from './policy.js';
import { adaptiveKernel } from './strategist.js';
import { Refactorer } from './refactorer.js';
import { policyFor } from './policy-file.js';

export const STRATEGIES = ['factor', 'library', 'exact', 'random', 'adaptive', 'all'] as const;

/** The set of actions that each strategy tries; see `Adaptation`. */
const ACTIONS = {
  factor: 1 << Action.Factor,
  library: 1 << Action.Library,
  exact: 1 << Action.Exact,
  random: 0,
  adaptive: 0,
  all: (1 << Action.Count) - 1,
};

export function refactorKernel(context: KernelContext, settings: SweepSettings, cutSize: number): void {
  const sweep = new StandardSweep(context, settings);
  sweep.run(new Refactorer(sweep, cutSize), { cutSize, needsMffc: true });
}

export const refactor: Pass = defineSweep({
  name: 'refactor',
  summary: 'Collapse a large cone under each gate and build it afresh',
  description:
    'With `one-cone`, or any strategy but `factor`, it also takes a replacement that saves no gate but has a lower level.',
  classifier: 'refactor',
  options: {
    'cut-size': option.integer('The most leaves of a cone.', { default: 10, minimum: 2, maximum: 15 }),
    strategy: option.choice(
      'How a cone is built: by factoring, from the library of `rewrite` or by exact synthesis; by one of those at random or as a model picks; or by the best of all three.',
      STRATEGIES,
    ),
    'one-cone': option.flag(
      'Give every strategy the same cone of each gate, as Ni et al. do. Where that has too many leaves for a strategy, it is factored.',
    ),
    model: fileOption(
      'For the learned filter and the adaptive strategy, a file from `gatefold train`. If empty, the shipped model.',
    ),
  },
  check(options, location) {
    if (options.strategy === 'adaptive') policyFor(options.model, location);
  },
  run(context, settings, { strategy, model, 'cut-size': cutSize, 'one-cone': oneCone }) {
    if (strategy === 'factor' && !oneCone) return context.sweepKernel(refactorKernel, settings, cutSize);
    const parameters = Float64Array.from(strategy === 'adaptive' ? policyFor(model) : []);
    return context.sweepKernel(adaptiveKernel, settings, {
      cutSize,
      oneCone,
      parameters,
      actions: ACTIONS[strategy],
      seed: context.seed,
    });
  },
});
