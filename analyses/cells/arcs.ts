/** Timing arcs in one form: a delay and a slew on a grid of input slews and loads, for one edge in and one edge out. */
import type { Packer } from '../../core/support/packing.js';
import { namesIn, truthTableOf } from '../../dialects/library/expression.js';
import type { Arc, LookupTable, Pin } from '../../dialects/library/library.js';
import { Corner } from '../../dialects/library/timing-rules.js';
import { Restriction } from './restriction.js';

export const EDGES = ['rise', 'fall'] as const;
const ANY_AXIS = Float64Array.of(0, 1);
/** The share by which the better of two arcs may be the worse in places, for them to be merged. */
const CROSSING = 0.02;

export interface GridArc {
  readonly pin: number;
  /** 0 for rising and 1 for falling. */
  readonly inEdge: number;
  readonly outEdge: number;
  readonly slewAxis: Float64Array;
  readonly loadAxis: Float64Array;
  readonly delays: Float64Array;
  readonly slews: Float64Array;
  /** See `TimingArc`. */
  readonly condition?: Int32Array;
}

export interface ArcChoice {
  readonly corner: Corner;
  /** Whether each arc with a `when` stays by itself, as it must where an input may be constant. */
  readonly keepsConditions?: boolean;
}

/** Interpolates linearly in each variable, and extrapolates beyond the ends. */
function interpolate(
  indices: readonly Float64Array[],
  values: Float64Array,
  point: readonly number[],
  axis = 0,
  at = 0,
): number {
  if (axis === indices.length) return values[at] ?? 0;
  const points = indices[axis];
  const valueAt = (index: number): number => interpolate(indices, values, point, axis + 1, at * points.length + index);
  const low = segmentOf(points, point[axis]);
  if (points.length < 2 || points[low + 1] === points[low]) return valueAt(low);
  const share = (point[axis] - points[low]) / (points[low + 1] - points[low]);
  return (1 - share) * valueAt(low) + share * valueAt(low + 1);
}

function isSlew(variable: string): boolean {
  return variable === 'input_net_transition' || variable === 'constrained_pin_transition';
}

function isLoad(variable: string): boolean {
  return variable === 'total_output_net_capacitance';
}

/** The points of some tables on one axis. On a grid of them, each table has exactly its own values everywhere. */
function axisOf(tables: readonly LookupTable[], wanted: (variable: string) => boolean): Float64Array {
  const axes = tables.flatMap(({ indices, variables }) => indices.filter((_, i) => wanted(variables[i])));
  const [first = ANY_AXIS, second = first] = axes.filter(
    (axis) => axis.length > 1 && axis.every((point, i) => i === 0 || point > axis[i - 1]),
  );
  return same(first, second) ? first : Float64Array.from(new Set([...first, ...second])).toSorted();
}

function same(a: Float64Array, b: Float64Array): boolean {
  return a === b || (a.length === b.length && a.every((point, i) => point === b[i]));
}

/** Any other variable is 0. */
function onGrid(
  table: LookupTable | undefined,
  slewAxis: Float64Array,
  loadAxis: Float64Array,
  clockSlew: number,
): Float64Array {
  const grid = new Float64Array(slewAxis.length * loadAxis.length);
  if (table === undefined) return grid;
  const { variables, indices, values } = table;
  if (variables.length === 2 && isLoad(variables[1]) && same(indices[0], slewAxis) && same(indices[1], loadAxis))
    return values;
  return grid.map((_, i) => {
    const [slew, load] = [slewAxis[Math.floor(i / loadAxis.length)], loadAxis[i % loadAxis.length]];
    const variable = (name: string): number =>
      isLoad(name) ? load : isSlew(name) ? slew : name === 'related_pin_transition' ? clockSlew : 0;
    return interpolate(indices, values, variables.map(variable));
  });
}

type Grids = Pick<GridArc, 'slewAxis' | 'loadAxis' | 'delays' | 'slews'>;

