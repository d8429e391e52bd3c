/** The gates and instances of a module that is being revised. */
import type { Label } from '../../core/ir/design.js';
import { Gate, type Instance, type Module, type Net, type Signal, UNCONNECTED } from './module.js';

/** A gate of some module, on the nets of the revised one. */
export interface PlacedGate {
  readonly from: Module;
  readonly gate: number;
  net: Net;
  operands: Signal[];
  /** In place of the gate's own function. */
  table?: Int32Array;
}

export interface PlacedInstance extends Instance {
  type: Module;
  label: Label;
  inputs: Signal[];
  outputs: Net[];
}

export type Part = PlacedGate | PlacedInstance;

export function netsInto(part: Part): Net[] {
  return ('net' in part ? part.operands : part.inputs).filter((signal) => signal > 1).map((signal) => signal >> 1);
}

export function netsOutOf(part: Part): Net[] {
  return 'net' in part ? [part.net] : part.outputs.filter((net) => net !== UNCONNECTED);
}

export function isWire(part: Part): boolean {
  if (!('net' in part) || part.table !== undefined) return false;
  const kind = part.from.kindOf(part.gate);
  return (
    kind <= Gate.Buffer && (part.operands[0] < 2 || (part.from.inversionOf(part.gate) ^ (part.operands[0] & 1)) === 0)
  );
}
