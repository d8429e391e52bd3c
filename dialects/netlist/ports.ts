import { type Name, type Port, widthOf } from '../../core/ir/design.js';
import type { Module, Net } from './module.js';

/** `ports`, unless they say no more than the lists of inputs and outputs do. */
export function informative(ports: readonly Port[]): readonly Port[] | undefined {
  const plain = ports.every(
    (port, i) =>
      port.range === undefined &&
      port.inout !== true &&
      port.signed !== true &&
      port.threeState !== true &&
      (port.direction === 'output' || ports[i - 1]?.direction !== 'output'),
  );
  return plain ? undefined : ports;
}

/** A port with the place of its first bit among the module's inputs or outputs. */
export interface PlacedPort extends Omit<Port, 'name'> {
  readonly name: Name;
  readonly position: number;
  readonly net: Net;
}

export function placedPorts(module: Module): PlacedPort[] {
  const lists = { input: module.inputs, output: module.outputs };
  const next = { input: 0, output: 0 };
  const place = (port: Port): PlacedPort => {
    const position = next[port.direction];
    next[port.direction] += widthOf(port.range);
    return { ...port, position, net: lists[port.direction].items[position] };
  };
  if (module.ports !== undefined) return module.ports.map(place);
  const implied: PlacedPort[] = [];
  for (const direction of ['input', 'output'] as const) {
    const { items, length } = lists[direction];
    for (let position = 0; position < length; position++)
      implied.push({ name: module.nameOf(items[position]), direction, position, net: items[position] });
  }
  return implied;
}
