import { extended } from './arrays.js';
import { assert } from './assert.js';

/** A binary heap of integers, smallest key first and then smallest value. */
export class MinHeap {
  size = 0;
  private keys = new Int32Array(64);
  private values = new Int32Array(64);

  get leastKey(): number {
    return this.keys[0];
  }

  push(key: number, value: number): void {
    if (this.size === this.keys.length) {
      this.keys = extended(this.keys, 2 * this.size);
      this.values = extended(this.values, 2 * this.size);
    }
    const { keys, values } = this;
    let hole = this.size++;
    for (let parent = (hole - 1) >> 1; hole > 0 && this.follows(parent, key, value); parent = (hole - 1) >> 1) {
      keys[hole] = keys[parent];
      values[hole] = values[parent];
      hole = parent;
    }
    keys[hole] = key;
    values[hole] = value;
  }

  pop(): number {
    assert(this.size > 0, 'the heap is empty');
    const { keys, values } = this;
    const smallest = values[0];
    const last = --this.size;
    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && this.follows(child, keys[child + 1], values[child + 1])) child++;
      if (!this.follows(last, keys[child], values[child])) break;
      keys[hole] = keys[child];
      values[hole] = values[child];
      hole = child;
    }
    keys[hole] = keys[last];
    values[hole] = values[last];
    return smallest;
  }

  private follows(entry: number, key: number, value: number): boolean {
    return this.keys[entry] > key || (this.keys[entry] === key && this.values[entry] > value);
  }
}
