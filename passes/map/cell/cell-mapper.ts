/** The rounds of the cell mapper. */
import { INVERTER, type MatchLibrary } from '../../../analyses/cells/match-library.js';
import { MatchTable } from '../../../analyses/cells/match-table.js';
import type { UsualTimes } from '../../../analyses/timing/usual-times.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { sortGates } from '../../../core/ir/traverse.js';
import type { Reporter } from '../../../core/pass/kernel.js';
import { type RoundResults, type Team, TeamShare } from '../../../core/pass/team.js';
import type { IntList } from '../../../core/support/arrays.js';
import { greater, lesser, type Real } from '../../../core/support/bits.js';
import { estimateFanouts } from '../../../toolbox/mapping/fanout-estimates.js';
import { addFanoutDelays } from '../../timing/restructure/fanout-delays.js';
import { AdderMatcher } from './adder-matcher.js';
import { CellBuilder } from './cell-builder.js';
import { CellCover, STRIDE } from './cell-cover.js';
import { CellCuts } from './cell-cuts.js';
import { CellMatcher, Goal } from './cell-matcher.js';
import type { MatchPrices } from './prices.js';
import { TimePrices } from './time-prices.js';

const FOR_DELAY: readonly Goal[] = [Goal.Delay, Goal.Flow, Goal.Exact, Goal.Exact];
const FOR_AREA: readonly Goal[] = [Goal.Delay, Goal.Flow, Goal.Flow, Goal.Exact, Goal.Exact];
const AT_A_PRICE: readonly Goal[] = [Goal.Delay, Goal.Flow, Goal.Flow, Goal.Flow, Goal.Exact, Goal.Exact, Goal.Exact];
/** With a price: by what factor the delay may grow in a round, and the softness of the weights. */
const DRIFT: Real = 1.08;
const SOFTNESS: Real = 0.06;
// The prices of time, as `TimePrices` counts them.
/** In the first round of a mapping for delay. The last hundredths of the least delay can cost a tenth of the area. */
const FAIR_PRICE: Real = 25;
/** In the first round where the period or a share of the least delay is given. */
const ANY_PRICE: Real = 1e5;
/** In the first round of area recovery. Each further one has a quarter of the price, and in the last time is free. */
const RECOVERY_PRICE: Real = 6;
/** With a greater share of the area on critical paths, a higher price of time would buy little. */
const MOST_CRITICAL: Real = 0.3;
/** Gates between two reports of progress. */
const GATES_PER_REPORT = 1024;

export interface CellMapSettings {
  /** The packed form that `MatchLibrary` reads. */
  readonly library: Float64Array;
  readonly times: UsualTimes;
  readonly maxCuts: number;
  /** The period may be this, or `stretch` times the least that is found, whichever is longer. */
  readonly period: Real;
  readonly stretch: Real;
  /** If above 0: the share of delay that one share of area has to buy. `stretch` then counts for nothing. */
  readonly price: Real;
  readonly withAdders: boolean;
  /** Whether `times` is to get the delays of large fanouts. */
  readonly withFanouts: boolean;
}

export class CellMapper implements RoundResults {
  readonly cover: CellCover;
  readonly share: TeamShare;
  /** The period that the cover has to meet, once the first round has settled it. */
  period: Real = 0;
  private readonly operands = new Int32Array(STRIDE);
  private readonly cuts: CellCuts;
  private readonly matcher: CellMatcher;
  private readonly timePrices: TimePrices;

