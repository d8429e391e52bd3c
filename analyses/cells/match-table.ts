import { FunctionTable } from '../../core/logic/function-table.js';
import { cofactor0, cofactor1, flipVariable, supportOf, swapVariables, variableWord } from '../../core/logic/truth.js';
import { extended, IntList } from '../../core/support/arrays.js';
import { greater, lesser, lowestBit, popCount, type Real } from '../../core/support/bits.js';
import { MAX_CELL_INPUTS, type Pattern } from './match-library.js';

/** A cut of up to this many leaves is of use without a match: it may be part of one that has a match, or of an adder. */
export const SMALL_CUT = 3;

/** A *wiring* is a permutation of a pattern's pins, with three bits for each leaf. This is the pin of one leaf. */
export function pinOf(wiring: number, leaf: number): number {
  return (wiring >> (3 * leaf)) & 7;
}

/**
 * A match is one integer:
 *
 *     | index in `wirings` | twin (3 bits) | twin (3 bits) | complemented leaves (6 bits) |
 *
 * A *twin* is a further pin that reads a leaf in the other phase, as where an AND-OR cell is a multiplexer. Its field holds
 * that leaf plus 1, or 0 if there is no twin.
 */
export const WIRINGS_SHIFT = MAX_CELL_INPUTS + 6;

export function twinsOf(match: number): number {
  return (match >> MAX_CELL_INPUTS) & 63;
}

/** What a match of a cut of `size` leaves has at place `index` of its wirings, as 2 * leaf + complement. Twins follow the leaves. */
export function leafOf(match: number, size: number, index: number): number {
  if (index < size) return 2 * index + ((match >> index) & 1);
  const leaf = pinOf(twinsOf(match), index - size) - 1;
  return 2 * leaf + 1 - ((match >> leaf) & 1);
}

/** The orders of a pattern's pins under which it has one and the same table. They differ only in delay. */
export class Wirings {
  readonly list = new IntList(4);
  /** The least delay from each leaf, over all the wirings. */
  readonly fastest = new Float64Array(MAX_CELL_INPUTS);
  /** The arrival time under the wiring that `earliest` last returned. */
  arrival: Real = 0;

  constructor(readonly pattern: Pattern) {
    this.fastest.fill(Infinity);
  }

  add(wiring: number): void {
    const { arity, delays } = this.pattern;
    this.list.push(wiring);
    for (let leaf = 0; leaf < arity; leaf++)
      this.fastest[leaf] = Math.min(this.fastest[leaf], delays[pinOf(wiring, leaf)]);
  }

  /** The wiring with the earliest arrival. The search stops at `bound`, a lower bound on that time. */
  earliest(arrivals: Float64Array, bound: Real): number {
    const { arity, delays } = this.pattern;
    const { items, length } = this.list;
    let best = 0;
    let soonest: Real = Infinity;
    for (let i = 0; i < length && soonest > bound; i++) {
      let arrival: Real = -Infinity;
      const wiring = items[i];
      for (let leaf = 0; leaf < arity; leaf++) arrival = greater(arrival, arrivals[leaf] + delays[pinOf(wiring, leaf)]);
      best = arrival < soonest ? wiring : best;
      soonest = lesser(soonest, arrival);
    }
    this.arrival = soonest;
    return best;
  }
}

/**
 * Boolean matching by look-up: it holds every pattern under every order and phase of its inputs. The *matches* of one
 * function are consecutive, smallest first. Tables have two words.
 */
export class MatchTable {
  readonly wirings: Wirings[] = [];
  matches = new Int32Array(0);
  /** The matches of function f begin at `starts[f]`. Function f ^ 1 is its complement. */
  starts = new Int32Array(0);
  private readonly functions = new FunctionTable();
  private readonly found = new IntList();
  private readonly table = new Int32Array(2);
  private readonly flipped = new Int32Array(2);
  private readonly key = new Int32Array(2);

  constructor(patterns: Pattern[]) {
    for (let i = 0; i < patterns.length; i++) if (patterns[i].arity > 0) this.enrol(patterns[i]);
    const { items, length } = this.found;
    const starts = (this.starts = new Int32Array(2 * this.functions.size + 2));
    for (let at = 0; at < length; at += 2) starts[items[at] + 1]++;
    for (let f = 1; f < starts.length; f++) starts[f] += starts[f - 1];
    const next = extended(starts, starts.length + 1);
    this.matches = new Int32Array(length >> 1);
    for (let at = 0; at < length; at += 2) this.matches[next[items[at]]++] = items[at + 1];
  }

  /** The number of a function that depends on all its variables, or -1 unless it or its complement has a match or is part of one. */
  find(low: number, high: number): number {
    const id = this.functions.find(this.normal(low, high), 0, MAX_CELL_INPUTS);
    return id < 0 ? id : 2 * id + (low & 1);
  }

  /** One of the two words of a function's table. */
  wordOf(id: number, word: number): number {
    return this.functions.words.items[this.functions.startOf(id >> 1) + word] ^ -(id & 1);
  }

  /** Whether the function or its complement has a match. */
  isMatched(id: number): boolean {
    return id >= 0 && this.starts[id & ~1] < this.starts[(id | 1) + 1];
  }

