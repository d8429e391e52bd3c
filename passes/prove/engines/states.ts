import { AND } from '../../../core/logic/gate.js';
import { gateWords } from '../../../core/logic/vectors.js';
import type { Trace } from '../finding.js';
import { type Machine, UNKNOWN } from '../machine.js';

/** Bit-parallel simulation of a machine: one run in each bit of `stride` words. */
export class States {
  readonly values: Int32Array;
  private readonly nexts: Int32Array;

  constructor(
    readonly machine: Machine,
    readonly stride: number,
  ) {
    this.values = new Int32Array(stride * machine.size);
    this.nexts = new Int32Array(stride * machine.registers);
  }

  word(lit: number, word: number): number {
    return this.values[this.stride * (lit >> 1) + word] ^ -(lit & 1);
  }

  /** Sets a node in all runs. */
  setAll(node: number, bit: number): void {
    this.values.fill(-bit, this.stride * node, this.stride * (node + 1));
  }

  evaluate(): void {
    const { values, stride } = this;
    const { fanins, firstGate, size } = this.machine;
    for (let gate = firstGate; gate < size; gate++)
      gateWords(values, stride, gate, fanins[2 * gate], fanins[2 * gate + 1], AND);
  }

  /** A run that breaks the constraint stays where it is, to try other inputs. So every state is a reachable one. */
  clock(): void {
    const { machine, values, nexts, stride } = this;
    const start = stride * machine.firstRegister;
    for (let register = 0, at = 0; register < machine.registers; register++) {
      for (let w = 0; w < stride; w++, at++) {
        const moves = this.word(machine.constraint, w);
        nexts[at] = (this.word(machine.nexts[register], w) & moves) | (values[start + at] & ~moves);
      }
    }
    for (let at = 0; at < nexts.length; at++) values[start + at] = nexts[at];
  }

  /** Takes all runs to a cycle of a trace, from the cycle before. */
  follow(trace: Trace, frame: number): void {
    const { inputs, registers, resets, firstRegister } = this.machine;
    if (frame > 0) this.clock();
    else
      for (let i = 0; i < registers; i++)
        this.setAll(firstRegister + i, resets[i] === UNKNOWN ? trace.initial[i] : resets[i]);
    for (let i = 0; i < inputs; i++) this.setAll(1 + i, trace.inputs[frame * inputs + i]);
    this.evaluate();
  }
}