/** A delay and a slew, each as its value at 0 and its slopes in the slew and in the load. */
export function linearArc(edge: number, delay: readonly number[], slew: readonly number[] = []): GridArc {
  const grid = ([base = 0, perSlew = 0, perLoad = 0]: readonly number[]): Float64Array =>
    Float64Array.of(base, base + perLoad, base + perSlew, base + perSlew + perLoad);
  return {
    pin: 0,
    inEdge: edge,
    outEdge: edge,
    slewAxis: ANY_AXIS,
    loadAxis: ANY_AXIS,
    delays: grid(delay),
    slews: grid(slew),
  };
}

const NO_DELAY: Grids = linearArc(0, []);

function gridsOf(delay: LookupTable, slew: LookupTable | undefined, clockSlew = 0): Grids {
  const tables = slew === undefined ? [delay] : [delay, slew];
  const [slewAxis, loadAxis] = [axisOf(tables, isSlew), axisOf(tables, isLoad)];
  return {
    slewAxis,
    loadAxis,
    delays: onGrid(delay, slewAxis, loadAxis, clockSlew),
    slews: onGrid(slew, slewAxis, loadAxis, 0),
  };
}

function delayGrids({ tables, linear }: Arc, edge: (typeof EDGES)[number]): Grids | undefined {
  if (Object.hasOwn(tables, `cell_${edge}`)) return gridsOf(tables[`cell_${edge}`], tables[`${edge}_transition`]);
  if (linear === undefined) return undefined;
  const { block, perLoad } = linear[edge];
  return { ...NO_DELAY, delays: new Float64Array([block, block + perLoad, block, block + perLoad]) };
}

/** The worse entries of two grids; undefined if they cross so much that the result would be worse than both between its points. */
function worseOf(a: Float64Array, b: Float64Array, corner: Corner): Float64Array | undefined {
  const sign = corner === Corner.Late ? 1 : -1;
  const isWorse = (x: Float64Array, y: Float64Array): boolean =>
    x.every((value, i) => sign * (y[i] - value) <= CROSSING * Math.abs(value));
  return isWorse(a, b) || isWorse(b, a) ? a.map((value, i) => sign * Math.max(sign * value, sign * b[i])) : undefined;
}

/** Arcs that differ only in their condition become one where they can, which is quicker to time. */
function addArc(arcs: GridArc[], arc: GridArc, { corner, keepsConditions }: ArcChoice): void {
  for (let i = 0; i < arcs.length && keepsConditions !== true; i++) {
    const other = arcs[i];
    if (other.pin !== arc.pin || other.inEdge !== arc.inEdge || other.outEdge !== arc.outEdge) continue;
    if (!same(other.slewAxis, arc.slewAxis) || !same(other.loadAxis, arc.loadAxis)) continue;
    const [delays, slews] = [worseOf(arc.delays, other.delays, corner), worseOf(arc.slews, other.slews, corner)];
    if (delays !== undefined && slews !== undefined) return void (arcs[i] = { ...arc, delays, slews });
  }
  return void arcs.push(arc);
}

/** One arc of the library as grids. Without `inversions`, each output edge has one arc. */
export function delayArcs(arc: Arc, inversions: readonly number[] = [0]): GridArc[] {
  const arcs: GridArc[] = [];
  EDGES.forEach((edge, outEdge) => {
    const grids = delayGrids(arc, edge);
    if (grids === undefined) return;
    const { slewAxis, loadAxis, delays, slews } = grids;
    for (const inversion of inversions)
      arcs.push({ pin: 0, inEdge: outEdge ^ inversion, outEdge, slewAxis, loadAxis, delays, slews });
  });
  return arcs;
}

/** What one edge of a clock launches through an arc. An edge-triggered arc launches both edges, whatever its sense. */
export function arcsFromEdge(arc: Arc, edge: number): GridArc[] {
  return delayArcs(arc, inversionsOf(arc.type.endsWith('_edge') ? 'both' : arc.sense)).filter(
    ({ inEdge }) => inEdge === edge,
  );
}

/** For each way in which an edge passes an arc: 1 if it turns into the other edge, and else 0. */
export function inversionsOf(sense: Arc['sense']): number[] {
  return sense === 'positive' ? [0] : sense === 'negative' ? [1] : [0, 1];
}

