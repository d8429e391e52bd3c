/** Puts a patch into the old netlist. */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { Layout } from '../../../analyses/correspondence/layout.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { sinksOf } from '../../../dialects/netlist/boundary.js';
import type { Module, Net } from '../../../dialects/netlist/module.js';
import type { Element } from '../../../dialects/netlist/element.js';
import { Revision } from '../../../dialects/netlist/revision.js';
import type { PatchLogic } from '../patch.js';
import type { Untouched } from './untouched.js';

/** A patched netlist that can still be edited. */
export interface Spliced {
  readonly revision: Revision;
  /** What the patch added or changed. */
  readonly elements: Set<Element>;
  /** What the patch left unread. */
  readonly removed: ReadonlySet<Element>;
}

/** The name as one word, so that a suffix does not follow an index. */
function stemOf(name: string): string {
  return name.replace(/\[(-?\d+)\]$/, '_$1');
}

/**
 * `gates` has the inputs and outputs of `patch`. A net that is driven anew keeps its name and its fanouts, and its old driver
 * gets a net that ends in `_in`. The fanouts of an input or a register, and single pins, move to a net that ends in `_eco`.
 */
export function splice(
  layout: Layout,
  circuit: Circuit,
  patch: PatchLogic,
  gates: Module,
  untouched: Untouched | undefined,
): Spliced {
  const { module } = layout;
  const revision = new Revision(module);
  const addNet = (near: Net, suffix: string): Net => {
    const name = module.nameOf(near);
    return revision.addNet(name === undefined ? undefined : revision.freshName(stemOf(name) + suffix, false));
  };
  const fixed = new Set([...module.inputs.view(), ...module.latches.map(({ net }) => net)]);
  const sinks = sinksOf(layout.logic);
  const formers = new Map<Net, Net>();
  const fanoutNets = new Map<Net, Net>();
  const pins = new Map<number, Net>();
  const outputs = patch.points.map((point) => {
    const net = layout.drivable.get(point);
    if (net === undefined) {
      const sink = layout.pins.get(point) as number;
      return pins.set(sink, addNet(sinks[sink] >> 1, '_eco')).get(sink) as Net;
    }
    if (fixed.has(net)) return fanoutNets.set(net, addNet(net, '_eco')).get(net) as Net;
    const isRead = patch.inputs.includes(circuit.formers.get(point) as NodeId);
    if (module.isDriven(net))
      formers.set(net, isRead || module.driverOf(net) < 0 ? addNet(net, '_in') : revision.addNet());
    return net;
  });
  const inputs = patch.inputs.map((node) => {
    const net = layout.readable.get(circuit.points.get(node) ?? node) as Net;
    return circuit.points.has(node) ? (formers.get(net) as Net) : net;
  });
  revision.moveDrivers(formers);
  revision.reconnect((signal, sink = -1) => {
    const pin = pins.get(sink);
    return pin === undefined ? 2 * (fanoutNets.get(signal >> 1) ?? signal >> 1) + (signal & 1) : 2 * pin;
  });
  const [gateCount, instanceCount] = [revision.gates.length, revision.instances.length];
  revision.include(gates, inputs, outputs);
  const elements = new Set([...revision.gates.slice(gateCount), ...revision.instances.slice(instanceCount)]);
  const unread = [
    ...formers.values(),
    ...[...pins.keys()].map((sink) => sinks[sink] >> 1).map((net) => fanoutNets.get(net) ?? net),
  ];
  const removed = revision.sweep(
    unread,
    (element) => elements.has(element) || ('type' in element && untouched?.has(element.label.name) === true),
  );
  return { revision, elements, removed };
}
