/** Cells that only the layout needs. */
import { type Instance, Module, UNCONNECTED } from './module.js';
import { pinRolesOf } from './special-nets.js';

/** The type of a cell that nothing defines, and whose instances have no other pins than supply pins. */
export function physicalType(name: string): Module {
  const type = new Module(name);
  [type.body, type.cellArea] = ['none', 0];
  return type;
}

/** `connected` has the positions of the inputs that an instance connects. */
export function isPhysical(type: Module, connected: readonly number[]): boolean {
  if (type.body !== 'none' || type.outputs.length > 0) return false;
  const roles = pinRolesOf(type)?.inputs;
  const pins = connected.filter((pin) => roles?.[pin] !== 'supply');
  const signalPins = roles?.filter((role) => role !== 'supply').length ?? type.inputs.length;
  const isDiode = type.cellArea !== undefined && signalPins === 1 && roles?.includes('inout') !== true;
  return isDiode || pins.length === 0;
}

/** Whether it is a tap, a filler, a decoupling capacitor or an antenna diode: a cell with no output, and at most one signal input. */
export function computesNothing({ type, inputs }: Instance): boolean {
  if (type.body !== 'none' || type.outputs.length > 0) return false;
  return isPhysical(
    type,
    inputs.flatMap((signal, pin) => (signal === UNCONNECTED ? [] : pin)),
  );
}
