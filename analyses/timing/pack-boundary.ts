/** Prepares the points of a view and the library's wires for the kernels, which read them as a `Boundary`. */
import { Packer } from '../../core/support/packing.js';
import type { Electrical, WireLoad } from '../../dialects/library/library.js';
import { Corner } from '../../dialects/library/timing-rules.js';
import { packArc, packArcs } from '../cells/arcs.js';
import { packLimits } from '../cells/pack-library.js';
import { vectorsAt } from '../power/stimulus.js';
import { NEVER } from './delay-calculator.js';
import type { TimedView } from './timed-view.js';

/** The length of a net for each number of sinks, up to the last that the library lists. */
function lengthsOf({ lengths, slope }: WireLoad): number[] {
  const last = Math.min(Math.ceil(lengths[lengths.length - 1][0]), 10_000);
  return Array.from({ length: last + 1 }, (_, sinks) => {
    const above = lengths.findIndex(([count]) => count >= sinks);
    const [high, length] = lengths.at(above) as readonly [number, number];
    if (above <= 0) return sinks === 0 ? 0 : Math.max(length - slope * (high - sinks), 0);
    const [low, shorter] = lengths[above - 1];
    return shorter + ((length - shorter) * (sinks - low)) / (high - low);
  });
}

export function packBoundary({ view, points, scenario }: TimedView, { thresholds, derate }: Electrical): Float64Array {
  const { rules, period, wire } = scenario;
  const { corner, classes, sources, sinks, crossings } = points;
  const packer = new Packer();
  const sign = corner === Corner.Late ? 1 : -1;
  const packTimes = (times: ReadonlyMap<number, number>, length: number): void =>
    packer.reals(Array.from({ length }, (_, at) => times.get(at) ?? NEVER));
  function packAll<Point>(list: readonly Point[], packPoint: (point: Point) => void): void {
    const numbers = new Map<Point, number>();
    const places = list.map((point) => numbers.get(point) ?? numbers.set(point, numbers.size).size - 1);
    packer.list([...numbers.keys()], packPoint);
    packer.reals(places);
  }
  packer.put(
    ...thresholds,
    derate,
    wire?.isSerial ?? false,
    wire?.capacitance ?? 0,
    wire?.resistance ?? 0,
    wire?.slope ?? 0,
  );
  packer.reals(wire === undefined ? [0] : lengthsOf(wire));
  packer.put(classes, period ?? 0, sign * rules.derates.cell[corner], sign * rules.derates.wire[corner]);
  packLimits(packer, rules.limits);
  const fed = new Set([...new Set(sources)].filter(({ launches }) => launches.some(({ feed }) => feed !== undefined)));
  packer.reals(fed.size === 0 ? [] : [...sources.keys()].filter((i) => fed.has(sources[i])));
  packAll(sources, ({ isNamed, isIdeal, value, ownLoads, limits, launches }) => {
    packer.put(isNamed, isIdeal, value);
    packer.reals(ownLoads);
    packLimits(packer, limits);
    packer.list(launches, ({ arc, times, feed = -1, isLatch = false, isUnclocked = false }) => {
      packArc(packer, arc);
      packTimes(times, classes);
      packer.put(feed, isLatch, isUnclocked);
    });
  });
  packAll(sinks, ({ isPort, loads, fanoutLoad, limits, checks, passages = [] }) => {
    packer.put(isPort);
    packer.reals(loads);
    packer.put(fanoutLoad);
    packLimits(packer, limits);
    for (const list of [checks, passages])
      packer.list(list, ({ arcs, budgets, offsets, forgone = [], window }) => {
        packArcs(packer, arcs);
        packer.reals(budgets);
        packer.reals(offsets);
        packer.reals(forgone);
        packer.put(window);
      });
  });
  packer.list(crossings, ({ value, targets, times }) => {
    packer.put(value);
    packer.reals(targets);
    packTimes(times, 2 * classes);
  });
  packer.put(rules.stimulus?.cycles ?? 0);
  packer.reals(rules.stimulus === undefined ? [] : vectorsAt(rules.stimulus, view.sources));
  return packer.finish();
}
