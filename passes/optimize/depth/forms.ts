import { andToken, operandsOf } from '../../../core/logic/factor.js';
import { FactoredForms } from '../../../core/logic/factored-forms.js';
import type { FunctionTable } from '../../../core/logic/function-table.js';
import { Isop } from '../../../core/logic/isop.js';
import { IntList } from '../../../core/support/arrays.js';
import { lowestBit, popCount } from '../../../core/support/bits.js';

/**
 * The offsets in the record of a form, whose tokens are those of factor.ts:
 *
 *     number of gates, set of variables, end of the record | tokens
 */
export const GATES = 0;
export const SUPPORT = 1;
export const END = 2;
export const TOKENS = 3;

const MAX_CUBES = 24;
/** Operands more than this many levels before the latest one count as exactly this many before it. */
const SPAN = 20;

/** Ways to build each function of a table: factored, which is smallest, and as a sum of products in either phase. */
export class Forms {
  readonly data = new IntList(1024);
  /** The forms of function f lie from `starts[f]` up to `starts[f + 1]`. */
  private readonly starts = new IntList();
  private readonly factored: FactoredForms;
  private readonly isop = new Isop();
  private readonly stack = new Int32Array(8 * MAX_CUBES);

  constructor(private readonly functions: FunctionTable) {
    this.factored = new FactoredForms(functions, MAX_CUBES);
    this.starts.push(0);
  }

  /** The first form of a function. Call it before `data` is read. */
  start(id: number): number {
    while (this.starts.length <= id + 1) this.addForms(this.starts.length - 1);
    return this.starts.items[id];
  }

  end(id: number): number {
    return this.starts.items[id + 1];
  }

  /** The level of a form whose ANDs are all trees of least height, by Kraft's inequality. */
  levelOf(form: number, leafLevels: Int32Array): number {
    const { stack } = this;
    const { items } = this.data;
    let height = 0;
    for (let at = form + TOKENS; at < items[form + END]; at++) {
      if (items[at] >= 0) {
        stack[height++] = leafLevels[items[at] >> 1];
        continue;
      }
      const first = height - operandsOf(items[at]);
      let top = 0;
      let load = 0;
      for (let i = first; i < height; i++) top = Math.max(top, stack[i]);
      for (let i = first; i < height; i++) load += 1 << Math.max(SPAN + stack[i] - top, 0);
      stack[first] = load === 0 ? 0 : top + 32 - Math.clz32(load - 1) - SPAN;
      height = first + 1;
    }
    return stack[0];
  }

  private addForms(id: number): void {
    const { functions, factored, isop, data } = this;
    const start = factored.start(id);
    if (factored.end(start) > start) {
      const form = this.begin();
      data.append(factored.data.items, start, factored.end(start) - start);
      this.finish(form);
    }
    for (let phase = 0; phase < 2; phase++) {
      const fits = isop.compute(
        functions.words.items,
        functions.startOf(id),
        functions.variablesOf(id),
        phase,
        MAX_CUBES,
      );
      if (!fits || isop.cubes.length < 2) continue;
      const form = this.begin();
      for (let i = 0; i < isop.cubes.length; i++) {
        for (let rest = isop.cubes.items[i]; rest !== 0; rest &= rest - 1) data.push(lowestBit(rest));
        data.push(andToken(popCount(isop.cubes.items[i]), 1));
      }
      data.push(andToken(isop.cubes.length, 1 - phase));
      this.finish(form);
    }
    this.starts.push(data.length);
  }

  private begin(): number {
    for (let i = 0; i < TOKENS; i++) this.data.push(0);
    return this.data.length - TOKENS;
  }

  private finish(form: number): void {
    const { items, length } = this.data;
    items[form + END] = length;
    for (let at = form + TOKENS; at < length; at++) {
      if (items[at] >= 0) items[form + SUPPORT] |= 1 << (items[at] >> 1);
      else items[form + GATES] += Math.max(operandsOf(items[at]) - 1, 0);
    }
  }
}
