import type { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, not, TRUE } from '../../core/ir/literal.js';
import { bitAt, wordCount } from '../../core/logic/truth.js';
import { RowMaker, tableOf } from './functions.js';
import { EITHER, Gate, type Module, ONE } from './module.js';

/** A value that may be unsettled: when it is known to be 0, and when to be 1. */
export type Ternary = readonly [isZero: Lit, isOne: Lit];

export const UNSETTLED: Ternary = [FALSE, FALSE];

/** Up to this many operands, a gate settles whenever its settled operands decide it. A wider one goes row by row. */
export const MAX_EXACT = 8;

export function settled(lit: Lit): Ternary {
  return [not(lit), lit];
}

export function negatedIf(value: Ternary, complement: number): Ternary {
  return complement === 1 ? [value[1], value[0]] : value;
}

/** The gates of a module over ternary values, as logic. */
export class TernaryLogic {
  private readonly rows: RowMaker;
  private readonly table = new Int32Array(wordCount(MAX_EXACT));

  constructor(
    private readonly module: Module,
    private readonly editor: Editor,
  ) {
    this.rows = new RowMaker(module);
  }

  build(gate: number, operands: readonly Ternary[]): Ternary {
    const { module } = this;
    if (module.kindOf(gate) === Gate.Xor) {
      return negatedIf(
        operands.reduce((a, b) => this.xor(a, b), settled(FALSE)),
        module.inversionOf(gate),
      );
    }
    if (operands.length <= MAX_EXACT) {
      const table = tableOf(module, gate, this.table);
      return this.lookUp((minterm) => bitAt(table, 0, minterm) as Lit, operands);
    }
    const { bytes, start, count, inverted } = this.rows.rowsOf(gate, false);
    let none = settled(TRUE);
    for (let row = 0, at = start; row < count; row++) {
      let product = settled(TRUE);
      for (const operand of operands) {
        const wanted = bytes[at++];
        if (wanted !== EITHER) product = this.and(product, negatedIf(operand, wanted === ONE ? 0 : 1));
      }
      none = this.and(none, negatedIf(product, 1));
    }
    return negatedIf(none, 1 - inverted);
  }

  private and(a: Ternary, b: Ternary): Ternary {
    return [this.editor.or(a[0], b[0]), this.editor.and(a[1], b[1])];
  }

  private xor(a: Ternary, b: Ternary): Ternary {
    return this.and(negatedIf(this.and(a, b), 1), negatedIf(this.and(negatedIf(a, 1), negatedIf(b, 1)), 1));
  }

  /** It has a value if every entry of the table that the first `count` operands leave possible has that value. */
  lookUp(table: (minterm: number) => Lit, operands: readonly Ternary[], count = operands.length, minterm = 0): Ternary {
    if (count === 0) return settled(table(minterm));
    const { editor } = this;
    const [isZero, isOne] = operands[count - 1];
    const low = this.lookUp(table, operands, count - 1, minterm);
    const high = this.lookUp(table, operands, count - 1, minterm | (1 << (count - 1)));
    const rail = (side: 0 | 1): Lit =>
      low[side] === high[side] ? low[side] : editor.and(editor.or(isOne, low[side]), editor.or(isZero, high[side]));
    return [rail(0), rail(1)];
  }
}
