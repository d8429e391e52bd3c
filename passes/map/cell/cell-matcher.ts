import { MAX_CELL_INPUTS } from '../../../analyses/cells/match-library.js';
import { type MatchTable, pinOf, twinsOf, type Wirings, WIRINGS_SHIFT } from '../../../analyses/cells/match-table.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { greater, lesser, type Real } from '../../../core/support/bits.js';
import { type CellCover, STRIDE } from './cell-cover.js';
import { type CellCuts, LEAVES } from './cell-cuts.js';
import { functionOf, hasMatch, sizeOf } from './cut-functions.js';

export enum Goal {
  Delay,
  /** Area flow: a cell's own area and that of its leaves, divided among its expected fanouts. */
  Flow,
  /** Exact area: what a match adds to the present cover. */
  Exact,
}

/** Sums of delays differ by rounding with the order in which they were added. */
const TIME_TOLERANCE: Real = 1e-9;
/** Duplicated logic is counted along every path, so on deep circuits an unbounded flow would grow exponentially. */
const MAX_FLOW = 10_000;

/** The best match so far for one phase of a gate. */
class Candidate {
  cost: Real = 0;
  arrival: Real = 0;
  pattern = 0;
  readonly inputs = new Int32Array(MAX_CELL_INPUTS);
  requiredTime: Real = 0;

  reset(requiredTime: Real): void {
    this.requiredTime = requiredTime;
    this.cost = this.arrival = Infinity;
  }
}

function withTolerance(time: Real): Real {
  return time + TIME_TOLERANCE * (1 + Math.abs(time));
}

/** Picks the matches for both phases of a gate. One of them may be an inverter on the other. */
export class CellMatcher {
  readonly flows: Float32Array;
  /** For each literal: how many fanouts it is expected to have. */
  readonly expectedFanouts: Float32Array;
  goal = Goal.Delay;
  isFirstRound = true;
  private readonly inverterArea: Real;
  private readonly inverterDelay: Real;
  /** For each phase: the best that is in time, and at 2 + phase the best that also leaves time for an inverter. */
  private readonly best: Candidate[] = [new Candidate(), new Candidate(), new Candidate(), new Candidate()];
  private readonly lits = new Int32Array(MAX_CELL_INPUTS);
  /** For each leaf of the cut at hand and each phase: when it arrives, and the least that it costs. */
  private readonly leafArrivals = new Float64Array(2 * MAX_CELL_INPUTS);
  private readonly leafFlows = new Float64Array(2 * MAX_CELL_INPUTS);
  /** The literals of a match that is priced, by pin. */
  private readonly pins = new Int32Array(MAX_CELL_INPUTS);
  private readonly times = new Float64Array(MAX_CELL_INPUTS);

  constructor(
    private readonly cover: CellCover,
    private readonly cuts: CellCuts,
    private readonly table: MatchTable,
    private readonly inverter: number,
  ) {
    this.flows = new Float32Array(2 * cover.network.size);
    this.expectedFanouts = new Float32Array(2 * cover.network.size);
    this.inverterArea = cover.patterns[inverter].area;
    this.inverterDelay = cover.patterns[inverter].delays[0];
  }

  invert(lit: number): void {
    this.lits[0] = lit ^ 1;
    this.cover.set(lit, this.inverter, this.lits, this.goal === Goal.Exact);
    this.flows[lit] = this.flows[lit ^ 1] + this.inverterPrice(lit) / this.expectedFanouts[lit];
  }

  private inverterPrice(lit: number): Real {
    const { cover, pins } = this;
    if (cover.prices.areAreas) return this.inverterArea;
    pins[0] = lit ^ 1;
    return cover.prices.of(lit, cover.patterns[this.inverter], pins);
  }

  match(gate: NodeId): void {
    const { cover, best, goal } = this;
    if (goal === Goal.Exact && cover.refs[2 * gate] + cover.refs[2 * gate + 1] === 0) {
      const first = 2 * gate + (cover.isInverted(2 * gate) ? 1 : 0);
      cover.retime(first);
      cover.retime(first ^ 1);
      return;
    }
    if (goal === Goal.Exact) cover.release(gate);
    this.search(gate);
    if (goal === Goal.Exact) cover.restore();
    const direct = this.pickDirect(gate);
    if (direct < 2) {
      this.adopt(2 * gate + direct, best[2 + direct]);
      this.invert(2 * gate + 1 - direct);
    } else {
      this.adopt(2 * gate, best[0]);
      this.adopt(2 * gate + 1, best[1]);
    }
  }

