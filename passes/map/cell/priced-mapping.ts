/**
 * Cell mapping under a plugin's cost. A mapping for area comes first. It settles the period and the scale of the prices, and is the
 * cover that the cost has to beat. The second one may take any size of a cell, since a cost may tell apart what area does not.
 */
import { MatchLibrary, type Pattern } from '../../../analyses/cells/match-library.js';
import { technologyOf } from '../../../analyses/cells/technology.js';
import type { Network } from '../../../core/ir/network.js';
import type { PassContext } from '../../../core/pass/definition.js';
import { type Reporter, Stage } from '../../../core/pass/kernel.js';
import type { MappingCost } from '../../../core/pass/mapping-costs.js';
import { Team } from '../../../core/pass/team.js';
import type { CellMatch } from '../../../toolbox/cells/costs.js';
import { cellsOf } from '../../../toolbox/cells/library.js';
import { STRIDE } from './cell-cover.js';
import { CellMapper, type CellMapSettings, INVERTER } from './cell-mapper.js';
import { PluginPrices, MatchPrices } from './prices.js';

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

/** The mapper has one inverter for all literals. This lists the cheapest, and then the fastest, for where the other is too slow. */
function invertersToTry(
  { patterns }: MatchLibrary,
  network: Network,
  gates: Int32Array,
  prices: MatchPrices,
): Set<Pattern> {
  const nodes = [...network.inputs.view(), ...gates];
  const samples = nodes.filter((_, i) => i % Math.ceil(nodes.length / SAMPLES) === 0);
  const inverters = patterns
    .filter(({ arity, table }) => arity === 1 && table[0] === INVERTER)
    .map((pattern) => ({
      pattern,
      price: samples.reduce((sum, node) => sum + prices.of(2 * node + 1, pattern, Int32Array.of(2 * node)), 0),
    }))
    .toSorted((a, b) => a.price - b.price)
    .map(({ pattern }) => pattern);
  return new Set([inverters[0], inverters.toSorted((a, b) => a.delays[0] - b.delays[0])[0]]);
}

export function mapAtCost(context: PassContext, settings: CellMapSettings, cost: MappingCost<CellMatch>): Network {
  const { network } = context;
  const technology = technologyOf(context);
  const prices = new PluginPrices(cellsOf(technology), cost.prepare(network, context));
  const whole: Reporter = { progress: (share) => context.progress(share), count() {} };
  const byArea = new CellMapper(
    network,
    new MatchLibrary(settings.library),
    settings,
    new Team(),
    new MatchPrices(),
    -1,
  );
  byArea.map(new Stage(whole, 0, 1 / 4));
  const total = totalOf(byArea, prices);
  if (total === 0) return byArea.build();
  if (byArea.cover.area > 0) prices.scale = byArea.cover.area / total;
  const library = new MatchLibrary(technology.matchLibraryOfAllSizes());
  const within = { ...settings, period: byArea.period, stretch: 1 };
  for (const inverter of invertersToTry(library, network, byArea.cover.gates.view(), prices)) {
    if (!context.progress(1 / 4)) break;
    const byCost = new CellMapper(network, library, within, new Team(), prices, inverter.number);
    byCost.map(new Stage(whole, 1 / 4, 3 / 4));
    if (byCost.cover.period() > byArea.period * (1 + TIME_TOLERANCE)) continue;
    return (totalOf(byCost, prices) < prices.scale * total ? byCost : byArea).build();
  }
  return byArea.build();
}
