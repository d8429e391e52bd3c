import { MatchGroups } from '../../../analyses/cells/match-groups.js';
import { GROUP, leastScore, WEIGHED, weighGroup } from '../../../analyses/cells/match-lanes.js';
import { MAX_CELL_INPUTS } from '../../../analyses/cells/match-library.js';
import { leafOf, type MatchTable, pinOf, WIRINGS_SHIFT } from '../../../analyses/cells/match-table.js';
import { MAX_CUTS } from '../../../core/analysis/cut-store.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { copyFew } from '../../../core/support/arrays.js';
import { greater, lesser, type Real } from '../../../core/support/bits.js';
import { type CellCover, STRIDE } from './cell-cover.js';
import { type CellCuts, LEAVES } from './cell-cuts.js';
import { functionOf, hasMatch, sizeOf } from './cut-functions.js';
import type { TimePrices } from './time-prices.js';

export enum Goal {
  Delay,
  /** Area flow: a cell's own area and that of its leaves, divided among its expected fanouts. */
  Flow,
  /** Exact area: what a match adds to the present cover. */
  Exact,
}

/** Sums of delays differ by rounding with the order in which they were added. */
const TIME_TOLERANCE: Real = 1e-9;
/** In usual cells. Duplicated logic is counted along every path, so on deep circuits an unbounded flow would grow exponentially. */
const MAX_FLOW = 3000;
/** While the delay is settled, only the area near a gate counts. So time has the same price in a deep network as in a shallow one. */
const MAX_DELAY_FLOW = 13;

/** In usual cells. An estimate of an MFFC goes no higher, since it counts a cell once for each path. */
const MAX_MFFC_AREA = 8;
/** How many of the most promising matches are worked out, provided that one of them is in time. */
const MAX_TRIES = 3;
/** Bounds on time are weaker than those on area, since two late leaves cannot both have the fastest pin. */
const MAX_DELAY_TRIES = 8;
/** The share of a usual cell by which a bound in single precision may be off. */
const BOUND_TOLERANCE: Real = 1e-4;

/** The best match so far for one phase of a gate. */
class Candidate {
  cost: Real = 0;
  /** The cost plus the price of the arrival time. */
  score: Real = 0;
  pattern = 0;
  wiring = 0;
  /** The literals that it reads, in the order of the wiring. */
  readonly lits = new Int32Array(MAX_CELL_INPUTS);
}

function withTolerance(time: Real): Real {
  return time + TIME_TOLERANCE * (1 + Math.abs(time));
}

/**
 * Picks the matches for both phases of a gate. One of them may be an inverter on the other. All matches of all cuts are first weighed
 * side by side, which gives lower bounds. Only the most promising ones are then wired and costed exactly.
 */
export class CellMatcher {
  /** For each literal: its area flow, or in a round of exact area an estimate of the area of its MFFC. */
  readonly flows: Float32Array;
  /** For each literal: how many fanouts it is expected to have. */
  readonly expectedFanouts: Float32Array;
  goal = Goal.Delay;
  isFirstRound = true;
  /** The area that a unit of arrival time is worth at the gate at hand. */
  private perTime: Real = 0;
  private readonly inverterArea: Real;
  private readonly inverterDelay: Real;
  private readonly groups: MatchGroups;
  /** The weighed groups of the gate at hand up to `end`, and for each its cut and its entry in `groups`. */
  private readonly lanes: Float32Array;
  private readonly origins: Int32Array;
  private end = 0;
  /** The time from which those in `lanes` and in scores count. */
  private base: Real = 0;
  /** For each phase: the best that is in time, and at 2 + phase the best that also leaves time for an inverter. */
  private readonly best: Candidate[] = [new Candidate(), new Candidate(), new Candidate(), new Candidate()];
  private readonly lits = new Int32Array(MAX_CELL_INPUTS);
  /** The literals of a match, by pin. */
  private readonly pins = new Int32Array(MAX_CELL_INPUTS);
  private readonly times = new Float64Array(MAX_CELL_INPUTS);

