/**
 * Parallel hierarchical timing correction (Stok et al., "BooleDozer: Logic Synthesis for ASICs", section 7). Modules that are
 * corrected at once can undo each other's gains, for ever. The paper makes that rare by running ever fewer at once. Here it cannot
 * happen: the whole is timed before a result is taken, and one that makes it slower is dropped.
 */
import type { Technology } from '../../../analyses/cells/technology.js';
import { NEVER } from '../../../analyses/timing/delay-calculator.js';
import { hastened } from '../../../analyses/timing/points.js';
import type { TimedView } from '../../../analyses/timing/timed-view.js';
import type { Design } from '../../../core/ir/design.js';
import type { PassContext } from '../../../core/pass/definition.js';
import type { LogicStyle } from '../../../dialects/library/constraints.js';
import type { Module } from '../../../dialects/netlist/module.js';
import { argumentsOf, correctTimingKernel } from '../correction/correct-timing.js';
import { type Settings, transformsOff } from '../correction/settings.js';
import type { Assembly, Criticality } from './assembly.js';

type Effort = Pick<Settings, 'rounds'> & Partial<Settings> & { readonly softness: number };

/** The effort for a module, by the number of earlier visits to it. The last `RECURRING` take turns from then on. */
const EFFORTS: readonly Effort[] = [
  { rounds: 1, softness: 0.15, rewiring: false, decomposition: false, 'inverter-motion': false },
  { rounds: 1, softness: 0.12 },
  { rounds: 1, softness: 0.08 },
  { rounds: 1, softness: 0.05 },
  { rounds: 2, softness: 0.03 },
  { rounds: 2, softness: 0.02 },
  { rounds: 3, softness: 0.01 },
];
const RECURRING = 3;
/** The most corrections of a module in one round. */
const TURNS = 3;
/** Short of a clock period, each visit makes delay dearer by this factor, up to a limit. */
const DEARER = 1.5;
const DEAREST = 40;
/** A round chooses among the modules on the critical path, and at least this many of those with the worst slack. */
const SHORTLIST = 5;
/** The most modules in a round. It is fixed, so that the result does not depend on the number of threads. */
const AT_ONCE = 8;
/** A smaller share of the delay is no progress. */
const PROGRESS = 0.003;
const ROUNDING = 1e-6;
/** How much of its slack a module may spend, in each try. A path may cross several modules, or one several times. */
const SLACK_SHARES = [0.5, 1, 0.25];
/** Fewer cells are corrected before a thread has started. */
const FEWEST_CELLS_FOR_THREADS = 600;

export interface RoundsContext {
  readonly technology: Technology;
  readonly kernelOnEach: PassContext['kernelOnEach'];
  /** The modules that may change. */
  readonly styles: ReadonlyMap<Module, LogicStyle>;
  readonly price: number;
  readonly inTime: () => boolean;
  afterRound(stage: string, assembly: Assembly): void;
  /** The shortest period that each sink of a view allows. */
  periodsOf(timed: TimedView): Float64Array;
}

export class Rounds {
  readonly visits = new Map<Module, number>();
  readonly counts = { corrections: 0, dropped: 0 };
  /** The visits to each module since the delay last fell. */
  private readonly visitsWithoutGain = new Map<Module, number>();
  private round = 0;
  private latest: Assembly;

  constructor(
    public assembly: Assembly,
    private readonly context: RoundsContext,
  ) {
    this.latest = assembly;
  }

  /**
   * Until the delay is `goal`, or no module is worth a visit. Returns false if the rounds or the time ran out before. The
   * `raw` modules all get a first visit, for their gross faults.
   */
  async shorten(raw: readonly Module[], goal: number, rounds: number): Promise<boolean> {
    const settled = new Set(this.context.styles.keys());
    for (const module of raw) settled.delete(module);
    let mark = this.assembly.delay;
    for (
      let batch = raw.length > 0 ? raw : this.choose(goal, settled);
      batch.length > 0;
      batch = this.choose(goal, settled)
    ) {
      if (this.round === rounds || !this.context.inTime()) return false;
      await this.attempt(new Map(batch.map((module) => [module, this.effortFor(module, settled.has(module))])));
      for (const module of batch) {
        this.visits.set(module, (this.visits.get(module) ?? 0) + 1);
        this.visitsWithoutGain.set(module, (this.visitsWithoutGain.get(module) ?? 0) + 1);
      }
      if (this.assembly.delay < (1 - PROGRESS) * mark) {
        mark = this.assembly.delay;
        this.visitsWithoutGain.clear();
      }
      this.context.afterRound(`round ${++this.round}`, this.assembly);
    }
    return true;
  }

  /** The modules that were visited give up area, as far as the delay stays, or stays within the clock period. */
  async recoverArea(): Promise<void> {
    const { technology } = this.context;
    let batch = [...this.visits.keys()];
    for (const [turn, share] of SLACK_SHARES.entries()) {
      if (batch.length === 0 || !this.context.inTime()) return;
      const allowed = Math.max(technology.period ?? 0, this.assembly.delay);
      const changes = await this.correct(this.assembly, batch, (module) => this.areaCorrection(module, allowed, share));
      const dropped = this.take(changes, allowed);
      if (turn > 0) batch = dropped.map(([module]) => module);
      this.context.afterRound(`area ${turn + 1}`, this.assembly);
    }
  }

