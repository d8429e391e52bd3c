import type { Trace } from '../finding.js';
import { type Machine, UNKNOWN } from '../machine.js';

/** A ternary value is 0, 1, or unknown. Both 2 and 3 mean unknown, so that a complement is still an XOR with 1. */
export const X = 2;

/** The bits of a trace are numbered: the inputs, cycle after cycle, and then the first state. */
export function bitCount({ inputs, registers }: Machine, { frames }: Trace): number {
  return frames * inputs + registers;
}

export function valueIn(values: Uint8Array, lit: number): number {
  return values[lit >> 1] ^ (lit & 1);
}

/**
 * Ternary simulation of a trace of which only some bits are known. It keeps the state of each cycle, and evaluates
 * gates on demand.
 */
export class TernaryRun {
  private readonly states: Uint8Array[] = [];
  private readonly values: Uint8Array;

  /** By default all bits are known. */
  constructor(
    readonly machine: Machine,
    readonly trace: Trace,
    private readonly isKnown: (bit: number) => boolean = () => true,
  ) {
    const start = trace.frames * machine.inputs;
    this.values = new Uint8Array(machine.size);
    this.states.push(
      Uint8Array.from(machine.resets, (reset, i) =>
        reset !== UNKNOWN ? reset : isKnown(start + i) ? trace.initial[i] : X,
      ),
    );
    for (let frame = 1; frame < trace.frames; frame++) {
      const values = this.at(frame - 1);
      this.states.push(Uint8Array.from(machine.nexts, (next) => valueIn(values, next)));
    }
  }

  registerAt(frame: number, register: number): number {
    return this.states[frame][register];
  }

  /** The value of every node in a cycle, valid until the next call. */
  at(frame: number): Uint8Array {
    const { values, trace } = this;
    const { inputs, fanins, firstRegister, firstGate, size } = this.machine;
    for (let i = 0, bit = frame * inputs; i < inputs; i++, bit++)
      values[1 + i] = this.isKnown(bit) ? trace.inputs[bit] : X;
    values.set(this.states[frame], firstRegister);
    for (let gate = firstGate; gate < size; gate++) {
      const a = valueIn(values, fanins[2 * gate]);
      const b = valueIn(values, fanins[2 * gate + 1]);
      values[gate] = a === 0 || b === 0 ? 0 : a === 1 && b === 1 ? 1 : X;
    }
    return values;
  }

  /** The first cycle in which each property is sure to fail, or -1. */
  failures(): Int32Array {
    const { bads, constraint } = this.machine;
    const failures = new Int32Array(bads.length).fill(-1);
    for (let frame = 0; frame < this.trace.frames; frame++) {
      const values = this.at(frame);
      for (let i = 0; i < bads.length; i++) if (failures[i] < 0 && valueIn(values, bads[i]) === 1) failures[i] = frame;
      if (valueIn(values, constraint) !== 1) break;
    }
    return failures;
  }
}

/** The trace up to and including the cycle `last`. */
export function truncated(machine: Machine, trace: Trace, last: number): Trace {
  return { ...trace, frames: last + 1, inputs: trace.inputs.subarray(0, (last + 1) * machine.inputs) };
}
