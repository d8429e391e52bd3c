/** Expressions as gates, with Verilog's rules for width and sign. */
import { wordCount } from '../../core/logic/truth.js';
import { Gate, type Module, type Signal } from '../../dialects/netlist/module.js';

/** Signals from the lsb up. */
export interface Bits {
  readonly op: 'bits';
  readonly bits: readonly Signal[];
  readonly width: number;
  readonly signed: boolean;
}

/** An operation whose width its context decides, so that its gates cannot be made yet. */
interface Operation {
  readonly op: '~' | '&' | '|' | '^' | '?' | '<<' | '>>';
  readonly operands: readonly Value[];
  /** The condition, or the bits of the distance to shift. */
  readonly control: readonly Signal[];
  readonly width: number;
  readonly signed: boolean;
}

/** Arithmetic on constants. It waits for its context too, which decides how the operands are extended and where the result wraps. */
interface Arithmetic {
  readonly op: 'arithmetic';
  readonly operands: readonly Value[];
  readonly apply: (...operands: bigint[]) => bigint;
  readonly width: number;
  readonly signed: boolean;
}

export type Value = Bits | Operation | Arithmetic;

export const BITWISE = { '&': Gate.And, '|': Gate.Or, '^': Gate.Xor } as const;

export function bitsValue(bits: readonly Signal[], signed = false): Bits {
  return { op: 'bits', bits, width: bits.length, signed };
}

export function operation(op: Operation['op'], operands: readonly Value[], control: readonly Signal[] = []): Operation {
  const width = operands.reduce((widest, operand) => Math.max(widest, operand.width), 0);
  return { op, operands, control, width, signed: operands.every(({ signed }) => signed) };
}

export function arithmetic(operands: readonly Value[], apply: Arithmetic['apply']): Value {
  const { width, signed } = operation('^', operands);
  return { op: 'arithmetic', operands, apply, width, signed };
}

/** Whether it is a number, a parameter, or arithmetic on those. */
export function isConstant(value: Value): boolean {
  return value.op === 'arithmetic' || (value.op === 'bits' && value.bits.every((bit) => bit < 2));
}

function numberOf(bits: readonly Signal[], signed: boolean): bigint {
  const unsigned = BigInt(`0b${bits.toReversed().join('')}`);
  return signed ? BigInt.asIntN(bits.length, unsigned) : unsigned;
}

export class Evaluator {
  constructor(
    private readonly module: Module,
    /** Told of each batch of bits before it is made. */
    private readonly spend: (bits: number) => void,
  ) {}

  /** The value on its own. */
  bitsOf(value: Value): readonly Signal[] {
    return this.evaluate(value, value.width, value.signed);
  }

  /** Undefined unless the value is a constant that a 32-bit integer holds. */
  integerOf(value: Value): number | undefined {
    const integer = isConstant(value) ? Number(numberOf(this.bitsOf(value), value.signed)) : NaN;
    return integer === (integer | 0) ? integer : undefined;
  }

  /** The value as an assignment to `width` bits leaves it. */
  assigned(value: Value, width: number): readonly Signal[] {
    const table = width === 1 ? this.lookUpTable(value) : undefined;
    if (table !== undefined) return [table];
    const bits = this.evaluate(value, Math.max(width, value.width), value.signed);
    return bits.length === width ? bits : bits.slice(0, width);
  }

  reduce(kind: Gate, bits: readonly Signal[]): Signal {
    return bits.length === 1 ? bits[0] : this.module.compute(kind, bits);
  }

  isTrue(value: Value): Signal {
    return this.reduce(Gate.Or, this.bitsOf(value));
  }

  mux(select: Signal, whenTrue: Signal, whenFalse: Signal): Signal {
    if (select < 2 || whenTrue === whenFalse) return select === 0 ? whenFalse : whenTrue;
    return this.module.compute(Gate.Mux, [select, whenTrue, whenFalse]);
  }

  private evaluate(value: Value, width: number, signed: boolean): readonly Signal[] {
    this.spend(width);
    if (value.op === 'bits') {
      const { bits } = value;
      return bits.length === width
        ? bits
        : Array.from({ length: width }, (_, bit) => bits[bit] ?? (signed ? bits[bits.length - 1] : 0));
    }
    const operands = value.operands.map((operand) => this.evaluate(operand, width, signed));
    if (value.op === 'arithmetic') {
      const result = BigInt.asUintN(width, value.apply(...operands.map((bits) => numberOf(bits, signed))));
      return Array.from(result.toString(2).padStart(width, '0'), Number).toReversed();
    }
    const { op, control } = value;
    if (op === '~') return operands[0].map((signal) => signal ^ 1);
    if (op === '?') return operands[0].map((signal, bit) => this.mux(control[0], signal, operands[1][bit]));
    if (op === '<<' || op === '>>') return this.shift(operands[0], control, op === '<<' ? -1 : 1);
    return operands[0].map((_, bit) =>
      this.module.compute(
        BITWISE[op],
        operands.map((bits) => bits[bit]),
      ),
    );
  }

  private shift(bits: readonly Signal[], distance: readonly Signal[], direction: number): readonly Signal[] {
    let shifted = bits;
    distance.forEach((select, power) => {
      if (select === 0) return;
      const before = shifted;
      this.spend(before.length);
      shifted = before.map((signal, bit) => this.mux(select, before[bit + direction * 2 ** power] ?? 0, signal));
    });
    return shifted;
  }

  /** Yosys writes a LUT as a constant shifted right by its inputs. */
  private lookUpTable(value: Value): Signal | undefined {
    if (value.op !== '>>' || value.control.length > 16) return undefined;
    const [constant] = value.operands;
    const arity = value.control.length;
    if (constant.op !== 'bits' || constant.width !== 1 << arity || constant.bits.some((bit) => bit > 1))
      return undefined;
    const table = new Int32Array(wordCount(arity));
    for (let bit = 0; bit < 32 * table.length; bit++) table[bit >> 5] |= constant.bits[bit % constant.width] << bit;
    return this.module.compute(Gate.Table, value.control, this.module.functions.intern(table, 0, arity));
  }
}
