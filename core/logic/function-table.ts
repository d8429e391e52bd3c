import { copyInts, IntList } from '../support/arrays.js';
import { mix } from '../support/bits.js';
import { wordCount } from './truth.js';

const TAG_SHIFT = 5;
const IMAGE_HEADER = 3;

/** Numbers distinct truth tables from 0, so that what follows from a function is worked out only once. */
export class FunctionTable {
  /** The words of all tables, one after another. */
  readonly words = new IntList(256);
  private readonly starts = new IntList();
  /** For each function: tag << TAG_SHIFT | number of variables. */
  private readonly shapes = new IntList();
  /** Open addressing; a bucket holds a function's number plus one. */
  private buckets = new Int32Array(256);

  get size(): number {
    return this.starts.length;
  }

  /** Where the function's table begins in `words`. */
  startOf(id: number): number {
    return this.starts.items[id];
  }

  variablesOf(id: number): number {
    return this.shapes.items[id] & ((1 << TAG_SHIFT) - 1);
  }

  /** Tells apart equal tables that stand for different things, such as cells. */
  tagOf(id: number): number {
    return this.shapes.items[id] >> TAG_SHIFT;
  }

  /** The number of a function without a tag, or -1. */
  find(table: Int32Array, start: number, variables: number): number {
    return this.buckets[this.probe(table, start, variables, variables)] - 1;
  }

  /** The number of the function, which is added if it is new. */
  intern(table: Int32Array, start: number, variables: number, tag = 0): number {
    const shape = (tag << TAG_SHIFT) | variables;
    const bucket = this.probe(table, start, variables, shape);
    if (this.buckets[bucket] !== 0) return this.buckets[bucket] - 1;
    this.starts.push(this.words.length);
    this.shapes.push(shape);
    for (let w = 0, words = wordCount(variables); w < words; w++) this.words.push(table[start + w]);
    this.buckets[bucket] = this.size;
    if (2 * this.size > this.buckets.length) this.rehash();
    return this.size - 1;
  }

  get imageLength(): number {
    return IMAGE_HEADER + this.words.length + 2 * this.size + this.buckets.length;
  }

  /**
   * Writes the table as one run of integers from `start` on, so that a copy need not hash anything again.
   *
   *     words, functions, buckets | words | starts | shapes | buckets
   */
  writeImage(image: Int32Array, start: number): void {
    const { words, size, buckets } = this;
    const at = start + IMAGE_HEADER + words.length;
    image[start] = words.length;
    image[start + 1] = size;
    image[start + 2] = buckets.length;
    copyInts(words.items, 0, image, start + IMAGE_HEADER, words.length);
    copyInts(this.starts.items, 0, image, at, size);
    copyInts(this.shapes.items, 0, image, at + size, size);
    copyInts(buckets, 0, image, at + 2 * size, buckets.length);
  }

  image(): Int32Array {
    const image = new Int32Array(this.imageLength);
    this.writeImage(image, 0);
    return image;
  }

  /** Replaces the contents by those of an image. */
  readImage(image: Int32Array, start: number): void {
    const size = image[start + 1];
    const at = start + IMAGE_HEADER + image[start];
    this.words.assign(image, start + IMAGE_HEADER, image[start]);
    this.starts.assign(image, at, size);
    this.shapes.assign(image, at + size, size);
    this.buckets = new Int32Array(image[start + 2]);
    copyInts(image, at + 2 * size, this.buckets, 0, this.buckets.length);
  }

  /** The bucket that holds the function, or the empty one where it belongs. */
  private probe(table: Int32Array, start: number, variables: number, shape: number): number {
    const words = wordCount(variables);
    const mask = this.buckets.length - 1;
    const stored = this.words.items;
    let hash = shape;
    // The words are mixed apart, so that the processor need not wait for one product before it begins the next.
    for (let w = 0; w < words; w++) hash = (Math.imul(hash, 33) + mix(w, table[start + w])) | 0;
    let bucket = mix(hash, words) & mask;
    for (; this.buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const id = this.buckets[bucket] - 1;
      if (this.shapes.items[id] !== shape) continue;
      const other = this.startOf(id);
      let w = 0;
      while (w < words && stored[other + w] === table[start + w]) w++;
      if (w === words) break;
    }
    return bucket;
  }

  private rehash(): void {
    this.buckets = new Int32Array(4 * this.buckets.length);
    for (let id = 0; id < this.size; id++) {
      this.buckets[this.probe(this.words.items, this.startOf(id), this.variablesOf(id), this.shapes.items[id])] =
        id + 1;
    }
  }
}
