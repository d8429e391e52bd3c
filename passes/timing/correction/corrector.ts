/** The strategies of timing correction: where to try transforms, and which to keep. Each ends on the best design that it has seen. */
import { NO_REQUIRED_TIME } from '../../../analyses/timing/required-times.js';
import type { Timing } from '../../../analyses/timing/timing.js';
import type { Network } from '../../../core/ir/network.js';
import type { Reporter } from '../../../core/pass/kernel.js';
import { extended, IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { OVERLOAD_PRICE, type Trials } from './trials.js';
import type { Visitor } from './visitor.js';

/** The softness of the required times in the first and the last round, as a share of the delay. */
const FIRST_SOFTNESS: Real = 0.15;
const LAST_SOFTNESS: Real = 0.02;
const CRITICAL_SOFTNESS: Real = 0.004;
/** Under a clock period the price starts this much higher, since what is faster than needed costs area. */
const FIRST_THRIFT: Real = 4;
/** What a weight of 1 is worth to `limits`, in average cells. */
const LIMITS_WORTH: Real = 10;
const LIMITS_ROUNDS = 10;
/** How many moves the critical strategy makes in a round, and how many in a row may fail. */
const MOVES = 8;
const PATIENCE = 12;
/** A longer critical path gets one move for each stretch of this many gates, since each search of it is slow. */
const STRETCH = 512;
/** After the first round of `quick`, a gate gets the slow transform once in this many. */
const SLOW_TURNS = 3;
const MOST_BATCHES = 64;
/** The least gain of a move in the first round of `nonCritical`, in average cells. */
const LARGE_GAIN: Real = 0.1;
/** A share of the delay that counts as a rounding error. */
const ROUNDING: Real = 1e-6;

interface Quality {
  readonly period: Real;
  readonly cost: Real;
  readonly excess: Real;
}

export class Corrector {
  private readonly network: Network;
  private readonly timing: Timing;
  private period: Real = 0;
  private cost: Real = 0;
  /** By how much the nets exceed their limits, summed. */
  private excess: Real = 0;
  private readonly firstPeriod: Real;
  private readonly firstExcess: Real;

  constructor(
    private readonly trials: Trials,
    private readonly visitor: Visitor,
    private readonly reporter: Reporter,
    /** The clock period; 0 for the least delay, and infinite if the delay does not count. */
    private readonly target: Real,
    /** The share of delay that one share of cost is worth. */
    private price: Real,
  ) {
    this.network = trials.network;
    this.timing = trials.timing;
    this.measure();
    this.firstPeriod = this.period;
    this.firstExcess = this.excess;
    trials.unit = Math.max(this.cost / Math.max(this.network.gateCount, 1), 1e-12);
  }

  /** In each round, applies at every gate in turn whichever transform pays best. */
  quick(rounds: number): void {
    const { entries } = this.trials.journal;
    let best = this.quality();
    if (this.target > 0) this.price *= FIRST_THRIFT;
    for (
      let round = 0, inTime = true;
      round < rounds && inTime && (this.period > this.target || this.excess > 0);
      round++
    ) {
      // Short of a clock period, delay is worth ever more.
      if (this.target > 0 && this.period > this.target && 4 * round > rounds) this.price *= 0.5;
      this.soften(FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS) ** (round / Math.max(rounds - 1, 1)));
      const nodes = this.nodes();
      const { size } = this.network;
      this.visitor.turns = round === 0 ? 1 : SLOW_TURNS;
      this.visitor.turn = round % this.visitor.turns;
      inTime = this.visitor.visit(nodes, 0, nodes.length, round / rounds, 1 / rounds);
      this.visitor.firstUnsettled = size;
      this.measure();
      if (!this.beats(best)) continue;
      best = this.quality();
      entries.clear();
    }
    this.goBack();
  }

  /**
   * Like `quick`, for a part of a larger design. Its own longest path says little there, so each output comes with its weight in
   * the whole, and losing a weight of 1 is worth a cost of `worth`.
   */
  weighted(rounds: number, weights: Float64Array, softness: Real, worth: Real): void {
    const { trials } = this;
    const periods = trials.requiredTimes.periodsFor(weights, softness);
    trials.worth = worth / trials.unit;
    let least: Real = Infinity;
    for (let round = 0, inTime = true, kept = 0; ; round++) {
      const score =
        trials.worth * trials.requiredTimes.computeEach(periods, softness) +
        this.cost / trials.unit +
        OVERLOAD_PRICE * this.excess;
      if (score >= least) this.visitor.applied = kept;
      if (score >= least) return this.goBack();
      least = score;
      kept = this.visitor.applied;
      trials.journal.entries.clear();
      if (round === rounds || !inTime) return undefined;
      const nodes = this.nodes();
      inTime = this.visitor.visit(nodes, 0, nodes.length, round / rounds, 1 / rounds);
      this.measure();
    }
  }

  /** Applies the one best transform on the critical path, again and again. Each is checked by exact timing. */
  critical(rounds: number): void {
    const { trials, timing, network } = this;
    if (this.target > 0) this.price = this.price / 16;
    const moved = new IntList();
    let failed = new Uint8Array(0);
    const budget = rounds * (1000 + 4 * network.gateCount);
    for (
      let move = 0, failures = 0;
      move < MOVES * rounds && failures < PATIENCE && this.period > this.target && trials.count < budget;
      move += moved.length
    ) {
      if (!this.reporter.progress(move / (MOVES * rounds))) break;
      const before = this.quality();
      failed = extended(failed, network.capacity);
      this.soften(CRITICAL_SOFTNESS);
      this.moveOnWorstPath(failed, moved);
      if (moved.length === 0) break;
      timing.update();
      this.sumUp();
      failures++;
      if (this.period <= before.period && this.beats(before)) {
        trials.journal.entries.clear();
        this.visitor.applied += moved.length;
        failures = 0;
      } else {
        for (let i = 0; i < moved.length; i++) failed[moved.items[i]] = 1;
        trials.journal.undo(0);
        timing.update();
        this.sumUp();
      }
      timing.sort();
    }
  }

  /** Applies the best transform in each stretch of the critical path, but at no `failed` node. `moved` gets their nodes. */
  private moveOnWorstPath(failed: Uint8Array, moved: IntList): void {
    const { trials, timing, network } = this;
    const { path } = timing;
    timing.traceWorstPath();
    moved.clear();
    for (let start = 1; start < path.length; start += STRETCH) {
      const end = Math.min(start + STRETCH, path.length);
      for (let i = start; i < end && moved.length > 0; i++)
        if (!network.isDead(path.items[i])) timing.evaluate(path.items[i], false);
      trials.reset();
      for (let i = start; i < end; i++)
        if (failed[path.items[i]] === 0 && !network.isDead(path.items[i])) this.visitor.propose(path.items[i]);
      const { bestNode } = trials;
      if (trials.commit()) moved.push(bestNode);
    }
  }

  /** Visits only the nets that exceed a limit, and their drivers' fanins, until there are none. */
  limits(rounds: number): void {
    const { trials, network } = this;
    const nodes = new IntList();
    for (let round = 0; round < rounds && this.excess > 0; round++) {
      const all = this.nodes();
      nodes.clear();
      for (let i = 0; i < all.length; i++) {
        const node = all.items[i];
        if (trials.rules.excess(node) === 0) continue;
        for (let pin = 0; pin < network.arity(node); pin++)
          if (network.fanin(node, pin) > 1) nodes.push(network.fanin(node, pin) >> 1);
        nodes.push(node);
      }
      this.soften(LAST_SOFTNESS * (1 << Math.min(2 * round, 10)));
      // Delay counts less from round to round, so the fastest repairs come first, and in the end any.
      trials.worth = Math.min(trials.worth, LIMITS_WORTH);
      const inTime = this.visitor.visit(nodes, 0, nodes.length, round / rounds, 1 / rounds);
      trials.journal.entries.clear();
      this.measure();
      if (!inTime) return;
    }
  }

  /** Lowers the cost wherever there is slack. A worse slew can break a limit beyond what its trial times, which is repaired at the end. */
  nonCritical(rounds: number): void {
    const { trials } = this;
    const allowed = Math.min(
      this.period > this.target ? this.period * (1 + ROUNDING) : this.target,
      NO_REQUIRED_TIME / 1e10,
    );
    for (let round = 0; round < rounds; round++) {
      const { cost, excess } = this;
      // Slack goes to the large gains first.
      trials.threshold = round === 0 && rounds > 1 ? LARGE_GAIN : 0;
      if (!this.relax(allowed, round / rounds, 1 / rounds)) return;
      if (round > 0 && this.cost > 0.999 * cost && this.excess >= excess) break;
    }
    trials.threshold = 0;
    if (this.excess > this.firstExcess) this.limits(LIMITS_ROUNDS);
  }

  /**
   * Required times go stale as slack is used, so the nodes are taken in batches, each checked by exact timing. One that
   * makes the design late is undone, and tried again at half the length and with more margin.
   */
  private relax(allowed: Real, start: Real, width: Real): boolean {
    const { trials } = this;
    const nodes = this.nodes();
    const shortest = 1 + Math.floor(nodes.length / MOST_BATCHES);
    trials.margin = this.period / 512;
    for (let at = 0, length = 8 * shortest, isStale = true; at < nodes.length;) {
      const { applied } = this.visitor;
      const end = Math.min(at + length, nodes.length);
      if (isStale) trials.requiredTimes.compute(allowed, 0);
      const inTime = this.visitor.visit(nodes, at, end, start, width);
      isStale = this.visitor.applied > applied;
      if (isStale) this.measure();
      const isLate = this.period > allowed;
      if (isLate) this.visitor.applied = applied;
      if (isLate) this.goBack();
      else trials.journal.entries.clear();
      if (!inTime) return false;
      if (!isLate || length === shortest) at = end;
      length = isLate ? Math.max(length >> 1, shortest) : Math.min(2 * length, 16 * shortest);
      trials.margin = Math.min(Math.max(trials.margin * (isLate ? 2 : 0.75), this.period / 512), this.period / 32);
    }
    return true;
  }

  private quality(): Quality {
    return { period: this.period, cost: this.cost, excess: this.excess };
  }

  /** Limits count first, then a missed clock period, and then delay against cost. */
  private beats(other: Quality): boolean {
    const { period, target, excess } = this;
    if (excess < other.excess / 2 || other.excess < excess / 2) return excess < other.excess;
    if (target > 0) return Math.max(period, other.period) > target ? period < other.period : this.cost < other.cost;
    return (
      (period <= this.firstPeriod || excess < this.firstExcess) &&
      (period / other.period) * (this.cost / other.cost) ** this.price < 1
    );
  }

  /** Computes soft required times, with a softness of `share` of the delay. Once the clock period is met, delay is worth little. */
  private soften(share: Real): void {
    const { trials, period } = this;
    trials.requiredTimes.compute(period, Math.max(share * period, 1e-12));
    trials.worth = period > this.target ? (share * this.network.gateCount) / this.price : share;
  }

  private goBack(): void {
    if (this.trials.journal.entries.length === 0) return;
    this.trials.journal.undo(0);
    this.measure();
  }

  private measure(): void {
    this.timing.repair();
    this.sumUp();
  }

  private sumUp(): void {
    const { network, trials } = this;
    this.period = this.timing.period();
    this.cost = this.excess = 0;
    for (let node = 1; node < network.size; node++) {
      this.cost += trials.cost.of(node);
      this.excess += trials.rules.excess(node);
    }
  }

  /** The inputs, and then the gates with fanins first. */
  private nodes(): IntList {
    const { gates } = this.timing;
    const nodes = this.network.inputs.clone();
    for (let i = 0; i < gates.length; i++) nodes.push(gates.items[i]);
    return nodes;
  }
}
