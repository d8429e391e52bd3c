/** Rewriting (Mishchenko, Chatterjee and Brayton, "DAG-Aware AIG Rewriting"). The toolbox's `Rewriter` has the method. */
import {
  defineSweep,
  type Generator,
  hasLowFanoutFanin,
  type KernelContext,
  type NodeId,
  type Pass,
  Rewriter,
  StandardSweep,
  type SweepSettings,
} from '../../toolbox/index.js';

/** The cut size for the learned filter, whose one cut stands for all the 4-input cuts of a root. */
const MODEL_LEAVES = 6;

/**
 * Rewriting with zero gain, of the gates where that can pay later: those on a critical path, and those with a fanin that
 * dies or is left with one fanout, and so joins another MFFC. The others are a third of the visits.
 */
class Reshaper implements Generator {
  private readonly rewriter: Rewriter;

  constructor(private readonly sweep: StandardSweep) {
    this.rewriter = new Rewriter(sweep);
  }

  propose(root: NodeId): void {
    const { site, levels } = this.sweep;
    if (hasLowFanoutFanin(site.network, root, 2) || levels.of(root) >= site.maxLevel) this.rewriter.propose(root);
  }
}

export function rewriteKernel(context: KernelContext, settings: SweepSettings): void {
  const sweep = new StandardSweep(context, settings);
  if (settings.zeroGain && context.network.dialect.arity === 2)
    sweep.run(new Reshaper(sweep), { cutSize: MODEL_LEAVES });
  else sweep.run(new Rewriter(sweep), { cutSize: MODEL_LEAVES });
}

export const rewrite: Pass = defineSweep({
  name: 'rewrite',
  summary: 'Replace 4-input cones by smaller structures from a library',
  description:
    'With `zero-gain`, in an AIG or XAIG, it passes over a gate that has slack and no fanin gate with one or two fanouts.',
  classifier: 'rewrite',
  run: (context, settings) => context.sweepKernel(rewriteKernel, settings),
});
