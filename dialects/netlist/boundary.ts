/** What goes into and out of the gates of a module. */
import { type Instance, type Latch, type Module, type Net, type Signal, UNCONNECTED } from './module.js';
import { boxesOf, registerTypeOf, type RegisterWiring, registerWirings, rewiredLatch } from './registers.js';

/** In the order of a network's inputs; see `Interface`. A register's cell with no connected output has `UNCONNECTED`. */
export function sourcesOf(module: Module): Net[] {
  const registers = registerWirings(module);
  return [
    ...module.inputs.view(),
    ...registers.map(({ sources }) => sources[0]),
    ...registers.flatMap(({ sources }) => sources.at(1) ?? []),
    ...boxesOf(module)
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

/** The nets that something reads and nothing drives. */
export function undrivenNets(module: Module): Net[] {
  const undriven = new Set<Net>();
  for (const signals of [module.operands.view(), sinksOf(module)]) {
    for (let i = 0; i < signals.length; i++) if (!module.isDriven(signals[i] >> 1)) undriven.add(signals[i] >> 1);
  }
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
