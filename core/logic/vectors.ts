/**
 * The loops that the compiled engine runs as SIMD. These are the plain versions, which JavaScript runs, and which a test
 * holds those of tools/engine/vectors.as to.
 */
import { lowestBit, type Real } from '../support/bits.js';
import { gateWord } from './gate.js';
import { swapVariables } from './truth.js';

/**
 * `gateWord` for all `stride` words of node number `gate`, where `stride` is a power of two. Returns whether they changed.
 */
export function gateWords(
  words: Int32Array,
  stride: number,
  gate: number,
  a: number,
  b: number,
  kind: number,
): boolean {
  let changed = 0;
  for (let w = 0; w < stride; w++) {
    const word = gateWord(words, stride, w, a, b, kind);
    changed |= word ^ words[stride * gate + w];
    words[stride * gate + w] = word;
  }
  return changed !== 0;
}

/**
 * `gateWords` at a stride of four, for the sum of the cubes from `start` up to `end`. They are encoded as by `Isop`,
 * over the literals of `operands` from `first` on.
 */
export function coverWords(
  words: Int32Array,
  gate: number,
  operands: Int32Array,
  first: number,
  cubes: Int32Array,
  start: number,
  end: number,
): boolean {
  let changed = 0;
  for (let w = 0; w < 4; w++) {
    let sum = 0;
    for (let cube = start; cube < end; cube++) {
      let product = -1;
      for (let rest = cubes[cube]; rest !== 0; rest &= rest - 1) {
        const lit = operands[first + (lowestBit(rest) >> 1)] ^ (lowestBit(rest) & 1);
        product &= words[4 * (lit >> 1) + w] ^ -(lit & 1);
      }
      sum |= product;
    }
    changed |= sum ^ words[4 * gate + w];
    words[4 * gate + w] = sum;
  }
  return changed !== 0;
}

/**
 * Of up to 32 divisors from number `first` on, with two words of samples each: the set of those that agree with the
 * target at all the points of `care`, or at none. `samples` has room for an even number of divisors.
 */
export function uniformDivisors(
  samples: Int32Array,
  first: number,
  count: number,
  care0: number,
  care1: number,
  target0: number,
  target1: number,
): number {
  let found = 0;
  for (let i = 0; i < count; i++) {
    const differs0 = (samples[2 * (first + i)] ^ target0) & care0;
    const differs1 = (samples[2 * (first + i) + 1] ^ target1) & care1;
    if ((differs0 | differs1) === 0 || (differs0 === care0 && differs1 === care1)) found |= 1 << i;
  }
  return found;
}

/** In a table of two words, moves each of the first `count` variables up to its place. The places rise. */
export function spreadVariables(table: Int32Array, places: Int32Array, count: number): void {
  for (let i = count - 1; i >= 0 && places[i] > i; i--) swapVariables(table, 6, i, places[i]);
}

/** How many samples a perceptron evaluates at once. */
export const BATCH = 64;

/**
 * One unit of a perceptron in single precision. `rows` has `BATCH` values for each unit. Row `target` becomes the sum of
 * `count` rows from `source` on and a bias, by the weights from `at` on, or `floor` if that is more.
 */
export function weighRows(
  rows: Float32Array,
  target: number,
  source: number,
  count: number,
  weights: Float32Array,
  at: number,
  floor: Real,
): void {
  for (let column = 0; column < BATCH; column++) {
    let sum = weights[at + count];
    for (let i = 0; i < count; i++)
      sum = Math.fround(sum + Math.fround(weights[at + i] * rows[BATCH * (source + i) + column]));
    rows[BATCH * target + column] = sum < floor ? floor : sum;
  }
}
