/**
 * Rewires a gate onto other signals near it (Kravets and Kudva, "Implicit Enumeration of Structural Changes in Circuit
 * Optimization"). All the sets of candidates that determine the gate are found at once, as one characteristic function
 * with a variable for each candidate. The paper keeps that as a decision diagram. With twelve variables a truth table
 * is quicker.
 */
import { INNER } from '../../../../analyses/timing/loads.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import type { Network } from '../../../../core/ir/network.js';
import { supportOf, variableWord, wordCount } from '../../../../core/logic/truth.js';
import { IntList, Marks } from '../../../../core/support/arrays.js';
import { lowestBit, popCount, type Real } from '../../../../core/support/bits.js';
import type { Trials } from '../trials.js';
import { LocalTables } from './local-tables.js';
import type { Remapper, Transform } from './remapper.js';

const MAX_LEAVES = 8;
const MAX_CONE = 16;
const MAX_WINDOW = 40;
const MAX_FANOUTS = 12;
const CANDIDATES = 12;
const MAX_SUPPORT = 4;
/** The most supports that are tried from one set of candidates, and the most open rows whose values are all tried. */
const MAX_SUPPORTS = 12;
const MAX_OPEN_ROWS = 4;

export class Rewiring implements Transform {
  private readonly network: Network;
  private readonly tables: LocalTables;
  private readonly leaves = new IntList();
  private readonly cone = new IntList();
  private readonly inside = new Marks();
  private readonly candidates = new IntList();
  /** The distinct values of the candidates where the gate is 0, and where it is 1. */
  private readonly values: IntList[] = [new IntList(), new IntList()];
  private readonly seen = new Marks();
  private readonly rows = new Int32Array(1 << MAX_LEAVES);
  /** Bit s is set if the candidates in the mask s do not determine the gate. */
  private readonly failing = new Int32Array(wordCount(CANDIDATES));
  private readonly word = new Int32Array(1);

  constructor(
    private readonly trials: Trials,
    private readonly remapper: Remapper,
  ) {
    this.network = trials.network;
    this.tables = new LocalTables(trials.network);
  }

  propose(gate: NodeId, allowance: Real): void {
    const { network, candidates } = this;
    if (!this.remapper.isFree(gate) || network.arity(gate) === 0 || !this.openWindow(gate)) return;
    const { nodes } = this.tables;
    // Each set holds the gate's own fanins, and as many other signals as fit.
    for (let next = nodes.length - 2; next >= 0;) {
      candidates.clear();
      for (let i = 0; i < network.arity(gate); i++) candidates.push(network.fanin(gate, i) >> 1);
      for (; next >= 0 && candidates.length < CANDIDATES; next--)
        if (this.isNew(nodes.items[next], gate)) candidates.push(nodes.items[next]);
      if (candidates.length === network.arity(gate)) return;
      this.characterise(gate);
      this.trySupports(gate, allowance);
    }
  }

  /** Buffers and inverters add nothing, since a match finds the phase that it needs. */
  private isNew(node: NodeId, gate: NodeId): boolean {
    const { network } = this;
    for (let i = 0; i < network.arity(gate); i++) if (network.fanin(gate, i) >> 1 === node) return false;
    return !network.isGate(node) || network.arity(node) !== 1 || !this.tables.has(network.fanin(node, 0) >> 1);
  }

