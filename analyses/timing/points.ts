/** The timing at the inputs and the outputs of a view, in one corner. boundary.ts explains the fields. Points that are alike are one object. */
import type { Limits } from '../../dialects/library/library.js';
import type { Clock, Corner } from '../../dialects/library/timing-rules.js';
import type { GridArc } from '../cells/arcs.js';
import type { Value } from './boundary.js';

export interface LaunchPoint {
  readonly arc: GridArc;
  /** By the state of a path, and once those are merged, by its class. */
  times: ReadonlyMap<number, number>;
  readonly feed?: number;
  readonly isLatch?: boolean;
  readonly isUnclocked?: boolean;
}

export interface SourcePoint {
  readonly isNamed: boolean;
  readonly isIdeal: boolean;
  readonly value: Value;
  readonly ownLoads: readonly number[];
  readonly limits?: Limits;
  readonly launches: readonly LaunchPoint[];
}

export interface CheckPoint {
  /** The capturing clock, if there is one. */
  readonly clock?: number;
  readonly arcs: readonly GridArc[];
  /** For 2 * state + edge, and once the states are merged, for each event. */
  budgets: readonly number[];
  offsets: readonly number[];
  forgone?: readonly number[];
  readonly window: number;
}

export interface SinkPoint {
  readonly isPort: boolean;
  readonly loads: readonly number[];
  readonly fanoutLoad: number;
  readonly limits?: Limits;
  readonly checks: readonly CheckPoint[];
  readonly passages?: readonly CheckPoint[];
}

export interface CrossingPoint {
  readonly value: Value;
  /** Indexed like `budgets`. */
  targets: readonly number[];
  times: ReadonlyMap<number, number>;
}

export interface Points {
  readonly corner: Corner;
  readonly clocks: readonly Clock[];
  readonly classes: number;
  readonly sources: readonly SourcePoint[];
  readonly sinks: readonly SinkPoint[];
  readonly crossings: readonly CrossingPoint[];
  /** The classes that can come to an output, as a bit each. */
  classesAt(sink: number): bigint;
}

/** The sink with its events due earlier by `time`. */
export function hastened(sink: SinkPoint, time: number): SinkPoint {
  const earlier = (check: CheckPoint): CheckPoint => ({
    ...check,
    offsets: check.offsets.map((offset) => offset + time),
  });
  return { ...sink, checks: sink.checks.map(earlier), passages: sink.passages?.map(earlier) };
}