  /** `inverter` is the number of the pattern that complements a literal, or -1 for the smallest. */
  constructor(
    network: Network,
    private readonly library: MatchLibrary,
    private readonly settings: CellMapSettings,
    team: Team,
    prices: MatchPrices,
    inverter: number,
  ) {
    const { times } = settings;
    const gates = sortGates(network);
    if (settings.withFanouts) addFanoutDelays(network, gates, times);
    const table = new MatchTable(library.patterns);
    const expectedFanouts = new Float32Array(network.size);
    let widest = 3;
    for (let i = 0; i < library.patterns.length; i++) widest = Math.max(widest, library.patterns[i].arity);
    estimateFanouts(network, gates, expectedFanouts);
    this.cover = new CellCover(network, gates, library.patterns.concat(library.adders), times, prices);
    this.share = new TeamShare(network, gates, team);
    this.timePrices = new TimePrices(this.cover, library.patterns);
    this.cuts = new CellCuts(network, table, widest, settings.maxCuts, settings.period < Infinity);
    const ownInverter = inverter < 0 ? library.find(1, INVERTER) : inverter;
    this.matcher = new CellMatcher(this.cover, this.cuts, table, ownInverter, this.timePrices);
    for (let lit = 0; lit < 2 * network.size; lit++)
      this.matcher.expectedFanouts[lit] = Math.max(expectedFanouts[lit >> 1], 1);
    for (let i = 0; i < network.inputs.length; i++)
      this.cover.arrivals[2 * network.inputs.items[i]] = times.arrivals[i];
  }

  /** Returns false if the time limit has ended it, which it may after any round. */
  map(reporter: Reporter): boolean {
    return this.runRounds(this.settings.price > 0 ? AT_A_PRICE : this.isForDelay() ? FOR_DELAY : FOR_AREA, 0, reporter);
  }

  /** Like `map`, but `adopt` gives each literal its first match, and these rounds follow. The period is that of the settings. */
  mapFrom(adopt: (lit: number) => void, rounds: readonly Goal[], reporter: Reporter): boolean {
    const { cover } = this;
    const { gates, network } = cover;
    for (let i = 0; i < network.inputs.length; i++) adopt(2 * network.inputs.items[i] + 1);
    for (let i = 0; i < gates.length; i++) {
      this.cuts.enumerate(gates.items[i]);
      for (let phase = 0; phase < 2; phase++) adopt(2 * gates.items[i] + phase);
      this.rankAsLeaf(gates.items[i], cover.areas);
    }
    this.period = this.settings.period;
    cover.select(this.period);
    this.updateFanoutEstimates(0);
    return this.runRounds([Goal.Delay, ...rounds], 1, reporter);
  }

  private runRounds(rounds: readonly Goal[], first: number, reporter: Reporter): boolean {
    const { period: allowed, stretch } = this.settings;
    const { cover, matcher, share } = this;
    const { network } = cover;
    let inTime = true;
    for (let round = first; round < rounds.length && inTime && !share.isDone; round++) {
      const { work } = share;
      matcher.goal = round === 0 && allowed === Infinity ? Goal.Flow : rounds[round];
      matcher.isFirstRound = round === 0;
      this.priceTime(round, rounds.length);
      for (let i = 0; i < network.inputs.length; i++) matcher.invert(2 * network.inputs.items[i] + 1);
      for (let i = 0; i < work.length; i++) {
        if (i % GATES_PER_REPORT === 0) inTime = reporter.progress((round + i / work.length) / rounds.length);
        if (round === 0) this.cuts.enumerate(work.items[i]);
        matcher.match(work.items[i]);
        if (round === 0) this.rankAsLeaf(work.items[i], matcher.flows);
      }
      if (rounds[round] !== Goal.Exact) share.exchange(this, rounds[round + 1] === Goal.Exact);
      if (share.isDone) break;
      if (round === 0) this.period = Math.max(allowed, stretch * cover.period());
      if (this.settings.price > 0)
        this.period = Math.max(allowed, (allowed === 0 && round + 2 < rounds.length ? DRIFT : 1) * cover.period());
      cover.select(this.period);
      if (round === 0 && this.isForDelay()) this.speedUpCriticalPaths();
      if (rounds[round] !== Goal.Exact) this.updateFanoutEstimates(round);
    }
    return inTime;
  }

