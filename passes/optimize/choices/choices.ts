/**
 * Structural choices (Chatterjee, Mishchenko, Brayton, Wang and Kam, "Reducing Structural Bias in Technology Mapping").
 * No optimisation is good for every part of a circuit, so several snapshots are joined, and the mapper picks for each
 * part.
 */
import { asAig } from '../../../analyses/equivalence/miter.js';
import { Reducer } from '../../../analyses/equivalence/sat-sweep.js';
import { appendNetwork } from '../../../core/ir/copy.js';
import { Editor } from '../../../core/ir/editor.js';
import { imageOf, readImage } from '../../../core/ir/image.js';
import { Network } from '../../../core/ir/network.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import { type KernelContext, Stage } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { bundleArrays, unbundleArrays } from '../../../core/support/array-bundle.js';
import { ChoiceBuilder } from './choice-builder.js';

/** The snapshots differ only locally, so a pair that needs more than this is rarely a gain. */
const WINDOW = 400;
const CONFLICTS = 20;

/** `images` has the snapshots after the network itself, the last one first, which makes it the first structure of each choice. */
export function choicesKernel(context: KernelContext, images: Int32Array): void {
  const { network, reporter } = context;
  const snapshots = unbundleArrays(images);
  const joined = new Editor(new Network(network.dialect, 2 * network.size));
  for (let i = 0; i < snapshots.length; i++) appendNetwork(joined, readImage(network.dialect, snapshots[i], 0));
  appendNetwork(joined, network);
  const count = snapshots.length + 1;
  const reducer = new Reducer(
    joined.network,
    new Stage(reporter, (count - 1) / count, 1 / count),
    { window: WINDOW, conflicts: CONFLICTS, effort: 0 },
    true,
  );
  reducer.run();
  context.result = new ChoiceBuilder(reducer).build(network.outputs.length);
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
  async run(context) {
    const { branches } = context;
    const fork = context.forkWith({ seed: 0, partGates: Infinity });
    const images: Int32Array[] = [];
    for (let branch = 0; branch < branches && context.progress(branch / (branches + 1)); branch++) {
      const snapshot = await fork.run(branch);
      images.unshift(imageOf(asAig(snapshot, context.surroundings.dialects)));
    }
    context.kernel(choicesKernel, bundleArrays(images));
  },
});
