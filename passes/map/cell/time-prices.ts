import type { Pattern } from '../../../analyses/cells/match-library.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { greater, lesser, type Real } from '../../../core/support/bits.js';
import type { CellCover } from './cell-cover.js';
import { TimeWeights } from './time-weights.js';

/** The share of the period from which on a gate's slack makes its time free. */
const AMPLE_SLACK: Real = 0.22;
/** A gate with less slack than this share of the period is critical. */
const CRITICAL_SLACK: Real = 0.05;
/** The price of free time, which only breaks ties. */
const LEAST_PRICE: Real = 1e-3;

/**
 * What arriving earlier is worth in area, at each gate. Area recovery goes from the inputs to the outputs, and if time were free the
 * first gates of a path would spend all its slack on the smallest of gains. A price that falls from round to round leaves the slack
 * to the gates that gain the most. Prices count in the area of a usual cell for the delay of one.
 */
export class TimePrices {
  readonly usualArea: Real;
  readonly usualDelay: Real;
  /** Once they are there, they decide the prices. */
  private weights: TimeWeights | undefined = undefined;
  private most: Real = 0;
  private least: Real = 0;
  /** 1 over the ample slack, or 0 while the price is the same at all gates. */
  private perSlack: Real = 0;
  private criticalSlack: Real = 0;
  /** For a gate inside a cell, that of the cell. */
  private readonly slacks: Float32Array;

  constructor(
    private readonly cover: CellCover,
    patterns: Pattern[],
  ) {
    let area: Real = 0;
    let delay: Real = 0;
    let count = 0;
    for (let i = 0; i < patterns.length; i++) {
      if (patterns[i].arity === 0) continue;
      area += patterns[i].area;
      delay += patterns[i].delays[0];
      count++;
    }
    this.usualArea = area > 0 ? area / count : 1;
    this.usualDelay = delay > 0 ? delay / count : 1;
    this.slacks = new Float32Array(cover.network.size);
  }

  at(gate: NodeId): Real {
    const { weights } = this;
    if (weights !== undefined) return greater(this.most * weights.values[gate], this.least);
    const urgency = greater(1 - this.perSlack * this.slacks[gate], 0);
    return greater(this.most * urgency * urgency, this.least);
  }

  setEverywhere(price: Real): void {
    this.most = (price * this.usualArea) / this.usualDelay;
    this.least = (LEAST_PRICE * this.usualArea) / this.usualDelay;
    this.perSlack = 0;
  }

  /** `price` holds at the gates that have no slack in the present cover, and less at the others. */
  setBySlack(price: Real, period: Real): void {
    this.setEverywhere(period < Infinity ? price : 0);
    if (this.most === 0 || period <= 0) return;
    this.findSlacks(AMPLE_SLACK * period);
    this.perSlack = 1 / (AMPLE_SLACK * period);
  }

  /** A share of the delay is worth that share of the area over `price`. `softness` is a share of the delay too. */
  setByWeights(price: Real, softness: Real): void {
    const { cover } = this;
    const period = greater(cover.period(), this.usualDelay);
    let { weights } = this;
    if (weights === undefined) this.weights = weights = new TimeWeights(cover);
    weights.update(softness * period);
    this.most = (cover.area + cover.times.fixedArea) / price / period;
  }

  /** Finds the gates with next to no slack, and returns their share of the area. */
  findCritical(period: Real): Real {
    const { gates, refs, areas } = this.cover;
    this.criticalSlack = CRITICAL_SLACK * period;
    this.findSlacks(2 * this.criticalSlack);
    let area: Real = 0;
    for (let i = 0; i < gates.length; i++) {
      if (!this.isCritical(gates.items[i])) continue;
      for (let lit = 2 * gates.items[i], end = lit + 2; lit < end; lit++) if (refs[lit] > 0) area += areas[lit];
    }
    return area > 0 ? area / this.cover.area : 1;
  }

  isCritical(gate: NodeId): boolean {
    return this.slacks[gate] < this.criticalSlack;
  }

  /** No slack counts as more than `ample`. */
  private findSlacks(ample: Real): void {
    const { slacks } = this;
    const { network, gates, refs, required, arrivals } = this.cover;
    slacks.fill(ample);
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      const lit = 2 * gate;
      const own = lesser(required[lit] - arrivals[lit], required[lit + 1] - arrivals[lit + 1]);
      const slack = refs[lit] + refs[lit + 1] > 0 ? lesser(own, ample) : slacks[gate];
      slacks[gate] = slack;
      for (let slot = lit; slot < lit + 2; slot++)
        slacks[network.fanins[slot] >> 1] = lesser(slacks[network.fanins[slot] >> 1], slack);
    }
  }
}
