/**
 * What lies around a network, as kernels see it. pack-boundary.ts writes what these constructors read.
 *
 * Paths that the constraints treat differently, such as those of two clocks, are in different *classes*, and a net has arrival times
 * for each. An *event* is one edge in one class: 2 * class + edge, where 0 is the rising edge. Times count from the launching edge.
 *
 * For hold checks all times are negated, so that the worst arrival is again the greatest.
 */
import type { Real } from '../../core/support/bits.js';
import { Unpacker } from '../../core/support/packing.js';
import { NetLimits, TimingArc, unpackArcs } from '../cells/match-library.js';

/** What is known of a net's value. */
export enum Value {
  Zero,
  One,
  /** No path runs through it, but it is no constant. */
  Disabled,
  Varies,
  /** It varies, and its gate has an input that does not. */
  Restricted,
  /** For a crossing at a disabled output pin: no path and no slew leaves it, but the arcs behind it still count for their slews. */
  Cut,
}

/** One way in which an input of the network switches. */
export class Launch {
  readonly arc: TimingArc;
  /** For each class: when the arc begins. */
  readonly times: Float64Array;
  /** The output of the network at which the arc begins, if it leads through a macro or a latch. Otherwise -1. */
  readonly feed: number;
  /** Through a latch, it begins at `times` plus what the latch borrows. Through a macro, it begins with the arrival at `feed`. */
  readonly isLatch: boolean;
  /** Whether it begins at `times`, and `feed` only gives the slew. That is so from a clock pin that no clock reaches. */
  readonly isUnclocked: boolean;

  constructor(data: Unpacker) {
    this.arc = new TimingArc(data);
    this.times = data.reals();
    this.feed = data.int();
    this.isLatch = data.flag();
    this.isUnclocked = data.flag();
  }
}

/** An input of the network. */
export class Source {
  /** Whether its net has a name that no output port can replace. */
  readonly isNamed: boolean;
  /** Whether its timing is independent of its load. */
  readonly isIdeal: boolean;
  readonly value: Value;
  /** The capacitance on its net that is no sink's, for each edge. */
  readonly ownLoads: Float64Array;
  readonly limits: NetLimits;
  readonly launches: Launch[] = [];

  constructor(data: Unpacker) {
    this.isNamed = data.flag();
    this.isIdeal = data.flag();
    this.value = data.int();
    this.ownLoads = data.reals();
    this.limits = new NetLimits(data);
    for (let count = data.int(); count > 0; count--) this.launches.push(new Launch(data));
  }
}

/** A check against one edge of one clock. An event is in time if its arrival, the setup time and its offset fit in its budget. */
export class Check {
  /** The setup times, as arcs. */
  readonly arcs: TimingArc[];
  /** For each event: the time from the launching edge to the capturing one. Infinite for an event that is not timed. */
  readonly budgets: Float64Array;
  /** For each event: the output delay and the uncertainty, less the capturing clock's latency. */
  readonly offsets: Float64Array;
  /** For each event at a latch: the credit for common latency that it lacks because it has passed a latch. Otherwise empty. */
  readonly forgone: Float64Array;
  /** For a latch: how long before the capturing edge it opens. Otherwise 0. */
  readonly window: Real;

  constructor(data: Unpacker) {
    this.arcs = unpackArcs(data);
    this.budgets = data.reals();
    this.offsets = data.reals();
    this.forgone = data.reals();
    this.window = data.real();
  }

  setupAt(edge: number, slew: Real): Real {
    const { arcs } = this;
    let setup: Real = -Infinity;
    for (let i = 0; i < arcs.length; i++)
      if (arcs[i].outEdge === edge) setup = Math.max(setup, arcs[i].lookUp(slew, 0));
    return setup === -Infinity ? 0 : setup;
  }
}

/** An output of the network. */
export class Sink {
  /** Whether it needs a net of its own. */
  readonly isPort: boolean;
  /** The pin's capacitance for each edge. It is empty for an output that is no pin. */
  readonly loads: Float64Array;
  readonly fanoutLoad: Real;
  readonly limits: NetLimits;
  readonly checks: Check[] = [];
  /** If there are any, they decide in place of `checks` which data passes an open latch. They give no slack. */
  readonly passages: Check[] = [];

