/** What each pin of a register is for, whatever its cell calls it. */
import type { Control, Register } from '../../core/ir/register.js';
import type { RegisterPin } from '../library/timing-rules.js';
import type { Latch, Module, Signal } from './module.js';
import { inputsOfLatch, registerTypeOf } from './registers.js';

/** What constraints call the pins of a register without a cell. */
const USUAL_NAMES: Readonly<Record<RegisterPin, string>> = {
  '(data)': 'D',
  '(clock)': 'CLK',
  '(value)': 'Q',
  '(complement)': 'QN',
  '(enable)': 'E',
  '(reset)': 'R',
  '(set)': 'S',
  '(load)': 'L',
  '(loaded)': 'AD',
};

/** A register that has no label is named after its net, as `state_reg[3]` is after `state[3]`. */
export function instanceNameOf({ label, name }: Pick<Register, 'label' | 'name'>): string | undefined {
  return label?.name ?? name?.replace(/(\[-?\d+\])*$/, '_reg$&');
}

/** In the order of `inputsOfLatch`, and of the sinks of `RegisterPositions`. */
export function inputPinsOf(isClocked: boolean, controls: readonly Control[] = []): RegisterPin[] {
  const ofControls = controls.flatMap(({ kind }): RegisterPin[] =>
    kind === 'load' ? ['(load)', '(loaded)'] : [`(${kind})`],
  );
  return isClocked ? ['(data)', '(clock)', ...ofControls] : ['(data)', ...ofControls];
}

export function pinsOfLatch(latch: Latch): { name: string; role: RegisterPin; signal: Signal }[] {
  const signals = [...inputsOfLatch(latch), 2 * latch.net];
  const roles: RegisterPin[] = [...inputPinsOf(latch.clock !== undefined, latch.controls), '(value)'];
  return roles.map((role, i) => ({ name: USUAL_NAMES[role], role, signal: signals[i] }));
}

/** By position among the inputs and the outputs of a cell; undefined unless it is a register. */
export function registerPinsOf(type: Module): Record<'inputs' | 'outputs', RegisterPin[]> | undefined {
  const register = registerTypeOf(type);
  if (register === undefined) return undefined;
  const roles = inputPinsOf(register.latch.clock !== undefined, register.latch.controls);
  return {
    inputs: Array.from(type.inputs.view(), (_, pin) => roles[register.inputs.indexOf(pin)]),
    outputs: Array.from(type.outputs.view(), (_, pin) => (register.outputs[0] === pin ? '(value)' : '(complement)')),
  };
}
