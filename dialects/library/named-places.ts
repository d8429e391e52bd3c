import type { Place, TimingRules } from './timing-rules.js';

/** The ports, pins, instances and nets that the rules name. */
export function namedPlaces(rules: TimingRules): Set<Place> {
  const points = rules.exceptions.flatMap(({ from, throughs, to }) => [from, ...throughs, to]);
  const arcs = [...rules.disabledArcs.values()].flat();
  return new Set([
    ...points.flatMap((each) => [...(each?.places ?? [])]),
    ...rules.clocks.flatMap(({ sources, generation }) => [...sources, ...(generation ? [generation.source] : [])]),
    ...arcs.flatMap(({ from, to }) => [from ?? [], to ?? []].flat()),
    ...rules.ports.keys(),
    ...rules.latencies.keys(),
    ...rules.constants.keys(),
    ...rules.disabled,
    ...rules.disabledArcs.keys(),
  ]);
}
