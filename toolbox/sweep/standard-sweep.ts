import { type Cuts, cutsOf } from '../../core/analysis/cuts.js';
import { type Levels, levelsAnalysis } from '../../core/analysis/levels.js';
import { ReconvergentCut } from '../../core/analysis/reconvergent-cut.js';
import { MAX_NODES } from '../../core/ir/network.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { type Cost, GainOrLevel } from '../../core/pass/sweep/costs.js';
import { FailedVisitCache, failedVisitsAnalysis } from '../../core/pass/sweep/failed-visits.js';
import type { Filter } from '../../core/pass/sweep/filter.js';
import { Prices } from '../../core/pass/sweep/prices.js';
import type { Site } from '../../core/pass/sweep/site.js';
import { type Generator, Sweeper } from '../../core/pass/sweep/sweep.js';
import { FilterKind, type GeneratorTraits, newFilter } from './filters.js';
import { ONCE, type SweepSettings } from './settings.js';
import { Worklist } from './worklist.js';

/**
 * The sweep of a pass from `defineSweep`, with the cost and the filter that the options choose. The exact filter skips
 * two kinds of root: one whose MFFC is only itself and that has no equivalent node, and one whose window is as it was
 * when the same step last found nothing there.
 */
export class StandardSweep {
  /** Where the generator adds its candidates. */
  readonly site: Site;
  /** The built-in cost under the options `cost` and `xor-cost`, by which a generator can prune. */
  readonly prices: Prices;
  /** The levels of the network. */
  readonly levels: Levels;
  /** @internal */
  readonly sweeper: Sweeper;
  private cutsRead: Cuts | undefined = undefined;

  /**
   * With `savesLevels`, a replacement that gains nothing is also taken if it has a lower level. No failed visits are
   * cached then.
   */
  constructor(
    /** The context of the kernel. */
    readonly context: KernelContext,
    private readonly settings: SweepSettings,
    private readonly savesLevels: boolean = false,
  ) {
    this.prices = new Prices(context.network, settings.literals, settings.xorCost);
    let cost: Cost = this.prices;
    const pluginCost = context.cost;
    if (pluginCost !== undefined) cost = pluginCost;
    if (savesLevels && !settings.zeroGain) cost = new GainOrLevel(cost);
    const zeroGain = settings.zeroGain || savesLevels;
    this.sweeper = new Sweeper(context, { cost, zeroGain, keepDepth: settings.keepDepth });
    this.site = this.sweeper.site;
    this.levels = context.get(levelsAnalysis);
  }

  /** Whether the cost is simply the number of gates. */
  get countsGates(): boolean {
    return this.prices.plain && this.context.cost === undefined;
  }

  /** Whether the cost of logic follows from the shape of its window, as a `ShapeCache` needs. */
  get pricesFollowShape(): boolean {
    return this.prices.shared === 0 && this.context.cost === undefined;
  }

  /** A reconvergence-driven cut, to grow for each root. See there for `maxFanouts`. */
  newCut(maxFanouts: number = MAX_NODES): ReconvergentCut {
    return new ReconvergentCut(this.context.network, this.levels, maxFanouts);
  }

  /** The k-feasible cuts. A root is visited again once they have changed. */
  cuts(k: number): Cuts {
    const cuts = this.context.get(cutsOf(k));
    this.cutsRead = cuts;
    return cuts;
  }

  /** Visits the gates, fanins first, and replaces each by the generator's best candidate. */
  run(generator: Generator, traits: GeneratorTraits): void {
    const { context, settings, sweeper } = this;
    let filter = this.chooseFilter(traits);
    const isRecurring = settings.filter !== FilterKind.None && settings.step !== ONCE;
    if (settings.rounds > 1) {
      filter = new Worklist(context.network, filter);
    } else if (isRecurring && !this.savesLevels) {
      const store = context.get(failedVisitsAnalysis);
      sweeper.failedVisits = new FailedVisitCache(store, settings.step, this.levels, this.cutsRead);
    }
    for (let round = 0; round < settings.rounds; round++) if (sweeper.run(generator, filter) === 0) break;
  }

  private chooseFilter(traits: GeneratorTraits): Filter {
    const { context, prices, settings } = this;
    const pluginFilter = context.filter;
    if (pluginFilter !== undefined) return pluginFilter;
    const { zeroGain } = this.site;
    return newFilter(settings.filter, { context, prices, zeroGain, traits, data: settings.filterData });
  }
}
