import { IntList } from '../support/arrays.js';
import { popCount } from '../support/bits.js';
import { Factorer } from './factor.js';
import type { FunctionTable } from './function-table.js';
import { Isop } from './isop.js';

/** The smaller factored form, from the on-set or the off-set, of each function in a table. Each is found once. */
export class FactoredForms {
  /**
   * One record for each function that was asked for. The tokens are those of factor.ts:
   *
   *     number of literals, number of tokens | tokens
   *                                          ^ start
   */
  readonly data = new IntList(1024);
  private readonly records = new IntList();
  private readonly isop = new Isop();
  private readonly factorer = new Factorer();

  constructor(
    private readonly functions: FunctionTable,
    /** A function gets no form if both its covers have more cubes than this. */
    private readonly maxCubes = 0x3fffffff,
  ) {
    this.data.push(0);
  }

  /** Where the tokens of function `id` begin in `data`. */
  start(id: number): number {
    while (this.records.length <= id) this.records.push(0);
    if (this.records.items[id] === 0) this.records.items[id] = this.compute(id);
    return this.records.items[id];
  }

  /** Where the tokens from `start` end. There are none if the function has no form. */
  end(start: number): number {
    return start + this.data.items[start - 1];
  }

  literals(start: number): number {
    return this.data.items[start - 2];
  }

  private compute(id: number): number {
    const { functions, isop, factorer, data } = this;
    data.push(0x3fffffff);
    data.push(0);
    const start = data.length;
    let limit = this.maxCubes;
    for (let complement = 0; complement < 2; complement++) {
      if (!isop.compute(functions.words.items, functions.startOf(id), functions.variablesOf(id), complement, limit)) {
        continue;
      }
      let used = 0;
      for (let i = 0; i < isop.cubes.length; i++) used |= isop.cubes.items[i];
      factorer.factor(isop.cubes, complement);
      const { form } = factorer;
      let literals = 0;
      for (let i = 0; i < form.length; i++) if (form.items[i] >= 0) literals++;
      if (literals < this.literals(start)) {
        data.length = start;
        for (let i = 0; i < form.length; i++) data.push(form.items[i]);
        data.items[start - 2] = literals;
        data.items[start - 1] = form.length;
      }
      // A form with each needed literal once is minimal.
      if (literals === popCount(used)) break;
      limit = Math.min(limit, 4 * isop.cubes.length + 8);
    }
    return start;
  }
}
