/**
 * Structural choices (Chatterjee, Mishchenko, Brayton, Wang and Kam, "Reducing Structural Bias in Technology Mapping").
 * No optimisation is good for every part of a circuit, so several snapshots are joined, and the mapper picks for each
 * part.
 */
import { Reducer } from '../../../analyses/equivalence/sat-sweep.js';
import { AnalysisLedger } from '../../../core/analysis/cache.js';
import { appendNetwork } from '../../../core/ir/copy.js';
import { Editor } from '../../../core/ir/editor.js';
import { cloneNetwork } from '../../../core/ir/image.js';
import { Network } from '../../../core/ir/network.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import { KernelContext, Stage } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { NetworkState } from '../../../core/pass/state.js';
import { balanceKernel } from '../balance.js';
import { refactorKernel } from '../refactor/refactor.js';
import { rewriteKernel } from '../rewrite/rewrite.js';
import { FilterKind } from '../sweeps/filters.js';
import { ONCE, packSettings } from '../sweeps/sweep-settings.js';
import { ChoiceBuilder } from './choice-builder.js';

/** The snapshots differ only locally, so a pair that needs more than this is rarely a gain. */
const WINDOW = 400;
const CONFLICTS = 20;
const CUT_SIZE = 10;

function optimise(context: KernelContext, keepDepth: boolean, zeroGain: boolean): void {
  const settings = packSettings({
    zeroGain,
    keepDepth,
    filter: FilterKind.Exact,
    literals: false,
    xorCost: 1,
    step: ONCE,
  });
  balanceKernel(context, keepDepth);
  context.tidy();
  rewriteKernel(context, settings);
  context.tidy();
  refactorKernel(context, settings, CUT_SIZE);
  context.tidy();
  balanceKernel(context, keepDepth);
  context.tidy();
  rewriteKernel(
    context,
    packSettings({ zeroGain: true, keepDepth, filter: FilterKind.Exact, literals: false, xorCost: 1, step: ONCE }),
  );
  context.tidy();
}

export function choicesKernel(context: KernelContext, count: number, keepDepth: boolean): void {
  const { network, reporter } = context;
  const state = new NetworkState(cloneNetwork(network), 0, new AnalysisLedger());
  const snapshots: Network[] = [network];
  for (let i = 1; i < count && reporter.progress((i - 1) / count); i++) {
    optimise(new KernelContext(state, context.levelMode, new Stage(reporter, (i - 1) / count, 0)), keepDepth, i > 1);
    snapshots.push(cloneNetwork(state.network));
  }
  const joined = new Editor(new Network(network.dialect, 2 * network.size));
  for (let i = snapshots.length - 1; i >= 0; i--) appendNetwork(joined, snapshots[i]);
  const reducer = new Reducer(
    joined.network,
    new Stage(reporter, (count - 1) / count, 1 / count),
    WINDOW,
    CONFLICTS,
    true,
  );
  reducer.run();
  context.result = new ChoiceBuilder(reducer).build(network.outputs.length);
}

export const choices: Pass = definePass({
  name: 'choices',
  summary: 'Join several optimised snapshots, for a mapper to choose among',
  description: 'Every other pass, and every writer, takes the structure of the last snapshot and drops the rest.',
  accepts: ['aig'],
  produces: 'choice',
  options: {
    snapshots: option.integer('How many there are, counting the network as it is.', {
      default: 3,
      minimum: 1,
      maximum: 16,
    }),
    'keep-depth': option.flag('Whether the optimisation between two snapshots keeps the depth.', true),
  },
  run: (context, options) => context.kernel(choicesKernel, options.snapshots, options['keep-depth']),
});
