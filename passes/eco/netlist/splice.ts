/** Puts a patch into the old netlist. */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { sinksOf } from '../../../dialects/netlist/boundary.js';
import type { Module, Net, Signal } from '../../../dialects/netlist/module.js';
import type { Element } from '../../../dialects/netlist/element.js';
import { Revision } from '../../../dialects/netlist/revision.js';
import type { PatchLogic } from '../patch.js';
import type { GatePin } from './gate-pins.js';
import type { NetlistTask } from './netlist-task.js';
import type { Untouched } from './untouched.js';

/** A patched netlist that can still be edited. */
export interface Spliced {
  readonly revision: Revision;
  /** What the patch added or changed. */
  readonly elements: Set<Element>;
  /** What the patch left unread. */
  readonly removed: ReadonlySet<Element>;
  /** The old gates and cells that have a pin on another net now. */
  readonly rewired?: ReadonlySet<Element>;
  /** The old nets that pins have moved to, once for each pin. */
  readonly movedTo?: readonly Net[];
}

/** The name as one word, so that a suffix does not follow an index. */
function stemOf(name: string): string {
  return name.replace(/\[(-?\d+)\]$/, '_$1');
}

function signalsOf(revision: Revision, { list, element }: GatePin): Signal[] {
  return list === 'gates' ? revision.gates[element].operands : revision.instances[element].inputs;
}

/**
 * `gates` has the inputs and outputs of `patch`. A net that is driven anew keeps its name and its fanouts, and its old driver
 * gets a net that ends in `_in`. The fanouts of an input or a register, and single pins that
 * get new logic, move to a net that ends in `_eco`.
 */
export function splice(
  { layout, gatePins }: NetlistTask,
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
  const pins = new Map<NodeId, Signal>();
  const netAt = (pin: NodeId): Net => {
    const gatePin = gatePins.get(pin);
    return (
      (gatePin === undefined
        ? sinks[layout.pins.get(pin) as number]
        : signalsOf(revision, gatePin)[gatePin.position]) >> 1
    );
  };
  const outputs = patch.points.map((point) => {
    const net = layout.drivable.get(point);
    if (net === undefined) {
      const own = addNet(netAt(point), '_eco');
      pins.set(point, 2 * own);
      return own;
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
  const moves = [...(patch.moves ?? [])];
  for (const [pin, { end, index, complement }] of moves)
    pins.set(pin, 2 * { inputs, outputs }[end][index] + complement);
  const left = Array.from(pins.keys(), netAt).map((net) => fanoutNets.get(net) ?? net);
  const atSinks = new Map(Array.from(pins, ([pin, signal]) => [layout.pins.get(pin), signal]));
  revision.moveDrivers(formers);
  revision.reconnect(
    (signal, sink = -1) => atSinks.get(sink) ?? 2 * (fanoutNets.get(signal >> 1) ?? signal >> 1) + (signal & 1),
  );
  const rewired = [...pins].flatMap(([pin, signal]) => {
    const gatePin = gatePins.get(pin);
    if (gatePin === undefined) return [];
    signalsOf(revision, gatePin)[gatePin.position] = signal;
    return revision[gatePin.list][gatePin.element];
  });
  const [gateCount, instanceCount] = [revision.gates.length, revision.instances.length];
  revision.include(gates, inputs, outputs);
  const elements = new Set([...revision.gates.slice(gateCount), ...revision.instances.slice(instanceCount)]);
  const removed = revision.sweep(
    [...formers.values(), ...left],
    (element) => elements.has(element) || ('type' in element && untouched?.has(element.label.name) === true),
  );
  const movedTo = moves.flatMap(([, { end, index }]) => (end === 'inputs' ? inputs[index] : []));
  return { revision, elements, removed, rewired: new Set(rewired.filter((each) => !removed.has(each))), movedTo };
}