/** The arcs from `inputs` to `output`, whose function is `table`. An input for which the library gives no delay has none. */
export function logicArcs(output: Pin, inputs: readonly Pin[], table: Int32Array, choice: ArcChoice): GridArc[] {
  const arcs: GridArc[] = [];
  const names = inputs.map(({ name }) => name);
  names.forEach((name, pin) => {
    const count = arcs.length;
    const ofFunction = (): number[] => {
      const restriction = new Restriction();
      restriction.reset(table, inputs.length);
      return [0, 1].filter((inversion) => restriction.passes(pin, inversion));
    };
    for (const arc of output.arcs.filter(({ from, type }) => from === name && type.startsWith('combinational'))) {
      const when = choice.keepsConditions === true ? arc.when : undefined;
      const condition =
        when && [...namesIn(when)].every((each) => names.includes(each)) ? truthTableOf(when, names) : undefined;
      for (const each of delayArcs(arc, arc.sense === undefined ? ofFunction() : inversionsOf(arc.sense)))
        addArc(arcs, { ...each, pin, condition }, choice);
    }
    for (const inversion of arcs.length === count ? ofFunction() : [])
      for (const outEdge of [0, 1]) arcs.push({ ...NO_DELAY, pin, inEdge: outEdge ^ inversion, outEdge });
  });
  return arcs;
}

/** The setup or hold times of a check, as delays. */
export function checkArcs({ tables }: Arc, clockSlew: number, factor: number): GridArc[] {
  return EDGES.flatMap((edge, outEdge) => {
    if (!Object.hasOwn(tables, `${edge}_constraint`)) return [];
    const grids = gridsOf(tables[`${edge}_constraint`], undefined, clockSlew);
    return { pin: 0, inEdge: outEdge, outEdge, ...grids, delays: grids.delays.map((time) => factor * time) };
  });
}

/** The arc at one input slew, whatever slew it is asked for. With `isExternal` it has only the delay that the load adds. */
export function atSlew(arc: GridArc, slew: number, isExternal = false): GridArc {
  const { loadAxis } = arc;
  const gridOf = (key: 'delays' | 'slews', base: number): Float64Array =>
    Float64Array.from([...loadAxis, ...loadAxis], (load) => valueOf(arc, key, slew, load) - base);
  const unloaded = isExternal ? valueOf(arc, 'delays', slew, 0) : 0;
  return { ...arc, slewAxis: ANY_AXIS, delays: gridOf('delays', unloaded), slews: gridOf('slews', 0) };
}

function segmentOf(axis: Float64Array, point: number): number {
  let low = 0;
  while (low + 2 < axis.length && point >= axis[low + 1]) low++;
  return low;
}

export function valueOf(arc: GridArc, key: 'delays' | 'slews', slew: number, load: number): number {
  const { slewAxis, loadAxis } = arc;
  const values = arc[key];
  const row = segmentOf(slewAxis, slew);
  const column = segmentOf(loadAxis, load);
  const u = (slew - slewAxis[row]) / (slewAxis[row + 1] - slewAxis[row]);
  const v = (load - loadAxis[column]) / (loadAxis[column + 1] - loadAxis[column]);
  const a = row * loadAxis.length + column;
  const b = a + loadAxis.length;
  return (1 - u) * ((1 - v) * values[a] + v * values[a + 1]) + u * ((1 - v) * values[b] + v * values[b + 1]);
}

/** Writes what `TimingArc` reads. */
export function packArc(packer: Packer, arc: GridArc): void {
  packer.put(arc.pin, arc.inEdge, arc.outEdge);
  packer.reals(arc.condition ?? []);
  packer.reals(arc.slewAxis);
  packer.reals(arc.loadAxis);
  packer.reals(arc.delays);
  packer.reals(arc.slews);
}

export function packArcs(packer: Packer, arcs: readonly GridArc[]): void {
  packer.list(arcs, (arc) => packArc(packer, arc));
}
