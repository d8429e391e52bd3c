/** Timing arcs in one form: a delay and a slew on a grid of input slews and loads, for one edge in and one edge out. */
import type { Packer } from '../../core/support/packing.js';
import type { Arc, LookupTable, Pin } from '../../dialects/library/library.js';

export const EDGES = ['rise', 'fall'] as const;
const ANY_AXIS = Float64Array.of(0, 1);
const SLEW_VARIABLES = ['input_net_transition', 'constrained_pin_transition'];

export interface GridArc {
  readonly pin: number;
  /** 0 for rising and 1 for falling. */
  readonly inEdge: number;
  readonly outEdge: number;
  readonly slewAxis: Float64Array;
  readonly loadAxis: Float64Array;
  readonly delays: Float64Array;
  readonly slews: Float64Array;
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

function isLoad(variable: string): boolean {
  return variable === 'total_output_net_capacitance';
}

function axisOf(table: LookupTable, wanted: (variable: string) => boolean): Float64Array {
  const points = table.indices[table.variables.findIndex(wanted)] as Float64Array | undefined;
  const rises =
    points !== undefined && points.length > 1 && points.every((point, i) => i === 0 || point > points[i - 1]);
  return rises ? points : ANY_AXIS;
}

function same(a: Float64Array, b: Float64Array): boolean {
  return a === b || (a.length === b.length && a.every((point, i) => point === b[i]));
}

/** Any other variable, such as the slew of an ideal clock, is 0. */
function onGrid(table: LookupTable | undefined, slewAxis: Float64Array, loadAxis: Float64Array): Float64Array {
  const grid = new Float64Array(slewAxis.length * loadAxis.length);
  if (table === undefined) return grid;
  const { variables, indices, values } = table;
  if (variables.length === 2 && isLoad(variables[1]) && same(indices[0], slewAxis) && same(indices[1], loadAxis))
    return values;
  return grid.map((_, i) => {
    const [slew, load] = [slewAxis[Math.floor(i / loadAxis.length)], loadAxis[i % loadAxis.length]];
    return interpolate(
      indices,
      values,
      variables.map((name) => (isLoad(name) ? load : SLEW_VARIABLES.includes(name) ? slew : 0)),
    );
  });
}

type Grids = Pick<GridArc, 'slewAxis' | 'loadAxis' | 'delays' | 'slews'>;

const NO_DELAY: Grids = {
  slewAxis: ANY_AXIS,
  loadAxis: ANY_AXIS,
  delays: new Float64Array(4),
  slews: new Float64Array(4),
};

function gridsOf(delay: LookupTable, slew: LookupTable | undefined): Grids {
  const [slewAxis, loadAxis] = [axisOf(delay, (name) => SLEW_VARIABLES.includes(name)), axisOf(delay, isLoad)];
  return { slewAxis, loadAxis, delays: onGrid(delay, slewAxis, loadAxis), slews: onGrid(slew, slewAxis, loadAxis) };
}

function delayGrids({ tables, linear }: Arc, edge: (typeof EDGES)[number]): Grids | undefined {
  if (Object.hasOwn(tables, `cell_${edge}`)) return gridsOf(tables[`cell_${edge}`], tables[`${edge}_transition`]);
  if (linear === undefined) return undefined;
  const { block, perLoad } = linear[edge];
  return { ...NO_DELAY, delays: new Float64Array([block, block + perLoad, block, block + perLoad]) };
}

/** Arcs that differ only in their condition become one, with the worst entry of each. */
function addArc(arcs: GridArc[], arc: GridArc): void {
  const index = arcs.findIndex(
    (other) =>
      other.pin === arc.pin &&
      other.inEdge === arc.inEdge &&
      other.outEdge === arc.outEdge &&
      same(other.slewAxis, arc.slewAxis) &&
      same(other.loadAxis, arc.loadAxis),
  );
  if (index < 0) return void arcs.push(arc);
  const worst = (key: 'delays' | 'slews'): Float64Array =>
    arc[key].map((value, i) => Math.max(value, arcs[index][key][i]));
  arcs[index] = { ...arc, delays: worst('delays'), slews: worst('slews') };
  return undefined;
}

/** The arcs from `inputs` to `output`. An input for which the library gives no delay has none. */
export function logicArcs(output: Pin, inputs: readonly Pin[]): GridArc[] {
  const arcs: GridArc[] = [];
  inputs.forEach(({ name }, pin) => {
    const count = arcs.length;
    const add = (outEdge: number, sense: Arc['sense'], { slewAxis, loadAxis, delays, slews }: Grids): void => {
      if (sense !== 'negative') addArc(arcs, { pin, inEdge: outEdge, outEdge, slewAxis, loadAxis, delays, slews });
      if (sense !== 'positive') addArc(arcs, { pin, inEdge: 1 - outEdge, outEdge, slewAxis, loadAxis, delays, slews });
    };
    for (const arc of output.arcs.filter(({ from, type }) => from === name && type.startsWith('combinational'))) {
      EDGES.forEach((edge, outEdge) => {
        const grids = delayGrids(arc, edge);
        if (grids !== undefined) add(outEdge, arc.sense, grids);
      });
    }
    if (arcs.length === count) for (const edge of [0, 1]) add(edge, 'both', NO_DELAY);
  });
  return arcs;
}

function arcsBy(
  pin: Pin,
  type: RegExp,
  gridsFor: (arc: Arc, edge: (typeof EDGES)[number]) => Grids | undefined,
): GridArc[] {
  const arcs: GridArc[] = [];
  for (const arc of pin.arcs.filter((each) => type.test(each.type))) {
    EDGES.forEach((edge, outEdge) => {
      const grids = gridsFor(arc, edge);
      if (grids !== undefined) addArc(arcs, { pin: 0, inEdge: outEdge, outEdge, ...grids });
    });
  }
  return arcs;
}

/** The arcs from the clock to an output of a flip-flop. */
export function launchArcs(output: Pin): GridArc[] {
  return arcsBy(output, /^(rising|falling)_edge$/, delayGrids);
}

/** The setup times of an input, as delays. */
export function setupArcs(input: Pin): GridArc[] {
  return arcsBy(input, /^setup_/, ({ tables }, edge) =>
    Object.hasOwn(tables, `${edge}_constraint`) ? gridsOf(tables[`${edge}_constraint`], undefined) : undefined,
  );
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

/** Writes what `unpackArcs` reads. */
export function packArcs(packer: Packer, arcs: readonly GridArc[]): void {
  packer.list(arcs, (arc) => {
    packer.put(arc.pin, arc.inEdge, arc.outEdge);
    packer.reals(arc.slewAxis);
    packer.reals(arc.loadAxis);
    packer.reals(arc.delays);
    packer.reals(arc.slews);
  });
}
