/**
 * Static timing of a whole network, and its critical path. After an edit only the nets whose load or driver changed are
 * calculated again, and their fanouts for as long as values keep changing.
 */
import type { AnalysisStatistics } from '../../core/analysis/cache.js';
import type { NodeId } from '../../core/ir/literal.js';
import { MAX_NODES, Op } from '../../core/ir/network.js';
import { levelFromFanins, sortGates } from '../../core/ir/traverse.js';
import { extended, type IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { MinHeap } from '../../core/support/heap.js';
import {
  BRANCH_DELAY,
  BRANCH_RESISTANCE,
  DelayCalculator,
  NEVER,
  RECORD,
  SHIELDING,
  SLEW,
} from './delay-calculator.js';
import type { Loads } from './loads.js';

/** In `update`, a change below this share of a slew goes no further. */
const SETTLED: Real = 1e-9;

export class Timing extends DelayCalculator {
  /** All gates, fanins first, as of the last `sort` or `repair`. */
  gates: IntList;
  private levels: Int32Array;
  private queued: Uint8Array;
  private readonly queue = new MinHeap();
  private readonly before = new Float64Array(RECORD);

  /** Every node begins stale, so `compute` or `repair` comes next. */
  constructor(
    loads: Loads,
    private readonly statistics: AnalysisStatistics,
  ) {
    super(loads);
    const { network } = loads;
    this.levels = new Int32Array(network.capacity);
    this.queued = new Uint8Array(network.capacity);
    this.gates = sortGates(network);
    loads.stale.fill(1, 1);
  }

  /** Whether a node drives a net, as inputs and gates do. */
  hasRecord(node: NodeId): boolean {
    return this.network.isGate(node) || this.network.op(node) === Op.Input;
  }

  /** Makes room for new nodes. */
  reserve(): void {
    const { capacity } = this.network;
    this.values = extended(this.values, RECORD * capacity);
    this.levels = extended(this.levels, capacity);
    this.queued = extended(this.queued, capacity);
  }

  sort(): void {
    this.gates = sortGates(this.network);
  }

  /** The first calculation, of all nodes. */
  compute(): void {
    this.refreshAll();
  }

  /** Calculates the stale nodes and what they change. Every record is then, to the last bit, what `compute` would give. */
  repair(): void {
    this.reserve();
    this.sort();
    this.statistics.repairs += this.refreshAll();
  }

  /**
   * Follows the edits since the last call, and so takes no time for the rest of the network. It neglects the smallest
   * changes, so what it calculates stays stale for `repair`.
   */
  update(): void {
    this.updateTo(MAX_NODES);
  }

  /**
   * As much of `update` as one node needs; the rest waits. This goes by levels, so edits may only have put gates in the place of others
   * over the same fanins, and each new gate must have been through `evaluate`.
   */
  updateFor(node: NodeId): void {
    this.updateTo(this.levels[node]);
  }

  /** The shortest clock period under which an output is in time. */
  periodAt(output: NodeId, edge: number): Real {
    const slot = this.network.firstSlot(output);
    const sink = this.loads.sinkAt(output);
    return this.arrivalAt(output, slot, edge) + this.setupAt(output, edge, this.slewAt(slot, edge)) + sink.delay;
  }

  setupAt(output: NodeId, edge: number, slew: Real): Real {
    const { arcs } = this.loads.sinkAt(output);
    let setup: Real = -Infinity;
    for (let i = 0; i < arcs.length; i++)
      if (arcs[i].outEdge === edge) setup = Math.max(setup, arcs[i].lookUp(slew, 0));
    return setup === -Infinity ? 0 : setup;
  }

  /** The output that needs the longest period, as 2 * node + edge; 0 if none is timed. */
  worstEnd(): number {
    const { outputs } = this.network;
    let worst = 0;
    let longest: Real = NEVER / 2;
    for (let i = 0; i < 2 * outputs.length; i++) {
      const period = this.periodAt(outputs.items[i >> 1], i & 1);
      if (period <= longest) continue;
      longest = period;
      worst = 2 * outputs.items[i >> 1] + (i & 1);
    }
    return worst;
  }

  period(): Real {
    const end = this.worstEnd();
    return end === 0 ? 0 : this.periodAt(end >> 1, end & 1);
  }

  /** Lists the latest path into an endpoint, from there backwards, as 2 * node + edge. */
  trace(end: number, path: IntList): void {
    const { network, loads } = this;
    path.clear();
    for (let step = end; step > 1;) {
      const node = step >> 1;
      const edge = step & 1;
      path.push(step);
      if (network.arity(node) === 0) return;
      step = network.fanin(node, 0) + edge;
      if (!network.isGate(node)) continue;
      const { arcs } = loads.typeOf(node);
      let latest: Real = -Infinity;
      for (let i = 0; i < arcs.length; i++) {
        const time = arcs[i].outEdge === edge ? this.through(node, arcs[i], this.effectiveLoad(node, edge)) : -Infinity;
        if (time <= latest) continue;
        latest = time;
        step = network.fanin(node, arcs[i].pin) + arcs[i].inEdge;
      }
    }
  }

  /** Gives a new gate the shielding, slew factor and extra delay of another node, as a first estimate. */
  copyWireEffects(gate: NodeId, other: NodeId): void {
    this.reserve();
    const { values } = this;
    for (let i = SHIELDING; i < BRANCH_RESISTANCE; i++) values[RECORD * gate + i] = values[RECORD * other + i];
  }

  /** Calculates an input or gate from its fanins, which need not be up to date; see `calculate`. */
  evaluate(node: NodeId, precise: boolean): void {
    const { network } = this;
    if (network.isGate(node)) this.levels[node] = levelFromFanins(network, this.levels, node);
    this.loads.stale[node] = 1;
    this.calculate(node, precise);
  }

  private updateTo(level: number): void {
    const { network, queue, before } = this;
    const { touched, rewiredGates, fanouts } = this.loads;
    this.reserve();
    const { values } = this;
    while (touched.length > 0) this.enqueue(touched.pop(), true);
    while (rewiredGates.length > 0) this.enqueue(rewiredGates.pop(), true);
    while (queue.size > 0 && queue.leastKey <= level) {
      const node = queue.pop();
      // Its values may have been set since the edit, so its fanouts are due whether or not they change now.
      let changed = this.queued[node] === 2;
      this.queued[node] = 0;
      if (!this.hasRecord(node)) continue;
      for (let i = 0; i < RECORD; i++) before[i] = values[RECORD * node + i];
      this.evaluate(node, true);
      this.statistics.repairs++;
      for (let i = 0; i < SHIELDING; i++)
        if (Math.abs(values[RECORD * node + i] - before[i]) > SETTLED * before[SLEW]) changed = true;
      if (values[RECORD * node + BRANCH_DELAY] !== before[BRANCH_DELAY]) changed = true;
      for (let slot = fanouts.first[node]; changed && slot !== 0; slot = fanouts.next[slot])
        this.enqueue(network.ownerOf(slot), false);
    }
  }

  /** Returns how many nodes it calculated. */
  private refreshAll(): number {
    const { network, loads, gates, levels } = this;
    const { inputs } = network;
    let count = 0;
    for (let i = 0; i < inputs.length; i++) if (this.refresh(inputs.items[i])) count++;
    for (let i = 0; i < gates.length; i++) {
      levels[gates.items[i]] = levelFromFanins(network, levels, gates.items[i]);
      if (this.refresh(gates.items[i])) count++;
    }
    loads.stale.fill(0);
    loads.touched.clear();
    loads.rewiredGates.clear();
    return count;
  }

  /**
   * Calculates a node if it or a fanin is stale, and returns whether it did. A node whose record changes becomes stale for
   * its fanouts. One that was stale stays so, since they may have seen an earlier record of it.
   */
  private refresh(node: NodeId): boolean {
    const { network, values, before } = this;
    const { stale } = this.loads;
    let isDue = stale[node] !== 0;
    for (let i = 0; !isDue && i < network.arity(node); i++) isDue = stale[network.fanin(node, i) >> 1] !== 0;
    if (!isDue) return false;
    for (let i = 0; i < RECORD; i++) before[i] = values[RECORD * node + i];
    this.calculate(node, true);
    for (let i = 0; stale[node] === 0 && i < RECORD; i++) if (values[RECORD * node + i] !== before[i]) stale[node] = 1;
    return true;
  }

  private enqueue(node: NodeId, forced: boolean): void {
    const { network, queued } = this;
    if (node >= network.size || !this.hasRecord(node)) return;
    if (queued[node] === 0) this.queue.push(this.levels[node], node);
    queued[node] = Math.max(queued[node], forced && !this.loads.isIdeal(node) ? 2 : 1);
  }
}