  constructor(
    private readonly cover: CellCover,
    private readonly cuts: CellCuts,
    private readonly table: MatchTable,
    private readonly inverter: number,
    private readonly timePrices: TimePrices,
  ) {
    const groups = new MatchGroups(table, cover.prices.areAreas);
    this.groups = groups;
    this.lanes = new Float32Array(WEIGHED * (MAX_CUTS + 1) * groups.most);
    this.origins = new Int32Array(2 * (MAX_CUTS + 1) * groups.most);
    this.flows = new Float32Array(2 * cover.network.size);
    this.expectedFanouts = new Float32Array(2 * cover.network.size);
    this.inverterArea = cover.patterns[inverter].area;
    this.inverterDelay = cover.patterns[inverter].delays[0];
  }

  invert(lit: number): void {
    this.lits[0] = lit ^ 1;
    this.cover.set(lit, this.inverter, this.lits, this.goal === Goal.Exact);
    if (this.goal === Goal.Exact) this.estimateMffc(lit);
    else this.flows[lit] = this.flows[lit ^ 1] + this.inverterPrice(lit) / this.expectedFanouts[lit];
  }

  /** Estimates what a literal's match and the cells that only it would need come to, as if they were a tree. */
  private estimateMffc(lit: number): void {
    const { flows } = this;
    const { operands, refs, areas } = this.cover;
    const own = Number(refs[lit] > 0);
    let area: Real = areas[lit];
    for (let at = STRIDE * lit + 1, end = at + operands[at - 1]; at < end; at++)
      area += flows[operands[at]] * Number(refs[operands[at]] <= own);
    flows[lit] = lesser(area, MAX_MFFC_AREA * this.timePrices.usualArea + areas[lit]);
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
      cover.retimeGate(gate);
      this.estimateMffc(first);
      this.estimateMffc(first ^ 1);
      return;
    }
    if (goal === Goal.Exact) cover.release(gate);
    this.perTime = this.timePrices.at(gate);
    this.weigh(gate);
    this.search(2 * gate);
    this.search(2 * gate + 1);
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
    const { cost, pattern, wiring, lits } = candidate;
    const { cover, pins } = this;
    for (let i = 0, arity = cover.patterns[pattern].arity; i < arity; i++) pins[pinOf(wiring, i)] = lits[i];
    cover.set(lit, pattern, pins, this.goal === Goal.Exact);
    if (this.goal === Goal.Exact) {
      this.estimateMffc(lit);
      return;
    }
    const most = this.timePrices.usualArea * (this.goal === Goal.Delay ? MAX_DELAY_FLOW : MAX_FLOW);
    this.flows[lit] = (cost * most) / ((most + cost) * this.expectedFanouts[lit]);
  }

  /** The phase on which the other is an inverter, or 2 if each gets a match of its own. */
  private pickDirect(gate: NodeId): number {
    const { best, cover, expectedFanouts, perTime } = this;
    const inverter0 = this.inverterPrice(2 * gate);
    const inverter1 = this.inverterPrice(2 * gate + 1);
    const late = perTime * this.inverterDelay;
    if (this.goal === Goal.Delay) {
      if (best[2].score + late + inverter1 <= best[1].score) return 0;
      return best[3].score + late + inverter0 <= best[0].score ? 1 : 2;
    }
    const uses0 = cover.refs[2 * gate] - (cover.isInverted(2 * gate + 1) && cover.refs[2 * gate + 1] > 0 ? 1 : 0);
    const uses1 = cover.refs[2 * gate + 1] - (cover.isInverted(2 * gate) && cover.refs[2 * gate] > 0 ? 1 : 0);
    let choice = 2;
    let least: Real = Infinity;
    for (let option = 2; option >= 0; option--) {
      const source0 = option === 2 ? best[0] : best[2 + option];
      const source1 = option === 2 ? best[1] : source0;
      const cost0 = source0.cost + (option === 1 ? inverter0 : 0);
      const cost1 = source1.cost + (option === 0 ? inverter1 : 0);
      const time0 = source0.score - source0.cost + (option === 1 ? late : 0);
      const time1 = source1.score - source1.cost + (option === 0 ? late : 0);
      let cost: Real;
      if (uses0 > 0 && uses1 > 0) {
        cost = (option === 2 ? cost0 + cost1 : greater(cost0, cost1)) + time0 + time1;
      } else if (uses0 > 0 || uses1 > 0) {
        // The phase that nothing reads only breaks ties, by what it would add.
        const other = option === 2 ? (uses0 > 0 ? cost1 : cost0) : option === 0 ? inverter1 : inverter0;
        cost = (uses0 > 0 ? cost0 + time0 : cost1 + time1) + other / 4096;
      } else {
        cost = (cost0 + time0) / expectedFanouts[2 * gate] + (cost1 + time1) / expectedFanouts[2 * gate + 1];
      }
      // Without a match the cost is no number.
      if (!(cost <= least)) continue;
      least = cost;
      choice = option;
    }
    return choice;
  }

  /** Fills `lanes` with the bounds of all matches of a gate. */
  private weigh(gate: NodeId): void {
    const { cover, cuts, groups, lanes, origins, flows, perTime } = this;
    const { arrivals, refs, network } = cover;
    const { spans } = groups;
    const pool = cuts.pool.items;
    const freeMask = this.goal === Goal.Exact ? -1 : 0;
    const base = greater(arrivals[network.fanins[2 * gate]], arrivals[network.fanins[2 * gate + 1]]);
    let count = 0;
    for (let cut = cuts.starts[gate], end = cuts.ends[gate]; cut < end; cut += LEAVES + sizeOf(pool[cut])) {
      const head = pool[cut];
      if (!hasMatch(head)) continue;
      const id = functionOf(head);
      const size = sizeOf(head);
      if (spans[2 * id + 1] === 0) groups.add(id, size);
      for (let entry = spans[2 * id], last = spans[2 * id + 1]; entry < last; entry += 1 + GROUP, count++) {
        const at = groups.entries.items[entry];
        const to = WEIGHED * count;
        weighGroup(
          groups.rows,
          at,
          pool,
          cut + LEAVES,
          size,
          arrivals,
          base,
          flows,
          refs,
          freeMask,
          perTime,
          lanes,
          to,
        );
        origins[2 * count] = cut;
        origins[2 * count + 1] = entry;
      }
    }
    this.base = base;
    this.end = WEIGHED * count;
  }

  /** Finds the two best matches for a literal. */
  private search(root: number): void {
    const { cover, lanes, end, base } = this;
    const { areAreas } = cover.prices;
    const loose = this.best[root & 1];
    const tight = this.best[2 + (root & 1)];
    const due = withTolerance(cover.required[root]);
    const dueEarly = lesser(due, withTolerance(cover.required[root ^ 1]) - this.inverterDelay);
    loose.cost = loose.score = tight.cost = tight.score = Infinity;
    const hasOwnMatch = !this.isFirstRound && !cover.isInverted(root);
    // Estimates are no bounds, so exact area could otherwise lose what it has.
    const keepsPresent = hasOwnMatch && (!areAreas || (this.goal === Goal.Exact && cover.refs[root] > 0));
    if (keepsPresent) this.keepPresent(root, due, dueEarly);
    const mostTries = this.goal === Goal.Delay ? MAX_DELAY_TRIES : MAX_TRIES;
    const slack = BOUND_TOLERANCE * this.timePrices.usualDelay;
    const gain = BOUND_TOLERANCE * this.timePrices.usualArea;
    for (let turn = 0; turn < 2 && (turn === 0 || tight.score > loose.score); turn++) {
      const wanted = turn === 0 ? loose : tight;
      const latest = (turn === 0 ? due : dueEarly) - base + slack;
      for (let tries = 0; tries < mostTries || wanted.score === Infinity || !areAreas; tries++) {
        const lane = leastScore(lanes, end, root & 1, latest, wanted.score - gain);
        if (lane < 0) break;
        const bound = lanes[lane];
        lanes[lane] = Infinity;
        this.tryMatch(root, lane, due, dueEarly);
        if (wanted.score - gain <= bound) break;
      }
    }
    if (hasOwnMatch && !keepsPresent && tight.score === Infinity) this.keepPresent(root, due, dueEarly);
  }

  /** Wires the match in a lane, and works out its cost. */
  private tryMatch(root: number, lane: number, due: Real, dueEarly: Real): void {
    const { cover, lits, times, flows, origins } = this;
    const pool = this.cuts.pool.items;
    const cut = origins[(lane >> 3) << 1];
    const match = this.groups.entries.items[origins[((lane >> 3) << 1) + 1] + 1 + (lane & 3)];
    const orders = this.table.wirings[match >> WIRINGS_SHIFT];
    const { pattern, fastest } = orders;
    const { arity } = pattern;
    const size = sizeOf(pool[cut]);
    let flow: Real = 0;
    let bound: Real = -Infinity;
    for (let i = 0; i < arity; i++) {
      const leaf = leafOf(match, size, i);
      const lit = 2 * pool[cut + LEAVES + (leaf >> 1)] + (leaf & 1);
      lits[i] = lit;
      times[i] = cover.arrivals[lit];
      bound = greater(bound, times[i] + fastest[i]);
      flow += flows[lit];
    }
    const wiring = orders.earliest(times, bound);
    const { arrival } = orders;
    if (arrival > due) return;
    let price = pattern.area;
    if (!cover.prices.areAreas) {
      for (let i = 0; i < arity; i++) this.pins[pinOf(wiring, i)] = lits[i];
      price = cover.prices.of(root, pattern, this.pins);
    }
    const loose = this.best[root & 1];
    const tight = this.best[2 + (root & 1)];
    const limit = (arrival <= dueEarly ? tight.score : loose.score) - price - this.perTime * (arrival - this.base);
    const cost = price + (this.goal === Goal.Exact ? cover.claim(lits, arity, limit) : flow);
    this.consider(loose, pattern.number, wiring, cost, arrival);
    if (arrival <= dueEarly) this.consider(tight, pattern.number, wiring, cost, arrival);
  }

  /** Makes the present match a candidate. It meets its required time by construction, whatever rounding says. */
  private keepPresent(lit: number, due: Real, dueEarly: Real): void {
    const { cover, lits } = this;
    const pattern = cover.patterns[cover.chosen[lit]];
    const { arity } = pattern;
    cover.retime(lit);
    const arrival = cover.arrivals[lit];
    const isLoose = arrival <= due || cover.refs[lit] > 0;
    const isTight = arrival <= dueEarly || cover.isInverted(lit ^ 1);
    if (!isTight && (!isLoose || (cover.prices.areAreas && this.best[lit & 1].score < Infinity))) return;
    for (let i = 0; i < arity; i++) lits[i] = cover.operands[STRIDE * lit + 1 + i];
    let cost = cover.prices.of(lit, pattern, lits);
    let wiring = 0;
    for (let i = 0; i < arity; i++) {
      wiring |= i << (3 * i);
      if (this.goal !== Goal.Exact) cost += this.flows[lits[i]];
    }
    if (this.goal === Goal.Exact) cost += Math.min(cover.claim(lits, arity, Infinity), MAX_FLOW * (1 + cost));
    if (isLoose) this.consider(this.best[lit & 1], pattern.number, wiring, cost, arrival);
    if (isTight) this.consider(this.best[2 + (lit & 1)], pattern.number, wiring, cost, arrival);
  }

  private consider(best: Candidate, pattern: number, wiring: number, cost: Real, arrival: Real): void {
    const score = cost + this.perTime * (arrival - this.base);
    if (!(score < best.score)) return;
    best.cost = cost;
    best.score = score;
    best.pattern = pattern;
    best.wiring = wiring;
    copyFew(this.lits, 0, best.lits, 0, MAX_CELL_INPUTS);
  }
}
