/** Rebuilds adders, comparators and compressor trees for the times at which their bits arrive and are due. */
import { technologyOf } from '../../../analyses/cells/technology.js';
import type { UsualTimes } from '../../../analyses/timing/usual-times.js';
import { convertGates } from '../../../core/ir/copy.js';
import type { Network } from '../../../core/ir/network.js';
import { computeLevels, sortGates } from '../../../core/ir/traverse.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import type { Real } from '../../../core/support/bits.js';
import { GOAL_OPTIONS, goalOf } from '../goal.js';
import { LevelBudget } from '../restructure/level-budget.js';
import { CompressorTrees } from './compressor-trees.js';
import { PrefixNetworks } from './prefix-networks.js';

/** Later passes shorten the other logic, so without a clock period the carries aim at this share of the delay. */
const EXPECTED_SHARE: Real = 0.95;

export interface ArithmeticSettings {
  readonly times: UsualTimes;
  /** The clock period; 0 for the least delay, and infinite if the delay does not count. */
  readonly goal: Real;
  readonly relax: Real;
  readonly withTrees: boolean;
}

/** For each output: the level that the budget allows it, or its own and the share `relax` of that, whichever is later. */
function deadlinesOf(network: Network, limit: number, relax: Real): Int32Array {
  const { inputs, outputs, margins } = network;
  const levels = new Int32Array(network.size);
  const deadlines = new Int32Array(outputs.length);
  computeLevels(network, sortGates(network), levels);
  for (let i = 0; i < outputs.length; i++)
    deadlines[i] = Math.max(
      limit - margins[inputs.length + i],
      Math.floor((1 + relax) * levels[network.driver(i) >> 1] + 0.5),
    );
  return deadlines;
}

export function arithmeticKernel(context: KernelContext, settings: ArithmeticSettings): void {
  const { times, goal, relax, withTrees } = settings;
  let network = convertGates(context.network, context.network.dialect);
  const budget = new LevelBudget(network, times);
  network.margins = budget.margins;
  if (withTrees) {
    const trees = new CompressorTrees(network);
    network = trees.build();
    context.reporter.count('trees', trees.heaps.length);
  }
  const carries = new PrefixNetworks(network);
  const fast = carries.fastest();
  budget.measure(fast);
  const limit = budget.levelOf(goal > 0 ? goal : EXPECTED_SHARE * budget.period);
  context.result = carries.within(fast, deadlinesOf(fast, limit, relax));
}

export const rebuildArithmetic: Pass = definePass({
  name: 'rebuild-arithmetic',
  summary: 'Rebuild adders, comparators and compressor trees for the arrival and required times of their bits',
  description:
    'It knows them by the structure that elaboration gives them, so it comes before other passes. A carry with slack ripples.',
  accepts: ['aig'],
  needsLibrary: true,
  options: {
    trees: option.flag(
      'Also rebuild compressor trees. A multiplier then has no inner signal in common with its source, and is hard to prove.',
      true,
    ),
    relax: option.number('The share by which a late output may exceed its least delay, to save gates.', {
      default: 0,
      minimum: 0,
    }),
    ...GOAL_OPTIONS,
  },
  statistics: { trees: 'Compressor trees that were rebuilt.' },
  run(context, options) {
    const technology = technologyOf(context);
    const times = technology.usualTimesOf({ interface: context.boundary, network: context.network });
    context.kernel(arithmeticKernel, {
      times,
      goal: goalOf(technology, options),
      relax: options.relax,
      withTrees: options.trees,
    });
  },
});
