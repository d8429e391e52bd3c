/** Rewriting (Mishchenko, Chatterjee and Brayton, "DAG-Aware AIG Rewriting"). The toolbox's `Rewriter` has the method. */
import {
  defineSweep,
  type KernelContext,
  type Pass,
  Rewriter,
  StandardSweep,
  type SweepSettings,
} from '../../toolbox/index.js';

/** The cut size for the learned filter, whose one cut stands for all the 4-input cuts of a root. */
const MODEL_LEAVES = 6;

export function rewriteKernel(context: KernelContext, settings: SweepSettings): void {
  const sweep = new StandardSweep(context, settings);
  sweep.run(new Rewriter(sweep), { cutSize: MODEL_LEAVES });
}

export const rewrite: Pass = defineSweep({
  name: 'rewrite',
  summary: 'Replace 4-input cones by smaller structures from a library',
  classifier: 'rewrite',
  run: (context, settings) => context.sweepKernel(rewriteKernel, settings),
});
