import { EditListener } from '../ir/events.js';
import type { Fanouts } from '../ir/fanouts.js';
import type { Lit, NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { extended } from '../support/arrays.js';
import { MinHeap } from '../support/heap.js';
import { type Analysis, type AnalysisStatistics, type CacheEntry } from './cache.js';
import type { Cursor } from './cursor.js';
import { fanoutsAnalysis } from './fanouts.js';
import { LevelMode } from './levels.js';
import { type Order, orderAnalysis } from './order.js';

const SETTLED = 0;
const MAY_FALL = 1;
const MAY_RISE = 2;

/**
 * The highest level that a gate may have without deepening the network. What is stored is its *height*, or reverse
 * level: the number of gates after it on its longest path. An edit is repaired from the changed edges towards the
 * inputs, stopping where a height stays the same. In `bounded` mode it also stops at done gates, whose heights the
 * sweep never reads again.
 */
export class RequiredLevels extends EditListener {
  private readonly network: Network;
  private readonly statistics: AnalysisStatistics;
  private readonly order: Order;
  private readonly fanouts: Fanouts;
  private heights: Int32Array;
  private states: Uint8Array;
  private readonly queue = new MinHeap();
  private mode = LevelMode.Eager;
  private cursor: Cursor | undefined = undefined;
  /** Whether the heights are beyond repair and must be recomputed. */
  private stale = false;
  /** Whether a bounded sweep has left heights behind its cursor out of date. */
  private skipped = false;

  /** @internal */
  constructor(context: CacheEntry) {
    super();
    this.network = context.network;
    this.statistics = context.statistics;
    this.order = context.get(orderAnalysis);
    this.fanouts = context.get(fanoutsAnalysis);
    this.heights = new Int32Array(this.network.capacity);
    this.states = new Uint8Array(this.network.capacity);
    this.compute();
  }

  /** The required level of `gate` in a network that may be `depth` deep. */
  of(gate: NodeId, depth: number): number {
    if (this.stale || (this.skipped && this.isBehind(gate))) {
      this.compute();
      this.statistics.recomputations++;
    }
    if (this.queue.size > 0) this.repair();
    return depth - this.heights[gate];
  }

  /**
   * For a part whose outputs have new required levels.
   * @internal
   */
  marginsChanged(): void {
    this.stale = true;
  }

  /** @internal */
  beginSweep(mode: LevelMode, cursor: Cursor): void {
    this.mode = mode;
    this.cursor = mode === LevelMode.Bounded ? cursor : undefined;
  }

  /** @internal */
  endSweep(): void {
    if (this.skipped) this.stale = true;
    this.mode = LevelMode.Eager;
    this.cursor = undefined;
  }

  /** @internal */
  override grown(): void {
    this.heights = extended(this.heights, this.network.capacity);
    this.states = extended(this.states, this.network.capacity);
  }

  /** @internal */
  override added(node: NodeId): void {
    this.heights[node] = 0;
    this.noteFanins(node, -1, this.impliedHeight(node));
  }

  /** @internal */
  override rewired(node: NodeId, slot: number, previous: Lit): void {
    const implied = this.impliedHeight(node);
    this.noteEdge(previous >> 1, implied, -1);
    this.noteEdge(this.network.fanins[slot] >> 1, -1, implied);
  }

  /** @internal */
  override removed(node: NodeId): void {
    this.noteFanins(node, this.impliedHeight(node), -1);
  }

  private isBehind(gate: NodeId): boolean {
    const { cursor } = this;
    return cursor !== undefined && cursor.isDone(gate);
  }

  /** The least height that `fanout` implies for its fanins. */
  private impliedHeight(fanout: NodeId): number {
    return this.heights[fanout] + (this.network.isGate(fanout) ? 1 : 0);
  }

  private noteFanins(fanout: NodeId, before: number, after: number): void {
    const { network } = this;
    for (let slot = network.firstSlot(fanout), end = network.endSlot(fanout); slot < end; slot++) {
      this.noteEdge(network.fanins[slot] >> 1, before, after);
    }
  }

  /** The height that one edge implies for `source` has changed; -1 stands for no edge. */
  private noteEdge(source: NodeId, before: number, after: number): void {
    if (this.mode === LevelMode.Recompute) this.stale = true;
    if (this.stale || !this.network.isGate(source)) return;
    if (this.isBehind(source)) {
      this.skipped = true;
      return;
    }
    const height = this.heights[source];
    const state = after > height ? MAY_RISE : before === height ? MAY_FALL : SETTLED;
    if (state <= this.states[source]) return;
    if (this.states[source] === SETTLED) this.queue.push(height, source);
    this.states[source] = state;
  }

  private repair(): void {
    const { network, queue, heights, states } = this;
    const { first, next } = this.fanouts;
    while (queue.size > 0) {
      const gate = queue.pop();
      const before = heights[gate];
      // A height that can only fall is confirmed by the first fanout that reaches it, however many there are.
      const enough = states[gate] === MAY_FALL ? before : -1;
      states[gate] = SETTLED;
      if (!network.isGate(gate)) continue;
      let height = 0;
      for (let slot = first[gate]; slot !== 0 && height !== enough; slot = next[slot]) {
        height = Math.max(height, this.impliedHeight(network.ownerOf(slot)));
      }
      if (height === before) continue;
      heights[gate] = height;
      this.statistics.repairs++;
      this.noteFanins(gate, before + 1, height + 1);
    }
  }

  private compute(): void {
    const { network, heights } = this;
    const gates = this.order.glance();
    const { inputs, outputs, margins } = network;
    heights.fill(0, 0, network.size);
    for (let i = 0; network.isPart && i < outputs.length; i++) {
      const driver = network.driver(i) >> 1;
      heights[outputs.items[i]] = margins[inputs.length + i];
      heights[driver] = Math.max(heights[driver], margins[inputs.length + i]);
    }
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
        const source = network.fanins[slot] >> 1;
        heights[source] = Math.max(heights[source], heights[gate] + 1);
      }
    }
    while (this.queue.size > 0) this.states[this.queue.pop()] = SETTLED;
    this.stale = false;
    this.skipped = false;
  }
}

/** For `context.get`. */
export const requiredLevelsAnalysis: Analysis<RequiredLevels> = {
  name: 'required-levels',
  compute: (context: CacheEntry): RequiredLevels => context.listen(new RequiredLevels(context)),
};