  /** A result that is dropped has often made just one other path slow. So it is corrected again, amid the timing that it would give. */
  private async attempt(efforts: ReadonlyMap<Module, Effort>): Promise<void> {
    const softness = Math.max(...[...efforts.values()].map((effort) => effort.softness));
    let trial = this.assembly;
    let batch = [...efforts.keys()];
    for (let turn = 1; ; turn++) {
      const changes = await this.correct(trial, batch, (module) =>
        this.delayCorrection(trial, module, { ...(efforts.get(module) as Effort), softness }),
      );
      const dropped = this.take(changes, 0);
      if (dropped.length === 0 || turn === TURNS || !this.context.inTime()) return;
      trial = this.tried(dropped);
      batch = dropped.map(([module]) => module);
    }
  }

  private effortFor(module: Module, isSettled: boolean): Effort {
    const first = EFFORTS.length - RECURRING;
    const visits = (this.visits.get(module) ?? 0) + (isSettled ? first : 0);
    return EFFORTS[visits < first ? visits : first + ((visits - first) % RECURRING)];
  }

  /** Of the modules with the worst slack, those that have had the fewest visits. */
  private choose(goal: number, settled: ReadonlySet<Module>): Module[] {
    const { assembly, visits, visitsWithoutGain } = this;
    const ranked = [...this.context.styles.keys()]
      .map((module): [Module, Criticality] => [module, assembly.criticalityOf(module)])
      .filter(([, { path }]) => path > goal * (1 + ROUNDING))
      .toSorted(([, a], [, b]) => b.path - a.path || b.worstPaths - a.worstPaths);
    return ranked
      .filter(([, { path }], rank) => rank < SHORTLIST || path >= (1 - PROGRESS) * assembly.delay)
      .map(([module]) => module)
      .filter(
        (module) =>
          (visitsWithoutGain.get(module) ?? 0) < RECURRING ||
          (!settled.has(module) && (visits.get(module) ?? 0) < EFFORTS.length),
      )
      .toSorted((a, b) => (visits.get(a) ?? 0) - (visits.get(b) ?? 0))
      .slice(0, AT_ONCE);
  }

  private delayCorrection(assembly: Assembly, module: Module, effort: Effort): Correction {
    const { context } = this;
    const { period } = context.technology;
    const late = Math.min(DEARER ** Math.max((this.visits.get(module) ?? 0) - 2, 0), DEAREST);
    const urgency = period === undefined ? 1 : assembly.delay > period ? late : 1 / DEAREST;
    const timed = assembly.viewOf(module, effort.softness);
    // A weight of 1 is the share `softness` of the delay, and each use pays for a cell.
    const uses = Math.max(assembly.usesOf(module).length, 1);
    const price = (urgency * effort.softness * assembly.cellArea) / context.price / uses;
    const softness = Math.max(effort.softness * assembly.delay, 1e-12);
    return { timed, settings: { ...effort, driver: 'quick', period: 0, price, softness } };
  }

  /** The model of several uses is slower than any of them, so each sink gets its slack anew, against the longest of all. */
  private areaCorrection(module: Module, allowed: number, share: number): Correction {
    const given = this.assembly.viewOf(module);
    const periods = this.context.periodsOf(given);
    const period = periods.reduce((a, b) => Math.max(a, b), allowed);
    const sinks = given.points.sinks.map((sink, i) =>
      periods[i] > NEVER / 2 ? hastened(sink, period - periods[i] - share * Math.max(allowed - periods[i], 0)) : sink,
    );
    return {
      timed: { ...given, points: { ...given.points, sinks } },
      settings: { driver: 'non-critical', rounds: 2, period, price: this.context.price },
    };
  }

  private async correct(
    assembly: Assembly,
    batch: readonly Module[],
    correctionOf: (module: Module) => Correction,
  ): Promise<Change[]> {
    const { technology, kernelOnEach, inTime, styles } = this.context;
    const items = batch.map((module) => {
      const { timed, settings } = correctionOf(module);
      const { view } = timed;
      const allowed = transformsOff(styles.get(module) as LogicStyle);
      const successors = new Int32Array(view.network.size);
      const args = argumentsOf(technology, timed, { ...settings, ...allowed }, successors);
      return { module, view, successors, network: view.network, args };
    });
    const results = await kernelOnEach({
      kernel: correctTimingKernel,
      items,
      fewestGates: FEWEST_CELLS_FOR_THREADS,
      inTime,
    });
    this.counts.corrections += batch.length;
    return items.flatMap(({ module, view, successors }, i): Change[] => {
      const { network, counts } = results[i];
      if (counts.applied === 0) return [];
      return [[module, { ...assembly.designOf(module), network: view.extract(network, successors) }]];
    });
  }

  /** The assembly with some changes. Often it is the one that was tried last. */
  private tried(changes: readonly Change[]): Assembly {
    const wanted = [...new Map([...this.assembly.designs, ...changes])];
    if (!wanted.every(([module, design]) => this.latest.designOf(module) === design))
      this.latest = this.assembly.with(changes);
    return this.latest;
  }

  /**
   * Takes all the changes unless the delay rises beyond `allowed` or nets exceed their limits further, and else tries each half.
   * Returns those left out.
   */
  private take(changes: readonly Change[], allowed: number): Change[] {
    if (changes.length === 0) return [];
    const next = this.tried(changes);
    if (next.delay <= Math.max(this.assembly.delay, allowed) && next.excess <= this.assembly.excess + ROUNDING) {
      this.assembly = next;
      return [];
    }
    if (changes.length === 1) {
      this.counts.dropped++;
      return [changes[0]];
    }
    const half = changes.length >> 1;
    return [...this.take(changes.slice(0, half), allowed), ...this.take(changes.slice(half), allowed)];
  }
}

type Change = readonly [Module, Design];

/** One module amid the timing of the whole, and what to do with it. */
interface Correction {
  readonly timed: TimedView;
  readonly settings: Settings;
}
