/**
 * The 222 classes of 4-input functions under negation and permutation of inputs and negation of the output.
 *
 * A transform is one integer. Applied to f it gives g(x0..x3) = f(y0..y3) ^ outputPhase, where
 * y[i] = x[sourceOf(i)] ^ inputPhase(i). A class's representative is its smallest 16-bit truth table.
 */
import { lowestBit } from '../support/bits.js';
import { WORD_VARIABLES } from './truth.js';

export const FULL_TABLE = 0xffff;
export const TRANSFORMS = 768;

export function sourceOf(transform: number, input: number): number {
  return (transform >> (2 * input)) & 3;
}

export function inputPhase(transform: number, input: number): number {
  return (transform >> (8 + input)) & 1;
}

export function outputPhase(transform: number): number {
  return (transform >> 12) & 1;
}

/** The 16-bit table of what a transform feeds to `input`. */
export function inputTable(transform: number, input: number): number {
  return (WORD_VARIABLES[sourceOf(transform, input)] ^ -inputPhase(transform, input)) & FULL_TABLE;
}

function flip(table: number, variable: number): number {
  const high = WORD_VARIABLES[variable];
  return ((table & high) >> (1 << variable)) | ((table & ~high) << (1 << variable));
}

function permute(table: number, permutation: number): number {
  let result = 0;
  for (let minterm = 0; minterm < 16; minterm++) {
    let image = 0;
    for (let input = 0; input < 4; input++) image |= ((minterm >> sourceOf(permutation, input)) & 1) << input;
    result |= ((table >> image) & 1) << minterm;
  }
  return result;
}

function isPermutation(code: number): boolean {
  let used = 0;
  for (let input = 0; input < 4; input++) used |= 1 << sourceOf(code, input);
  return used === 15;
}

/** What each of the 768 transforms makes of `table`, as image << 16 | transform. */
export function imagesOf(table: number, target: Int32Array): Int32Array {
  let count = 0;
  for (let permutation = 0; permutation < 256; permutation++) {
    if (!isPermutation(permutation)) continue;
    let image = permute(table, permutation);
    let transform = permutation;
    // A Gray code passes all input phases with one flip each.
    for (let step = 1; step <= 16; step++) {
      target[count++] = (image << 16) | transform;
      target[count++] = (~image << 16) | transform | (1 << 12);
      const input = lowestBit(step) & 3;
      image = flip(image, sourceOf(permutation, input));
      transform ^= 1 << (8 + input);
    }
  }
  return target;
}

/** Classifies functions, working out a whole class when its first member is met. */
export class NpnTable {
  /** For each function: representative << 14 | 1 << 13 | transform; 0 until its class is met. */
  private readonly entries = new Int32Array(FULL_TABLE + 1);
  private readonly images = new Int32Array(TRANSFORMS);

  representativeOf(table: number): number {
    return this.entryOf(table) >> 14;
  }

  /** A transform that turns the representative into `table`. */
  transformOf(table: number): number {
    return this.entryOf(table) & 0x1fff;
  }

  private entryOf(table: number): number {
    if (this.entries[table] === 0) this.classify(table);
    return this.entries[table];
  }

  private classify(table: number): void {
    const { entries, images } = this;
    let representative = table;
    imagesOf(table, images);
    for (let i = 0; i < TRANSFORMS; i++) representative = Math.min(representative, images[i] >>> 16);
    imagesOf(representative, images);
    for (let i = TRANSFORMS - 1; i >= 0; i--)
      entries[images[i] >>> 16] = (representative << 14) | 0x2000 | (images[i] & 0x1fff);
  }
}
