/**
 * Timing-driven restructuring. The constraints become a level for each input and each output, and so the passes that lower the depth
 * work on the paths that are late for their clocks, and those that keep it spend the slack of all others.
 */
import { technologyOf } from '../../../analyses/cells/technology.js';
import { convertGates } from '../../../core/ir/copy.js';
import type { Network } from '../../../core/ir/network.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import { option } from '../../../core/pass/options.js';
import { GOAL_OPTIONS, goalOf } from '../goal.js';
import { Budget, levelBudgetKernel } from './level-budget.js';

/** How many rounds in a row may gain nothing. */
const PATIENCE = 2;

interface Version {
  readonly network: Network;
  readonly isMet: boolean;
  /** The lower, the better. */
  readonly score: number;
}

export const restructure: Pass = definePass({
  name: 'restructure',
  summary: 'Make the logic as fast as the constraints need, and as small as they allow',
  description:
    'Within its branches, levels count from the arrival times of the inputs to the required times of the outputs, with the delays of large fanouts. ' +
    'In each round all branches but the last are to shorten the paths that are late, and the last recovers gates. ' +
    'Without branches, those are `sop-balance`, `shorten` and the flow `recover`.',
  accepts: ['aig'],
  needsLibrary: true,
  holds: 'branches',
  defaultLists: () => [[{ 'sop-balance': { cuts: 4 } }], [{ shorten: { price: 1, length: 8 } }], [{ flow: 'recover' }]],
  options: {
    rounds: option.integer('The most rounds.', { default: 4, minimum: 1, maximum: 1000 }),
    step: option.number('The most by which one branch is to shorten the delay, as a share of it.', {
      default: 0.1,
      minimum: 0,
      maximum: 1,
    }),
    price: option.number('Without a clock period: the percent of delay that one percent of the gates has to buy.', {
      default: 0.3,
      minimum: 0,
      maximum: 1000,
    }),
    ...GOAL_OPTIONS,
  },
  statistics: { rounds: 'Rounds that were kept.' },
  async run(context, options) {
    const technology = technologyOf(context);
    const times = technology.usualTimesOf({ interface: context.boundary, network: context.network });
    const goal = goalOf(technology, options);
    const fork = context.fork();
    const budget = (share: number, isLenient: boolean): Float64Array => {
      const found = new Float64Array(Budget.Count);
      const own = { ...times, arrivals: times.arrivals.slice(), margins: times.margins.slice() };
      fork.kernel(levelBudgetKernel, own, goal, share, isLenient, found);
      return found;
    };
    const recover = async (): Promise<Version> => {
      budget(1 - options.step / 2, true);
      const network = await fork.run(context.branches - 1);
      const found = budget(1, false);
      const growth = goal > 0 ? 1 : network.gateCount ** options.price;
      return { network, isMet: found[Budget.Period] <= goal, score: found[Budget.SoftPeriod] * growth };
    };
    // The rounds go on from their last result, even where that was no gain.
    let best = await recover();
    for (let round = 0, failures = 0; round < options.rounds && !best.isMet && failures < PATIENCE; round++) {
      if (!context.progress(round / options.rounds)) break;
      for (let branch = 0; branch < context.branches - 1; branch++)
        if (budget(1 - options.step, false)[Budget.Period] > goal) await fork.advance(branch);
      const next = await recover();
      failures++;
      if (next.score >= best.score && !next.isMet) continue;
      [best, failures, context.statistics.rounds] = [next, 0, round + 1];
    }
    return convertGates(best.network, best.network.dialect);
  },
});
