/**
 * Area recovery under a plugin's cost. It starts from a finished cover, keeps its depth, and runs area flow and exact area with
 * prices in place of areas. A price may depend on a cut's function, which the ranking of priority cuts cannot see. So all cuts of
 * a gate are priced before the best are kept. It calls the plugin, and so is no part of the kernel.
 */
import {
  CutFunction,
  type LutMatch,
  MAX_CUTS,
  type NodeId,
  PriorityCuts,
  type TruthTable,
} from '../../../toolbox/index.js';
import { type AreaFlow, MAX_FLOW } from './area-flow.js';
import type { LutCover } from './lut-cover.js';

const FLOW_ROUNDS = 3;
const EXACT_ROUNDS = 2;
/** How many LUTs under a gate exact area looks at. Without a limit a chain of LUTs would take quadratic time. */
const MAX_MFFC_LUTS = 24;
/** Prices that differ by less than this share of a usual LUT's are equal. */
const TOLERANCE = 1e-9;
/** Gates between two reports of progress. */
const GATES_PER_REPORT = 256;

export class PricedRecovery {
  private readonly cuts: PriorityCuts;
  private readonly functions: CutFunction;
  /** The price of each gate's chosen cut, and of its stored ones from `maxCuts` times its number on. */
  private readonly prices: Float64Array;
  private readonly storedPrices: Float64Array;
  private readonly flows: Float64Array;
  /** The mean price of a LUT at the start. Flows count in this unit, so that the plugin may use any. */
  private unit = 1;
  /** For each cut of the gate at hand: its price, and its rank. */
  private readonly cutPrices = new Float64Array(MAX_CUTS);
  private readonly ranks = new Float64Array(MAX_CUTS);
  private readonly leaves: Int32Array;
  /** The start of `leaves`, by size. */
  private readonly views: readonly Int32Array[];
  /** The nodes whose count in `cover.refs` is changed for the moment. */
  private readonly released: NodeId[] = [];
  private readonly claimed: NodeId[] = [];

  constructor(
    private readonly cover: LutCover,
    private readonly flow: AreaFlow,
    private readonly maxCuts: number,
    private readonly priceOfMatch: (match: LutMatch) => number,
  ) {
    const { network, k, arrivals, stride } = cover;
    this.cuts = new PriorityCuts(network, k, MAX_CUTS, arrivals);
    this.functions = new CutFunction(network);
    this.prices = new Float64Array(network.size);
    this.storedPrices = new Float64Array(maxCuts * network.size);
    this.flows = new Float64Array(network.size);
    this.leaves = new Int32Array(stride);
    this.views = Array.from({ length: stride }, (_, size) => this.leaves.subarray(0, size));
  }

  /** Calls `improved` whenever the cover is the cheapest so far. Ends after the round in which `progress` returns false. */
  recover(requiredTime: number, progress: (share: number) => boolean, improved: () => void): void {
    const { cover, prices } = this;
    const gates = cover.gates.view();
    for (const gate of gates) prices[gate] = this.priceOf(gate, cover.leavesOf(gate, this.leaves));
    let least = this.total();
    if (least === 0) return;
    this.unit = least / cover.roots().length;
    const rounds = FLOW_ROUNDS + EXACT_ROUNDS;
    for (let round = 0, inTime = progress(0); round < rounds && inTime; round++) {
      if (round < FLOW_ROUNDS) this.cuts.rankBy(1 / 1024, 1 / 64, 1);
      for (let i = 0; i < gates.length; i++) {
        if (i % GATES_PER_REPORT === 0) inTime = progress((round + i / gates.length) / rounds);
        if (round < FLOW_ROUNDS) this.chooseByFlow(gates[i]);
        else this.chooseExactly(gates[i]);
      }
      cover.select(requiredTime);
      this.flow.updateFanoutEstimates();
      if (this.total() >= least) continue;
      least = this.total();
      improved();
    }
  }

  private total(): number {
    const roots = this.cover.roots().view();
    return roots.reduce((sum, root) => sum + this.prices[root], 0);
  }

  /** The price of the cut in `leaves`. A cut of one leaf becomes a wire. */
  private priceOf(root: NodeId, size: number): number {
    const truthTable = (): TruthTable => this.functions.of(root, this.leaves, size);
    return size < 2 ? 0 : this.priceOfMatch({ root, leaves: this.views[size], truthTable });
  }

  private arrivalOver(size: number): number {
    let latest = 0;
    for (let i = 0; i < size; i++) latest = Math.max(latest, this.cover.arrivals[this.leaves[i]]);
    return latest + 1;
  }

  /** The area flow of the cut in `leaves`, which stays below `MAX_FLOW`. */
  private flowOver(size: number, price: number): number {
    let flow = price / this.unit;
    for (let i = 0; i < size; i++) flow += this.flows[this.leaves[i]];
    return flow / (1 + flow / MAX_FLOW);
  }

