/** Prepares the points of a network and the library's wires for the kernels, which read them as a `Boundary`. */
import { Packer } from '../../core/support/packing.js';
import type { Electrical, WireLoad } from '../../dialects/library/library.js';
import { type GridArc, packArcs, valueOf } from '../cells/arcs.js';
import type { Point, Points } from './points.js';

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

/** `usual` is the load and the slew that the mapper expects. */
export function packBoundary(
  { sources, sinks }: Points,
  electrical: Electrical,
  usual: { readonly load: number; readonly slew: number },
): Float64Array {
  const packer = new Packer();
  const { thresholds, derate, wire } = electrical;
  packer.put(
    ...thresholds,
    derate,
    wire?.isSerial ?? false,
    wire?.capacitance ?? 0,
    wire?.resistance ?? 0,
    wire?.slope ?? 0,
  );
  packer.reals(wire === undefined ? [0] : lengthsOf(wire));
  function packAll<Kind>(points: readonly Point<Kind>[], packKind: (kind: Kind) => void): void {
    const numbers = new Map<Kind, number>();
    const list = points.map(({ kind }) => numbers.get(kind) ?? numbers.set(kind, numbers.size).size - 1);
    packer.list([...numbers.keys()], packKind);
    packer.reals(list);
  }
  const worst = (arcs: readonly GridArc[], slew: number, load: number): number =>
    arcs.length === 0 ? 0 : Math.max(...arcs.map((arc) => valueOf(arc, 'delays', slew, load)));
  packAll(sources, ({ isNamed, arrival, slew, isExternal, arcs }) => {
    const delay = worst(arcs, slew, usual.load) - (isExternal ? worst(arcs, slew, 0) : 0);
    packer.put(isNamed, arrival, slew, arrival + delay, isExternal);
    packArcs(packer, arcs);
  });
  packAll(sinks, ({ isPort, delay, loads, arcs }) => {
    packer.put(isPort, delay, delay + worst(arcs, usual.slew, 0));
    packer.reals(loads);
    packArcs(packer, arcs);
  });
  return packer.finish();
}
