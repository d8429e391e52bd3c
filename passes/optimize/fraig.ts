/** SAT sweeping as a pass. The method is that of `equiv`, and sat-sweep.ts describes it. */
import { fraigKernel, type SweepLimits } from '../../analyses/equivalence/sat-sweep.js';
import { Rebuild } from '../../core/ir/copy.js';
import { MAX_NODES, type Network } from '../../core/ir/network.js';
import { sortCones } from '../../core/ir/traverse.js';
import { levelDelayOf } from '../../core/pass/box-levels.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import { option } from '../../core/pass/options.js';
import { boxFraigKernel } from './box-fraig.js';

/** The sweep numbers gates by level. Numbered cone by cone, the gates of a window lie near each other in memory. */
export function fraigPassKernel(context: KernelContext, limits: SweepLimits): void {
  fraigKernel(context, limits);
  const swept = context.result as Network;
  const rebuild = new Rebuild(swept, swept.dialect, swept.size + (swept.gateCount >> 5));
  const gates = sortCones(swept);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    rebuild.images[gate] = rebuild.editor.and(
      rebuild.imageOf(swept.fanin(gate, 0)),
      rebuild.imageOf(swept.fanin(gate, 1)),
    );
  }
  context.result = rebuild.finish();
}

export const fraig: Pass = definePass({
  name: 'fraig',
  summary: 'Merge gates that have the same or the opposite function',
  description:
    'Of equal gates the shallowest stays, so neither size nor depth can grow. Every merge is proved. It looks through the white boxes of extended AIGER, and there goes by their delays.',
  accepts: ['aig'],
  options: {
    window: option.integer(
      'The most signals under a pair that the solver looks at. A wide AND or a multiplexer is one.',
      {
        default: 10_000,
        minimum: 1,
        maximum: MAX_NODES,
      },
    ),
    conflicts: option.integer("The solver's budget for each call.", { default: 300, minimum: 1, maximum: 1 << 30 }),
    effort: option.number(
      'How many signals the solver may look at for each gate of the network, or 0 for any number. Each proof earns more.',
      { default: 0, minimum: 0, maximum: 1e6 },
    ),
  },
  statistics: {
    'by-tables': 'Pairs proved by truth tables over a common cut.',
    'by-solver': 'Pairs proved by the solver.',
    refuted: 'Pairs for which the solver found a counterexample.',
    undecided: 'Pairs given up.',
  },
  run(context, { window, conflicts, effort }) {
    const { surroundings } = context;
    const [limits, { delays }] = [{ window, conflicts, effort }, surroundings];
    surroundings.useBoxLogic();
    if (delays === undefined) context.kernel(fraigPassKernel, limits);
    else context.kernel(boxFraigKernel, limits, delays, levelDelayOf(surroundings.luts));
  },
});