  /** The first round priced time as if all gates were critical. Where few are, speed costs little area, so those are matched again. */
  private speedUpCriticalPaths(): void {
    const { cover, matcher, share, timePrices } = this;
    const criticalShare = timePrices.findCritical(this.period);
    if (criticalShare > MOST_CRITICAL) return;
    timePrices.setEverywhere(FAIR_PRICE / greater(criticalShare, FAIR_PRICE / ANY_PRICE));
    matcher.isFirstRound = false;
    for (let i = 0; i < share.work.length; i++) {
      const gate = share.work.items[i];
      if (timePrices.isCritical(gate)) matcher.match(gate);
      else cover.retimeGate(gate);
    }
    share.exchange(this, false);
    this.period = cover.period();
    cover.select(this.period);
  }

  private isForDelay(): boolean {
    return this.settings.period === 0 && this.settings.stretch === 1 && this.settings.price === 0;
  }

  private priceTime(round: number, rounds: number): void {
    const { timePrices } = this;
    const { price, period } = this.settings;
    const isFree = round + 1 === rounds || this.period === Infinity;
    // Under a clock period the required times keep the delay, and the prices only share out the slack.
    if (round > 0 && price > 0)
      timePrices.setByWeights(isFree ? Infinity : period > 0 ? price * (1 << round) : price, SOFTNESS);
    else if (round > 0) timePrices.setBySlack(isFree ? 0 : RECOVERY_PRICE / (1 << (2 * round - 2)), this.period);
    else if (this.matcher.goal !== Goal.Delay) timePrices.setEverywhere(0);
    else timePrices.setEverywhere(this.isForDelay() || (price > 0 && period === 0) ? FAIR_PRICE : ANY_PRICE);
  }

  /** The cuts of a gate's fanouts rank by the better of its two phases. */
  private rankAsLeaf(gate: NodeId, flows: Float32Array): void {
    const { arrivals } = this.cover;
    const { usualArea, usualDelay } = this.timePrices;
    const arrival = lesser(arrivals[2 * gate], arrivals[2 * gate + 1]);
    this.cuts.setLeaf(gate, arrival / usualDelay, lesser(flows[2 * gate], flows[2 * gate + 1]) / usualArea);
  }

  /** The last step, if the settings ask for it. */
  useAdders(): void {
    const { cover, matcher } = this;
    const { gates } = cover;
    if (!this.settings.withAdders || this.library.adders.length === 0) return;
    const adders = new AdderMatcher(cover, this.cuts, matcher, this.library.adders);
    for (let i = 0; i < gates.length; i++) {
      if (adders.paired[gates.items[i]] === 1) continue;
      matcher.match(gates.items[i]);
      adders.pair(gates.items[i]);
    }
    cover.select(this.period);
  }

  build(): Network {
    return new CellBuilder(this.cover, this.library).build();
  }

  /** An inverter comes after the phase that it reads. */
  pack(gate: NodeId, packet: IntList, isLast: boolean): void {
    const { cover } = this;
    for (let i = 0, lit = 2 * gate + Number(cover.isInverted(2 * gate)); i < 2; i++, lit ^= 1) {
      packet.push(2 * cover.chosen[lit] + (lit & 1));
      packet.append(cover.operands, STRIDE * lit + 1, cover.operands[STRIDE * lit]);
    }
    if (isLast) this.cuts.pack(gate, packet);
  }

  unpack(gate: NodeId, packet: Int32Array, start: number, isLast: boolean): number {
    const { cover, operands } = this;
    let at = start;
    for (let phase = 0; phase < 2; phase++) {
      const head = packet[at++];
      for (let i = 0; i < cover.patterns[head >> 1].arity; i++) operands[i] = packet[at++];
      cover.set(2 * gate + (head & 1), head >> 1, operands, false);
    }
    return isLast ? this.cuts.unpack(gate, packet, at) : at;
  }

  /** Moves the expected number of fanouts of each literal towards what it has in the present cover. */
  private updateFanoutEstimates(round: number): void {
    const { expectedFanouts } = this.matcher;
    const { refs } = this.cover;
    const kept = round === 0 ? 0.3 : 0.2;
    for (let lit = 0; lit < refs.length; lit++)
      expectedFanouts[lit] = kept * expectedFanouts[lit] + (1 - kept) * Math.max(refs[lit], 1);
  }
}
