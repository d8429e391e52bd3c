import { Module, type Net, UNCONNECTED } from '../../../dialects/netlist/module.js';
import { netsInto, netsOutOf, type Part } from '../../../dialects/netlist/part.js';
import { inputsOfLatch } from '../../../dialects/netlist/registers.js';
import { Revision } from '../../../dialects/netlist/revision.js';

/** The driver and the fanouts of each net, in the revision as it is now. */
export class Connections {
  readonly drivers = new Map<Net, Part>();
  private readonly fanouts = new Map<Net, Part[]>();

  constructor({ gates, instances }: Revision) {
    for (const part of [...gates, ...instances]) {
      for (const net of netsOutOf(part)) this.drivers.set(net, part);
      for (const net of new Set(netsInto(part)))
        if (this.fanouts.get(net)?.push(part) === undefined) this.fanouts.set(net, [part]);
    }
  }

  fanoutsOf(net: Net): readonly Part[] {
    return this.fanouts.get(net) ?? [];
  }

  /** The parts and what lies up to `levels` before or after them. Boxes end the walk. */
  around(parts: Iterable<Part>, levels: number): Set<Part> {
    const region = new Set(parts);
    const start = [...region];
    const steps = [
      (part: Part) => netsInto(part).flatMap((net) => this.drivers.get(net) ?? []),
      (part: Part) => netsOutOf(part).flatMap((net) => this.fanoutsOf(net)),
    ];
    for (const step of steps) {
      let front = start;
      for (let level = 0; level < levels && front.length > 0; level++) {
        front = [...new Set(front.flatMap(step))].filter(
          (part) => !region.has(part) && ('net' in part || !part.type.isOpaque),
        );
        for (const part of front) region.add(part);
      }
    }
    return region;
  }
}

export function nameIn({ names, module }: Revision, net: Net): string {
  return (net < module.netCount ? module.nameOf(net) : (names[net] as string)) ?? `n${net}`;
}

/** The parts as a module `patch`, whose ports bear the names of the nets by which they meet the rest. */
export function patchModule(revision: Revision, parts: ReadonlySet<Part>): Module {
  const { module, latches } = revision;
  const connections = new Connections(revision);
  const driven = new Set([...parts].flatMap(netsOutOf));
  const inputs = new Set([...parts].flatMap(netsInto).filter((net) => !driven.has(net)));
  const clocked = new Set(latches.flatMap(inputsOfLatch).map((signal) => signal >> 1));
  const leaves = (net: Net): boolean =>
    net < module.netCount ||
    clocked.has(net) ||
    !connections.fanoutsOf(net).some((part) => parts.has(part)) ||
    connections.fanoutsOf(net).some((part) => !parts.has(part));
  const outputs = [...driven].filter(leaves);
  const shell = new Module('patch');
  const nets = new Map<Net, Net>([
    [0, 0],
    [UNCONNECTED, UNCONNECTED],
  ]);
  for (const net of [...outputs, ...inputs, ...driven])
    if (!nets.has(net)) nets.set(net, shell.addNet(nameIn(revision, net)));
  const netOf = (net: Net): Net => nets.get(net) as Net;
  const signalOf = (signal: number): number =>
    signal === UNCONNECTED ? signal : 2 * netOf(signal >> 1) + (signal & 1);
  for (const net of inputs) shell.addInput(netOf(net));
  for (const net of outputs) shell.outputs.push(netOf(net));
  const patch = new Revision(shell);
  for (const part of parts) {
    if ('net' in part) patch.gates.push({ ...part, net: netOf(part.net), operands: part.operands.map(signalOf) });
    else patch.instances.push({ ...part, inputs: part.inputs.map(signalOf), outputs: part.outputs.map(netOf) });
  }
  return patch.finish();
}
