/**
 * Structural choices (Chatterjee, Mishchenko, Brayton, Wang and Kam, "Reducing Structural Bias in Technology Mapping").
 * No optimisation is good for every part of a circuit, so several snapshots are joined, and the mapper picks for each
 * part.
 */
import { Reducer, type SweepLimits } from '../../../analyses/equivalence/sat-sweep.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import { type KernelContext, Stage } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { ChoiceBuilder } from './choice-builder.js';

/** The snapshots differ only locally, so a pair that needs more than this is rarely a gain. */
const WINDOW = 400;
const CONFLICTS = 20;

/** The last snapshot comes first in the network, which makes it the first structure of each choice. */
export function choicesKernel(context: KernelContext, snapshots: number): void {
  const { network, reporter } = context;
  const limits: SweepLimits = { window: WINDOW, conflicts: CONFLICTS, effort: 0 };
  const reducer = new Reducer(network, new Stage(reporter, 0, 1), limits, true);
  reducer.run();
  context.result = new ChoiceBuilder(reducer).build(Math.floor(network.outputs.length / snapshots));
}

export const choices: Pass = definePass({
  name: 'choices',
  summary: 'Join several optimised snapshots, for a mapper to choose among',
  description:
    'Each branch runs on the result of the one before and gives one more snapshot, as in `choices(balance | rewrite; refactor)`. Without branches, the flow `snapshot` makes them. Every other pass, and every writer, takes the structure of the last snapshot and drops the rest.',
  accepts: ['aig'],
  produces: 'choice',
  options: {
    snapshots: option.integer('Without branches: how many there are, counting the network as it is.', {
      default: 3,
      minimum: 1,
      maximum: 16,
    }),
    'keep-depth': option.flag(
      'Without branches: whether the optimisation between two snapshots keeps the depth.',
      true,
    ),
  },
  holds: 'branches',
  defaultLists: (options) =>
    Array.from({ length: options.snapshots - 1 }, (_, i) => [
      { snapshot: { 'keep-depth': options['keep-depth'], 'zero-gain': i > 0 } },
    ]),
  run: (context) => context.kernelOnSnapshots(choicesKernel),
});
