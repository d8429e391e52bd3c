/**
 * Mapping to standard cells by Boolean matching of cuts, in both phases (Chatterjee, "On Algorithms for Technology
 * Mapping"; Tempia Calvino and De Micheli, "Technology Mapping Using Multi-output Library Cells"). The first round settles
 * the delay, and later ones recover area under it, by area flow and then by exact area. A cell's delay is taken
 * at a usual load. Timing correction deals with the real ones.
 */
import { MatchLibrary } from '../../../analyses/cells/match-library.js';
import { technologyOf } from '../../../analyses/cells/technology.js';
import { MAX_CUTS } from '../../../core/analysis/cut-store.js';
import type { Pass, PassContext } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { defineMapper, type MappingCost } from '../../../core/pass/mapping-costs.js';
import { option } from '../../../core/pass/options.js';
import type { CellMatch } from '../../../toolbox/cells/costs.js';
import { GOAL_OPTIONS } from '../../timing/goal.js';
import { CellMapper, type CellMapSettings } from './cell-mapper.js';
import { mapAtCost } from './priced-mapping.js';
import { MatchPrices } from './prices.js';

export function cellMapKernel(context: KernelContext, settings: CellMapSettings): void {
  const library = new MatchLibrary(settings.library);
  const mapper = new CellMapper(context.network, library, settings, context.team, new MatchPrices(), -1);
  const inTime = mapper.map(context.reporter);
  if (mapper.share.isDone) return;
  if (inTime) mapper.useAdders();
  context.result = mapper.build();
}

interface CellMapOptions {
  readonly objective: string;
  readonly relax: number;
  readonly price: number;
  readonly reserve: number;
  readonly cuts: number;
  readonly adders: boolean;
  readonly fanouts: boolean;
}

function settingsOf(context: PassContext, options: CellMapOptions): CellMapSettings {
  const { objective, relax, cuts, adders, fanouts } = options;
  const technology = technologyOf(context);
  const period = (1 - options.reserve) * (technology.period ?? Infinity);
  technology.expectComplete();
  return {
    library: technology.matchLibrary(),
    times: technology.usualTimesOf({
      interface: context.boundary,
      get network() {
        return context.network;
      },
    }),
    maxCuts: objective === 'delay' ? cuts : Math.min(3 * cuts, MAX_CUTS),
    period: objective === 'area' ? period : options.price > 0 && period < Infinity ? period : 0,
    stretch: 1 + relax,
    price: options.price,
    withAdders: adders,
    withFanouts: fanouts,
  };
}

export const cellMap: Pass = defineMapper({
  name: 'cell-map',
  summary: 'Map to the cells of the library',
  accepts: ['aig', 'choice'],
  produces: 'cell',
  needsLibrary: true,
  options: {
    objective: option.choice(
      'With delay, least delay at a fair price, and then least area. With area, least area, within the clock period if there is one.',
      ['delay', 'area'],
    ),
    relax: option.number('The share by which the delay may exceed the least, to save area.', {
      default: 0,
      minimum: 0,
    }),
    price: option.number(
      'If above 0, in place of `relax`: the percent of delay that one percent of area has to buy, until the clock period is met.',
      { default: 0, minimum: 0, maximum: 1000 },
    ),
    reserve: GOAL_OPTIONS.reserve,
    cuts: option.integer('How many cuts of each gate are tried; for area, three times as many.', {
      default: 7,
      minimum: 1,
      maximum: MAX_CUTS / 2,
    }),
    adders: option.flag('Use half and full adders.', true),
    fanouts: option.flag('Count the delays of the buffers that large fanouts will get.', false),
  },
  run: (context, options) => context.teamKernel(cellMapKernel, settingsOf(context, options)),
  runWithCost: (context, options, cost: MappingCost<CellMatch>) =>
    mapAtCost(context, settingsOf(context, options), cost),
});
