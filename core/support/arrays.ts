/** A zero-extended copy of `array`, or `array` itself when it is long enough. */
export function extended<T extends Int32Array | Uint8Array | Float64Array>(array: T, length: number): T {
  if (array.length >= length) return array;
  const longer = new (array.constructor as new (length: number) => T)(length);
  longer.set(array);
  return longer;
}

/** An array whose elements are written before they are read. Until then they cost no memory. */
export function uninitialised(length: number): Int32Array {
  return new Int32Array(length);
}

export function copyInts(source: Int32Array, from: number, target: Int32Array, to: number, count: number): void {
  target.set(source.subarray(from, from + count), to);
}

/** A growable list of 32-bit integers that doubles as a stack. */
export class IntList {
  items: Int32Array;
  length = 0;

  constructor(capacity = 64) {
    this.items = uninitialised(Math.max(capacity, 4));
  }

  push(value: number): void {
    if (this.length === this.items.length) this.items = extended(this.items, 2 * this.length);
    this.items[this.length++] = value;
  }

  pop(): number {
    return this.items[--this.length];
  }

  top(): number {
    return this.items[this.length - 1];
  }

  clear(): void {
    this.length = 0;
  }

  /** The items, without a copy. The view is valid until the list changes. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  clone(): IntList {
    const copy = new IntList(this.length);
    copyInts(this.items, 0, copy.items, 0, this.length);
    copy.length = this.length;
    return copy;
  }
}

/** A set of small integers that is emptied in constant time, by moving on to a new stamp. */
export class Marks {
  private stamps: Int32Array;
  private stamp = 1;

  constructor(capacity = 0) {
    this.stamps = new Int32Array(capacity);
  }

  /** Empties the set and makes room for members below `capacity`. */
  reset(capacity: number): void {
    if (this.stamps.length < capacity || this.stamp === 0x3fffffff) {
      this.stamps = new Int32Array(Math.max(capacity, this.stamps.length));
      this.stamp = 0;
    }
    this.stamp++;
  }

  has(member: number): boolean {
    return this.stamps[member] === this.stamp;
  }

  /** Returns whether `member` is new. */
  add(member: number): boolean {
    if (this.stamps[member] === this.stamp) return false;
    this.stamps[member] = this.stamp;
    return true;
  }
}
