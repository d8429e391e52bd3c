/** What goes into and out of the gates of a module. */
import { type Module, type Net, type Signal, UNCONNECTED } from './module.js';

/** In the order of a network's inputs; see `Interface`. */
export function sourcesOf({ inputs, latches, instances }: Module): Net[] {
  const boxes = instances.flatMap(({ outputs }) => outputs).filter((net) => net !== UNCONNECTED);
  return [...inputs.view(), ...latches.map(({ net }) => net), ...boxes];
}

/** In the order of a network's outputs. */
export function sinksOf({
  outputs,
  latches,
  properties,
  instances,
}: Pick<Module, 'outputs' | 'latches' | 'properties' | 'instances'>): Signal[] {
  return [
    ...outputs.view().map((net) => 2 * net),
    ...latches.map(({ next }) => next),
    ...properties.flatMap(({ signals }) => signals),
    ...latches.flatMap(({ clock }) => clock ?? []),
    ...instances.flatMap(({ inputs }) => inputs).filter((signal) => signal !== UNCONNECTED),
  ];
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
