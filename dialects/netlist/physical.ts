/** Cells that only the layout needs. */
import { type Instance, UNCONNECTED } from './module.js';

/** Whether it is a tap, a filler, a decoupling capacitor or an antenna diode: a cell with no output, and at most one input. */
export function computesNothing({ type, inputs }: Instance): boolean {
  if (type.body !== 'none' || type.outputs.length > 0) return false;
  const isDiode = type.cellArea !== undefined && inputs.length === 1 && type.ports?.at(0)?.inout !== true;
  return isDiode || inputs.every((signal) => signal === UNCONNECTED);
}
