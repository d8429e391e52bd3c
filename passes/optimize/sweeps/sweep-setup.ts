/** What `rewrite`, `refactor`, `resub` and `exact` do alike before their generators start. */
import type { Cuts } from '../../../core/analysis/cuts.js';
import { type Levels, levelsAnalysis } from '../../../core/analysis/levels.js';
import { ReconvergentCut } from '../../../core/analysis/reconvergent-cut.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { type Cost, GainOrLevel } from '../../../core/pass/sweep/costs.js';
import { FailedVisitCache, failedVisitsAnalysis } from '../../../core/pass/sweep/failed-visits.js';
import type { Filter } from '../../../core/pass/sweep/filter.js';
import { Prices } from '../../../core/pass/sweep/prices.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import { type Generator, Sweeper } from '../../../core/pass/sweep/sweep.js';
import { FilterKind, newFilter } from './filters.js';
import { FILTER_DATA, ONCE, type SweepSettings, unpackSettings } from './sweep-settings.js';

export class SweepSetup {
  readonly prices: Prices;
  readonly site: Site;
  readonly levels: Levels;
  readonly sweeper: Sweeper;
  /** See `FilterRequest`. */
  unshares = false;
  findsEquivalents = true;
  /** Set by a generator that reads the cuts, so that the cache of failed visits notices when they change. */
  cuts: Cuts | undefined = undefined;
  private readonly settings: SweepSettings;

  /**
   * An `adaptive` sweep counts a lower level as a gain. It caches no failed visits, since its choices depend on more
   * than the window.
   */
  constructor(
    private readonly context: KernelContext,
    private readonly packedSettings: Float64Array,
    private readonly adaptive: boolean = false,
  ) {
    const settings = unpackSettings(packedSettings);
    this.settings = settings;
    this.prices = new Prices(context.network, settings.literals, settings.xorCost);
    let cost: Cost = this.prices;
    const pluginCost = context.cost;
    if (pluginCost !== undefined) cost = pluginCost;
    if (adaptive && !settings.zeroGain) cost = new GainOrLevel(cost);
    this.sweeper = new Sweeper(context, cost, settings.zeroGain || adaptive, settings.keepDepth);
    this.site = this.sweeper.site;
    this.levels = context.get(levelsAnalysis);
  }

  get countsGates(): boolean {
    return this.prices.plain && this.context.cost === undefined;
  }

  newCut(): ReconvergentCut {
    return new ReconvergentCut(this.context.network, this.levels);
  }

  /** Sweeps with a generator whose cuts have at most `cutSize` leaves. */
  run(generator: Generator, cutSize: number): void {
    const { context, settings, sweeper } = this;
    const filter = this.chooseFilter(cutSize);
    if (settings.filter !== FilterKind.None && settings.step !== ONCE && !this.adaptive && !context.network.isPart) {
      const store = context.get(failedVisitsAnalysis);
      sweeper.failedVisits = new FailedVisitCache(store, settings.step, this.levels, this.cuts);
    }
    sweeper.run(generator, filter);
  }

  private chooseFilter(cutSize: number): Filter {
    const { context } = this;
    const pluginFilter = context.filter;
    if (pluginFilter !== undefined) return pluginFilter;
    return newFilter(this.settings.filter, {
      context,
      prices: this.prices,
      zeroGain: this.site.zeroGain,
      cutSize,
      findsEquivalents: this.findsEquivalents,
      unshares: this.unshares,
      data: this.packedSettings,
      dataStart: FILTER_DATA,
    });
  }
}
