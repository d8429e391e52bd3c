/** Static timing as passes see it: by the nodes of their own network, and in the library's units. */
import type { Technology } from '../../analyses/cells/technology.js';
import { NEVER } from '../../analyses/timing/delay-calculator.js';
import type { LiveTiming } from '../../analyses/timing/live-timing.js';
import type { NodeId } from '../../core/ir/literal.js';

/** The direction of a transition. */
export type Edge = 'rise' | 'fall';

/**
 * The timer of `correct-timing` and of the timing report. Every answer holds for the network as it is now. Times and loads are in the
 * library's own units. A `node` is a gate or an input, and stands for the net that it drives, at its driver. Without an `edge`, the answer
 * is the worse of the two.
 */
export interface StaticTiming {
  /** The shortest clock period that the design allows, counting input and output delays and setup. */
  readonly delay: number;
  /** What required times count from: the clock period of the constraints, or without one, `delay`. */
  readonly period: number;
  /** `period` less `delay`. */
  readonly worstSlack: number;
  /** The latest arrival time. Minus infinity for a net that never switches, such as a tie cell's. */
  arrival(node: NodeId, edge?: Edge): number;
  /** The latest time at which the net may switch, at its present slew. Infinity if no timed path runs through it. */
  required(node: NodeId, edge?: Edge): number;
  /** The required time less the arrival time. Infinity if no timed path runs through the net. */
  slack(node: NodeId, edge?: Edge): number;
  /** The transition time. */
  slew(node: NodeId, edge?: Edge): number;
  /** The capacitance of the net's pins and wire. */
  load(node: NodeId, edge?: Edge): number;
}

/** The greater of a value's two edges, or that of one. */
function greatest(edge: Edge | undefined, valueAt: (edge: number) => number): number {
  if (edge === undefined) return Math.max(valueAt(0), valueAt(1));
  if (edge !== 'rise' && edge !== 'fall') throw new RangeError(`an edge is 'rise' or 'fall', not ${String(edge)}`);
  return valueAt(edge === 'rise' ? 0 : 1);
}

export class Timer implements StaticTiming {
  private readonly timeUnit: number;
  private readonly loadUnit: number;
  private readonly clockPeriod: number | undefined;

  constructor(
    private readonly live: LiveTiming,
    { library, clockPeriod }: Technology,
  ) {
    this.timeUnit = library.electrical.timeUnit;
    this.loadUnit = library.electrical.loadUnit;
    this.clockPeriod = clockPeriod;
  }

  get delay(): number {
    return this.timeOf(this.live.delay());
  }

  get period(): number {
    return this.clockPeriod ?? this.delay;
  }

  get worstSlack(): number {
    return this.period - this.delay;
  }

  arrival(node: NodeId, edge?: Edge): number {
    return this.timeOf(greatest(edge, (each) => this.live.arrival(node, each)));
  }

  required(node: NodeId, edge?: Edge): number {
    const { live } = this;
    const remaining = greatest(edge, (each) =>
      live.longestPath(node, each) < NEVER / 2 ? NEVER : live.longestPath(node, each) - live.arrival(node, each),
    );
    return this.period - this.timeOf(remaining);
  }

  slack(node: NodeId, edge?: Edge): number {
    return this.period - this.timeOf(greatest(edge, (each) => this.live.longestPath(node, each)));
  }

  slew(node: NodeId, edge?: Edge): number {
    return this.timeOf(greatest(edge, (each) => this.live.slew(node, each)));
  }

  load(node: NodeId, edge?: Edge): number {
    return greatest(edge, (each) => this.live.load(node, each)) / this.loadUnit;
  }

  private timeOf(nanoseconds: number): number {
    return nanoseconds < NEVER / 2 ? -Infinity : nanoseconds / this.timeUnit;
  }
}