  private adopt(lit: number, candidate: Candidate): void {
    const { cost } = candidate;
    this.cover.set(lit, candidate.pattern, candidate.inputs, this.goal === Goal.Exact);
    this.flows[lit] = cost / (1 + cost / (MAX_FLOW * (this.inverterArea + TIME_TOLERANCE))) / this.expectedFanouts[lit];
  }

  /** The phase on which the other is an inverter, or 2 if each gets a match of its own. */
  private pickDirect(gate: NodeId): number {
    const { best, cover, expectedFanouts, inverterDelay } = this;
    if (this.goal === Goal.Delay) {
      for (let phase = 0; phase < 2; phase++)
        if (best[2 + phase].arrival + inverterDelay <= best[1 - phase].arrival) return phase;
      return 2;
    }
    const uses0 = cover.refs[2 * gate] - (cover.isInverted(2 * gate + 1) && cover.refs[2 * gate + 1] > 0 ? 1 : 0);
    const uses1 = cover.refs[2 * gate + 1] - (cover.isInverted(2 * gate) && cover.refs[2 * gate] > 0 ? 1 : 0);
    const inverter0 = this.inverterPrice(2 * gate);
    const inverter1 = this.inverterPrice(2 * gate + 1);
    let choice = 2;
    let least: Real = Infinity;
    for (let option = 2; option >= 0; option--) {
      const cost0 = option === 2 ? best[0].cost : best[2 + option].cost + (option === 1 ? inverter0 : 0);
      const cost1 = option === 2 ? best[1].cost : best[2 + option].cost + (option === 0 ? inverter1 : 0);
      let cost: Real = cost0 / expectedFanouts[2 * gate] + cost1 / expectedFanouts[2 * gate + 1];
      if (uses0 > 0 && uses1 > 0) {
        cost = option === 2 ? cost0 + cost1 : Math.max(cost0, cost1);
      } else if (uses0 > 0 || uses1 > 0) {
        // The phase that nothing reads only breaks ties, by what it would add.
        const other = option === 2 ? (uses0 > 0 ? cost1 : cost0) : option === 0 ? inverter1 : inverter0;
        cost = (uses0 > 0 ? cost0 : cost1) + other / 4096;
      }
      if (cost > least || cost === Infinity) continue;
      least = cost;
      choice = option;
    }
    return choice;
  }

  private search(gate: NodeId): void {
    const { cover, goal, flows, best, leafArrivals, leafFlows } = this;
    const { arrivals, required, refs, areas } = cover;
    const pool = this.cuts.pool.items;
    for (let phase = 0; phase < 2; phase++) {
      const requiredTime = goal === Goal.Delay ? Infinity : withTolerance(required[2 * gate + phase]);
      best[phase].reset(requiredTime);
      best[2 + phase].reset(
        goal === Goal.Delay
          ? requiredTime
          : Math.min(requiredTime, withTolerance(required[2 * gate + 1 - phase]) - this.inverterDelay),
      );
      if (!this.isFirstRound && !cover.isInverted(2 * gate + phase)) this.keepPresent(2 * gate + phase);
    }
    for (let at = this.cuts.starts[gate], end = this.cuts.ends[gate]; at < end; at = this.cuts.after(at)) {
      const head = pool[at];
      if (!hasMatch(head)) continue;
      let leastCost: Real = 0;
      let soonest: Real = -Infinity;
      for (let i = 0; i < sizeOf(head); i++) {
        const lit = 2 * pool[at + LEAVES + i];
        const plain: Real = goal !== Goal.Exact ? flows[lit] : areas[lit] * Number(refs[lit] === 0);
        const inverted: Real = goal !== Goal.Exact ? flows[lit + 1] : areas[lit + 1] * Number(refs[lit + 1] === 0);
        leafArrivals[2 * i] = arrivals[lit];
        leafArrivals[2 * i + 1] = arrivals[lit + 1];
        leafFlows[2 * i] = plain;
        leafFlows[2 * i + 1] = inverted;
        soonest = greater(soonest, lesser(arrivals[lit], arrivals[lit + 1]));
        leastCost += lesser(plain, inverted);
      }
      const latest =
        goal === Goal.Delay
          ? greater(best[2].arrival, best[3].arrival)
          : greater(best[0].requiredTime, best[1].requiredTime);
      if (soonest + this.table.quickest[functionOf(head) >> 1] > latest) continue;
      this.searchCut(at, 2 * gate, leastCost);
      this.searchCut(at, 2 * gate + 1, leastCost);
    }
  }

