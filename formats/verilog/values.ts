/** Expressions as gates, with Verilog's rules for width and sign. */
import { wordCount } from '../../core/logic/truth.js';
import { Gate, type Module, type Signal } from '../../dialects/netlist/module.js';

/**
 * A bit of a four-valued expression: a signal, `X`, `Z`, or a number below `Z` that stands for a `TriState`. Only an
 * assignment to a net, a start value and a parameter can hold more than a signal.
 */
export type Bit = number;
export const X = -1;
export const Z = -2;

/** It has the value `data` while `enable` is 1, and floats otherwise. */
export interface TriState {
  readonly data: Signal;
  readonly enable: Signal;
}

/** What an evaluator needs of the reader. */
export interface Host {
  /** Told of each batch of bits before it is made. */
  spend(bits: number): void;
  /** Told of each `x` or `z` that is taken as 0. */
  onUnknown(digit: 'x' | 'z'): void;
  /** The output of a new tri-state buffer. */
  buffer(driver: TriState): Signal;
}

/** Bits from the lsb up. */
export interface Bits {
  readonly op: 'bits';
  readonly bits: readonly Bit[];
  readonly width: number;
  readonly signed: boolean;
  /** Whether the highest bit fills a wider context even if that is unsigned. */
  readonly fills: boolean;
}

/** An operation whose width its context decides, so that its gates cannot be made yet. */
interface Operation {
  readonly op: '~' | '&' | '|' | '^' | '?' | '<<' | '>>';
  readonly operands: readonly Value[];
  /** The bits of the distance to shift; or for a chain of `?:`, the condition of each operand but the last. */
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

export function bitsValue(bits: readonly Bit[], signed = false, fills = false): Bits {
  return { op: 'bits', bits, width: bits.length, signed, fills };
}

export function operation(op: Operation['op'], operands: readonly Value[], control: readonly Signal[] = []): Operation {
  const width = operands.reduce((widest, operand) => Math.max(widest, operand.width), 0);
  return { op, operands, control, width, signed: operands.every(({ signed }) => signed) };
}

export function arithmetic(operands: readonly Value[], apply: Arithmetic['apply']): Value {
  const { width, signed } = operation('^', operands);
  return { op: 'arithmetic', operands, apply, width, signed };
}

/** Whether it reads no net. */
export function isConstant(value: Value): boolean {
  if (value.op === 'bits') return value.bits.every((bit) => bit < 2 && bit >= Z);
  return value.op === 'arithmetic' || (value.control.every((bit) => bit < 2) && value.operands.every(isConstant));
}

function numberOf(bits: readonly Signal[], signed: boolean): bigint {
  const unsigned = BigInt(`0b0${bits.toReversed().join('')}`);
  return signed ? BigInt.asIntN(bits.length, unsigned) : unsigned;
}

export class Evaluator {
  private readonly triStates: TriState[] = [];

  constructor(
    private readonly module: Module,
    private readonly host: Host,
  ) {}

  /** The value on its own. */
  bitsOf(value: Value): readonly Bit[] {
    return this.evaluate(value, value.width, value.signed);
  }

  signalsOf(value: Value): readonly Signal[] {
    return this.signals(this.bitsOf(value));
  }

  /** Undefined unless the value is a constant. */
  constantOf(value: Value): bigint | undefined {
    return isConstant(value) ? numberOf(this.signalsOf(value), value.signed) : undefined;
  }

  /** Undefined unless the value is a constant that a 32-bit integer holds. */
  integerOf(value: Value): number | undefined {
    const integer = Number(this.constantOf(value));
    return integer === (integer | 0) ? integer : undefined;
  }

  /** The value as an assignment to `width` bits leaves it. */
  assigned(value: Value, width: number): readonly Bit[] {
    const table = width === 1 ? this.lookUpTable(value) : undefined;
    if (table !== undefined) return [table];
    const bits = this.evaluate(value, Math.max(width, value.width), value.signed);
    return bits.length === width ? bits : bits.slice(0, width);
  }

  /** The bit as an operand of logic. */
  signal(bit: Bit): Signal {
    if (bit >= 0) return bit;
    if (bit < Z) return this.host.buffer(this.triStateOf(bit));
    this.host.onUnknown(bit === X ? 'x' : 'z');
    return 0;
  }

  signals(bits: readonly Bit[]): readonly Signal[] {
    for (let i = 0; i < bits.length; i++) if (bits[i] < 0) return bits.map((bit) => this.signal(bit));
    return bits;
  }

  /** The bit as the driver of a net. */
  triStateOf(bit: Bit): TriState {
    if (bit < Z) return this.triStates[Z - 1 - bit];
    return bit === Z ? { data: 0, enable: 0 } : { data: this.signal(bit), enable: 1 };
  }

