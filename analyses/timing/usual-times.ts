/** The constraints as one time for each input and each output of a network, for passes that work before there are cells to time. */
import { Op } from '../../core/ir/network.js';
import type { Real } from '../../core/support/bits.js';
import { valueOf } from '../cells/arcs.js';
import type { Points, SinkPoint, SourcePoint } from './points.js';
import type { Terminals } from './terminals.js';
import type { View } from './view.js';

/** An input that is not timed arrives this many periods early. */
const UNTIMED_PERIODS = 4;

/** Times are in nanoseconds, under a usual load and slew. */
export interface UsualTimes {
  readonly arrivals: Float64Array;
  /** How long before the end of the shortest period each output is due. Minus infinity if it is not timed. */
  readonly margins: Float64Array;
  /** What a level of two-input ANDs takes, once it is cells. */
  readonly levelDelay: Real;
  /** The area of the registers and the boxes. */
  readonly fixedArea: Real;
  /** 1 for each input whose net has a name that no output port can replace, and for each output that needs a net of its own. */
  readonly namedInputs: Int32Array;
  readonly portOutputs: Int32Array;
}

/** Without any constraints, clock pins or cells, all paths begin and end at 0. */
export function freeTimesOf({ sources, sinks }: Terminals, levelDelay: number): UsualTimes {
  const [namedInputs, portOutputs] = [sources, sinks].map((terminals) => {
    const flags = new Int32Array(terminals.length);
    for (let i = 0; i < flags.length; i++) flags[i] = Number(terminals[i].hasOwnNet);
    return flags;
  });
  return {
    arrivals: new Float64Array(sources.length),
    margins: new Float64Array(sinks.length),
    levelDelay,
    fixedArea: 0,
    namedInputs,
    portOutputs,
  };
}

/** A pin of a box that the view has opened counts as a port without a delay. */
export function usualTimesOf(
  view: View,
  points: Points,
  period: number | undefined,
  usual: { readonly load: number; readonly slew: number; readonly levelDelay: number },
): UsualTimes {
  const { network, placed } = view;
  const { inputs, outputs } = placed[placed.length - 1];
  const positions = new Int32Array(network.size);
  for (const nodes of [network.inputs, network.outputs])
    for (let i = 0; i < nodes.length; i++) positions[nodes.items[i]] = i;
  const arrivalOf = ({ launches }: SourcePoint): number => {
    const times = launches.flatMap(({ arc, times: starts, feed }) =>
      [...starts.values(), ...(feed === undefined ? [] : [0])].map(
        (time) => time + valueOf(arc, 'delays', 0, usual.load),
      ),
    );
    return times.length === 0 ? -UNTIMED_PERIODS * (period ?? 0) : Math.max(...times);
  };
  const marginOf = ({ checks }: SinkPoint, classes: bigint): number => {
    const margins = checks.flatMap(({ arcs, budgets, offsets }) => {
      const setup = arcs.length === 0 ? 0 : Math.max(...arcs.map((arc) => valueOf(arc, 'delays', usual.slew, 0)));
      const events = [...budgets.keys()].filter(
        (event) => budgets[event] < Infinity && ((classes >> BigInt(event >> 1)) & 1n) === 1n,
      );
      return events.map((event) => setup + offsets[event] + (period === undefined ? 0 : period - budgets[event]));
    });
    return Math.max(...margins);
  };
  const times = {
    fixedArea: view.boxArea,
    levelDelay: usual.levelDelay,
    arrivals: new Float64Array(inputs.length),
    margins: new Float64Array(outputs.length),
    namedInputs: new Int32Array(inputs.length),
    portOutputs: new Int32Array(outputs.length),
  };
  const [arrivals, margins] = [new Map<SourcePoint, number>(), new Map<SinkPoint, number>()];
  const fed = new Set(
    [...new Set(points.sources)].flatMap(({ launches }) =>
      launches.flatMap(({ feed, isLatch }) => (isLatch === true ? [] : (feed ?? []))),
    ),
  );
  inputs.forEach((node, i) => {
    const point = network.op(node) === Op.Input ? points.sources[positions[node]] : undefined;
    if (point === undefined) return;
    times.arrivals[i] = arrivals.get(point) ?? (arrivals.set(point, arrivalOf(point)).get(point) as number);
    times.namedInputs[i] = Number(point.isNamed);
  });
  outputs.forEach((node, i) => {
    const point = network.op(node) === Op.Output ? points.sinks[positions[node]] : undefined;
    if (point === undefined || fed.has(positions[node])) return;
    if (points.classes > 1 || !margins.has(point))
      margins.set(point, marginOf(point, points.classesAt(positions[node])));
    times.margins[i] = margins.get(point) as number;
    times.portOutputs[i] = Number(point.isPort);
  });
  return times;
}
