/** The delay model of LUT mapping: a LUT library, and the times and boxes of a boundary as the flat arrays that kernels take. */
import type { BoxModel, Interface } from './design.js';
import { sectionsOf } from './positions.js';

/** The delay between two pins of a box that no path joins. */
export const NO_PATH = -Infinity;

/** In `arcStarts`, for a box without delays. It passes every signal on at once. */
export const NO_ARCS = -1;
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
  return {
    widest,
    areas: new Float64Array(widest + 1).fill(1),
    delays: new Float64Array(widest * (widest + 1)).fill(1),
  };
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
  /** The first output that is the data of a register. Those end at the pins. */
  readonly firstRegister: number;
  readonly firstPins: Int32Array;
  readonly firstSources: Int32Array;
  /** The `delays` and the `logic` of all `BoxModel`s, and where those of each box are. */
  readonly arcs: Float64Array;
  readonly arcStarts: Int32Array;
  readonly logic: Int32Array;
  readonly logicStarts: Int32Array;
  readonly logicEnds: Int32Array;
}

/** All inputs arrive together, and no path leads through a box. */
export function plainDelays(inputs: number, outputs: number): Delays {
  return {
    arrivals: new Float64Array(inputs),
    required: new Float64Array(outputs),
    firstRegister: outputs,
    firstPins: Int32Array.of(outputs),
    firstSources: Int32Array.of(inputs),
    arcs: new Float64Array(0),
    arcStarts: new Int32Array(0),
    logic: new Int32Array(0),
    logicStarts: new Int32Array(0),
    logicEnds: new Int32Array(0),
  };
}

export function withBlackBoxes(delays: Delays): Delays {
  return { ...delays, logic: new Int32Array(0), logicEnds: delays.logicStarts };
}

/** Joins arrays, and takes each only once. */
class SharedArrays {
  readonly values: number[] = [];
  private readonly starts = new Map<Iterable<number>, number>();

  startOf(array: Iterable<number>): number {
    let start = this.starts.get(array);
    if (start !== undefined) return start;
    this.starts.set(array, (start = this.values.length));
    for (const value of array) this.values.push(value);
    return start;
  }
}

const known = new WeakMap<Interface, Delays>();

/** Undefined for a boundary without `times`. */
export function delaysOf(boundary: Interface): Delays | undefined {
  // Nothing else may be read before the return: the boundary of an errand throws for all other fields.
  const { times } = boundary;
  if (times === undefined || known.has(boundary)) return known.get(boundary);
  const { boxes, registers } = boundary;
  const { inputs, outputs } = sectionsOf(boundary);
  const delays = {
    ...plainDelays(inputs.boxes, outputs.boxes),
    firstRegister: outputs.registers,
    firstPins: new Int32Array(boxes.length + 1).fill(outputs.boxes),
    firstSources: new Int32Array(boxes.length + 1).fill(inputs.boxes),
    arcStarts: new Int32Array(boxes.length),
    logicStarts: new Int32Array(boxes.length),
    logicEnds: new Int32Array(boxes.length),
  };
  delays.arrivals.set([...times.arrivals, ...registers.map((register) => register.times?.arrival ?? 0)]);
  delays.required.set([...times.required, ...registers.map((register) => register.times?.required ?? 0)]);
  const [arcs, logic] = [new SharedArrays(), new SharedArrays()];
  boxes.forEach(({ inputs: pins, outputs: sources, model }, box) => {
    const own = model as BoxModel;
    delays.firstPins[box + 1] = delays.firstPins[box] + pins.length;
    delays.firstSources[box + 1] = delays.firstSources[box] + sources.length;
    delays.arcStarts[box] = own.delays === undefined ? NO_ARCS : arcs.startOf(own.delays);
    if (pins.length > MAX_OPEN_PINS) return;
    delays.logicStarts[box] = logic.startOf(own.logic);
    delays.logicEnds[box] = delays.logicStarts[box] + own.logic.length;
  });
  known.set(boundary, { ...delays, arcs: Float64Array.from(arcs.values), logic: Int32Array.from(logic.values) });
  return known.get(boundary);
}
