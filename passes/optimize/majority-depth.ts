/** Shortens a MIG in rounds, by the algebraic rules of balance/distributor.ts at the gates of the longest paths. */
import { levelsAnalysis } from '../../core/analysis/levels.js';
import { cloneNetwork } from '../../core/ir/image.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { option } from '../../core/pass/options.js';
import type { Cost, Trial } from '../../core/pass/sweep/costs.js';
import { Filter } from '../../core/pass/sweep/filter.js';
import { Sweeper } from '../../core/pass/sweep/sweep.js';
import type { Real } from '../../core/support/bits.js';
import { Distributor } from './balance/distributor.js';
import { criticalGates } from './depth/critical-gates.js';

/** How many rounds may pass without a gain in depth. Each of them may still shorten some of the longest paths. */
const PATIENCE = 3;

/** A lower level at any price, and among equal levels fewer gates. */
class LevelCost implements Cost {
  gain(trial: Trial): Real {
    const levels = trial.levelBefore - trial.levelAfter;
    return levels + (trial.window.mffcSize - trial.cost) / 64;
  }

  budget(mffcCost: number, _gain: Real): number {
    return mffcCost + 63;
  }
}

export function majorityDepthKernel(context: KernelContext, growth: Real, rounds: number): void {
  const { network } = context;
  const maxGates: Real = growth * network.gateCount;
  let best = cloneNetwork(network);
  let depth = context.get(levelsAnalysis).depth();
  for (
    let round = 0, idle = 0;
    round < rounds && idle < PATIENCE && context.reporter.progress(round / rounds);
    round++, idle++
  ) {
    const roots = criticalGates(context, depth, 0);
    const sweeper = new Sweeper(context, { cost: new LevelCost(), zeroGain: false, keepDepth: false, roots });
    sweeper.run(new Distributor(sweeper.site), new Filter());
    if (network.gateCount > maxGates) break;
    const reached = context.get(levelsAnalysis).depth();
    if (reached >= depth) continue;
    best = cloneNetwork(network);
    depth = reached;
    idle = -1;
  }
  context.result = best;
}

export const majorityDepth: Pass = definePass({
  name: 'majority-depth',
  summary: 'Shorten the longest paths of a MIG by the rules of majority algebra',
  description:
    'It works in rounds and keeps the shallowest result. `resub` and `rewrite` then win back gates at that depth.',
  accepts: ['mig'],
  options: {
    rounds: option.integer('The most rounds.', { default: 40, minimum: 1, maximum: 10_000 }),
    growth: option.number('The most gates of the result, as a multiple of those it starts with.', {
      default: 4,
      minimum: 1,
      maximum: 100,
    }),
  },
  run: (context, options) => context.kernel(majorityDepthKernel, options.growth, options.rounds),
});
