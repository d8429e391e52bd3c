import { bitAt } from '../../core/logic/truth.js';

/** A gate's function with some of its inputs constant. */
export class Restriction {
  private table: Int32Array = new Int32Array(0);
  /** The pins that are not constant, and those that are 1. */
  private free = 0;
  private ones = 0;
  private hasConstant = false;

  /** Begins with no constant pin. */
  reset(table: Int32Array, arity: number): void {
    this.table = table;
    this.free = (1 << arity) - 1;
    this.ones = 0;
    this.hasConstant = false;
  }

  fix(pin: number, value: number): void {
    this.free &= ~(1 << pin);
    this.ones |= value << pin;
    this.hasConstant = true;
  }

  /** The value of the function, or -1 if it is no constant. */
  constant(): number {
    const { table, free, ones } = this;
    const first = bitAt(table, 0, ones);
    for (let rest = free; rest !== 0; rest = (rest - 1) & free) if (bitAt(table, 0, ones | rest) !== first) return -1;
    return first;
  }

  /** Whether a change of a pin can change the output: the same way, or with `inversion` 1 the other way. */
  passes(pin: number, inversion: number): boolean {
    const { table, ones } = this;
    const others = this.free & ~(1 << pin);
    for (let rest = others; others !== this.free; rest = (rest - 1) & others) {
      if (bitAt(table, 0, ones | rest) === inversion && bitAt(table, 0, ones | rest | (1 << pin)) !== inversion)
        return true;
      if (rest === 0) break;
    }
    return false;
  }

  /** Like `passes`, but without a constant pin the sense that the library gives an arc stands. */
  keepsSense(pin: number, inversion: number): boolean {
    return !this.hasConstant || this.passes(pin, inversion);
  }

  /** Whether another function of the same pins can be 1. */
  allows(condition: Int32Array): boolean {
    const { free, ones } = this;
    for (let rest = free; rest !== 0; rest = (rest - 1) & free) if (bitAt(condition, 0, ones | rest) === 1) return true;
    return bitAt(condition, 0, ones) === 1;
  }
}
