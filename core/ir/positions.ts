/**
 * Where the ports, registers and boxes of an interface are among the inputs and outputs of its network. `Interface` has
 * the drawing.
 */
import type { Interface } from './design.js';
import { controlWidth } from './register.js';

/** Where each group begins. */
export interface Sections {
  readonly inputs: Readonly<Record<'registers' | 'complements' | 'boxes' | 'end', number>>;
  readonly outputs: Readonly<Record<'registers' | 'properties' | 'clocks' | 'controls' | 'boxes' | 'end', number>>;
}

export function sectionsOf({ inputs, outputs, registers, properties, boxes }: Interface): Sections {
  const total = <T>(items: readonly T[], width: (item: T) => number): number =>
    items.reduce((sum, item) => sum + width(item), 0);
  const complements = inputs.length + registers.length;
  const boxOutputs = complements + total(registers, ({ polarity }) => Number(polarity === 'both'));
  const firstProperty = outputs.length + registers.length;
  const clocks = firstProperty + total(properties, ({ width }) => width);
  const controls = clocks + total(registers, ({ clocked }) => Number(clocked === true));
  const boxInputs = controls + total(registers, (register) => controlWidth(register.controls));
  return {
    inputs: {
      registers: inputs.length,
      complements,
      boxes: boxOutputs,
      end: boxOutputs + total(boxes, (box) => box.outputs.length),
    },
    outputs: {
      registers: outputs.length,
      properties: firstProperty,
      clocks,
      controls,
      boxes: boxInputs,
      end: boxInputs + total(boxes, (box) => box.inputs.length),
    },
  };
}

/** The places of one register. */
export interface RegisterPositions {
  /** Among the network's inputs: its output, and with both polarities the complement. */
  readonly sources: readonly number[];
  /** Among the network's outputs: its data, its clock if it has one, and the signals of its controls. */
  readonly sinks: readonly number[];
}

export function registerPositions(boundary: Interface): RegisterPositions[] {
  const { inputs, outputs } = sectionsOf(boundary);
  let [complement, clock, control] = [inputs.complements, outputs.clocks, outputs.controls];
  return boundary.registers.map(({ polarity, clocked, controls }, i) => {
    const [sources, sinks] = [[inputs.registers + i], [outputs.registers + i]];
    if (polarity === 'both') sources.push(complement++);
    if (clocked === true) sinks.push(clock++);
    for (let left = controlWidth(controls); left > 0; left--) sinks.push(control++);
    return { sources, sinks };
  });
}
