/**
 * Brings all drivers of a tri-state bus onto one net. A wire has a direction, so it can neither be one of several drivers of a net,
 * nor carry the outside's value back from an inout port. As in Yosys, such a wire joins its two nets.
 *
 *     t0 ── a ──wire──┐               t0 ──┬── y ──wire── a
 *     t1 ─────────────┴── y     =>    t1 ──┘
 */
import { type Module, type Net, UNCONNECTED } from './module.js';
import { inoutNets, pinRolesOf, wireSource } from './special-nets.js';

interface Bus {
  readonly nets: Set<Net>;
  readonly wires: Set<number>;
}

/** The nets that tri-state outputs drive, and the undriven ones on inout pins. */
function floatingNets(module: Module): { driven: Set<Net>; all: Set<Net> } {
  const [driven, all] = [new Set<Net>(), new Set<Net>()];
  for (const { type, inputs, outputs } of module.instances) {
    const roles = pinRolesOf(type);
    if (roles === undefined) continue;
    outputs.forEach((net, pin) => {
      if (net !== UNCONNECTED && roles.outputs[pin] === 'tri-state') for (const set of [driven, all]) set.add(net);
    });
    inputs.forEach((signal, pin) => {
      if (signal > 1 && roles.inputs[pin] === 'inout' && !module.isDriven(signal >> 1)) all.add(signal >> 1);
    });
  }
  return { driven, all };
}

function append(lists: Map<Net, number[]>, net: Net, gate: number): void {
  if (lists.get(net)?.push(gate) === undefined) lists.set(net, [gate]);
}

/** The groups of two or more nets that wires from the `floating` nets connect. */
function busesOf(module: Module, floating: ReadonlySet<Net>): Bus[] {
  const [fanouts, touching] = [new Map<Net, number[]>(), new Map<Net, number[]>()];
  for (let gate = 0; gate < module.gateCount; gate++) {
    const source = wireSource(module, gate);
    if (source !== undefined) append(fanouts, source, gate);
  }
  const reached = new Set(floating);
  for (const net of reached) {
    for (const gate of fanouts.get(net) ?? []) {
      reached.add(module.netOf(gate));
      for (const end of [net, module.netOf(gate)]) append(touching, end, gate);
    }
  }
  const buses: Bus[] = [];
  for (const first of touching.keys()) {
    const bus: Bus = { nets: new Set([first]), wires: new Set() };
    for (const net of bus.nets) {
      for (const gate of touching.get(net) ?? []) {
        bus.wires.add(gate);
        bus.nets.add(module.netOf(gate)).add(wireSource(module, gate) as Net);
      }
      touching.delete(net);
    }
    buses.push(bus);
  }
  return buses;
}

/** Changes the module in place. Returns the wires that carry a tri-state net. */
export function joinBuses(module: Module): Set<number> {
  const { driven, all } = floatingNets(module);
  if (all.size === 0) return new Set();
  const buses = busesOf(module, all);
  const inouts = new Set(inoutNets(module, 'output'));
  const homes = new Map<Net, Net>();
  for (const { nets, wires } of buses) {
    const targets = new Set<Net>();
    const shared = Array.from(wires, (gate) => module.netOf(gate)).find(
      (net) => driven.has(net) || targets.size === targets.add(net).size,
    );
    const ports = [...nets].filter((net) => inouts.has(net));
    const port = ports.find((net) => driven.has(net)) ?? ports.at(0);
    const isBehindWire = port !== undefined && !driven.has(port) && [...nets].some((net) => driven.has(net));
    const home = shared === undefined && !isBehindWire ? undefined : (port ?? shared);
    if (home === undefined) continue;
    const others = [...nets].filter((net) => net !== home);
    module.markUndriven(home);
    [...wires].forEach((gate, i) => module.moveWire(gate, others.at(i) ?? module.addNet(), home));
    for (const net of nets) homes.set(net, home);
  }
  module.instances.forEach((instance, i) => {
    const roles = homes.size === 0 ? undefined : pinRolesOf(instance.type);
    if (roles === undefined) return;
    const outputs = instance.outputs.map((net) => homes.get(net) ?? net);
    const inputs = instance.inputs.map((signal, pin) =>
      signal > 1 && roles.inputs[pin] === 'inout' ? 2 * (homes.get(signal >> 1) ?? signal >> 1) : signal,
    );
    for (const net of outputs) if (net !== UNCONNECTED) module.markDriven(net);
    module.instances[i] = { ...instance, inputs, outputs };
  });
  return new Set(buses.flatMap(({ wires }) => [...wires]));
}
