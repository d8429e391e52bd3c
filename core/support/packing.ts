/** Structured data on its way into a kernel, as one run of numbers. */
import type { Real } from './bits.js';

export class Packer {
  private readonly numbers: number[] = [];

  put(...values: readonly (number | boolean)[]): void {
    for (const value of values) this.numbers.push(Number(value));
  }

  reals(values: ArrayLike<number>): void {
    this.numbers.push(values.length);
    for (let i = 0; i < values.length; i++) this.numbers.push(values[i]);
  }

  list<T>(items: readonly T[], pack: (item: T) => void): void {
    this.numbers.push(items.length);
    for (const item of items) pack(item);
  }

  finish(): Float64Array {
    return Float64Array.from(this.numbers);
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
