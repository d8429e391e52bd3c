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
  /** In place of the gate's own label. */
  label?: Label;
}

export interface PlacedInstance extends Instance {
  type: Module;
  label: Label;
  inputs: Signal[];
  outputs: Net[];
}

export type Element = PlacedGate | PlacedInstance;

export function netsInto(element: Element): Net[] {
  return ('net' in element ? element.operands : element.inputs)
    .filter((signal) => signal > 1)
    .map((signal) => signal >> 1);
}

export function netsOutOf(element: Element): Net[] {
  return 'net' in element ? [element.net] : element.outputs.filter((net) => net !== UNCONNECTED);
}

export function isWire(element: Element): boolean {
  if (!('net' in element) || element.table !== undefined) return false;
  const kind = element.from.kindOf(element.gate);
  return (
    kind <= Gate.Buffer &&
    (element.operands[0] < 2 || (element.from.inversionOf(element.gate) ^ (element.operands[0] & 1)) === 0)
  );
}
