/**
 * Rewires a gate onto other signals near it (Kravets and Kudva, "Implicit Enumeration of Structural Changes in Circuit
 * Optimization"). All the sets of candidates that determine the gate are found at once, as one characteristic function
 * with a variable for each candidate. The paper keeps that as a decision diagram. With up to 16 variables a truth table
 * is quicker. The narrow form tries one cell, and few values of its don't-cares. The wide one holds all cells against them,
 * and pairs of cells too.
 */
import { MAX_CELL_INPUTS } from '../../../../analyses/cells/match-library.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import type { Network } from '../../../../core/ir/network.js';
import { supportOf, variableWord, wordCount } from '../../../../core/logic/truth.js';
import { IntList, Marks } from '../../../../core/support/arrays.js';
import { lowestBit, popCount, type Real } from '../../../../core/support/bits.js';
import type { Trials } from '../trials.js';
import { Interval, IntervalMapper } from './interval-mapper.js';
import type { LocalTables } from './local-tables.js';
import type { Remapper, Transform } from './remapper.js';
import { type Breadth, RewiringWindow } from './rewiring-window.js';

const NARROW: Breadth = { leaves: 8, cone: 16, window: 40, candidates: 12, support: 4, growth: 1 };
/** The paper's sets of 16 candidates. Larger windows gain no more. */
const WIDE: Breadth = { leaves: 10, cone: 32, window: 64, candidates: 16, support: MAX_CELL_INPUTS, growth: 2 };
/** The most supports that are tried from one set of candidates, and the most open rows whose values are all tried. */
const MAX_SUPPORTS = 12;
const MAX_OPEN_ROWS = 4;

/** The row of a table over the candidates of `set` that a value of all candidates falls in. */
function rowOf(value: number, set: number): number {
  let row = 0;
  for (let rest = set, bit = 0; rest !== 0; rest &= rest - 1, bit++) row |= ((value >> lowestBit(rest)) & 1) << bit;
  return row;
}

export class Rewiring implements Transform {
  private readonly network: Network;
  private readonly tables: LocalTables;
  private readonly breadth: Breadth;
  private readonly window: RewiringWindow;
  private readonly mapper: IntervalMapper | undefined;
  private readonly candidates = new IntList();
  /** The distinct values of the candidates where the gate is 0, and where it is 1. */
  private readonly values: IntList[] = [new IntList(), new IntList()];
  private readonly seen = new Marks();
  private readonly rows: Int32Array;
  /** Bit s is set if the candidates in the mask s do not determine the gate. */
  private readonly failing: Int32Array;
  private readonly interval = new Interval();
  private readonly nets = new Int32Array(MAX_CELL_INPUTS);
  private readonly word = new Int32Array(1);

  constructor(
    private readonly trials: Trials,
    private readonly remapper: Remapper,
    isWide: boolean,
  ) {
    const breadth = isWide ? WIDE : NARROW;
    this.breadth = breadth;
    this.network = trials.network;
    this.window = new RewiringWindow(trials.loads, remapper, breadth);
    this.tables = this.window.tables;
    this.mapper = isWide ? new IntervalMapper(remapper) : undefined;
    this.rows = new Int32Array(1 << breadth.leaves);
    this.failing = new Int32Array(wordCount(breadth.candidates));
  }

  propose(gate: NodeId, allowance: Real): void {
    const { network, candidates } = this;
    if (!this.remapper.isFree(gate) || network.arity(gate) === 0 || !this.window.open(gate)) return;
    const { nodes } = this.tables;
    // Each set holds the gate's own fanins, and as many other signals as fit.
    for (let next = nodes.length - 2; next >= 0;) {
      candidates.clear();
      for (let i = 0; i < network.arity(gate); i++) candidates.push(network.fanin(gate, i) >> 1);
      for (; next >= 0 && candidates.length < this.breadth.candidates; next--)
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
    seen.reset(1 << this.breadth.candidates);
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
    const largest = Math.min(this.network.arity(gate) + this.breadth.growth, this.breadth.support);
    const all = (1 << candidates.length) - 1;
    for (let w = 0, left = MAX_SUPPORTS; w <= all >> 5 && left > 0; w++) {
      let minimal = popCount(w) > largest ? 0 : ~failing[w];
      for (let v = 0; v < candidates.length && minimal !== 0; v++) {
        if (v < 5) minimal &= ~variableWord(v, 0) | (failing[w] << (1 << v));
        else if (variableWord(v, w) !== 0) minimal &= failing[w ^ (1 << (v - 5))];
      }
      for (; minimal !== 0; minimal &= minimal - 1) {
        const set = 32 * w + lowestBit(minimal);
        if ((set === own && this.mapper === undefined) || set === 0 || set > all || popCount(set) > largest) continue;
        this.trySupport(gate, set, allowance);
        left--;
      }
    }
  }

  private trySupport(gate: NodeId, set: number, allowance: Real): void {
    const { remapper, trials } = this;
    const count = popCount(set);
    if (this.mapper !== undefined && count > 1) {
      this.tryInterval(this.mapper, gate, set, allowance);
      return;
    }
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

  private tryInterval(mapper: IntervalMapper, gate: NodeId, set: number, allowance: Real): void {
    const { interval, nets } = this;
    interval.clear();
    for (let value = 0; value < 2; value++) {
      const { items, length } = this.values[value];
      for (let i = 0; i < length; i++) interval.require(rowOf(items[i], set), value);
    }
    for (let i = 0, rest = set; rest !== 0; rest &= rest - 1) nets[i++] = this.candidates.items[lowestBit(rest)];
    mapper.propose(gate, interval, nets, popCount(set), allowance);
  }

  /** The rows of a table over `set` that some of `values` fall in. */
  private rowsOf(values: IntList, set: number): number {
    let table = 0;
    for (let i = 0; i < values.length; i++) table |= 1 << rowOf(values.items[i], set);
    return table;
  }
}
