/** Implements a function with don't-cares by one cell or by two: steps (b) and (c) of Kravets and Kudva (see rewiring.ts). */
import { MAX_CELL_INPUTS } from '../../../../analyses/cells/match-library.js';
import { twinsOf, WIRINGS_SHIFT } from '../../../../analyses/cells/match-table.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import { bitAt } from '../../../../core/logic/truth.js';
import { IntList } from '../../../../core/support/arrays.js';
import { popCount, type Real } from '../../../../core/support/bits.js';
import { spread } from './decomposition.js';
import type { Remapper } from './remapper.js';

/** The most functions of one interval that are tried. */
const MAX_FUNCTIONS = 6;
const MAX_INNER = 4;

/** The functions that are 1 on the rows of `ones`, and 0 on those of `zeros`. Each table has two words. */
export class Interval {
  readonly ones = new Int32Array(2);
  readonly zeros = new Int32Array(2);

  clear(): void {
    this.ones[0] = this.ones[1] = this.zeros[0] = this.zeros[1] = 0;
  }

  require(row: number, value: number): void {
    (value === 1 ? this.ones : this.zeros)[row >> 5] |= 1 << (row & 31);
  }

  has(low: number, high: number): boolean {
    const { ones, zeros } = this;
    return ((ones[0] & ~low) | (zeros[0] & low)) === 0 && ((ones[1] & ~high) | (zeros[1] & high)) === 0;
  }
}

export class IntervalMapper {
  /** For each number of leaves: the tables of the functions that one cell has under some order and phases, without their complements. */
  private readonly functions: IntList[] = [];
  private readonly inner = new Interval();
  private readonly outer = new Interval();
  private readonly innerNets = new Int32Array(MAX_CELL_INPUTS);

  constructor(private readonly remapper: Remapper) {
    const { table } = remapper;
    const { starts, matches, wirings } = table;
    for (let count = 0; count <= MAX_CELL_INPUTS; count++) this.functions.push(new IntList());
    for (let id = 0; id + 2 < starts.length; id += 2) {
      for (let m = starts[id]; m < starts[id + 2]; m++) {
        const { pattern } = wirings[matches[m] >> WIRINGS_SHIFT];
        if (!pattern.isOneCell || twinsOf(matches[m]) !== 0) continue;
        this.functions[pattern.arity].push(table.wordOf(id, 0));
        this.functions[pattern.arity].push(table.wordOf(id, 1));
        break;
      }
    }
  }

  /** Makes trials in which the gate becomes a function of the interval, over `count` of the `nets`. */
  propose(gate: NodeId, interval: Interval, nets: Int32Array, count: number, allowance: Real): void {
    for (let i = 0; i < count; i++) this.remapper.leaves[i] = nets[i];
    this.tryOneCell(gate, interval, count, allowance);
    for (let bound = 3; bound < (1 << count) - 1; bound++)
      if (popCount(bound) > 1 && popCount(bound) <= MAX_INNER && this.colour(interval, bound, count))
        this.tryTwoCells(gate, interval, nets, bound, count, allowance);
  }

  private tryOneCell(gate: NodeId, interval: Interval, count: number, allowance: Real): void {
    const { remapper } = this;
    const { inner } = remapper;
    const { items, length } = this.functions[count];
    for (let at = 0, left = MAX_FUNCTIONS; at < length && left > 0; at += 2) {
      const flip = interval.has(items[at], items[at + 1]) ? 0 : -1;
      if (flip !== 0 && !interval.has(~items[at], ~items[at + 1])) continue;
      remapper.inner = inner;
      remapper.tryFunction(gate, items[at] ^ flip, items[at + 1] ^ flip, count, allowance);
      left--;
    }
    remapper.inner = undefined;
  }

  /**
   * Sorts the columns of the decomposition chart, one for each value of the `bound` leaves, into two classes of compatible
   * ones, greedily. `inner` gets the class of each column that is not all don't-cares. Returns whether two classes were enough.
   */
  private colour(interval: Interval, bound: number, count: number): boolean {
    const { inner, outer } = this;
    const free = ((1 << count) - 1) ^ bound;
    inner.clear();
    // Here the two words of `outer` hold the two classes.
    outer.clear();
    for (let column = 0; column < 1 << popCount(bound); column++) {
      const first = spread(column, bound);
      let ones = 0;
      let zeros = 0;
      for (let row = 0, rest = 0; row < 1 << popCount(free); row++, rest = (rest - free) & free) {
        ones |= bitAt(interval.ones, 0, first | rest) << row;
        zeros |= bitAt(interval.zeros, 0, first | rest) << row;
      }
      if ((ones | zeros) === 0) continue;
      const side = Number(((ones & outer.zeros[0]) | (zeros & outer.ones[0])) !== 0);
      if (((ones & outer.zeros[side]) | (zeros & outer.ones[side])) !== 0) return false;
      outer.ones[side] |= ones;
      outer.zeros[side] |= zeros;
      inner.require(column, side);
    }
    return true;
  }

  /** After `colour`: the `bound` leaves go to an inner cell, which is the last leaf of the outer one. */
  private tryTwoCells(
    gate: NodeId,
    interval: Interval,
    nets: Int32Array,
    bound: number,
    count: number,
    allowance: Real,
  ): void {
    const { remapper, inner, outer, innerNets } = this;
    const free = ((1 << count) - 1) ^ bound;
    const freeCount = popCount(free);
    for (let i = 0, inside = 0; i < count; i++) {
      if (((bound >> i) & 1) === 1) innerNets[inside++] = nets[i];
      else remapper.leaves[i - inside] = nets[i];
    }
    const { items, length } = this.functions[count - freeCount];
    for (let at = 0, left = MAX_FUNCTIONS; at < 2 * length && left > 0; at += 2) {
      const word = items[(at >> 2) << 1] ^ -((at >> 1) & 1);
      if (!(inner.has(word, word) || inner.has(~word, ~word))) continue;
      if (!remapper.findPhasedInner(word, innerNets, gate)) continue;
      outer.clear();
      for (let column = 0; column < 1 << (count - freeCount); column++) {
        const first = spread(column, bound);
        const top = ((word >> column) & 1) << freeCount;
        for (let row = 0, rest = 0; row < 1 << freeCount; row++, rest = (rest - free) & free) {
          if (bitAt(interval.ones, 0, first | rest) === 1) outer.require(top | row, 1);
          if (bitAt(interval.zeros, 0, first | rest) === 1) outer.require(top | row, 0);
        }
      }
      this.tryOneCell(gate, outer, freeCount + 1, allowance);
      left--;
    }
  }
}
