/**
 * Arrays of instances in hierarchical names. Tools disagree on their elements' numbers: what Verilog calls `u[0]` in an array
 * `u [0:3]`, Yosys calls `u[3]`.
 */

const ELEMENT = /\[(-?\d+)\](?=\.)/g;

/** An array goes by its path without indices, so that it is the same in every element of an outer array. */
function arrayAt(name: string, offset: number): string {
  return name.slice(0, offset).replace(ELEMENT, '');
}

export class InstanceArrays {
  private readonly ranges = new Map<string, { low: number; high: number }>();

  constructor(names: Iterable<string>) {
    for (const name of names) {
      for (const { 1: digits, index: offset } of name.matchAll(ELEMENT)) {
        const [array, index] = [arrayAt(name, offset), Number(digits)];
        const { low = index, high = index } = this.ranges.get(array) ?? {};
        this.ranges.set(array, { low: Math.min(low, index), high: Math.max(high, index) });
      }
    }
  }

  /** Those with several elements, each before the arrays inside it. */
  get all(): string[] {
    return [...this.ranges].flatMap(([array, { low, high }]) => (low < high ? array : []));
  }

  /** `name` with the elements of the arrays in `reversed` counted from the other end. */
  renumber(name: string, reversed: readonly string[]): string {
    return name.replace(ELEMENT, (whole, digits: string, offset: number) => {
      const array = arrayAt(name, offset);
      const range = reversed.includes(array) ? this.ranges.get(array) : undefined;
      return range === undefined ? whole : `[${range.low + range.high - Number(digits)}]`;
    });
  }
}
