/**
 * Cell mapping under a plugin's cost. A mapping for area comes first. It settles the period and the scale of the prices, and is the
 * cover to start from and to beat. The rounds after it may take any size of a cell, since a cost may tell apart what area does not.
 */
import { INVERTER, MatchLibrary, type Pattern } from '../../../analyses/cells/match-library.js';
import { technologyOf } from '../../../analyses/cells/technology.js';
import type { Network } from '../../../core/ir/network.js';
import type { PassContext } from '../../../core/pass/definition.js';
import { type Reporter, Stage } from '../../../core/pass/kernel.js';
import type { MappingCost } from '../../../core/pass/mapping-costs.js';
import { Team } from '../../../core/pass/team.js';
import type { CellMatch } from '../../../toolbox/cells/costs.js';
import { cellsOf } from '../../../toolbox/cells/library.js';
import { type CellCover, STRIDE } from './cell-cover.js';
import { CellMapper, type CellMapSettings } from './cell-mapper.js';
import { Goal } from './cell-matcher.js';
import { MatchPrices, PluginPrices } from './prices.js';

/** Area flow usually finds the better cover, but may lose what the start had. Exact area alone does not, so both are tried. */
const RECOVERIES: readonly (readonly Goal[])[] = [
  [Goal.Flow, Goal.Flow, Goal.Exact, Goal.Exact],
  [Goal.Exact, Goal.Exact],
];
/** The share by which sums of delays may differ through rounding. */
const TIME_TOLERANCE = 1e-6;
/** How many nodes an inverter is priced at. */
const SAMPLES = 256;

/** The price of the cells that the outputs need. */
function totalOf({ cover }: CellMapper, prices: MatchPrices): number {
  const { refs, operands, patterns, chosen } = cover;
  let total = 0;
  for (let lit = 0; lit < refs.length; lit++)
    if (refs[lit] > 0 && operands[STRIDE * lit] > 0)
      total += prices.of(lit, patterns[chosen[lit]], operands.subarray(STRIDE * lit + 1));
  return total;
}

/** The mapper has one inverter for all literals. This is the one that is the cheapest on average. */
function cheapestInverter({ patterns }: MatchLibrary, { network, gates }: CellCover, prices: MatchPrices): number {
  const nodes = [...network.inputs.view(), ...gates.view()];
  const samples = nodes.filter((_, i) => i % Math.ceil(nodes.length / SAMPLES) === 0);
  const priceOf = (pattern: Pattern): number =>
    samples.reduce((sum, node) => sum + prices.of(2 * node + 1, pattern, Int32Array.of(2 * node)), 0);
  return patterns
    .filter(({ arity, table }) => arity === 1 && table[0] === INVERTER)
    .map((pattern) => ({ pattern, price: priceOf(pattern) }))
    .toSorted((a, b) => a.price - b.price)[0].pattern.number;
}

/** For each of `patterns`, the number of the same one in `library`. */
function numbersIn(library: MatchLibrary, patterns: readonly Pattern[]): number[] {
  const numbers = new Map(library.patterns.map(({ steps, number }) => [steps.join(), number]));
  return patterns.map(({ steps }) => numbers.get(steps.join()) as number);
}

export function mapAtCost(context: PassContext, settings: CellMapSettings, cost: MappingCost<CellMatch>): Network {
  const { network } = context;
  const technology = technologyOf(context);
  const prices = new PluginPrices(cellsOf(technology), cost.prepare(network, context));
  const whole: Reporter = { progress: (share) => context.progress(share), count() {} };
  const usual = new MatchLibrary(settings.library);
  const byArea = new CellMapper(network, usual, settings, new Team(), new MatchPrices(), -1);
  if (!byArea.map(new Stage(whole, 0, 1 / 4))) return byArea.build();
  const [chosen, operands] = [byArea.cover.chosen.slice(), byArea.cover.operands.slice()];
  byArea.useAdders();
  const total = totalOf(byArea, prices);
  if (total === 0) return byArea.build();
  if (byArea.cover.area > 0) prices.scale = byArea.cover.area / total;

  const library = new MatchLibrary(technology.matchLibraryOfAllSizes());
  const numbers = numbersIn(library, usual.patterns);
  const within = { ...settings, period: byArea.period };
  // The cheapest inverter may be too slow for the period, which the smallest one is known to meet.
  const inverters = new Set([cheapestInverter(library, byArea.cover, prices), numbers[usual.find(1, INVERTER)]]);
  let [best, least] = [byArea, prices.scale * total];
  for (const [turn, rounds] of RECOVERIES.entries()) {
    const stage = new Stage(whole, 1 / 4 + (3 * turn) / 8, 3 / 8);
    for (const inverter of inverters) {
      if (!stage.progress(0)) break;
      const byCost = new CellMapper(network, library, within, new Team(), prices, inverter);
      const adopt = (lit: number): void =>
        byCost.cover.set(lit, numbers[chosen[lit]], operands.subarray(STRIDE * lit + 1), false);
      if (byCost.mapFrom(adopt, rounds, stage)) byCost.useAdders();
      if (byCost.cover.period() > byArea.period * (1 + TIME_TOLERANCE)) continue;
      const price = totalOf(byCost, prices);
      if (price < least) [best, least] = [byCost, price];
      break;
    }
  }
  return best.build();
}
