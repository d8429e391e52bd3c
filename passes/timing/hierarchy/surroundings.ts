/**
 * What lies around a module, for correcting it alone. Each input has a driver whose delay and slew grow with the load, and a
 * sink for the net's other pins. Each output has a load and the delay of what follows. Of several uses, the worst counts
 * where slack is spent. Where delay is shortened, each counts by its weight, lest one heavy load set the sizes for all.
 *
 *     driver --+-- other pins
 *              +--[ module ]-- pins behind
 */
import { linearArc } from '../../../analyses/cells/arcs.js';
import { NEVER } from '../../../analyses/timing/delay-calculator.js';
import { NO_PIN, type Terminal, type Terminals } from '../../../analyses/timing/terminals.js';
import { Probe } from './probe.js';

/** What was found at the inputs and the outputs of the module's network in one use. */
export interface Use {
  readonly inputs: readonly Float64Array[];
  readonly outputs: readonly Float64Array[];
}

const EDGES = [0, 1];

export function pathAt(found: Float64Array): number {
  return Math.max(found[Probe.PathBehind], found[Probe.PathBehind + 1]);
}

function most(values: readonly number[]): number {
  return values.reduce((a, b) => Math.max(a, b), NEVER);
}

function sumOf(found: readonly Float64Array[], probe: Probe): number {
  return found.reduce((sum, each) => sum + each[probe], 0);
}

/** When the input arrives that has the longest path through it. */
function startOf({ inputs }: Use): number {
  const latest = inputs.reduce((a, b) => (pathAt(b) > pathAt(a) ? b : a), inputs[0]) as Float64Array | undefined;
  return Math.max(latest?.[Probe.PinArrival] ?? 0, latest?.[Probe.PinArrival + 1] ?? 0, 0);
}

type Side = readonly [load: Probe, path: Probe, share: Probe, weight: Probe];
const BEHIND: Side = [Probe.LoadBehind, Probe.PathBehind, Probe.ShareBehind, Probe.Weight];
const BESIDE: Side = [Probe.LoadBeside, Probe.PathBeside, Probe.ShareBeside, Probe.WeightBeside];

export class Surroundings {
  /**
   * The uses of a module without registers may lie one behind the other, and then the latest input and the longest rest belong
   * to different ones. So each use has a clock of its own, which starts when its most urgent input arrives.
   */
  private readonly starts: readonly number[];
  private readonly weights: readonly number[];

  /** `isPin` says which of the module's `terminals` lead to another module. */
  constructor(
    private readonly terminals: Terminals,
    private readonly isPin: Record<keyof Use, readonly boolean[]>,
    private readonly uses: readonly Use[],
    /** The softness of the weights, or 0 if the worst use is to count. */
    private readonly softness: number,
  ) {
    const isOpen = uses.length > 1 && !isPin.inputs.includes(false) && !isPin.outputs.includes(false);
    this.starts = uses.map((use) => (isOpen ? startOf(use) : 0));
    this.weights = uses.map((use) => sumOf(use.outputs, Probe.Weight));
  }

  toTerminals(): Terminals {
    const { terminals, isPin, uses } = this;
    return {
      sources: terminals.sources.map((own, i) =>
        isPin.inputs[i]
          ? this.source(
              own,
              uses.map((use) => use.inputs[i]),
            )
          : own,
      ),
      sinks: terminals.sinks.map((own, i) => {
        const found = uses.map((use) => use.outputs[i]);
        return isPin.outputs[i] ? this.sink(own, found, BEHIND) : { ...own, weight: sumOf(found, Probe.Weight) };
      }),
    };
  }

  private blend(found: readonly Float64Array[], at: number, weight: Probe): number {
    const total = sumOf(found, weight);
    if (this.softness === 0 || total === 0) return most(found.map((each) => each[at]));
    return found.reduce((sum, each) => sum + (each[weight] / total) * each[at], 0);
  }

  /** Combines one time for each use into one. */
  private latest(times: readonly number[]): number {
    const { softness, weights } = this;
    const [last, total] = [most(times), weights.reduce((a, b) => a + b, 0)];
    if (softness === 0 || total === 0) return last;
    const mean = times.reduce((sum, time, use) => sum + (weights[use] / total) * Math.exp((time - last) / softness), 0);
    return last + softness * Math.log(Math.max(mean, Number.MIN_VALUE));
  }

  private source(own: Terminal, found: readonly Float64Array[]): Terminal {
    const of = (probe: Probe, edge: number): number => this.blend(found, probe + edge, Probe.Weight);
    const arrivals = EDGES.map((edge) =>
      this.latest(found.map((each, use) => each[Probe.Arrival + edge] - this.starts[use])),
    );
    const isIdeal = most(arrivals) < NEVER / 2 || EDGES.every((edge) => of(Probe.DelayGrowth, edge) <= 0);
    const latest = most(arrivals);
    if (isIdeal) {
      const arcs = EDGES.map((edge) => linearArc(edge, [], [of(Probe.Slew, edge)]));
      return { ...own, surrounding: { time: latest < NEVER / 2 ? -Infinity : latest, arcs, isIdeal } };
    }
    const unloaded = EDGES.map(
      (edge) => Math.max(arrivals[edge], latest - 1e3) - of(Probe.DelayGrowth, edge) * of(Probe.Load, edge),
    );
    const arrival = most(unloaded);
    const arcs = EDGES.map((edge) => {
      const [load, delay, slew] = [Probe.Load, Probe.DelayGrowth, Probe.SlewGrowth].map((probe) => of(probe, edge));
      return linearArc(edge, [unloaded[edge] - arrival, 0, delay], [of(Probe.Slew, edge) - slew * load, 0, slew]);
    });
    const beside = sumOf(found, Probe.SinksBeside) > 0 ? this.sink(NO_PIN, found, BESIDE) : undefined;
    return { ...own, surrounding: { time: arrival, arcs }, beside };
  }

  private sink(own: Terminal, found: readonly Float64Array[], [load, path, share, weight]: Side): Terminal {
    const loads = EDGES.map((edge) => Math.max(this.blend(found, load + edge, weight), 0));
    const slews = EDGES.map((edge) => this.blend(found, Probe.PinSlew + edge, weight));
    const shares = EDGES.map((edge) => this.blend(found, share + edge, weight));
    const rests = EDGES.map((edge) =>
      most(
        found.map((each, use) =>
          each[path + edge] < NEVER / 2 ? NEVER : each[path + edge] - each[Probe.PinArrival + edge] + this.starts[use],
        ),
      ),
    );
    const delay = most(rests);
    if (delay < NEVER / 2) return { ...own, surrounding: { time: -Infinity, loads, arcs: [] } };
    const arcs = EDGES.map((edge) =>
      linearArc(edge, [Math.max(rests[edge] - delay, -1e3) - shares[edge] * slews[edge], shares[edge], 0]),
    );
    return { ...own, surrounding: { time: delay, loads, arcs }, weight: sumOf(found, weight) };
  }
}