  constructor(data: Unpacker) {
    this.isPort = data.flag();
    this.loads = data.reals();
    this.fanoutLoad = data.real();
    this.limits = new NetLimits(data);
    for (let count = data.int(); count > 0; count--) this.checks.push(new Check(data));
    for (let count = data.int(); count > 0; count--) this.passages.push(new Check(data));
  }
}

/** A wire at a place that the constraints name. */
export class Crossing {
  readonly value: Value;
  /** For each event: its class behind the wire, or -1 if it ends there. */
  readonly targets: Int32Array;
  /** For each event: when it begins at the wire, as a clock's edge does. */
  readonly times: Float64Array;

  constructor(data: Unpacker) {
    this.value = data.int();
    this.targets = data.ints();
    this.times = data.reals();
  }
}

/** The library's wire-load model, and the thresholds at which it measures delays and slews. */
export class Interconnect {
  readonly low: Real;
  readonly middle: Real;
  readonly high: Real;
  readonly derate: Real;
  /** Whether all sinks are at the end of one wire. Otherwise each has an equal branch. */
  readonly isSerial: boolean;
  readonly capacitance: Real;
  readonly resistance: Real;
  private readonly slope: Real;
  /** The length of a wire, by its number of sinks. */
  private readonly lengths: Float64Array;

  constructor(data: Unpacker) {
    this.low = data.real();
    this.middle = data.real();
    this.high = data.real();
    this.derate = data.real();
    this.isSerial = data.flag();
    this.capacitance = data.real();
    this.resistance = data.real();
    this.slope = data.real();
    this.lengths = data.reals();
  }

  lengthFor(sinks: number): Real {
    const last = this.lengths.length - 1;
    return sinks <= last ? this.lengths[sinks] : this.lengths[last] + this.slope * (sinks - last);
  }
}

export class Boundary {
  readonly interconnect: Interconnect;
  readonly events: number;
  /** The shortest clock period. It is 0 if no period is given, and budgets then count in cycles. */
  readonly period: Real;
  /** The factors on the delays of cells and of wires. They are negative for hold checks. */
  readonly cellFactor: Real;
  readonly wireFactor: Real;
  /** Those of every net. */
  readonly limits: NetLimits;
  readonly sources: Source[] = [];
  readonly sinks: Sink[] = [];
  readonly crossings: Crossing[] = [];
  /** The inputs that have a launch with a `feed`. */
  readonly fed: Int32Array;
  /** The user's vectors, if there are any: the cycles that they stand for, and the words of a `Stimulus` for each input in turn. */
  readonly cycles: Real;
  readonly vectors: Int32Array;

  constructor(packed: Float64Array) {
    const data = new Unpacker(packed);
    const sources: Source[] = [];
    const sinks: Sink[] = [];
    this.interconnect = new Interconnect(data);
    this.events = 2 * data.int();
    this.period = data.real();
    this.cellFactor = data.real();
    this.wireFactor = data.real();
    this.limits = new NetLimits(data);
    this.fed = data.ints();
    for (let count = data.int(); count > 0; count--) sources.push(new Source(data));
    for (let count = data.int(); count > 0; count--) this.sources.push(sources[data.int()]);
    for (let count = data.int(); count > 0; count--) sinks.push(new Sink(data));
    for (let count = data.int(); count > 0; count--) this.sinks.push(sinks[data.int()]);
    for (let count = data.int(); count > 0; count--) this.crossings.push(new Crossing(data));
    this.cycles = data.real();
    this.vectors = data.ints();
  }

  /** A budget as it would be under another shortest period. Given clocks keep their relations, so all budgets move alike. */
  budgetUnder(budget: Real, period: Real): Real {
    return this.period > 0 ? budget + (period - this.period) : budget * period;
  }

  /** The inverse of `budgetUnder`. */
  periodFor(budget: Real, needed: Real): Real {
    return this.period > 0 ? needed + (this.period - budget) : needed / budget;
  }
}
