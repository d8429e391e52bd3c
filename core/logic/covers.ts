import type { FunctionTable } from './function-table.js';
import { Isop } from './isop.js';
import { IntList } from '../support/arrays.js';

/** An on-set cover, in the encoding of `Isop`, of every function in a table. */
export class Covers {
  /** The cubes of function f are those from `starts[f]` up to `starts[f + 1]`. */
  readonly cubes = new IntList();
  readonly starts = new IntList();
  private readonly isop = new Isop();

  constructor(private readonly functions: FunctionTable) {
    this.starts.push(0);
  }

  /** The first cube of function `id`. Call it before `cubes` is read. */
  start(id: number): number {
    const { functions, isop } = this;
    for (let next = this.starts.length - 1; next <= id; next++) {
      isop.compute(functions.words.items, functions.startOf(next), functions.variablesOf(next), 0);
      for (let i = 0; i < isop.cubes.length; i++) this.cubes.push(isop.cubes.items[i]);
      this.starts.push(this.cubes.length);
    }
    return this.starts.items[id];
  }

  end(id: number): number {
    return this.starts.items[id + 1];
  }
}
