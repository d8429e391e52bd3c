import { lowestBit } from '../support/bits.js';
import { Isop } from './isop.js';
import { TruthTable } from './truth-table.js';
import { MAX_VARIABLES } from './truth.js';

/** Throws unless each variable of the table has its two bits in a cube. */
export function expectCoverable(table: TruthTable): void {
  if (table.variables > MAX_VARIABLES) throw new RangeError(`a cover has at most ${MAX_VARIABLES} variables`);
}

/** An irredundant sum of products (ISOP) of up to 16 variables, by the method of Minato and Morreale. */
export class SumOfProducts {
  private readonly isop = new Isop();
  private readonly ones = new TruthTable();
  private readonly zeros = new TruthTable();

  /** Covers a function, and returns the number of cubes. The cover may have any value where `dontCares` is 1. */
  cover(table: TruthTable, dontCares?: TruthTable): number {
    const { ones, zeros, isop } = this;
    expectCoverable(table);
    ones.copy(table).not();
    zeros.copy(table);
    if (dontCares !== undefined) {
      ones.or(dontCares);
      zeros.or(dontCares);
    }
    isop.between(ones.not().words, zeros.not().words, table.variables, ones.words);
    return isop.cubes.length;
  }

  /** The variables that a cube has uncomplemented, as a bit mask. A cube without any literal is the constant 1. */
  positives(cube: number): number {
    return this.variablesOf(cube, 0);
  }

  /** The variables that a cube has complemented, as a bit mask. */
  negatives(cube: number): number {
    return this.variablesOf(cube, 1);
  }

  private variablesOf(cube: number, complement: number): number {
    const { cubes } = this.isop;
    if (cube < 0 || cube >= cubes.length) throw new RangeError(`the cover has no cube ${cube}`);
    let variables = 0;
    for (let rest = (cubes.items[cube] >> complement) & 0x55555555; rest !== 0; rest &= rest - 1)
      variables |= 1 << (lowestBit(rest) >> 1);
    return variables;
  }
}
