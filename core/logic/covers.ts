import type { FunctionTable } from './function-table.js';
import { Isop } from './isop.js';
import { IntList } from '../support/arrays.js';

/** A cover, in the encoding of `Isop`, of every function in a table. */
export class Covers {
  /** The cubes of function f are those from `starts[f]` up to `starts[f + 1]`. */
  readonly cubes = new IntList();
  readonly starts = new IntList();
  private readonly isop = new Isop();

  constructor(
    private readonly functions: FunctionTable,
    /** 1 to cover the off-sets. */
    private readonly complement = 0,
  ) {
    this.starts.push(0);
  }

  /** The first cube of function `id`. Call it before `cubes` is read. */
  start(id: number): number {
    const { functions, isop } = this;
    for (let next = this.starts.length - 1; next <= id; next++) {
      isop.compute(functions.words.items, functions.startOf(next), functions.variablesOf(next), this.complement);
      for (let i = 0; i < isop.cubes.length; i++) this.cubes.push(isop.cubes.items[i]);
      this.starts.push(this.cubes.length);
    }
    return this.starts.items[id];
  }

  count(id: number): number {
    const start = this.start(id);
    return this.end(id) - start;
  }

  end(id: number): number {
    return this.starts.items[id + 1];
  }
}
