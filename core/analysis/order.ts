import { EditListener } from '../ir/events.js';
import type { Lit, NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { GateSorter, sortGates } from '../ir/traverse.js';
import { extended, IntList } from '../support/arrays.js';
import { type Analysis, type AnalysisStatistics, type CacheEntry } from './cache.js';

const UNDISTURBED = 0x3fffffff;

/**
 * The gates in topological order. New gates go to the end. When an edit removes a gate or points one at a later
 * gate, the list is redone from that place on, keeping the old order where it can. A sweep hands back the order in
 * which its cursor passed the gates, so nothing is left to redo after it.
 */
export class Order extends EditListener {
  private readonly network: Network;
  private readonly statistics: AnalysisStatistics;
  private list: IntList;
  /** A gate's index in the list. An entry that its gate does not point back at is left over from a dead gate. */
  private positions: Int32Array;
  /** The first position from which the list needs repair. */
  private disturbed = UNDISTURBED;
  /** Whether a caller may still hold the list. */
  private isLent = false;
  /** The engine collects garbage only between kernels, so a repair after every edit must make none. */
  private sorter: GateSorter | undefined = undefined;
  private spare: IntList | undefined = undefined;

  /** @internal */
  constructor(context: CacheEntry) {
    super();
    this.network = context.network;
    this.statistics = context.statistics;
    this.positions = new Int32Array(this.network.capacity);
    this.list = sortGates(this.network);
    this.number(0);
  }

  /** All gates, fanins first. The list is valid until the next edit, and must not be changed. */
  sorted(): IntList {
    const list = this.glance();
    this.isLent = true;
    return list;
  }

  /**
   * `sorted` for a caller that does not keep the list, which a later repair may overwrite.
   * @internal
   */
  glance(): IntList {
    if (this.disturbed !== UNDISTURBED) this.repair();
    return this.list;
  }

  /** A copy of the order, which later edits leave alone. Not for a compiled kernel. */
  gates(): Int32Array {
    return this.sorted().view().slice();
  }

  /**
   * Takes over `passed` as the order. Dead gates are dropped from it, and of a reused node number all entries but the
   * last.
   * @internal
   */
  adopt(passed: IntList): void {
    this.list = passed;
    this.isLent = true;
    this.sorter = undefined;
    this.spare = undefined;
    this.number(0);
    let kept = 0;
    for (let i = 0; i < passed.length; i++) if (this.isCurrent(i)) passed.items[kept++] = passed.items[i];
    passed.length = kept;
    this.number(0);
  }

  /** @internal */
  override grown(): void {
    this.positions = extended(this.positions, this.network.capacity);
  }

  /** @internal */
  override added(node: NodeId): void {
    if (!this.network.isGate(node)) return;
    this.positions[node] = this.list.length;
    this.list.push(node);
    this.statistics.repairs++;
  }

  /** @internal */
  override rewired(node: NodeId, slot: number, _previous: Lit): void {
    const source = this.network.fanins[slot] >> 1;
    if (this.network.isGate(node) && this.network.isGate(source) && this.positions[source] > this.positions[node]) {
      this.disturbed = Math.min(this.disturbed, this.positions[node]);
    }
  }

  /** @internal */
  override removed(node: NodeId): void {
    this.disturbed = Math.min(this.disturbed, this.positions[node]);
  }

  private repair(): void {
    const { list, disturbed, spare } = this;
    let { sorter } = this;
    if (sorter === undefined) this.sorter = sorter = new GateSorter(this.network);
    else sorter.restart(spare === undefined ? new IntList(list.length) : spare);
    this.spare = undefined;
    if (!this.isLent) this.spare = list;
    this.isLent = false;
    for (let i = 0; i < disturbed; i++) sorter.append(list.items[i]);
    for (let i = disturbed; i < list.length; i++) if (this.isCurrent(i)) sorter.place(list.items[i]);
    this.list = sorter.sorted;
    this.statistics.repairs += this.list.length - disturbed;
    this.number(disturbed);
  }

  private isCurrent(index: number): boolean {
    const node = this.list.items[index];
    return this.positions[node] === index && this.network.isGate(node);
  }

  private number(from: number): void {
    const { list, positions } = this;
    for (let i = from; i < list.length; i++) positions[list.items[i]] = i;
    this.disturbed = UNDISTURBED;
  }
}

/** For `context.get`. */
export const orderAnalysis: Analysis<Order> = {
  name: 'order',
  compute: (context: CacheEntry): Order => context.listen(new Order(context)),
};
