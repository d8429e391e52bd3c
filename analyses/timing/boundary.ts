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
  /** The arrival time under a typical load, for the mapper. */
  readonly usualArrival: Real;
  /** Whether its driver counts only with the delay that the load adds. */
  readonly isExternal: boolean;
  /** The arcs of the driving cell. Without any, the input is ideal. */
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
  /** The output delay: how long before the clock edge the signal is required, setup aside. Minus infinity if it is not timed. */
  readonly delay: Real;
  /** `delay` plus a typical setup time, for the mapper. */
  readonly margin: Real;
  /** The pin's capacitance for each edge. It is empty for an output that is no pin. */
  readonly loads: Float64Array;
  /** The setup times, as arcs. */
  readonly arcs: TimingArc[];

  constructor(data: Unpacker) {
    this.isPort = data.flag();
    this.delay = data.real();
    this.margin = data.real();
    this.loads = data.reals();
    this.arcs = unpackArcs(data);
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
