/** The edges of clocks in time: those of a generated clock, and the relation of two. */
import type { Clock, Generation } from '../../dialects/library/timing-rules.js';

export type Shape = Pick<Clock, 'period' | 'edges'>;

/** Clocks without a common period are followed for this many cycles of the slower one, as in OpenSTA. */
const MAX_CYCLES = 1000;
/** A smaller share of a period is a rounding error. */
const ROUNDING = 1e-6;

function uninverted({ period, edges: [rise, fall] }: Shape, generation: Generation): Shape {
  const { divideBy = 1, multiplyBy = 1, dutyCycle, edges, shifts } = generation;
  if (edges !== undefined) {
    // The master's edges count from 1.
    const times = edges.map((edge, i) => [rise, fall][(edge - 1) & 1] + ((edge - 1) >> 1) * period + (shifts[i] ?? 0));
    return { period: times[2] - times[0], edges: [times[0], times[1]] };
  }
  const scale = divideBy / multiplyBy;
  // A counter that divides by a power of two switches on rising edges only.
  if (divideBy > 1 && (divideBy & (divideBy - 1)) === 0)
    return { period: scale * period, edges: [rise, rise + (scale * period) / 2] };
  const end = dutyCycle === undefined || scale === 1 ? fall : rise + (period * dutyCycle) / 100;
  return { period: scale * period, edges: [scale * rise, scale * end] };
}

export function generatedShape(master: Shape, generation: Generation): Shape {
  const { period, edges } = uninverted(master, generation);
  return { period, edges: generation.inverts ? [edges[1], edges[0] + period] : edges };
}

/** The time from an edge to the other one that follows it. */
export function widthAfter({ period, edges: [rise, fall] }: Shape, edge: number): number {
  return edge === 0 ? fall - rise : period - (fall - rise);
}

/**
 * By corner: the shortest time from a launching edge to a later capturing edge, and the time to the nearest capturing edge that is not
 * later, which is at most 0.
 */
export function relationOf(
  launch: Shape,
  launchEdge: number,
  capture: Shape,
  captureEdge: number,
): [setup: number, hold: number] {
  const [fast, slow] = [Math.min(launch.period, capture.period), Math.max(launch.period, capture.period)];
  const step = capture.period === slow ? slow : -slow;
  const relation: [number, number] = [Infinity, -Infinity];
  for (let cycle = 0; cycle < MAX_CYCLES; cycle++) {
    const cycles = (cycle * slow) / fast;
    if (cycle > 0 && Math.abs(cycles - Math.round(cycles)) < ROUNDING * cycles) break;
    const gap = capture.edges[captureEdge] - launch.edges[launchEdge] + cycle * step;
    const hold = gap - fast * Math.ceil(gap / fast - ROUNDING);
    relation[0] = Math.min(relation[0], hold + fast);
    relation[1] = Math.max(relation[1], hold);
  }
  return relation;
}
