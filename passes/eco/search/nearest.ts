/**
 * Partial correction. With several errors in a circuit, the node of one can also mask some effects of the others, so
 * its correct function fixes many of the patterns that a change there could fix, but not all. This finds the single
 * gate that fixes the most.
 */
import type { Simulation } from '../../../analyses/correspondence/simulation.js';
import type { Budget } from '../../../core/sat/budget.js';
import { popCount } from '../../../core/support/bits.js';
import { type Divisors, type Formula, gateOf, negatedIf } from './divisors.js';
import { countOf } from './resubstitute.js';

const ANCHORS = 5;
/** One in so many of the patterns to be kept may be spoilt, since two errors can cancel. Each counts as several gains. */
const TOLERANCE = 24;
const HARM = 3;
/** In gates. A price is set against the gain as if the patch cost this much already. */
const OVERHEAD = 12;

class Nearest {
  best: Formula | undefined = undefined;
  private merit = 0;
  private readonly tolerated: number;
  /** The values that the root should have. */
  private readonly goal: Int32Array;
  private readonly nodes: Int32Array;
  /** For `scan`: the patterns of `want` and `keep` that its literal decides. */
  private readonly openWant: Int32Array;
  private readonly openKeep: Int32Array;

  constructor(
    private readonly simulation: Simulation,
    private readonly budget: Budget,
    private readonly divisors: Divisors,
    private readonly want: Int32Array,
    private readonly keep: Int32Array,
    limit: number,
  ) {
    this.tolerated = Math.floor(Math.min(countOf(keep), countOf(want)) / TOLERANCE);
    this.goal = want.map((bits, word) => simulation.word(2 * divisors.root, word) ^ bits);
    this.nodes = divisors.below(limit);
    this.openWant = new Int32Array(want.length);
    this.openKeep = new Int32Array(keep.length);
  }

  run(): void {
    const { simulation, goal } = this;
    const { gatePrice } = this.divisors;
    const everywhere = goal.map(() => -1);
    const products = [goal, goal.map((bits) => ~bits)];
    this.scan(Int32Array.of(0), goal, everywhere, 0, (lit) => lit);
    this.scan(this.nodes, goal, everywhere, 0, (lit) => lit);
    for (const anchor of this.divisors.nearby(ANCHORS)) {
      const price = gatePrice + this.divisors.prices[anchor];
      const sides = [0, 1].map((phase) => goal.map((_, word) => simulation.word(2 * anchor + phase, word)));
      const difference = goal.map((bits, word) => bits ^ sides[0][word]);
      this.scan(this.nodes, difference, everywhere, price - gatePrice + this.divisors.xorPrice, (lit) =>
        gateOf(2 * anchor, lit, 1),
      );
      for (let inverted = 0; inverted < 2; inverted++) {
        for (let phase = 0; phase < 2; phase++)
          this.scan(this.nodes, products[inverted], sides[phase], price, (lit) =>
            negatedIf(gateOf(2 * anchor + phase, lit), inverted),
          );
      }
    }
  }

  /** For formulas that are a literal on the patterns of `open`, and 0 on the others. */
  private scan(
    nodes: Int32Array,
    goal: Int32Array,
    open: Int32Array,
    spent: number,
    formulaOf: (lit: number) => Formula,
  ): void {
    const { values, stride, words } = this.simulation;
    const { prices, gatePrice } = this.divisors;
    const { openWant: want, openKeep: keep } = this;
    let gained = 0;
    let harmed = 0;
    for (let word = 0; word < words; word++) {
      gained += popCount(this.want[word] & ~open[word] & ~goal[word]);
      harmed += popCount(this.keep[word] & ~open[word] & goal[word]);
      want[word] = this.want[word] & open[word];
      keep[word] = this.keep[word] & open[word];
    }
    if (harmed > this.tolerated) return;
    const wanted = countOf(want);
    const allowed = this.tolerated - harmed;
    let work = 0;
    for (let i = 0; i < nodes.length; i++) {
      const at = stride * nodes[i];
      let plain = 0;
      let opposite = 0;
      for (let word = 0; word < words && (plain <= allowed || opposite <= allowed); word++, work++) {
        const differs = values[at + word] ^ goal[word];
        plain += popCount(differs & keep[word]);
        opposite += popCount(~differs & keep[word]);
      }
      if (plain > allowed && opposite > allowed) continue;
      let missed = 0;
      for (let word = 0; word < words; word++) missed += popCount((values[at + word] ^ goal[word]) & want[word]);
      for (let phase = 0; phase < 2; phase++) {
        const harm = phase === 0 ? plain : opposite;
        const gain = gained + (phase === 0 ? wanted - missed : missed) - HARM * (harmed + harm);
        const merit = gain / (spent + prices[nodes[i]] + OVERHEAD * gatePrice);
        if (harm > allowed || merit <= this.merit) continue;
        this.merit = merit;
        this.best = formulaOf(2 * nodes[i] + phase);
      }
    }
    this.budget.spend(200 + nodes.length + work);
  }
}

/** A formula under `limit` that changes the root on many patterns of `want` and on few of `keep`. */
export function nearestFormula(
  simulation: Simulation,
  budget: Budget,
  divisors: Divisors,
  [want, keep]: readonly Int32Array[],
  limit: number,
): Formula | undefined {
  const search = new Nearest(simulation, budget, divisors, want, keep, limit);
  search.run();
  return search.best;
}
