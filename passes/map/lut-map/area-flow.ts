import {
  computeLevels,
  estimateFanouts,
  type IntList,
  MAX_NODES,
  type NodeId,
  PriorityCuts,
  type Real,
  type RoundResults,
} from '../../../toolbox/index.js';
import type { LutCover } from './lut-cover.js';

/** Duplicated logic is counted along every path, so on deep circuits an unbounded flow would grow exponentially. */
export const MAX_FLOW = 1000;
/** The most levels of gates in one LUT. Deeper cones would make computing the truth tables quadratic. */
const MAX_SPAN = 256;

/**
 * Picks a cut for each gate by depth or by *area flow*: a LUT's own area and that of its leaves, divided among the
 * fanouts that it is expected to have.
 */
export class AreaFlow implements RoundResults {
  /** The cuts that the last enumeration kept. */
  readonly store: PriorityCuts;
  readonly flows: Float32Array;
  readonly expectedFanouts: Float32Array;
  /** Whether packets hold the stored cuts, which exact area needs of all gates. */
  packsCuts = false;
  private readonly levels: Int32Array;
  private readonly cut: Int32Array;

  constructor(
    private readonly cover: LutCover,
    maxCuts: number,
  ) {
    const { size } = cover.network;
    this.store = new PriorityCuts(cover.network, cover.k, maxCuts, cover.arrivals);
    this.flows = new Float32Array(size);
    this.expectedFanouts = new Float32Array(size);
    this.levels = new Int32Array(size);
    this.cut = new Int32Array(cover.stride);
    computeLevels(cover.network, cover.gates, this.levels);
    estimateFanouts(cover.network, cover.gates, this.expectedFanouts);
  }

  enumerate(gate: NodeId): void {
    this.store.enumerate(gate, this.cover.required[gate] - 1);
  }

  /** Takes the best of `count` stored cuts from `first` on and the one chosen before, which always meets the required time. */
  choose(gate: NodeId, count: number, depthFirst: boolean, first: number = 0): void {
    const { cut, store, cover, flows } = this;
    const { arrivals, required } = cover;
    const isFirst = cover.cuts[cover.stride * gate] === 0;
    let bestArrival = isFirst ? MAX_NODES << 2 : cover.arrivalOf(gate);
    let bestFlow = this.flowOf(gate);
    for (let index = first, end = Math.min(first + count, store.count(gate)); index < end; index++) {
      const size = store.read(gate, index, cut);
      let arrival = 0;
      let flow: Real = 1;
      for (let i = 0; i < size; i++) {
        arrival = Math.max(arrival, arrivals[cut[i]] + 1);
        flow += flows[cut[i]];
      }
      const byArrival = arrival !== bestArrival && (depthFirst || Math.max(arrival, bestArrival) > required[gate]);
      if (byArrival ? arrival > bestArrival : flow > bestFlow) continue;
      cover.setCut(gate, cut, size, 0);
      bestArrival = arrival;
      bestFlow = flow;
    }
    arrivals[gate] = bestArrival;
    this.setFlow(gate, bestFlow);
    if (this.spansTooFar(gate)) store.keep(gate, 0);
  }

  /** Updates the arrival time and area flow of a gate whose cut was set from outside. */
  measure(gate: NodeId): void {
    this.cover.arrivals[gate] = this.cover.arrivalOf(gate);
    this.setFlow(gate, this.flowOf(gate));
  }

  /**
   * Appends what other threads need of a gate.
   *
   *     lower leaves | size | leaf 0, leaf 1, ... | with `packsCuts`, its stored cuts
   */
  pack(gate: NodeId, packet: IntList, _isLast: boolean): void {
    const { cuts, stride } = this.cover;
    packet.push(this.cover.lowerLeavesOf(gate));
    packet.append(cuts, stride * gate, 1 + cuts[stride * gate]);
    if (this.packsCuts) this.store.pack(gate, packet);
  }

  unpack(gate: NodeId, packet: Int32Array, start: number, _isLast: boolean): number {
    const size = packet[start + 1];
    for (let i = 0; i < size; i++) this.cut[i] = packet[start + 2 + i];
    this.cover.setCut(gate, this.cut, size, packet[start]);
    this.measure(gate);
    return this.packsCuts ? this.store.unpack(gate, packet, start + 2 + size) : start + 2 + size;
  }

  private setFlow(gate: NodeId, flow: Real): void {
    this.flows[gate] = flow / (1 + flow / MAX_FLOW) / this.expectedFanouts[gate];
    this.store.setFlow(gate, this.flows[gate]);
  }

  /** Whether the chosen cut spans so many levels that the gate's fanouts should get only its trivial cut. */
  spansTooFar(gate: NodeId): boolean {
    const { levels } = this;
    const { cuts, stride } = this.cover;
    let highest = 0;
    for (let i = 1; i <= cuts[stride * gate]; i++) highest = Math.max(highest, levels[cuts[stride * gate + i]]);
    return levels[gate] - highest >= MAX_SPAN;
  }

  /** Moves the expected number of fanouts of each gate towards what it has in the present cover. */
  updateFanoutEstimates(): void {
    const { expectedFanouts } = this;
    const { gates, refs } = this.cover;
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      expectedFanouts[gate] = Math.max(0.6 * expectedFanouts[gate] + 0.4 * refs[gate], 1);
    }
  }

  private flowOf(gate: NodeId): Real {
    const { cuts, stride } = this.cover;
    let flow: Real = this.cover.areas[gate];
    for (let at = stride * gate + 1, end = at + cuts[at - 1]; at < end; at++) flow += this.flows[cuts[at]];
    return flow;
  }
}
