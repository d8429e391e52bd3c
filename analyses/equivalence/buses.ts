/** Tri-state nets for verification. Whatever cells drive a net, all that counts is when it is pulled to 1 and when to 0. */
import { type Interface, newLabel } from '../../core/ir/design.js';
import { TRISTATE_BUFFER } from '../../dialects/library/yosys-cells.js';
import { copyOf } from '../../dialects/netlist/hierarchy.js';
import { Gate, type Instance, Module, type Net, type Signal, UNCONNECTED } from '../../dialects/netlist/module.js';

/** The type of the box that stands for a net and all its drivers. Its instance bears the net's name. */
export const BUS = new Module('tri-state net');
BUS.body = 'none';
BUS.addInput(BUS.addNet('high'));
BUS.addInput(BUS.addNet('low'));
BUS.outputs.push(BUS.addNet('value'));

function isBuffer({ type }: Instance): boolean {
  return type.name === TRISTATE_BUFFER && type.body === 'none' && type.cellArea !== undefined;
}

/** The nets that a tri-state buffer drives, or more than one box. */
function busNets({ instances }: Module): Set<Net> {
  const [driven, buses] = [new Set<Net>([UNCONNECTED]), new Set<Net>()];
  for (const instance of instances) {
    for (const net of instance.outputs) {
      if (net !== UNCONNECTED && (driven.has(net) || isBuffer(instance))) buses.add(net);
      driven.add(net);
    }
  }
  return buses;
}

/** The places of the output ports that are wired to a tri-state net. */
export function floatingOutputs({ fixedNets = [] }: Interface): Set<number> {
  return new Set(fixedNets.flatMap(({ floats, output, outputs }) => (floats ? [output ?? [], outputs].flat() : [])));
}

/**
 * A flat module with a `BUS` in place of the tri-state buffers of each net. With `resolves`, the box gives the net's value only while
 * the net floats or is fought over, and otherwise the drivers do.
 */
export function withBuses(flat: Module, resolves = false): Module {
  const nets = busNets(flat);
  if (nets.size === 0 && !flat.instances.some(isBuffer)) return flat;
  const module = copyOf(flat);
  const pulls = new Map([...nets].map((net): [Net, [high: Signal[], low: Signal[]]] => [net, [[], []]]));
  const pull = (net: Net, value: Signal, enable: Signal): void =>
    pulls.get(net)?.forEach((list, flip) => list.push(module.compute(Gate.And, [enable, value ^ flip])));
  for (const instance of module.instances.splice(0)) {
    if (isBuffer(instance)) {
      pull(instance.outputs[0], Math.max(instance.inputs[0], 0), Math.max(instance.inputs[1], 0));
      continue;
    }
    const outputs = instance.outputs.map((net) => (nets.has(net) ? module.addNet() : net));
    module.addInstance({ ...instance, outputs });
    outputs.forEach((own, pin) => own === instance.outputs[pin] || pull(instance.outputs[pin], 2 * own, 1));
  }
  for (const [net, lists] of pulls) {
    const [high, low] = lists.map((list) => module.compute(Gate.Or, list));
    const value = resolves ? module.addNet() : net;
    module.addInstance({ type: BUS, label: newLabel(module.nameOf(net)), inputs: [high, low], outputs: [value] });
    if (resolves) module.addGate(Gate.Mux, 0, net, [module.compute(Gate.Xor, [high, low]), high, 2 * value]);
  }
  return module;
}
