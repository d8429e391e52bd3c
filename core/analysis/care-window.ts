import { NodeIndex } from './node-index.js';
import type { Fanouts } from '../ir/fanouts.js';
import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { IntList } from '../support/arrays.js';

/** Of a node with more fanouts, only `FEW_FANOUTS` are tried as divisors. Most of the others are found from their other fanin. */
const HIGH_FANOUT = 24;
const FEW_FANOUTS = 8;

/**
 * The structure of a window for don't-cares: a *pivot*, some of its transitive fanout (the gates *above* it), and some
 * of their transitive fanin. The pivot's value matters only where it changes a *root*: the pivot or a gate above it
 * that has a fanout outside. Nodes are numbered from 0, and the leaves are taken as free inputs.
 */
export class CareWindow {
  readonly nodes = new IntList();
  /** The numbers of the gates, fanins first. All other nodes are leaves. */
  readonly gates = new IntList();
  /** The first `above` nodes are the pivot and the gates above it. */
  above = 0;
  readonly roots = new IntList();
  /** If given, 1 for each output node whose value does not matter. */
  unobserved: Uint8Array | undefined = undefined;
  private readonly index = new NodeIndex();
  /** For each node: 1 if it is a gate of the window that `gates` does not list yet. */
  private readonly inner = new IntList();
  private readonly stack = new IntList();

  constructor(
    private readonly network: Network,
    private readonly fanouts: Fanouts,
    private readonly levelsAbove: number,
    private readonly maxAbove: number,
    /** Whether a leaf that reads only what is in the window becomes one of its gates. */
    private readonly absorbs: boolean,
  ) {}

  indexOf(node: NodeId): number {
    return this.index.get(node);
  }

  /** Takes up to `below` gates under the pivot and those above it, nearest first. */
  open(pivot: NodeId, below: number): void {
    const { network, nodes, inner } = this;
    this.index.reset(nodes.length, network.capacity);
    nodes.clear();
    inner.clear();
    this.gates.clear();
    this.add(pivot);
    this.addAbove();
    // The pivot's own cone has most of the divisors, so it comes before the other fanins of the gates above.
    this.expand(0);
    let left = below;
    for (let i = this.above; i < nodes.length && left > 0; i++) if (this.expand(i)) left--;
    const first = nodes.length;
    for (let i = 1; i < this.above; i++) this.expand(i);
    left = below >> 2;
    for (let i = first; i < nodes.length && left > 0; i++) if (this.expand(i)) left--;
    for (let i = 0; this.absorbs && i < nodes.length; i++)
      if (inner.items[i] === 0 && this.readsOnlyWindow(nodes.items[i])) this.expand(i);
    for (let i = 0; i < nodes.length; i++) if (inner.items[i] === 1) this.sort(i);
  }

  /** Adds gates, all or those marked in `eligible`, that read only what is in the window, until it has `limit` nodes. */
  addDivisors(eligible: Uint8Array | undefined, limit: number): void {
    const { network, nodes } = this;
    const { first, next } = this.fanouts;
    for (let i = this.above; i < nodes.length && nodes.length < limit; i++) {
      let patience = network.refs[nodes.items[i]] > HIGH_FANOUT ? FEW_FANOUTS : HIGH_FANOUT;
      for (let slot = first[nodes.items[i]]; slot !== 0 && patience-- > 0; slot = next[slot]) {
        const fanout = network.ownerOf(slot);
        if ((eligible !== undefined && eligible[fanout] === 0) || this.indexOf(fanout) >= 0) continue;
        if (this.readsOnlyWindow(fanout)) this.gates.push(this.add(fanout));
      }
    }
  }

  private readsOnlyWindow(node: NodeId): boolean {
    const { network } = this;
    let at = network.firstSlot(node);
    const end = network.endSlot(node);
    while (at < end && this.indexOf(network.fanins[at] >> 1) >= 0) at++;
    return at === end && network.isGate(node);
  }

  private addAbove(): void {
    const { network, nodes, roots } = this;
    const { first, next } = this.fanouts;
    roots.clear();
    for (let i = 0, level = 0, levelEnd = 1; i < nodes.length; i++) {
      if (i === levelEnd) {
        level++;
        levelEnd = nodes.length;
      }
      const node = nodes.items[i];
      let isRoot = level === this.levelsAbove || nodes.length + network.refs[node] > this.maxAbove;
      for (let slot = first[node]; slot !== 0 && !isRoot; slot = next[slot])
        isRoot = this.isObserved(network.ownerOf(slot));
      if (isRoot) roots.push(i);
      for (let slot = first[node]; slot !== 0 && !isRoot; slot = next[slot])
        if (network.isGate(network.ownerOf(slot)) && this.indexOf(network.ownerOf(slot)) < 0)
          this.add(network.ownerOf(slot));
    }
    this.above = nodes.length;
  }

  private isObserved(fanout: NodeId): boolean {
    const { unobserved } = this;
    return !this.network.isGate(fanout) && (unobserved === undefined || unobserved[fanout] === 0);
  }

  private add(node: NodeId): number {
    this.index.set(node, this.nodes.length);
    this.nodes.push(node);
    this.inner.push(0);
    return this.nodes.length - 1;
  }

  private expand(index: number): boolean {
    const { network } = this;
    const node = this.nodes.items[index];
    if (!network.isGate(node)) return false;
    this.inner.items[index] = 1;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++)
      if (this.indexOf(network.fanins[slot] >> 1) < 0) this.add(network.fanins[slot] >> 1);
    return true;
  }

  private sort(root: number): void {
    const { network, stack } = this;
    const inner = this.inner.items;
    for (stack.push(root); stack.length > 0;) {
      const node = this.nodes.items[stack.top()];
      let slot = network.firstSlot(node);
      const end = network.endSlot(node);
      while (slot < end && inner[this.indexOf(network.fanins[slot] >> 1)] === 0) slot++;
      if (slot < end) {
        stack.push(this.indexOf(network.fanins[slot] >> 1));
      } else {
        inner[stack.top()] = 0;
        this.gates.push(stack.pop());
      }
    }
  }
}
