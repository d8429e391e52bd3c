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

/** `copyInts` for short runs, where a loop is faster than a bulk copy. The runs must be disjoint or identical. */
export function copyFew(source: Int32Array, from: number, target: Int32Array, to: number, count: number): void {
  for (let i = 0; i < count; i++) target[to + i] = source[from + i];
}

/** A growable list of 32-bit integers that doubles as a stack. */
export class IntList {
  /** The first `length` entries are the list. The array is replaced when the list grows. */
  items: Int32Array;
  /** The number of items. Lowering it drops the last ones. */
  length = 0;

  /** An empty list, with room for `capacity` items before it has to grow. */
  constructor(capacity = 64) {
    this.items = uninitialised(Math.max(capacity, 4));
  }

  /** Adds an item at the end. */
  push(value: number): void {
    if (this.length === this.items.length) this.items = extended(this.items, 2 * this.length);
    this.items[this.length++] = value;
  }

  /** @internal */
  pushTwo(first: number, second: number): void {
    const { length } = this;
    if (length + 2 > this.items.length) this.items = extended(this.items, 2 * length);
    const { items } = this;
    items[length] = first;
    items[length + 1] = second;
    this.length = length + 2;
  }

  /** Adds `count` items of `source`, from `from` on. */
  append(source: Int32Array, from: number, count: number): void {
    if (this.length + count > this.items.length) this.items = extended(this.items, 2 * (this.length + count));
    copyFew(source, from, this.items, this.length, count);
    this.length += count;
  }

  /**
   * Replaces the items by `count` items of `source`, from `from` on.
   * @internal
   */
  assign(source: Int32Array, from: number, count: number): void {
    this.items = extended(this.items, count);
    this.length = count;
    copyInts(source, from, this.items, 0, count);
  }

  /** Removes the last item, which must exist, and returns it. */
  pop(): number {
    return this.items[--this.length];
  }

  /** The last item, which must exist. */
  top(): number {
    return this.items[this.length - 1];
  }

  /** Empties the list, and keeps its room. */
  clear(): void {
    this.length = 0;
  }

  /** The items, without a copy. The view is valid until the list changes. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  /** @internal */
  clone(): IntList {
    const copy = new IntList(this.length);
    copyInts(this.items, 0, copy.items, 0, this.length);
    copy.length = this.length;
    return copy;
  }
}

/** A set of small integers that is emptied in time proportional to its size, at one byte for each possible member. */
export class Marks {
  private flags = new Uint8Array(0);
  private readonly members = new IntList();

  /** Empties the set and makes room for members below `capacity`. */
  reset(capacity: number): void {
    const { flags, members } = this;
    while (members.length > 0) flags[members.pop()] = 0;
    if (flags.length < capacity) this.flags = new Uint8Array(capacity);
  }

  has(member: number): boolean {
    return this.flags[member] === 1;
  }

  /** `has` as 0 or 1, for sums without a branch. */
  countOf(member: number): number {
    return this.flags[member];
  }

  /** Returns whether `member` is new. */
  add(member: number): boolean {
    if (this.flags[member] === 1) return false;
    this.flags[member] = 1;
    this.members.push(member);
    return true;
  }
}
