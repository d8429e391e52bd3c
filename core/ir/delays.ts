/** The delay model of LUT mapping: a LUT library, and the times and boxes of a boundary as the flat arrays that kernels take. */
import type { BoxModel, Interface } from './design.js';
import { sectionsOf } from './positions.js';

/** The delay between two pins of a box that no path joins. */
export const NO_PATH = -Infinity;

/** The logic of a box with more inputs is not used. */
export const MAX_OPEN_PINS = 12;

/** The LUTs of a device, from one input up to `widest`. */
export interface LutLibrary {
  readonly widest: number;
  /** By the number of inputs. */
  readonly areas: Float64Array;
  /** For each number of inputs, at `widest` times that: the delay from each pin, with that of a wire. The fastest comes first. */
  readonly delays: Float64Array;
}

/** The library that stands in where there is none. It counts LUTs and their levels. */
export function unitLuts(widest: number): LutLibrary {
  return { widest, areas: new Float64Array(widest + 1).fill(1), delays: new Float64Array(widest * (widest + 1)).fill(1) };
}

/**
 * A *pin* is an output of the network that a box reads, and a *source* is an input of the network that a box drives. The arrays
 * called `first…` have an entry for each box, and one for the end.
 */
export interface Delays {
  /** For each input of the network before the sources. */
  readonly arrivals: Float64Array;
  /** For each output of the network before the pins. Only their differences count, unless they can all be met. */
  readonly required: Float64Array;
  readonly firstPins: Int32Array;
  readonly firstSources: Int32Array;
  /** The `delays` and the `logic` of all `BoxModel`s, and where each begins. */
  readonly arcs: Float64Array;
  readonly firstArcs: Int32Array;
  readonly logic: Int32Array;
  readonly firstLogic: Int32Array;
}

function startsOf(first: number, lengths: readonly number[]): Int32Array {
  const starts = new Int32Array(lengths.length + 1).fill(first);
  lengths.forEach((length, i) => (starts[i + 1] = starts[i] + length));
  return starts;
}

/** All inputs arrive together, and no path leads through a box. */
export function plainDelays(inputs: number, outputs: number): Delays {
  return {
    arrivals: new Float64Array(inputs),
    required: new Float64Array(outputs),
    firstPins: Int32Array.of(outputs),
    firstSources: Int32Array.of(inputs),
    arcs: new Float64Array(0),
    firstArcs: Int32Array.of(0),
    logic: new Int32Array(0),
    firstLogic: Int32Array.of(0),
  };
}

const known = new WeakMap<Interface, Delays>();

/** Undefined for a boundary without `times`. A box without delays passes every signal on at once. */
export function delaysOf(boundary: Interface): Delays | undefined {
  const { times, boxes, registers } = boundary;
  if (times === undefined || known.has(boundary)) return known.get(boundary);
  const { inputs, outputs } = sectionsOf(boundary);
  const models = boxes.map(({ model }) => model as BoxModel);
  const starts = (first: number, length: (i: number) => number): Int32Array =>
    startsOf(
      first,
      boxes.map((_, i) => length(i)),
    );
  const firstArcs = starts(0, (i) => boxes[i].inputs.length * boxes[i].outputs.length);
  const firstLogic = starts(0, (i) => (boxes[i].inputs.length > MAX_OPEN_PINS ? 0 : models[i].logic.length));
  const delays: Delays = {
    ...plainDelays(inputs.boxes, outputs.boxes),
    firstPins: starts(outputs.boxes, (i) => boxes[i].inputs.length),
    firstSources: starts(inputs.boxes, (i) => boxes[i].outputs.length),
    arcs: new Float64Array(firstArcs[boxes.length]),
    firstArcs,
    logic: new Int32Array(firstLogic[boxes.length]),
    firstLogic,
  };
  delays.arrivals.set([...times.arrivals, ...registers.map((register) => register.times?.arrival ?? 0)]);
  delays.required.set([...times.required, ...registers.map((register) => register.times?.required ?? 0)]);
  models.forEach((model, i) => {
    delays.arcs.set(model.delays ?? [], firstArcs[i]);
    if (firstLogic[i] < firstLogic[i + 1]) delays.logic.set(model.logic, firstLogic[i]);
  });
  known.set(boundary, delays);
  return delays;
}
