/**
 * LUT mapping under a library and the delays of the boundary. The rounds are those of lut-map.ts: the least delay, and then area
 * flow and exact area under it. But the area of a cut depends on its size, and its delay on which signal gets which pin.
 * Times pass through the boxes in each round.
 */
import { FLOW_UNIT, PinRanking } from '../../../core/analysis/pin-ranking.js';
import { convertGates } from '../../../core/ir/copy.js';
import type { Delays, LutLibrary } from '../../../core/ir/delays.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { BoxOrder } from '../../../core/ir/through-boxes.js';
import type { KernelContext, Reporter } from '../../../core/pass/kernel.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { aig } from '../../../dialects/aig/aig.js';
import { MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';
import { lutNetworkOf } from '../../../toolbox/mapping/luts.js';
import { AreaFlow, MAX_FLOW } from '../lut-map/area-flow.js';
import { LutCover, UNCONSTRAINED } from '../lut-map/lut-cover.js';
import { LutTimer, withFastPins } from './lut-timer.js';

enum Round {
  /** Enumerate by arrival, with some cuts kept for their flow. */
  Delay,
  /** Enumerate by flow. */
  Flow,
  /** Choose again by flow among the stored cuts. */
  Reflow,
  /** Exact area among the stored cuts. */
  Exact,
}

const FOR_DELAY: readonly Round[] = [
  Round.Delay,
  Round.Exact,
  Round.Reflow,
  Round.Exact,
  Round.Reflow,
  Round.Flow,
  Round.Exact,
  Round.Exact,
];
const FOR_AREA: readonly Round[] = [Round.Flow, Round.Flow, Round.Exact, Round.Exact];
/** What a leaf adds to the rank of a cut, in LUTs of two inputs. Small cuts leave room for the gates above. */
const LEAF_FLOW: Real = 0.1;
/** What it adds to the exact area, so that of equal covers the one with fewer edges wins. */
const LEAF_AREA: Real = 0.01;
/** The ranking has so many steps of time for the slowest pin. */
const STEPS = 64;
const MAX_STEPS = 1 << 28;
/** How many LUTs under a gate exact area looks at. Without a limit a chain of LUTs would take quadratic time. */
const MAX_MFFC_LUTS = 24;
/** Gates between two reports of progress. */
const GATES_PER_REPORT = 1024;

export interface TimedMapSettings {
  readonly k: number;
  readonly cuts: number;
  /** The ends may be late by this, or by `1 + slack` times the least that is found, whichever is greater. */
  readonly allowedDelay: Real;
  readonly slack: Real;
}

class TimedMapper {
  readonly timer: LutTimer;
  private readonly cover: LutCover;
  private readonly flow: AreaFlow;
  private readonly order: IntList;
  /** By the number of inputs, in LUTs of two. */
  private readonly areas = new Float64Array(MAX_LUT_INPUTS + 1);
  private readonly leaves = new Int32Array(MAX_LUT_INPUTS);
  /** Nodes whose count in `cover.refs` is changed for the moment. */
  private readonly released = new IntList();
  private readonly claimed = new IntList();
  private readonly pins = new PinRanking();
  private readonly step: Real;

  constructor(
    network: Network,
    delays: Delays,
    library: LutLibrary,
    private readonly settings: TimedMapSettings,
  ) {
    const order = new BoxOrder(network, delays).items;
    const gates = new IntList(order.length + 1);
    for (let i = 0; i < order.length; i++) if (order.items[i] >= 0) gates.push(order.items[i]);
    const cover = new LutCover(network, gates, settings.k, settings.k);
    this.order = order;
    this.cover = cover;
    this.flow = new AreaFlow(cover, settings.cuts);
    this.timer = new LutTimer(network, delays, library, network.size);
    // A cut of one leaf becomes a wire.
    for (let size = 2; size <= library.widest; size++) this.areas[size] = library.areas[size] / library.areas[2];
    let slowest: Real = 0;
    for (let i = 0; i < library.widest * (settings.k + 1); i++) slowest = Math.max(slowest, library.delays[i]);
    this.step = slowest / STEPS;
    this.pins.slowest = STEPS;
    for (let size = 2; size <= settings.k; size++) {
      this.pins.areas[size] = Math.round(FLOW_UNIT * Math.min(this.areas[size], MAX_FLOW));
      for (let pin = 0; pin < size; pin++)
        this.pins.delays[8 * size + pin] = this.stepsOf(library.delays[library.widest * size + pin]);
    }
  }

  /** Any round leaves a valid cover, so the time limit ends the work after the round at hand. */
  map(reporter: Reporter): Network {
    const { cover, order, timer, leaves } = this;
    const { allowedDelay, slack, cuts } = this.settings;
    const rounds = allowedDelay === Infinity ? FOR_AREA : FOR_DELAY;
    let lateness: Real = Infinity;
    let inTime = true;
    timer.boxes.requireEnds(lateness);
    for (let index = 0; index < rounds.length && inTime; index++) {
      const round = rounds[index];
      // Most gates lie inside a LUT. Better cuts for them gain little while rounds of flow are still to come.
      const isLate = index >= rounds.length - 2;
      this.pins.byDelay = round === Round.Delay;
      if (round <= Round.Flow)
        this.flow.store.rankByPins(this.pins, round === Round.Delay ? (cuts + 1) >> 1 : cuts, LEAF_FLOW);
      for (let i = 0; i < order.length; i++) {
        if (i % GATES_PER_REPORT === 0) inTime = reporter.progress((index + i / order.length) / rounds.length);
        const item = order.items[i];
        if (item < 0) timer.boxes.forward(~item);
        else if (round !== Round.Exact) this.chooseByFlow(item, round);
        else if (isLate || cover.refs[item] > 0) this.chooseExactly(item);
        else timer.arrivals[item] = timer.arrivalOver(leaves, cover.leavesOf(item, leaves));
      }
      lateness = Math.min(lateness, Math.max((1 + slack) * timer.boxes.lateness(), allowedDelay));
      cover.select(UNCONSTRAINED);
      this.require(lateness);
      this.flow.updateFanoutEstimates();
    }
    return lutNetworkOf(cover.network, cover, cover.k);
  }

  /** A time in the whole numbers of the ranking. */
  private stepsOf(time: Real): number {
    return Math.round(Math.min(Math.max(time / this.step, 0), MAX_STEPS));
  }

  private flowOver(leaves: Int32Array, size: number): Real {
    const { flows } = this.flow;
    let flow = this.areas[size];
    for (let i = 0; i < size; i++) flow += flows[leaves[i]];
    return flow;
  }

  /** Takes the best of the new cuts and the one chosen before, which always meets the required time. */
  private chooseByFlow(gate: NodeId, round: Round): void {
    const { cover, timer, leaves } = this;
    const { store, flows, expectedFanouts } = this.flow;
    const { network } = cover;
    const due = timer.required[gate] + timer.tolerance;
    this.pins.due = this.stepsOf(due);
    // A leaf is a fanin of this gate or of one below.
    for (let slot = network.firstSlot(gate); slot < network.endSlot(gate); slot++)
      cover.arrivals[network.fanins[slot] >> 1] = this.stepsOf(timer.arrivals[network.fanins[slot] >> 1]);
    if (round !== Round.Reflow) store.enumerate(gate, UNCONSTRAINED);
    let bestArrival: Real = Infinity;
    let bestFlow: Real = Infinity;
    for (let cut = -1; cut < store.count(gate); cut++) {
      const size = cut < 0 ? cover.leavesOf(gate, leaves) : store.read(gate, cut, leaves);
      if (size === 0) continue;
      const arrival = timer.arrivalOver(leaves, size);
      const flow = this.flowOver(leaves, size);
      const isUrgent = round === Round.Delay || Math.max(arrival, bestArrival) > due;
      const byArrival = flow === bestFlow || (isUrgent && Math.abs(arrival - bestArrival) > timer.tolerance);
      if (byArrival ? arrival >= bestArrival : flow > bestFlow) continue;
      cover.setCut(gate, leaves, size, 0);
      bestArrival = arrival;
      bestFlow = flow;
    }
    timer.arrivals[gate] = bestArrival;
    flows[gate] = bestFlow / (1 + bestFlow / MAX_FLOW) / expectedFanouts[gate];
    store.setFlow(gate, flows[gate]);
    if (this.flow.spansTooFar(gate)) store.keep(gate, 0);
  }

  /** Takes the stored cut that adds the least area to the present cover, and of equal ones the earliest. */
  private chooseExactly(gate: NodeId): void {
    const { cover, timer, leaves, released } = this;
    const { store } = this.flow;
    const own = cover.leavesOf(gate, leaves);
    released.clear();
    if (cover.refs[gate] > 0) this.spread(own, -1, released, Infinity);
    let best = -1;
    let earliest = timer.arrivalOver(leaves, own);
    let least = this.addedBy(own, Infinity);
    for (let cut = 0; cut < store.count(gate); cut++) {
      const size = store.read(gate, cut, leaves);
      const arrival = timer.arrivalOver(leaves, size);
      if (arrival > Math.max(timer.required[gate] + timer.tolerance, earliest)) continue;
      const limit = least + (arrival < earliest ? LEAF_AREA : -LEAF_AREA) / 2;
      const area = this.addedBy(size, limit);
      if (area >= limit) continue;
      best = cut;
      least = area;
      earliest = arrival;
    }
    for (let i = 0; i < released.length; i++) cover.refs[released.items[i]]++;
    if (best >= 0) cover.recut(gate, leaves, store.read(gate, best, leaves));
    timer.arrivals[gate] = earliest;
  }

  /** The area that the cut in `leaves` would add to the cover, or some number from `limit` on. */
  private addedBy(size: number, limit: Real): Real {
    const { claimed } = this;
    claimed.clear();
    const area = this.spread(size, 1, claimed, limit);
    for (let i = 0; i < claimed.length; i++) this.cover.refs[claimed.items[i]]--;
    return area;
  }

  /**
   * References (1) or dereferences (-1) the cut in `leaves`, and notes each changed count in `trail`. Returns the area of the cut and
   * of the LUTs that this adds or removes, or infinity if there are too many. It stops at the area `limit`.
   */
  private spread(size: number, change: number, trail: IntList, limit: Real): Real {
    const { refs, cuts, stride } = this.cover;
    let area = this.areas[size] + LEAF_AREA * size;
    trail.append(this.leaves, 0, size);
    let next = 0;
    for (let left = change > 0 ? 2 * MAX_MFFC_LUTS : MAX_MFFC_LUTS; next < trail.length && area < limit; next++) {
      const node = trail.items[next];
      const count = cuts[stride * node];
      refs[node] += change;
      if (refs[node] !== (change > 0 ? 1 : 0) || count === 0) continue;
      area += left-- > 0 ? this.areas[count] + LEAF_AREA * count : Infinity;
      trail.append(cuts, stride * node + 1, count);
    }
    trail.length = next;
    return area;
  }

  /** Sets the required times under the present cover. */
  private require(lateness: Real): void {
    const { cover, order, timer, leaves } = this;
    const { network, refs } = cover;
    timer.boxes.requireEnds(lateness);
    for (let i = order.length - 1; i >= 0; i--) {
      const gate = order.items[i];
      if (gate < 0) {
        timer.boxes.backward(~gate);
        continue;
      }
      if (refs[gate] > 0) timer.requireOver(leaves, cover.leavesOf(gate, leaves), timer.required[gate]);
      // A gate inside a LUT may become one later. It is of no use then if it is later than that LUT.
      for (let slot = network.firstSlot(gate); slot < network.endSlot(gate); slot++) {
        const fanin = network.fanins[slot] >> 1;
        if (refs[fanin] === 0) timer.boxes.require(fanin, Math.max(timer.required[gate], timer.arrivals[fanin]));
      }
    }
  }
}

/** `found` gets the lateness of the mapping. */
export function timedMapKernel(
  context: KernelContext,
  delays: Delays,
  library: LutLibrary,
  settings: TimedMapSettings,
  found: Float64Array,
): void {
  const source = context.network;
  // A majority fits no LUT of two inputs.
  const network = settings.k < source.dialect.arity ? convertGates(source, aig) : source;
  const mapper = new TimedMapper(network, delays, library, settings);
  context.result = withFastPins(mapper.map(context.reporter), delays, library);
  found[0] = mapper.timer.boxes.lateness();
}
