/** Compiled by itself, so that a test can call the SIMD functions. Each gets the same arguments as its plain version. */
import { leastScore, weighGroup } from '../../analyses/cells/match-lanes.js';
import { loadCuts, packCuts, pairCuts, selectCuts, splitCuts } from '../../core/analysis/cut-lanes.js';
import { coverWords, gateWords, spreadVariables, uniformDivisors, weighRows } from '../../core/logic/vectors.js';
import { copyFew } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { findByte } from '../../formats/library/scanner/search.js';

export function newWords(length: number): Int32Array {
  return new Int32Array(length);
}

export function copy(source: Int32Array, target: Int32Array, count: number): number {
  copyFew(source, 1, target, 2, count);
  return 0;
}

export function find(bytes: Uint8Array, byte: number, start: number, end: number): number {
  return findByte(bytes, byte, start, end);
}

export function gate(words: Int32Array, stride: number, node: number, a: number, b: number, kind: number): number {
  return Number(gateWords(words, stride, node, a, b, kind));
}

export function cover(words: Int32Array, operands: Int32Array, cubes: Int32Array, start: number, end: number): number {
  return Number(coverWords(words, 7, operands, 1, cubes, start, end));
}

export function divisors(samples: Int32Array, first: number, count: number, masks: Int32Array): number {
  return uniformDivisors(samples, first, count, masks[0], masks[1], masks[2], masks[3]);
}

export function spread(table: Int32Array, places: Int32Array, count: number): number {
  spreadVariables(table, places, count);
  return 0;
}

export function weigh(rows: Float32Array, count: number, weights: Float32Array, floor: number): number {
  weighRows(rows, count + 1, 1, count, weights, 2, floor);
  return 0;
}

export function read(lanes: Int32Array, masks: Int32Array, count: number, leaves: number): number {
  loadCuts(lanes, 0, masks, 1, count, 32, leaves);
  return 0;
}

export function split(lanes: Int32Array, count: number, shared: number, moved: Int32Array): number {
  splitCuts(lanes, count, shared, moved);
  return 0;
}

export function pair(
  lanes: Int32Array,
  end: number,
  count: number,
  shared: number,
  k: number,
  pairs: Int32Array,
): number {
  return pairCuts(lanes, 0, end, count, shared, k, pairs, pairs.length >> 2);
}

export function choose(pairs: Int32Array, count: number, most: number, leading: number, best: Int32Array): number {
  return selectCuts(pairs, pairs.length >> 2, count, most, leading, 3, best);
}

export function pack(best: Int32Array, count: number, usedLow: number, usedHigh: number, masks: Int32Array): number {
  packCuts(best, count, usedLow, usedHigh, masks);
  return 0;
}

export function group(
  rows: Float32Array,
  leaves: Int32Array,
  size: number,
  arrivals: Float64Array,
  costs: Float32Array,
  refs: Int32Array,
  freeMask: number,
  lanes: Float32Array,
): number {
  weighGroup(rows, 4, leaves, 1, size, arrivals, 1000.1, costs, refs, freeMask, 0.3, lanes, 8);
  return 0;
}

export function least(lanes: Float32Array, end: number, phase: number, latest: Real, limit: Real): number {
  return leastScore(lanes, end, phase, latest, limit);
}