  private normal(low: number, high: number): Int32Array {
    this.key[0] = low ^ -(low & 1);
    this.key[1] = high ^ -(low & 1);
    return this.key;
  }

  /** Enters a pattern under every permutation of its pins, by Heap's algorithm. */
  private enrol(pattern: Pattern): void {
    const { table } = this;
    const first = this.wirings.length;
    const distinct = new FunctionTable();
    const counters = new Int32Array(MAX_CELL_INPUTS);
    table[0] = pattern.table[0];
    table[1] = pattern.table[1];
    let mayTwin = true;
    for (let v = 0; v < pattern.arity; v++) if (this.isBinate(table[0], table[1], v)) mayTwin = false;
    let wiring = 0;
    for (let leaf = 0; leaf < pattern.arity; leaf++) wiring |= leaf << (3 * leaf);
    for (let high = 0; high < pattern.arity;) {
      const index = first + distinct.intern(table, 0, MAX_CELL_INPUTS);
      if (index === this.wirings.length) {
        this.addPhases(table[0], table[1], pattern.arity, 0);
        if (mayTwin) this.addTwins(table[0], table[1], pattern.arity, 0);
        this.addParts(table[0], table[1], pattern.arity);
        this.wirings.push(new Wirings(pattern));
      }
      this.wirings[index].add(wiring);
      for (high = 1; high < pattern.arity && counters[high] >= high; high++) counters[high] = 0;
      if (high >= pattern.arity) break;
      const low = (high & 1) === 0 ? 0 : counters[high];
      const change = pinOf(wiring, low) ^ pinOf(wiring, high);
      wiring ^= (change << (3 * low)) | (change << (3 * high));
      swapVariables(table, MAX_CELL_INPUTS, low, high);
      counters[high]++;
    }
  }

  /** Leaves in `flipped` the table with one variable complemented. */
  private flip(low: number, high: number, variable: number): Int32Array {
    const { flipped } = this;
    flipped[0] = low;
    flipped[1] = high;
    flipVariable(flipped, MAX_CELL_INPUTS, variable);
    return flipped;
  }

  private isBinate(low: number, high: number, v: number): boolean {
    const flipped = this.flip(low, high, v);
    const lowRises = low & ~flipped[0];
    const highRises = high & ~flipped[1];
    const isOne = (lowRises & variableWord(v, 0)) | (highRises & variableWord(v, 1));
    return isOne !== 0 && ((lowRises & ~variableWord(v, 0)) | (highRises & ~variableWord(v, 1))) !== 0;
  }

  /** Ties the last of `count` variables to the complement of each of the others, where that makes a choice by it. */
  private addTwins(low: number, high: number, count: number, twins: number): void {
    const last = count - 1;
    for (let leaf = twins; leaf < last && twins !== count; leaf++) {
      const flipped = this.flip(low, high, last);
      const lowApart = variableWord(leaf, 0) ^ variableWord(last, 0);
      const highApart = variableWord(leaf, 1) ^ variableWord(last, 1);
      const tiedLow = (low & lowApart) | (flipped[0] & ~lowApart);
      const tiedHigh = (high & highApart) | (flipped[1] & ~highApart);
      if (!this.isBinate(tiedLow, tiedHigh, leaf)) continue;
      this.addPhases(tiedLow, tiedHigh, last, (twins << 3) | (leaf + 1));
      if (twins === 0) this.addTwins(tiedLow, tiedHigh, last, leaf + 1);
    }
  }

  /** Numbers the wide functions that are left when pins are constant, since a cut of the pattern is made of such. */
  private addParts(low: number, high: number, count: number): void {
    const last = count - 1;
    for (let value = 0; value < 2 && last > SMALL_CUT; value++) {
      const word = last === 5 ? (value === 0 ? low : high) : value === 0 ? cofactor0(low, last) : cofactor1(low, last);
      this.flipped[0] = this.flipped[1] = word;
      const support = supportOf(this.flipped, 0, MAX_CELL_INPUTS);
      if ((support & (support + 1)) !== 0 || popCount(support) <= SMALL_CUT) continue;
      if (this.find(word, word) < 0) this.addPhases(word, word, popCount(support), -1);
      this.addParts(word, word, popCount(support));
    }
  }

  /** Enters the table under all phases of its inputs, in Gray code order. With negative `twins` it enters the functions but no match. */
  private addPhases(low: number, high: number, count: number, twins: number): void {
    const table = this.flipped;
    table[0] = low;
    table[1] = high;
    if (supportOf(table, 0, MAX_CELL_INPUTS) !== (1 << count) - 1) return;
    for (let step = 1, phases = 0; step <= 1 << count; step++) {
      const id = 2 * this.functions.intern(this.normal(table[0], table[1]), 0, MAX_CELL_INPUTS) + (table[0] & 1);
      if (twins >= 0) this.found.push(id);
      if (twins >= 0) this.found.push((this.wirings.length << WIRINGS_SHIFT) | (twins << MAX_CELL_INPUTS) | phases);
      const leaf = Math.min(lowestBit(step), count - 1);
      flipVariable(table, MAX_CELL_INPUTS, leaf);
      phases ^= 1 << leaf;
    }
  }
}
