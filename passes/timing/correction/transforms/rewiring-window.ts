import { INNER, type Loads } from '../../../../analyses/timing/loads.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import type { Network } from '../../../../core/ir/network.js';
import { wordCount } from '../../../../core/logic/truth.js';
import { IntList, Marks } from '../../../../core/support/arrays.js';
import { LocalTables } from './local-tables.js';
import type { Remapper } from './remapper.js';

const MAX_FANOUTS = 12;

/** The upper limits of one rewiring. */
export interface Breadth {
  /** The leaves and the gates of the fanin cone. */
  readonly leaves: number;
  readonly cone: number;
  /** The signals of the window. */
  readonly window: number;
  /** The signals whose subsets are enumerated at once. */
  readonly candidates: number;
  /** The fanins of the new logic, and by how many they may exceed the gate's. */
  readonly support: number;
  readonly growth: number;
}

/** A fanin cone of a gate, and the other gates that depend on its leaves alone, with their truth tables. */
export class RewiringWindow {
  readonly tables: LocalTables;
  private readonly network: Network;
  private readonly leaves = new IntList();
  private readonly cone = new IntList();
  private readonly inside = new Marks();

  constructor(
    private readonly loads: Loads,
    private readonly remapper: Remapper,
    private readonly breadth: Breadth,
  ) {
    this.network = loads.network;
    this.tables = new LocalTables(loads.network);
  }

  /** Leaves the gate as the last node of `tables`. Nothing else there depends on it. */
  open(gate: NodeId): boolean {
    const { network, tables, leaves, cone, inside } = this;
    const { loads } = this;
    inside.reset(network.capacity);
    leaves.clear();
    cone.clear();
    leaves.push(gate);
    for (let chosen = 0; chosen >= 0 && cone.length < this.breadth.cone; chosen = this.cheapestLeaf()) {
      const node = leaves.items[chosen];
      leaves.items[chosen] = leaves.top();
      leaves.pop();
      cone.push(node);
      for (let i = 0; i < network.arity(node); i++)
        if (inside.add(network.fanin(node, i) >> 1)) leaves.push(network.fanin(node, i) >> 1);
    }
    if (inside.has(0)) return false;
    tables.reset(wordCount(leaves.length));
    for (let i = 0; i < leaves.length; i++) tables.addLeaf(leaves.items[i]);
    while (tables.nodes.length < leaves.length + cone.length - 1)
      for (let i = cone.length - 1; i > 0; i--)
        if (!tables.has(cone.items[i]) && tables.hasFaninsOf(cone.items[i])) tables.addGate(cone.items[i]);
    for (let i = 0; i < tables.nodes.length && tables.nodes.length < this.breadth.window; i++) {
      let slot = loads.fanouts.first[tables.nodes.items[i]];
      for (let left = MAX_FANOUTS; slot !== 0 && left > 0; slot = loads.fanouts.next[slot], left--) {
        const reader = network.ownerOf(slot);
        if (reader === gate || !network.isGate(reader) || tables.has(reader) || (loads.flags[reader] & INNER) !== 0)
          continue;
        if (tables.hasFaninsOf(reader)) tables.addGate(reader);
      }
    }
    tables.addGate(gate);
    return true;
  }

  /** The place of the leaf whose fanins add fewest leaves, or -1 if none fits. */
  private cheapestLeaf(): number {
    const { network, leaves, inside } = this;
    let best = -1;
    let fewest = this.breadth.leaves - leaves.length + 2;
    for (let i = 0; i < leaves.length; i++) {
      const leaf = leaves.items[i];
      if (!this.remapper.isFree(leaf)) continue;
      let added = 0;
      for (let j = 0; j < network.arity(leaf); j++) if (!inside.has(network.fanin(leaf, j) >> 1)) added++;
      if (added >= fewest) continue;
      fewest = added;
      best = i;
    }
    return best;
  }
}
