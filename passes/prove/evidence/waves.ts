/** Converts traces to and from the designs' own signals, as witnesses and waveforms. */
import type { Name } from '../../../core/ir/design.js';
import type { Wave } from '../../../formats/vcd.js';
import type { Witness } from '../../../formats/witness.js';
import { safetyProperties } from '../designs.js';
import type { Trace } from '../finding.js';
import { UNKNOWN } from '../machine.js';
import type { Problem } from '../problem.js';

/** For a problem of one design. Bits that `isKnown` rejects are written as x. */
export function witnessOf(
  { machine, designs }: Problem,
  trace: Trace,
  isKnown: (bit: number) => boolean = () => true,
): Witness {
  const ports = designs[0].design.interface.inputs;
  const show = (bit: number, value: number): string => (isKnown(bit) ? String(value) : 'x');
  return {
    initial: Array.from(machine.resets, (reset, i) =>
      reset === UNKNOWN ? show(trace.inputs.length + i, trace.initial[i]) : reset,
    ).join(''),
    inputs: Array.from({ length: trace.frames }, (_, frame) =>
      ports.map((_name, i) => show(frame * machine.inputs + i, trace.inputs[frame * machine.inputs + i])).join(''),
    ),
  };
}

/** An x counts as 0, and so do the outputs of boxes. */
export function traceOf({ machine }: Problem, { initial, inputs }: Witness): Trace {
  const bitsOf = (text: string): Int32Array => Int32Array.from(text, (symbol) => Number(symbol === '1'));
  return {
    frames: inputs.length,
    initial: bitsOf(initial),
    inputs: bitsOf(inputs.map((row) => row.padEnd(machine.inputs, '0')).join('')),
  };
}

/** Signals without a name get the one that AIGER's symbol table would have for them. */
export function namesOf(names: readonly Name[], letter: string): string[] {
  return names.map((name, i) => name ?? `${letter}${i}`);
}

/** The inputs, registers, outputs and safety properties of each design in each cycle. */
export function wavesOf(problem: Problem, trace: Trace): Record<'inputs' | 'registers' | 'outputs', Wave[]>[] {
  const cycles = [...problem.cycles([trace])];
  return problem.designs.map(({ design: { interface: boundary } }, side) => {
    const wave = (name: string, from: 'inputs' | 'outputs', index: number): Wave => ({
      name,
      values: cycles.map((signals) => signals[side][from][index] & 1).join(''),
    });
    const bads =
      problem.designs.length > 1
        ? []
        : safetyProperties(boundary).filter(({ output }) => output >= boundary.outputs.length);
    return {
      inputs: namesOf(boundary.inputs, 'i').map((name, i) => wave(name, 'inputs', i)),
      registers: namesOf(
        boundary.registers.map(({ name }) => name),
        'l',
      ).map((name, i) => wave(name, 'inputs', boundary.inputs.length + i)),
      outputs: [
        ...namesOf(boundary.outputs, 'o').map((name, i) => wave(name, 'outputs', i)),
        ...bads.map(({ name, output }) => wave(name, 'outputs', output)),
      ],
    };
  });
}
