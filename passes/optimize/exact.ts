/** Replaces small cones by the smallest logic for their function, which a SAT solver finds. */
import { MAX_CHAIN_GATES } from '../../core/sat/chain-solver.js';
import {
  defineSweep,
  ExactSynthesizer,
  type KernelContext,
  option,
  type Pass,
  StandardSweep,
  type SweepSettings,
} from '../../toolbox/index.js';
import { EXACT_LEAVES, Synthesiser } from './refactor/synthesiser.js';

interface ExactLimits {
  readonly cutSize: number;
  readonly maxGates: number;
  readonly conflicts: number;
}

export function exactKernel(context: KernelContext, settings: SweepSettings, limits: ExactLimits): void {
  const { network, reporter } = context;
  const { cutSize, maxGates, conflicts } = limits;
  const sweep = new StandardSweep(context, settings);
  const synthesizer = new ExactSynthesizer(network.dialect, conflicts);
  sweep.run(new Synthesiser(sweep.site, sweep.newCut(), synthesizer, cutSize, maxGates), { cutSize });
  reporter.count('calls', synthesizer.calls);
  reporter.count('undecided', synthesizer.undecided);
}

export const exact: Pass = defineSweep({
  name: 'exact',
  summary: 'Replace cones of up to five inputs by the fewest gates, found by SAT',
  description: 'The search counts gates; the cost decides whether a find is taken.',
  classifier: 'exact',
  options: {
    'cut-size': option.integer('The most leaves of a cone.', {
      default: EXACT_LEAVES,
      minimum: 2,
      maximum: EXACT_LEAVES,
    }),
    'new-gates': option.integer('The most gates of a replacement.', {
      default: 6,
      minimum: 1,
      maximum: MAX_CHAIN_GATES,
    }),
    conflicts: option.integer('The budget for one size of one function.', {
      default: 2000,
      minimum: 1,
      maximum: 1 << 30,
    }),
  },
  statistics: { calls: 'Problems given to the solver.', undecided: 'Those that ran out of budget.' },
  run: (context, settings, { 'cut-size': cutSize, 'new-gates': maxGates, conflicts }) =>
    context.kernel(exactKernel, settings, { cutSize, maxGates, conflicts }),
});
