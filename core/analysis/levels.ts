/**
 * The level of each node, kept up to date in one of three ways that always give the same answers.
 *
 * - `eager` pushes each change through all fanouts, as ABC does. That is quadratic on deep circuits.
 * - `recompute` starts again after each edit. It is the reference for the other two.
 * - `bounded` follows Liu et al., "Bounded Dynamic Level Maintenance for Efficient Logic Optimization". Nothing is
 *   pushed forward: a gate gets its level when the sweep's cursor reaches it. Levels ahead of the cursor are stale, so a
 *   request for one walks back to the done nodes. Outside a sweep there is no cursor, and it acts as `eager`.
 */
import { EditListener } from '../ir/events.js';
import type { Lit, NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { computeLevels, levelFromFanins } from '../ir/traverse.js';
import { extended, IntList, Marks } from '../support/arrays.js';
import { MinHeap } from '../support/heap.js';
import { type Analysis, type AnalysisStatistics, type CacheEntry } from './cache.js';
import type { Cursor } from './cursor.js';
import { type Order, orderAnalysis } from './order.js';

export enum LevelMode {
  Bounded,
  Eager,
  Recompute,
}

/** The names of the modes, in the order of their values. */
export const LEVEL_MODES = ['bounded', 'eager', 'recompute'] as const;

/** The level of each node: the number of gates on its longest path from an input. */
export class Levels extends EditListener {
  /**
   * After `of(node)`, the entries of that node's whole cone are right until the next edit.
   * @internal
   */
  values: Int32Array;
  private readonly network: Network;
  private readonly statistics: AnalysisStatistics;
  private readonly order: Order;
  private mode = LevelMode.Eager;
  /** Set in bounded mode only. */
  private cursor: Cursor | undefined = undefined;
  /** In bounded mode: the gate at the cursor, whose level is up to date. */
  private reachedGate: NodeId = 0;
  private edited = false;
  private readonly refreshed = new Marks();
  private readonly stack = new IntList();
  private readonly queue = new MinHeap();
  private queued: Uint8Array;

  /** @internal */
  constructor(private readonly context: CacheEntry) {
    super();
    this.network = context.network;
    this.statistics = context.statistics;
    this.order = context.get(orderAnalysis);
    this.values = new Int32Array(this.network.capacity);
    this.queued = new Uint8Array(this.network.capacity);
    computeLevels(this.network, this.order.sorted(), this.values);
  }

  /**
   * For a part whose inputs have new levels.
   * @internal
   */
  marginsChanged(): void {
    const { inputs } = this.network;
    for (let i = 0; i < inputs.length; i++) this.values[inputs.items[i]] = 0;
    computeLevels(this.network, this.order.glance(), this.values);
  }

  /** The level of an input or gate. */
  of(node: NodeId): number {
    const { cursor } = this;
    if (cursor !== undefined && (cursor.isDone(node) || node === this.reachedGate)) return this.values[node];
    return this.repaired(node);
  }

  /** Apart from `of`, so that the compiler inlines that. */
  private repaired(node: NodeId): number {
    const { cursor } = this;
    if (cursor !== undefined) return this.refresh(cursor, node);
    if (this.edited) this.repair();
    return this.values[node];
  }

  /** The highest level at an output. For a part of a larger network, it is the depth of the whole. */
  depth(): number {
    const { margins, isPart } = this.network;
    if (isPart) return margins[margins.length - 1];
    let depth = 0;
    for (let i = 0; i < this.network.outputs.length; i++) depth = Math.max(depth, this.of(this.network.driver(i) >> 1));
    return depth;
  }

  /**
   * Starts a sweep. Its cursor must come to every gate, each reported to `reached`, before `endSweep`.
   * @internal
   */
  beginSweep(mode: LevelMode, cursor: Cursor): void {
    if (this.edited) this.repair();
    this.mode = mode;
    this.reachedGate = 0;
    this.cursor = mode === LevelMode.Bounded ? cursor : undefined;
    this.refreshed.reset(this.network.capacity);
  }

  /** @internal */
  reached(gate: NodeId): void {
    if (this.cursor === undefined) return;
    this.update(gate);
    this.reachedGate = gate;
  }

  /** @internal */
  endSweep(): void {
    if (this.edited && this.cursor === undefined) this.repair();
    this.edited = false;
    this.mode = LevelMode.Eager;
    this.cursor = undefined;
  }

  /** @internal */
  override grown(): void {
    this.values = extended(this.values, this.network.capacity);
    this.queued = extended(this.queued, this.network.capacity);
  }

  /** @internal */
  override added(node: NodeId): void {
    this.edited = true;
    if (this.network.isGate(node)) this.values[node] = levelFromFanins(this.network, this.values, node);
  }

  /** @internal */
  override rewired(node: NodeId, _slot: number, _previous: Lit): void {
    this.edited = true;
    if (this.mode === LevelMode.Eager) this.enqueue(node);
  }

  /** Returns whether the level changed. */
  private update(gate: NodeId): boolean {
    const level = levelFromFanins(this.network, this.values, gate);
    if (level === this.values[gate]) return false;
    this.values[gate] = level;
    this.statistics.repairs++;
    return true;
  }

  private refresh(cursor: Cursor, root: NodeId): number {
    const { network, refreshed, stack } = this;
    if (this.edited) refreshed.reset(network.capacity);
    this.edited = false;
    if (network.isGate(root) && !refreshed.has(root)) stack.push(root);
    while (stack.length > 0) {
      const gate = stack.top();
      const height = stack.length;
      for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
        const source = network.fanins[slot] >> 1;
        if (!cursor.isDone(source) && !refreshed.has(source)) stack.push(source);
      }
      if (stack.length === height && refreshed.add(stack.pop())) this.update(gate);
    }
    return this.values[root];
  }

  private repair(): void {
    const { network, queue } = this;
    this.edited = false;
    if (this.mode === LevelMode.Recompute) {
      computeLevels(network, this.order.glance(), this.values);
      this.statistics.recomputations++;
      return;
    }
    const fanouts = this.context.editor.fanouts();
    const { first, next } = fanouts;
    while (queue.size > 0) {
      const gate = queue.pop();
      this.queued[gate] = 0;
      if (!network.isGate(gate) || !this.update(gate)) continue;
      for (let slot = first[gate]; slot !== 0; slot = next[slot]) this.enqueue(network.ownerOf(slot));
    }
  }

  private enqueue(node: NodeId): void {
    if (this.queued[node] === 1 || !this.network.isGate(node)) return;
    this.queued[node] = 1;
    this.queue.push(this.values[node], node);
  }
}

/** For `context.get`. */
export const levelsAnalysis: Analysis<Levels> = {
  name: 'levels',
  compute: (context: CacheEntry): Levels => context.listen(new Levels(context)),
};
