/** What goes into and out of the gates of a module. */
import { interfaceBoxesOf } from './fixed-nets.js';
import { type Instance, type Latch, type Module, type Net, type Signal, UNCONNECTED } from './module.js';
import {
  boxesOf,
  inputsOfLatch,
  registerTypeOf,
  type RegisterWiring,
  registerWirings,
  rewiredLatch,
} from './registers.js';
import { pinRolesOf, SpecialNets, wireSource } from './special-nets.js';

/**
 * In the order of a network's inputs; see `Interface`. A register's cell with no connected output has `UNCONNECTED`. A tri-state net
 * is listed once for each driver, and logic reads the last.
 */
export function sourcesOf(module: Module): Net[] {
  const registers = registerWirings(module);
  return [
    ...module.inputs.view(),
    ...registers.map(({ sources }) => sources[0]),
    ...registers.flatMap(({ sources }) => sources.at(1) ?? []),
    ...interfaceBoxesOf(module)
      .flatMap(({ outputs }) => outputs)
      .filter((net) => net !== UNCONNECTED),
  ];
}

/** In the order of a network's outputs. */
export function sinksOf(module: Pick<Module, 'outputs' | 'latches' | 'properties' | 'instances'>): Signal[] {
  const registers = registerWirings(module);
  return [
    ...module.outputs.view().map((net) => 2 * net),
    ...registers.map(({ sinks }) => sinks[0]),
    ...module.properties.flatMap(({ signals }) => signals),
    ...registers.flatMap(({ sinks, clocked }) => (clocked ? sinks[1] : [])),
    ...registers.flatMap(({ sinks, clocked }) => sinks.slice(clocked ? 2 : 1)),
    ...boxesOf(module)
      .flatMap(({ inputs }) => inputs)
      .filter((signal) => signal !== UNCONNECTED),
  ];
}

/**
 * The module's latches, properties and instances, with the signal that `image` gives each pin. A pin that is a sink comes with its
 * place among `sinksOf`. Only the opaque instances count as boxes, as they do once the cells are inlined.
 */
export function withSinks<I extends Instance>(
  parts: {
    readonly outputs: number;
    latches: readonly Latch[];
    properties: Module['properties'];
    instances: readonly I[];
  },
  image: (signal: Signal, sink?: number) => Signal,
): { latches: Latch[]; properties: Module['properties']; instances: I[] } {
  const registers = registerWirings(parts);
  const total = (count: (wiring: RegisterWiring) => number): number =>
    registers.reduce((sum, each) => sum + count(each), 0);
  let property = parts.outputs + registers.length;
  let clock = parts.properties.reduce((sum, { signals }) => sum + signals.length, property);
  let control = clock + total(({ clocked }) => Number(clocked));
  let pin = clock + total(({ sinks }) => sinks.length - 1);
  const places = registers.map(({ sinks, clocked }, i) =>
    sinks.map((_, at) => (at === 0 ? parts.outputs + i : at === 1 && clocked ? clock++ : control++)),
  );
  let next = parts.latches.length;
  return {
    latches: parts.latches.map((latch, i) => {
      let at = 0;
      return rewiredLatch(
        latch,
        (signal) => image(signal, places[i][at++]),
        (net) => net,
      );
    }),
    properties: parts.properties.map((each) => ({
      ...each,
      signals: each.signals.map((signal) => image(signal, property++)),
    })),
    instances: parts.instances.map((instance) => {
      const cell = registerTypeOf(instance.type);
      const own = cell && places[next++];
      const sinkOf = (position: number): number | undefined =>
        cell !== undefined ? own?.[cell.inputs.indexOf(position)] : instance.type.isOpaque ? pin++ : undefined;
      const inputs = instance.inputs.map((signal, position) =>
        signal === UNCONNECTED ? signal : image(signal, sinkOf(position)),
      );
      return { ...instance, inputs };
    }),
  };
}

/** The roots of the nets whose values gates, registers or the signal pins of instances read. */
function netsReadAsLogic(module: Module, nets: SpecialNets): Set<Net> {
  const read = new Set<Net>();
  const add = (signal: Signal): unknown => signal > 1 && read.add(nets.rootOf(signal >> 1));
  for (let gate = 0; gate < module.gateCount; gate++)
    if (wireSource(module, gate) === undefined) module.operandsOf(gate).forEach(add);
  for (const latch of module.latches) inputsOfLatch(latch).forEach(add);
  for (const { type, inputs } of module.instances)
    if (type.body !== 'none') inputs.filter((_, pin) => pinRolesOf(type)?.inputs[pin] !== 'supply').forEach(add);
  return read;
}

/** The nets that something reads and nothing drives. A tri-state net needs no driver, and neither does a net that is only a supply. */
export function undrivenNets(module: Module): Net[] {
  const undriven = new Set<Net>();
  for (const signals of [module.operands.view(), sinksOf(module)]) {
    for (let i = 0; i < signals.length; i++) if (!module.isDriven(signals[i] >> 1)) undriven.add(signals[i] >> 1);
  }
  if (undriven.size === 0) return [];
  const nets = new SpecialNets(module);
  for (const net of nets.driverless) undriven.delete(net);
  const read = nets.supplies.size === 0 ? undefined : netsReadAsLogic(module, nets);
  for (const net of nets.supplies) if (read?.has(net) !== true) undriven.delete(net);
  return [...undriven].toSorted((a, b) => a - b);
}

/** The nets that some output, latch or instance depends on. */
export function observedNets(module: Module): Set<Net> {
  const observed = new Set(sinksOf(module).map((signal) => signal >> 1));
  for (const net of observed) {
    const gate = module.driverOf(net);
    if (gate >= 0) for (const signal of module.operandsOf(gate)) observed.add(signal >> 1);
  }
  return observed;
}
