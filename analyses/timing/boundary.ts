/** What lies around a network, as kernels see it. pack-boundary.ts writes what these constructors read. */
import type { Real } from '../../core/support/bits.js';
import { Unpacker } from '../../core/support/packing.js';
import { type TimingArc, unpackArcs } from '../cells/match-library.js';

/** An input of the network. */
export class Source {
  /** Whether its net has a name that no output port can replace. */
  readonly isNamed: boolean;
  readonly arrival: Real;
  readonly slew: Real;
  /** When it arrives under a usual load. */
  readonly usualArrival: Real;
  /** Whether its driver counts only with the delay that the load adds. */
  readonly isExternal: boolean;
  /** Of the cell that drives it. Without any, it is ideal. */
  readonly arcs: TimingArc[];

  constructor(data: Unpacker) {
    this.isNamed = data.flag();
    this.arrival = data.real();
    this.slew = data.real();
    this.usualArrival = data.real();
    this.isExternal = data.flag();
    this.arcs = unpackArcs(data);
  }
}

/** An output of the network. */
export class Sink {
  /** Whether it needs a net of its own. */
  readonly isPort: boolean;
  /** How long before the clock's edge it is due, apart from setup; minus infinity if it is not timed. */
  readonly delay: Real;
  /** The same with a usual setup time. */
  readonly margin: Real;
  /** By edge. It is empty for an output that is no pin at all. */
  readonly loads: Float64Array;
  /** Its setup times. */
  readonly arcs: TimingArc[];

  constructor(data: Unpacker) {
    this.isPort = data.flag();
    this.delay = data.real();
    this.margin = data.real();
    this.loads = data.reals();
    this.arcs = unpackArcs(data);
  }
}

/** The library's estimate of a net's wire from its number of sinks, and the points at which it measures an edge. */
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
  /** By the number of sinks. */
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
  readonly sources: Source[] = [];
  readonly sinks: Sink[] = [];

  constructor(packed: Float64Array) {
    const data = new Unpacker(packed);
    const sources: Source[] = [];
    const sinks: Sink[] = [];
    this.interconnect = new Interconnect(data);
    for (let count = data.int(); count > 0; count--) sources.push(new Source(data));
    for (let count = data.int(); count > 0; count--) this.sources.push(sources[data.int()]);
    for (let count = data.int(); count > 0; count--) sinks.push(new Sink(data));
    for (let count = data.int(); count > 0; count--) this.sinks.push(sinks[data.int()]);
  }
}