  /** Leaves the gate as the last node of `tables`. Nothing else there depends on it. */
  private openWindow(gate: NodeId): boolean {
    const { network, tables, leaves, cone, inside } = this;
    const { loads } = this.trials;
    inside.reset(network.capacity);
    leaves.clear();
    cone.clear();
    leaves.push(gate);
    for (let chosen = 0; chosen >= 0 && cone.length < MAX_CONE; chosen = this.cheapestLeaf()) {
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
    for (let i = 0; i < tables.nodes.length && tables.nodes.length < MAX_WINDOW; i++) {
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
    let fewest = MAX_LEAVES - leaves.length + 2;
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

  /** A set fails if it agrees on a pattern where the gate is 0 and one where it is 1, and then so do all its subsets. */
  private characterise(gate: NodeId): void {
    const { tables, candidates, rows, failing, seen } = this;
    const { data, words } = tables;
    rows.fill(0, 0, 32 * words);
    for (let c = 0; c < candidates.length; c++) {
      const start = tables.startOf(candidates.items[c]);
      for (let w = 0; w < words; w++)
        for (let rest = data[start + w]; rest !== 0; rest &= rest - 1) rows[32 * w + lowestBit(rest)] |= 1 << c;
    }
    const zeros = this.values[0];
    const ones = this.values[1];
    zeros.clear();
    ones.clear();
    seen.reset(1 << CANDIDATES);
    for (let row = 0, start = tables.startOf(gate); row < 32 * words; row++)
      if (seen.add(rows[row])) this.values[(data[start + (row >> 5)] >> (row & 31)) & 1].push(rows[row]);
    failing.fill(0);
    const all = (1 << candidates.length) - 1;
    for (let i = 0; i < zeros.length; i++) {
      for (let j = 0; j < ones.length; j++) {
        const agreeing = all & ~(zeros.items[i] ^ ones.items[j]);
        failing[agreeing >> 5] |= 1 << (agreeing & 31);
      }
    }
    for (let v = 0; v < candidates.length; v++) {
      for (let w = 0; w <= all >> 5; w++) {
        if (v < 5) failing[w] |= (failing[w] & variableWord(v, 0)) >>> (1 << v);
        else failing[w] |= failing[w | (1 << (v - 5))];
      }
    }
  }

  /** Tries the sets that are enough and have no subset that is. */
  private trySupports(gate: NodeId, allowance: Real): void {
    const { failing, candidates } = this;
    const own = (1 << this.network.arity(gate)) - 1;
    const largest = Math.min(this.network.arity(gate) + 1, MAX_SUPPORT);
    const all = (1 << candidates.length) - 1;
    for (let w = 0, left = MAX_SUPPORTS; w <= all >> 5 && left > 0; w++) {
      let minimal = popCount(w) > largest ? 0 : ~failing[w];
      for (let v = 0; v < candidates.length && minimal !== 0; v++) {
        if (v < 5) minimal &= ~variableWord(v, 0) | (failing[w] << (1 << v));
        else if (variableWord(v, w) !== 0) minimal &= failing[w ^ (1 << (v - 5))];
      }
      for (; minimal !== 0; minimal &= minimal - 1) {
        const set = 32 * w + lowestBit(minimal);
        if (set === own || set === 0 || set > all || popCount(set) > largest) continue;
        this.trySupport(gate, set, allowance);
        left--;
      }
    }
  }

  private trySupport(gate: NodeId, set: number, allowance: Real): void {
    const { remapper, trials } = this;
    const count = popCount(set);
    const ones = this.rowsOf(this.values[1], set);
    const open = ~(ones | this.rowsOf(this.values[0], set)) & (-1 >>> (32 - (1 << count)));
    for (let i = 0, rest = set; rest !== 0; rest &= rest - 1)
      remapper.leaves[i++] = this.candidates.items[lowestBit(rest)];
    if (count === 1 && ones === 2) {
      trials.begin(remapper.leaves[0]);
      trials.replace(gate, remapper.leaves[0]);
      trials.end();
      return;
    }
    let raised = 0;
    do {
      let table = ones | raised;
      for (let width = 1 << count; width < 32; width *= 2) table |= table << width;
      this.word[0] = table;
      if (supportOf(this.word, 0, count) === (1 << count) - 1)
        remapper.tryFunction(gate, table, table, count, allowance);
      raised = popCount(open) > MAX_OPEN_ROWS ? raised ^ open : (raised - open) & open;
    } while (raised !== 0);
  }

  /** The rows of a table over `set` that some of `values` fall in. */
  private rowsOf(values: IntList, set: number): number {
    let table = 0;
    for (let i = 0; i < values.length; i++) {
      let row = 0;
      for (let rest = set, bit = 0; rest !== 0; rest &= rest - 1, bit++)
        row |= ((values.items[i] >> lowestBit(rest)) & 1) << bit;
      table |= 1 << row;
    }
    return table;
  }
}