  /** Cuts that are in time rank by flow, and then by size. Late ones come last, the earliest first. */
  private rankOf(gate: NodeId, size: number, price: number, arrival: number): number {
    return MAX_FLOW * Math.max(arrival - this.cover.required[gate], 0) + this.flowOver(size, price) + size / 2 ** 20;
  }

  /** Keeps the best cuts of a gate, and takes the first unless the one chosen before, which is in time, is better. */
  private chooseByFlow(gate: NodeId): void {
    const { cover, cuts, leaves, prices, cutPrices, ranks, maxCuts } = this;
    cuts.enumerate(gate, cover.required[gate] - 1);
    const count = cuts.count(gate);
    for (let cut = 0; cut < count; cut++) {
      const size = cuts.read(gate, cut, leaves);
      cutPrices[cut] = this.priceOf(gate, size);
      ranks[cut] = this.rankOf(gate, size, cutPrices[cut], this.arrivalOver(size));
    }
    for (let kept = 0; kept < Math.min(count, maxCuts); kept++) {
      let best = kept;
      for (let cut = kept + 1; cut < count; cut++) if (ranks[cut] < ranks[best]) best = cut;
      cuts.swap(gate, kept, best);
      for (const values of [ranks, cutPrices]) [values[kept], values[best]] = [values[best], values[kept]];
      this.storedPrices[maxCuts * gate + kept] = cutPrices[kept];
    }
    cuts.keep(gate, maxCuts);
    if (count > 0 && ranks[0] < this.rankOf(gate, cover.leavesOf(gate, leaves), prices[gate], cover.arrivalOf(gate))) {
      cover.setCut(gate, leaves, cuts.read(gate, 0, leaves), 0);
      prices[gate] = cutPrices[0];
    }
    cover.arrivals[gate] = cover.arrivalOf(gate);
    this.flows[gate] = this.flowOver(cover.leavesOf(gate, leaves), prices[gate]) / this.flow.expectedFanouts[gate];
    cuts.setFlow(gate, this.flows[gate]);
    if (this.flow.spansTooFar(gate)) cuts.keep(gate, 0);
  }

  /** Takes the stored cut that adds the least to the present cover, and of equal ones the earliest. */
  private chooseExactly(gate: NodeId): void {
    const { cover, cuts, leaves, prices, released } = this;
    const { refs } = cover;
    if (refs[gate] > 0) this.spread(cover.leavesOf(gate, leaves), -1, released);
    const tolerance = TOLERANCE * this.unit;
    let best = -1;
    let least = prices[gate] + this.addedBy(cover.leavesOf(gate, leaves));
    let earliest = cover.arrivalOf(gate);
    // Where the present cut has too many LUTs under it to count, nothing is known to be cheaper.
    for (let cut = 0; cut < cuts.count(gate) && least < Infinity; cut++) {
      const size = cuts.read(gate, cut, leaves);
      const arrival = this.arrivalOver(size);
      if (arrival > cover.required[gate]) continue;
      const price = this.storedPrices[this.maxCuts * gate + cut] + this.addedBy(size);
      if (price < least + (arrival < earliest ? tolerance : -tolerance))
        [best, least, earliest] = [cut, price, arrival];
    }
    for (const node of released) refs[node]++;
    released.length = 0;
    if (best >= 0) {
      cover.recut(gate, leaves, cuts.read(gate, best, leaves));
      prices[gate] = this.storedPrices[this.maxCuts * gate + best];
    }
    cover.arrivals[gate] = cover.arrivalOf(gate);
  }

  /** The price of the LUTs that the cut in `leaves` would add to the cover. */
  private addedBy(size: number): number {
    const { claimed } = this;
    const price = this.spread(size, 1, claimed);
    for (const node of claimed) this.cover.refs[node]--;
    claimed.length = 0;
    return price;
  }

  /**
   * References (1) or dereferences (-1) the cut in `leaves`, and notes each changed count in `trail`. Returns the price of the LUTs
   * that this adds or removes, or infinity if there are too many.
   */
  private spread(size: number, change: number, trail: NodeId[]): number {
    const { refs, cuts, stride } = this.cover;
    let [price, luts] = [0, 0];
    for (let i = 0; i < size; i++) trail.push(this.leaves[i]);
    for (const node of trail) {
      refs[node] += change;
      if (refs[node] !== (change > 0 ? 1 : 0) || cuts[stride * node] === 0) continue;
      price += ++luts > (change > 0 ? 2 : 1) * MAX_MFFC_LUTS ? Infinity : this.prices[node];
      for (let i = 1; i <= cuts[stride * node] && price < Infinity; i++) trail.push(cuts[stride * node + i]);
    }
    return price;
  }
}
