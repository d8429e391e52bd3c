/** Structured data on its way into a kernel, as one run of numbers. */
import { extended } from './arrays.js';
import type { Real } from './bits.js';

export class Packer {
  private numbers = new Float64Array(1024);
  private length = 0;

  put(...values: readonly (number | boolean)[]): void {
    this.reserve(values.length);
    for (let i = 0; i < values.length; i++) this.numbers[this.length++] = Number(values[i]);
  }

  reals(values: ArrayLike<number>): void {
    this.reserve(1 + values.length);
    this.numbers[this.length] = values.length;
    this.numbers.set(values, this.length + 1);
    this.length += 1 + values.length;
  }

  list<T>(items: readonly T[], pack: (item: T) => void): void {
    this.put(items.length);
    items.forEach((item) => pack(item));
  }

  finish(): Float64Array {
    return this.numbers.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count > this.numbers.length) this.numbers = extended(this.numbers, 2 * (this.length + count));
  }
}

export class Unpacker {
  private at = 0;

  constructor(private readonly numbers: Float64Array) {}

  real(): Real {
    return this.numbers[this.at++];
  }

  int(): number {
    return Math.floor(this.real());
  }

  flag(): boolean {
    return this.int() !== 0;
  }

  reals(): Float64Array {
    const values = new Float64Array(this.int());
    for (let i = 0; i < values.length; i++) values[i] = this.real();
    return values;
  }

  /** What `Packer.reals` made of integers. */
  ints(): Int32Array {
    const values = new Int32Array(this.int());
    for (let i = 0; i < values.length; i++) values[i] = this.int();
    return values;
  }
}
