import { extended, IntList } from '../../core/support/arrays.js';

/** 0, 1, `X`, `Z`, or from `FIRST_BIT` on a signal bit of one module. */
export type Bit = number;
export const Z = -1;
export const X = -2;
export const FIRST_BIT = 2;

/** Yosys counts from 2, so its numbers index an array. Other writers may use any integer. */
const MAX_INDEXED = 1 << 24;

/** Renumbers the bits of a module densely, in the order in which they first appear. */
export class BitNumbering {
  private indexed: Int32Array = new Int32Array(1024);
  private readonly others = new Map<number, Bit>();
  private readonly ids = new IntList();

  get size(): number {
    return this.ids.length;
  }

  bitOf(id: number): Bit {
    if (id < 0 || id >= MAX_INDEXED) {
      if (!this.others.has(id)) this.others.set(id, this.add(id));
      return this.others.get(id) as Bit;
    }
    if (id >= this.indexed.length) this.indexed = extended(this.indexed, 2 * id);
    return (this.indexed[id] ||= this.add(id));
  }

  /** Begins the next module. */
  clear(): void {
    for (const id of this.ids.view()) if (id >= 0 && id < MAX_INDEXED) this.indexed[id] = 0;
    this.others.clear();
    this.ids.clear();
  }

  private add(id: number): Bit {
    this.ids.push(id);
    return FIRST_BIT + this.ids.length - 1;
  }
}
