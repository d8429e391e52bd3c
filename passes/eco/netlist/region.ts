import { Module, type Net, UNCONNECTED } from '../../../dialects/netlist/module.js';
import { netsInto, netsOutOf, type Element } from '../../../dialects/netlist/element.js';
import { inputsOfLatch } from '../../../dialects/netlist/registers.js';
import { Revision } from '../../../dialects/netlist/revision.js';

/** The driver and the fanouts of each net, in the revision as it is now. */
export class Connections {
  readonly drivers = new Map<Net, Element>();
  private readonly fanouts = new Map<Net, Element[]>();

  constructor({ gates, instances }: Revision) {
    for (const element of [...gates, ...instances]) {
      for (const net of netsOutOf(element)) this.drivers.set(net, element);
      for (const net of new Set(netsInto(element)))
        if (this.fanouts.get(net)?.push(element) === undefined) this.fanouts.set(net, [element]);
    }
  }

  fanoutsOf(net: Net): readonly Element[] {
    return this.fanouts.get(net) ?? [];
  }

  /** The elements and what lies up to `levels` before or after them. Boxes end the walk. */
  around(elements: Iterable<Element>, levels: number): Set<Element> {
    const region = new Set(elements);
    const start = [...region];
    const steps = [
      (element: Element) => netsInto(element).flatMap((net) => this.drivers.get(net) ?? []),
      (element: Element) => netsOutOf(element).flatMap((net) => this.fanoutsOf(net)),
    ];
    for (const step of steps) {
      let front = start;
      for (let level = 0; level < levels && front.length > 0; level++) {
        front = [...new Set(front.flatMap(step))].filter(
          (element) => !region.has(element) && ('net' in element || !element.type.isOpaque),
        );
        for (const element of front) region.add(element);
      }
    }
    return region;
  }
}

export function nameIn({ names, module }: Revision, net: Net): string {
  return (net < module.netCount ? module.nameOf(net) : (names[net] as string)) ?? `n${net}`;
}

/** The elements as a module `patch`, whose ports bear the names of the nets by which they meet the rest. */
export function patchModule(revision: Revision, elements: ReadonlySet<Element>): Module {
  const { module, latches } = revision;
  const connections = new Connections(revision);
  const driven = new Set([...elements].flatMap(netsOutOf));
  const inputs = new Set([...elements].flatMap(netsInto).filter((net) => !driven.has(net)));
  const clocked = new Set(latches.flatMap(inputsOfLatch).map((signal) => signal >> 1));
  const leaves = (net: Net): boolean =>
    net < module.netCount ||
    clocked.has(net) ||
    !connections.fanoutsOf(net).some((element) => elements.has(element)) ||
    connections.fanoutsOf(net).some((element) => !elements.has(element));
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
  for (const element of elements) {
    if ('net' in element)
      patch.gates.push({ ...element, net: netOf(element.net), operands: element.operands.map(signalOf) });
    else
      patch.instances.push({ ...element, inputs: element.inputs.map(signalOf), outputs: element.outputs.map(netOf) });
  }
  return patch.finish();
}
