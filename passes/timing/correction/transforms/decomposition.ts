import { type CellType, MAX_CELL_INPUTS } from '../../../../analyses/cells/match-library.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import { bitAt, supportOf } from '../../../../core/logic/truth.js';
import { IntList } from '../../../../core/support/arrays.js';
import { popCount, type Real } from '../../../../core/support/bits.js';
import type { Trials } from '../trials.js';
import { LocalTables } from './local-tables.js';
import type { Remapper, Transform } from './remapper.js';

/**
 * A split is a disjoint decomposition of a cell. The outer tables have two words each.
 *
 *     | mask of the inner pins | inner table | outer table | outer table over the inverted inner cell |
 */
const SPLIT = 6;

/** The bits of `value`, from the lowest, in the places that `mask` has. */
export function spread(value: number, mask: number): number {
  let result = 0;
  for (let rest = mask, bit = 0; rest !== 0; rest &= rest - 1, bit++)
    if (((value >> bit) & 1) === 1) result |= rest & -rest;
  return result;
}

/** Splits a gate into two cells, so that a late signal passes only one small cell, or makes one cell of two. */
export class Decomposition implements Transform {
  private readonly tables: LocalTables;
  private readonly splits = new IntList();
  /** For each tag: where its splits begin and end; 0 until they are known. */
  private readonly ranges: Int32Array;
  private readonly nets = new Int32Array(MAX_CELL_INPUTS);

  constructor(
    private readonly trials: Trials,
    private readonly remapper: Remapper,
  ) {
    this.tables = new LocalTables(trials.network);
    this.ranges = new Int32Array(2 * trials.loads.library.types.length);
    this.splits.push(0);
  }

  propose(gate: NodeId, allowance: Real): void {
    const { remapper, ranges } = this;
    const { network, loads } = this.trials;
    if (!remapper.isFree(gate)) return;
    const type = loads.typeOf(gate);
    for (let i = 0; i < type.arity; i++) if (network.fanin(gate, i) < 2) return;
    for (let i = 0; i < type.arity; i++) this.tryMerging(gate, network.fanin(gate, i) >> 1, allowance);
    if (allowance <= 0) return;
    if (ranges[2 * type.tag] === 0) this.findSplits(type);
    for (let at = ranges[2 * type.tag]; at < ranges[2 * type.tag + 1]; at += SPLIT) {
      const { items } = this.splits;
      for (let phase = 0; phase < 2; phase++) {
        let inner = 0;
        let outer = 0;
        for (let i = 0; i < type.arity; i++) {
          if (((items[at] >> i) & 1) === 1) this.nets[inner++] = network.fanin(gate, i) >> 1;
          else remapper.leaves[outer++] = network.fanin(gate, i) >> 1;
        }
        if (!remapper.findInner(items[at + 1] ^ -phase, items[at + 1] ^ -phase, this.nets)) continue;
        remapper.tryFunction(gate, items[at + 2 + 2 * phase], items[at + 3 + 2 * phase], outer + 1, allowance);
      }
    }
  }

  private tryMerging(gate: NodeId, fanin: NodeId, allowance: Real): void {
    const { tables, remapper } = this;
    const { network } = this.trials;
    if (!remapper.isFree(fanin) || network.arity(fanin) < 2 || (network.refs[fanin] > 1 && allowance <= 0)) return;
    tables.reset(2);
    for (let side = 0; side < 2; side++) {
      const owner = side === 0 ? gate : fanin;
      for (let i = 0; i < network.arity(owner); i++) {
        const leaf = network.fanin(owner, i) >> 1;
        if (leaf === fanin || tables.has(leaf)) continue;
        if (leaf === 0 || tables.nodes.length === MAX_CELL_INPUTS) return;
        remapper.leaves[tables.nodes.length] = leaf;
        tables.addLeaf(leaf);
      }
    }
    const count = tables.nodes.length;
    tables.addGate(fanin);
    tables.addGate(gate);
    const start = tables.startOf(gate);
    if (supportOf(tables.data, start, MAX_CELL_INPUTS) === (1 << count) - 1)
      remapper.tryFunction(gate, tables.data[start], tables.data[start + 1], count, allowance);
  }

  private findSplits(type: CellType): void {
    const all = (1 << type.arity) - 1;
    this.ranges[2 * type.tag] = this.splits.length;
    for (let pins = 3; pins < all; pins++) if (popCount(pins) > 1) this.addSplit(type.table, pins, all ^ pins);
    this.ranges[2 * type.tag + 1] = this.splits.length;
  }

  /** Adds the split if it exists, which is if the decomposition chart has just two different columns (Ashenhurst). */
  private addSplit(table: Int32Array, inner: number, outer: number): void {
    const { splits } = this;
    const outerCount = popCount(outer);
    let word = 0;
    let first = 0;
    let second = -1;
    for (let value = 0; value < 32; value++) {
      let row = 0;
      for (let rest = 0; rest < 1 << outerCount; rest++)
        row |= bitAt(table, 0, spread(value, inner) | spread(rest, outer)) << rest;
      if (value === 0) first = row;
      if (row === first) continue;
      if (second >= 0 && row !== second) return;
      second = row;
      word |= 1 << value;
    }
    if (second < 0) return;
    splits.push(inner);
    splits.push(word);
    for (let phase = 0; phase < 2; phase++) {
      let result = 0;
      for (let bit = 0; bit < 32; bit++)
        result |=
          (((((bit >> outerCount) & 1) === phase ? first : second) >> (bit & ((1 << outerCount) - 1))) & 1) << bit;
      splits.push(result);
      splits.push(result);
    }
  }
}
