/** What `rewrite`, `refactor`, `resub` and `exact` do alike before their generators start. */
import type { Cuts } from '../../../core/analysis/cuts.js';
import { type Levels, levelsAnalysis } from '../../../core/analysis/levels.js';
import { ReconvergentCut } from '../../../core/analysis/reconvergent-cut.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { type Cost, GainOrLevel } from '../../../core/pass/sweep/costs.js';
import { failedVisitsAnalysis, FailedVisitCache } from '../../../core/pass/sweep/failed-visits.js';
import { Filter } from '../../../core/pass/sweep/filter.js';
import { Prices } from '../../../core/pass/sweep/prices.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import { type Generator, Sweeper } from '../../../core/pass/sweep/sweep.js';
import type { Real } from '../../../core/support/bits.js';
import { Unpacker } from '../../../core/support/packing.js';
import { LearnedFilter, Sampler } from '../learned/filter.js';
import { ThinFilter, TwinFilter } from './twin-filter.js';

export enum Filtering {
  None,
  Exact,
  /** The exact filter, and then the model. */
  Learned,
  /** The exact filter, and what the model would learn from is written down. */
  Sampled,
}

/** The step of a sweep that a flow runs only once, and that so needs no memory. */
export const ONCE = -1;

/** The first argument of the kernels. It is followed by the model's weights, or by the room for the samples. */
export function sweepSettings(
  zeroGain: boolean,
  keepDepth: boolean,
  filtering: Filtering,
  literals: boolean,
  xorCost: Real,
  step: number,
  room: number,
): Float64Array {
  const settings = new Float64Array(SETTINGS + room);
  settings[0] = zeroGain ? 1 : 0;
  settings[1] = keepDepth ? 1 : 0;
  settings[2] = filtering;
  settings[3] = literals ? 1 : 0;
  settings[4] = xorCost;
  settings[5] = step;
  return settings;
}

export const SETTINGS = 6;

export class SweepSetup {
  readonly prices: Prices;
  readonly site: Site;
  readonly levels: Levels;
  /** Whether the generator tries to save a literal by giving other fanins to a root that frees only itself. */
  unshares = false;
  /** Whether it tries at all to replace such a root. */
  findsTwins = true;
  /** Set them if the generator reads them. */
  cuts: Cuts | undefined = undefined;
  readonly sweeper: Sweeper;
  private readonly filtering: Filtering;
  private readonly step: number;

  /** An `adaptive` sweep also takes a lower level for a gain, and has no memory, since its choices are not the window's alone. */
  constructor(
    private readonly context: KernelContext,
    private readonly settings: Float64Array,
    adaptive: boolean = false,
  ) {
    const values = new Unpacker(settings);
    const zeroGain = values.flag();
    const keepDepth = values.flag();
    this.filtering = values.int();
    this.prices = new Prices(context.network, values.flag(), values.real());
    this.step = adaptive ? ONCE : values.int();
    let cost: Cost = this.prices;
    const given = context.cost;
    if (given !== undefined) cost = given;
    if (adaptive && !zeroGain) cost = new GainOrLevel(cost);
    this.sweeper = new Sweeper(context, cost, zeroGain || adaptive, keepDepth);
    this.site = this.sweeper.site;
    this.levels = context.get(levelsAnalysis);
  }

  get countsGates(): boolean {
    return this.prices.plain && this.context.cost === undefined;
  }

  newCut(): ReconvergentCut {
    return new ReconvergentCut(this.context.network, this.levels);
  }

  /** A model sees each root through a cut of `cutSize` leaves. */
  run(generator: Generator, cutSize: number): void {
    const { context, filtering, settings } = this;
    let filter = this.exactFilter();
    if (filtering === Filtering.Learned) filter = new LearnedFilter(context, filter, cutSize, settings, SETTINGS);
    if (filtering === Filtering.Sampled) filter = new Sampler(context, filter, cutSize, settings, SETTINGS);
    if (filtering !== Filtering.None && this.step !== ONCE && !context.network.isPart)
      this.sweeper.failedVisits = new FailedVisitCache(
        context.get(failedVisitsAnalysis),
        this.step,
        this.levels,
        this.cuts,
      );
    this.sweeper.run(generator, filter);
  }

  private exactFilter(): Filter {
    const { context } = this;
    const given = context.filter;
    if (given !== undefined) return given;
    if (this.filtering === Filtering.None) return new Filter();
    if (!this.findsTwins) return new ThinFilter(context.network);
    // Where a gain of zero will do, simulation rules nothing out.
    if (this.site.zeroGain) return new Filter();
    return new TwinFilter(context, this.prices, this.unshares ? 2 : 1);
  }
}