  /** An AND, OR or XOR of any number of signals. It makes no gate if all are constants. */
  reduce(kind: Gate, signals: readonly Signal[]): Signal {
    if (signals.length === 1) return signals[0];
    if (signals.some((signal) => signal > 1)) return this.module.compute(kind, signals);
    if (kind === Gate.Xor) return signals.reduce((parity, signal) => parity ^ signal, 0);
    return Number(kind === Gate.And ? !signals.includes(0) : signals.includes(1));
  }

  and(a: Signal, b: Signal): Signal {
    if (a < 2 || b < 2) return a === 0 || b === 0 ? 0 : Math.max(a, b);
    return this.module.compute(Gate.And, [a, b]);
  }

  isTrue(value: Value): Signal {
    return this.reduce(Gate.Or, this.signalsOf(value));
  }

  /** A comparison of one bit with a constant makes no gate, so `reset == 0` is the same signal as `!reset`. */
  differ(operands: readonly Value[]): Signal {
    const [left, right] = this.extended(operands);
    const differences = left.map((a, i) =>
      a < 2 || right[i] < 2 ? a ^ right[i] : this.module.compute(Gate.Xor, [a, right[i]]),
    );
    return this.reduce(
      Gate.Or,
      differences.filter((signal) => signal !== 0),
    );
  }

  /** The numbers that a comparison of constants compares. */
  compared(operands: readonly Value[]): bigint[] {
    const signed = operands.every((operand) => operand.signed);
    return this.extended(operands).map((signals) => numberOf(signals, signed));
  }

  mux(select: Signal, whenTrue: Signal, whenFalse: Signal): Signal {
    if (select < 2 || whenTrue === whenFalse) return select === 0 ? whenFalse : whenTrue;
    return this.module.compute(Gate.Mux, [select, whenTrue, whenFalse]);
  }

  /** The operands at the width of the widest. */
  private extended(operands: readonly Value[]): (readonly Signal[])[] {
    const { width, signed } = operation('^', operands);
    return operands.map((operand) => this.signals(this.evaluate(operand, width, signed)));
  }

  /** A multiplexer through which a floating bit floats. */
  private choose(select: Signal, whenTrue: Bit, whenFalse: Bit): Bit {
    if (select < 2 || whenTrue === whenFalse) return select === 0 ? whenFalse : whenTrue;
    if (whenTrue > Z && whenFalse > Z) return this.mux(select, this.signal(whenTrue), this.signal(whenFalse));
    const [a, b] = [this.triStateOf(whenTrue), this.triStateOf(whenFalse)];
    const data = whenTrue === Z ? b.data : whenFalse === Z ? a.data : this.mux(select, a.data, b.data);
    const enable = a.enable + b.enable === 1 ? select ^ b.enable : this.mux(select, a.enable, b.enable);
    return Z - this.triStates.push({ data, enable });
  }

  private evaluate(value: Value, width: number, signed: boolean): readonly Bit[] {
    this.host.spend(width);
    if (value.op === 'bits') {
      const { bits } = value;
      if (bits.length === width) return bits;
      const filler = signed || value.fills ? (bits.at(-1) ?? 0) : 0;
      return Array.from({ length: width }, (_, bit) => bits[bit] ?? filler);
    }
    if (value.op === '?') {
      const arms = value.operands.map((operand) => this.evaluate(operand, width, signed));
      return value.control.reduceRight(
        (rest, select, arm) => arms[arm].map((bit, i) => this.choose(select, bit, rest[i])),
        arms[arms.length - 1],
      );
    }
    const operands = value.operands.map((operand) => this.signals(this.evaluate(operand, width, signed)));
    if (value.op === 'arithmetic') {
      const result = BigInt.asUintN(width, value.apply(...operands.map((bits) => numberOf(bits, signed))));
      return Array.from(result.toString(2).padStart(width, '0'), Number).toReversed();
    }
    const { op, control } = value;
    if (op === '~') return operands[0].map((signal) => signal ^ 1);
    if (op === '<<' || op === '>>') return this.shift(operands[0], control, op === '<<' ? -1 : 1);
    return operands[0].map((_, bit) =>
      this.reduce(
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
      this.host.spend(before.length);
      shifted = before.map((signal, bit) => this.mux(select, before[bit + direction * 2 ** power] ?? 0, signal));
    });
    return shifted;
  }

  /** Yosys writes a LUT as a constant shifted right by its inputs. */
  private lookUpTable(value: Value): Signal | undefined {
    if (value.op !== '>>' || value.control.length > 16) return undefined;
    const [constant] = value.operands;
    const arity = value.control.length;
    if (constant.op !== 'bits' || constant.width !== 1 << arity || !isConstant(constant)) return undefined;
    const rows = this.signals(constant.bits);
    const table = new Int32Array(wordCount(arity));
    for (let bit = 0; bit < 32 * table.length; bit++) table[bit >> 5] |= rows[bit % constant.width] << bit;
    return this.module.compute(Gate.Table, value.control, this.module.functions.intern(table, 0, arity));
  }
}
