/**
 * Tries the transforms at the nodes of a network. Most trials fail, so in a large network the nodes of a batch are first
 * *screened* against one state, which the members of a team can share out. Every member then goes through the batch, and
 * tries again only the transform that won at a node. So all keep the same network, whatever their number.
 */
import type { NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import type { Transform } from './transforms/remapper.js';
import type { Trials } from './trials.js';

/** A smaller network is not screened, and gets no team. */
const FEWEST_SCREENED = 2048;
/** A gain that a move opens within its batch has to wait for the next round. */
const BATCHES = 64;
const LONGEST_BATCH = 1024;

/**
 * What the members add up after screening a batch:
 *
 *     trials | whether the time is up | nodes of the network | for each node of the batch, 1 + its best transform, or 0
 */
const TRIED = 0;
const LATE = 1;
const NODES = 2;
const WINNERS = 3;

export class Visitor {
  applied = 0;
  /** A node below this number is passed over where only less area could pay. */
  firstUnsettled = 0;
  /** Slow transforms are tried at the nodes whose number is `turn` modulo `turns`. */
  turn = 0;
  turns = 1;
  private readonly network: Network;
  private smallest: Real = Infinity;
  /** 0 for no screening. */
  private readonly batch: number;
  private readonly findings = new IntList();

  constructor(
    private readonly trials: Trials,
    private readonly transforms: Transform[],
    /** The place of the transform that takes as long as all the others together, or -1. */
    private readonly slow: number,
    private readonly context: KernelContext,
    mayScreen: boolean,
  ) {
    const { network, loads } = trials;
    const { patterns } = loads.library;
    const screens = mayScreen && network.gateCount >= FEWEST_SCREENED;
    this.network = network;
    this.batch = screens ? Math.min(1 + Math.floor(network.gateCount / BATCHES), LONGEST_BATCH) : 0;
    for (let i = 0; i < patterns.length; i++)
      if (patterns[i].arity > 0) this.smallest = Math.min(this.smallest, patterns[i].area);
  }

  /** Applies the best transform at each node of a range. All of `nodes` are `width` of the pass's progress. False once time is up. */
  visit(nodes: IntList, from: number, to: number, start: Real, width: Real): boolean {
    const step = this.batch === 0 ? 256 : this.batch;
    for (let at = from; at < to; at += step) {
      const end = Math.min(at + step, to);
      const inTime = this.context.reporter.progress(start + (width * at) / nodes.length);
      if (!(this.batch === 0 ? inTime : this.screen(nodes, at, end, inTime))) return false;
      this.improve(nodes, at, end);
    }
    return true;
  }

  propose(node: NodeId): void {
    const allowance = this.allowanceAt(node);
    if (allowance === 0 && node < this.firstUnsettled) return;
    for (let i = 0; i < this.transforms.length; i++)
      if (this.isDue(i, node)) this.transforms[i].propose(node, allowance);
  }

  private isDue(transform: number, node: NodeId): boolean {
    return transform !== this.slow || node % this.turns === this.turn;
  }

  private improve(nodes: IntList, from: number, to: number): void {
    const { trials, batch, applied } = this;
    for (let i = from; i < to; i++) {
      const node = nodes.items[i];
      if (this.network.isDead(node)) continue;
      if (batch === 0 || this.applied > applied) trials.timing.evaluate(node, false);
      trials.reset();
      const winner = batch === 0 ? 0 : this.findings.items[WINNERS + i - from];
      if (batch === 0) this.propose(node);
      else if (winner > 0) this.transforms[winner - 1].propose(node, this.allowanceAt(node));
      if (trials.commit()) this.applied++;
    }
  }

  /** Fills `findings`. Returns whether all members are in time. */
  private screen(nodes: IntList, from: number, to: number, inTime: boolean): boolean {
    const { trials, network, findings } = this;
    const { team } = this.context;
    const { count } = trials;
    findings.clear();
    for (let i = 0; i < WINNERS + to - from; i++) findings.push(0);
    for (let i = from; i < to; i++) if (!network.isDead(nodes.items[i])) trials.timing.evaluate(nodes.items[i], false);
    for (let i = from + team.member; i < to && inTime; i += team.size)
      if (!network.isDead(nodes.items[i])) findings.items[WINNERS + i - from] = 1 + this.bestAt(nodes.items[i]);
    findings.items[TRIED] = trials.count - count;
    findings.items[LATE] = Number(!inTime);
    findings.items[NODES] = network.size;
    team.sum(findings);
    if (findings.items[NODES] !== team.size * network.size) throw new Error('the threads have different networks');
    trials.count = count + findings.items[TRIED];
    return findings.items[LATE] === 0;
  }

  /** The transform with the best trial at a node, or -1 if none pays. */
  private bestAt(node: NodeId): number {
    const { trials, transforms } = this;
    const allowance = this.allowanceAt(node);
    let best = -1;
    if (allowance === 0 && node < this.firstUnsettled) return best;
    trials.reset();
    for (let i = 0; i < transforms.length; i++) {
      const { bestScore } = trials;
      if (this.isDue(i, node)) transforms[i].propose(node, allowance);
      if (trials.bestScore < bestScore) best = i;
    }
    return best;
  }

  /** The area that would be repaid if the node's stage took half as long. It is 0 where nothing but less area can pay. */
  private allowanceAt(node: NodeId): Real {
    const { trials, network, smallest } = this;
    const { requiredTimes, loads } = trials;
    const { timing } = trials;
    const least: Real = trials.cost.isArea ? 0 : smallest / 1024;
    if (trials.rules.excess(node) > 0) return 1000 * smallest;
    const driver = loads.driverOf(node);
    if (requiredTimes.softness === 0 || loads.isIdeal(driver)) return least;
    const arrival = timing.latestArrival(node);
    let stage = network.isGate(driver) ? arrival : timing.delayOfInput(driver);
    for (let i = 0; i < network.arity(driver); i++) {
      const fanin = network.fanin(driver, i) >> 1;
      stage = Math.min(stage, arrival - Math.min(timing.arrivalOfEdge(fanin, 0), timing.arrivalOfEdge(fanin, 1)));
    }
    const weight = Math.exp(Math.min(requiredTimes.latenessOf(node) / requiredTimes.softness, 0));
    const cells = trials.worth * weight * (1 - Math.exp(-Math.max(stage, 0) / 2 / requiredTimes.softness));
    const area = (cells * loads.area) / network.gateCount;
    return area < smallest / 64 ? least : area;
  }
}