  /** No match's leaves cost less than `leastCost`. */
  private searchCut(at: number, root: number, leastCost: Real): void {
    const { lits, times, goal, leafArrivals, leafFlows } = this;
    const { matches, starts, wirings } = this.table;
    const pool = this.cuts.pool.items;
    const { areAreas } = this.cover.prices;
    const phase = root & 1;
    const loose = this.best[phase];
    const tight = this.best[2 + phase];
    const size = sizeOf(pool[at]);
    const id = functionOf(pool[at]) ^ phase;
    for (let m = starts[id], end = starts[id + 1]; m < end; m++) {
      const match = matches[m];
      const orders = wirings[match >> WIRINGS_SHIFT];
      const { fastest, pattern } = orders;
      const { arity } = pattern;
      // A price is known only once the pins are, and counts as 0 in the bounds until then.
      let area: Real = areAreas ? pattern.area : 0;
      if (goal !== Goal.Delay && area + leastCost > tight.cost) return;
      let cost = area;
      let bound: Real = -Infinity;
      for (let i = 0; i < arity; i++) {
        const leaf = i < size ? 2 * i + ((match >> i) & 1) : lits[pinOf(twinsOf(match), i - size) - 1] ^ 1;
        lits[i] = leaf;
        bound = greater(bound, leafArrivals[leaf] + fastest[i]);
        cost += leafFlows[leaf];
      }
      const limit = bound > tight.requiredTime ? loose.cost : tight.cost;
      if (goal === Goal.Delay ? bound > tight.arrival : bound > loose.requiredTime || cost > limit) continue;
      for (let i = 0; i < arity; i++) {
        times[i] = leafArrivals[lits[i]];
        lits[i] = 2 * pool[at + LEAVES + (lits[i] >> 1)] + (lits[i] & 1);
      }
      if (!areAreas) {
        area = this.priceOf(root, orders, bound);
        cost += area;
        if (goal !== Goal.Delay && cost > limit) continue;
      }
      if (goal === Goal.Exact && cost > area) cost = area + this.cover.claim(lits, arity, limit - area);
      if (cost === Infinity || !(this.beats(loose, cost, bound) || this.beats(tight, cost, bound))) continue;
      const wiring = orders.earliest(times, bound);
      if (orders.arrival <= loose.requiredTime) this.consider(loose, pattern.number, wiring, cost, orders.arrival);
      if (orders.arrival <= tight.requiredTime) this.consider(tight, pattern.number, wiring, cost, orders.arrival);
    }
  }

  /** The price of the match in `lits`, under the wiring that it would get. */
  private priceOf(root: number, orders: Wirings, bound: Real): Real {
    const wiring = orders.earliest(this.times, bound);
    for (let i = 0; i < orders.pattern.arity; i++) this.pins[pinOf(wiring, i)] = this.lits[i];
    return this.cover.prices.of(root, orders.pattern, this.pins);
  }

  /** Makes the present match a candidate. It meets its required time by construction, whatever rounding says. */
  private keepPresent(lit: number): void {
    const { cover, lits } = this;
    const pattern = cover.patterns[cover.chosen[lit]];
    for (let i = 0; i < pattern.arity; i++) lits[i] = cover.operands[STRIDE * lit + 1 + i];
    let cost = cover.prices.of(lit, pattern, lits);
    let wiring = 0;
    for (let i = 0; i < pattern.arity; i++) {
      wiring |= i << (3 * i);
      if (this.goal === Goal.Flow) cost += this.flows[lits[i]];
    }
    if (this.goal === Goal.Exact) cost += Math.min(cover.claim(lits, pattern.arity, Infinity), MAX_FLOW * (1 + cost));
    cover.retime(lit);
    const arrival = cover.arrivals[lit];
    if (arrival <= this.best[lit & 1].requiredTime || cover.refs[lit] > 0)
      this.consider(this.best[lit & 1], pattern.number, wiring, cost, arrival);
    if (arrival <= this.best[2 + (lit & 1)].requiredTime || cover.isInverted(lit ^ 1))
      this.consider(this.best[2 + (lit & 1)], pattern.number, wiring, cost, arrival);
  }

  private beats(best: Candidate, cost: Real, arrival: Real): boolean {
    const byArrival = this.goal === Goal.Delay ? arrival !== best.arrival : Math.abs(cost - best.cost) < 1e-5 * cost;
    return byArrival ? arrival < best.arrival : cost < best.cost;
  }

  private consider(best: Candidate, pattern: number, wiring: number, cost: Real, arrival: Real): void {
    if (!this.beats(best, cost, arrival)) return;
    best.cost = cost;
    best.arrival = arrival;
    best.pattern = pattern;
    for (let i = 0, arity = this.cover.patterns[pattern].arity; i < arity; i++)
      best.inputs[pinOf(wiring, i)] = this.lits[i];
  }
}
