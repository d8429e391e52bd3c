/** When and how each input of a view switches: a port under its constraints, and the output of a register or a macro under its clocks. */
import type { Limits } from '../../dialects/library/library.js';
import {
  cellPlace,
  Corner,
  type DrivingCell,
  type Place,
  type PortSettings,
} from '../../dialects/library/timing-rules.js';
import { arcsFromEdge, atSlew, delayArcs, type GridArc, inversionsOf, linearArc } from '../cells/arcs.js';
import { limitsOf, loadsOf } from '../cells/pack-library.js';
import { Value } from './boundary.js';
import type { Arrivals } from './clock-network.js';
import { type Drive, driveOf } from './driving-cells.js';
import type { ModelOutput } from './instance-model.js';
import { type ClockEdge, DEAD, type Step } from './path-states.js';
import type { PointContext } from './point-context.js';
import type { LaunchPoint, SourcePoint } from './points.js';
import { type Instance, placeOf, type Terminal } from './terminals.js';

const EDGES = [0, 1];
const INSTANT = EDGES.map((edge) => linearArc(edge, []));

function tighter(a: Limits | undefined, b: Limits | undefined): Limits {
  const least = (key: keyof Limits): number => Math.min(a?.[key] ?? Infinity, b?.[key] ?? Infinity);
  return { maxLoad: least('maxLoad'), maxSlew: least('maxSlew'), maxFanout: least('maxFanout') };
}

/** The time of each state, which is the worst where several starts give it. */
export function timesOf(
  starts: readonly (readonly [state: number, time: number])[],
  sign: number,
): Map<number, number> {
  const times = new Map<number, number>();
  for (const [state, time] of starts)
    if (state !== DEAD) times.set(state, Math.max(sign * time, times.get(state) ?? -Infinity));
  return times;
}

export class SourcePoints {
  private readonly shared = new Map<unknown, Map<unknown, SourcePoint>>();
  private readonly drives = new Map<DrivingCell, Drive>();

  constructor(private readonly context: PointContext) {}

  of(terminal: Terminal, index: number): SourcePoint {
    const { context } = this;
    const { instance, pin = 0, hasOwnNet } = terminal;
    const place = context.hasPlaces ? placeOf(terminal, 'outputs') : '';
    const defined = context.clocksDefinedAt(context.view.network.inputs.items[index]);
    const isPlain = defined.length === 0 && terminal.surrounding === undefined && !context.mentions(place, instance);
    const output = instance?.model.outputs[pin];
    if (!isPlain || (output !== undefined && (output.throughs.length > 0 || output.launches.length > 1)))
      return this.make(terminal, place, defined);
    const variety =
      instance === undefined || output?.launches.length !== 1
        ? hasOwnNet
        : context.clocksAt(instance, output.launches[0].from);
    if (context.scenario.isExact === true && typeof variety !== 'boolean' && variety.length === 0)
      return this.make(terminal, place, defined);
    const points = this.shared.get(output ?? terminal.sort) ?? new Map<unknown, SourcePoint>();
    if (!points.has(variety))
      this.shared.set(output ?? terminal.sort, points.set(variety, this.make(terminal, place, defined)));
    return points.get(variety) as SourcePoint;
  }

  /** The paths by which the edges of clocks are data, from where those are defined. */
  clockStarts(defined: readonly number[], place: Place, edge: number): [state: number, time: number][] {
    const { states } = this.context;
    return defined.map((clock) => [
      states.start({ clock, edge }, [[place, edge]]),
      states.latencyOf({ clock, edge, omitsNetwork: true }),
    ]);
  }

  private make(terminal: Terminal, place: Place, defined: readonly number[]): SourcePoint {
    const { context } = this;
    const { instance, pin = 0, surrounding } = terminal;
    const value = context.valueAt(place);
    let point: Omit<SourcePoint, 'isNamed' | 'value'>;
    if (surrounding !== undefined) {
      const times = timesOf(surrounding.time === -Infinity ? [] : [[context.usualState(), surrounding.time]], 1);
      point = {
        isIdeal: surrounding.isIdeal === true,
        ownLoads: [0, 0],
        launches: surrounding.arcs.map((arc) => ({ arc, times })),
      };
    } else if (instance === undefined) {
      point = this.ofPort(terminal.sort === 'port' ? context.portAt(place) : { inputDelays: [] }, place, defined);
    } else {
      point = this.ofPin(instance, instance.model.outputs[pin], place, defined);
    }
    return {
      ...point,
      isNamed: terminal.hasOwnNet,
      value: value === Value.Disabled ? Value.Varies : value,
      ...(value !== Value.Varies && { launches: [] }),
    };
  }

  /** Without an input delay, a path begins at 0 and has no clock. */
  private ofPort(
    settings: PortSettings,
    place: Place,
    defined: readonly number[],
  ): Omit<SourcePoint, 'isNamed' | 'value'> {
    const { context } = this;
    const { corner, states, sign } = context;
    const { inputDelays = [], drivers, transitions, resistances } = settings;
    const drives = EDGES.map((edge) => this.driveOf(drivers?.[2 * corner + edge]));
    const launches = EDGES.flatMap((edge): LaunchPoint[] => {
      const at = 2 * corner + edge;
      const steps: Step[] = [[place, edge]];
      const starts = inputDelays.flatMap((delay): [number, number][] => {
        const launch = context.clockEdgeOf(delay);
        // A port that is a clock has no delay against that clock.
        if (delay.values[at] === undefined || defined.includes(launch?.clock ?? -1)) return [];
        return [
          [states.start(launch, steps), delay.values[at].value + (launch === undefined ? 0 : states.latencyOf(launch))],
        ];
      });
      if (inputDelays.length + defined.length === 0) starts.push([states.start(undefined, steps), 0]);
      const all = [...starts, ...this.clockStarts(defined, place, edge)];
      const times = timesOf(
        all.map(([state, time]) => [states.after(state, steps), time]),
        sign,
      );
      const [slew, resistance] = [transitions?.[at] ?? 0, resistances?.[at] ?? 0];
      const arcs = drives[edge]?.arcs.filter(({ outEdge }) => outEdge === edge) ?? [];
      const own = linearArc(edge, [0, 0, resistance], resistance > 0 ? [0, 0, resistance] : [slew]);
      return (arcs.length > 0 ? arcs : [own]).map((arc) => ({ arc, times }));
    });
    const isIdeal = drives.every((drive) => drive === undefined) && resistances === undefined;
    return {
      isIdeal,
      ownLoads: context.loadsAt(settings),
      limits: tighter(settings.limits, (drives[0] ?? drives[1])?.limits),
      launches,
    };
  }

  private driveOf(driver: DrivingCell | undefined): Drive | undefined {
    if (driver !== undefined && !this.drives.has(driver))
      this.drives.set(driver, driveOf(this.context.library, driver, this.context.corner));
    return driver && this.drives.get(driver);
  }

  private ofPin(
    instance: Instance,
    output: ModelOutput,
    place: Place,
    defined: readonly number[],
  ): Omit<SourcePoint, 'isNamed' | 'value'> {
    const { context } = this;
    const { corner, sign } = context;
    const { pin } = output;
    const own = { ownLoads: pin === undefined ? [0, 0] : loadsOf(pin, corner), limits: pin && limitsOf(pin) };
    if (instance.model.isBlank) return { ...this.ofPort(context.usualPort(), place, defined), ...own };
    const launches = [...this.launchesOf(instance, output, place), ...this.throughsOf(instance, output, place)];
    const isIdeal = output.launches.every(({ arc }) => arc === undefined) && output.throughs.length === 0;
    if (defined.length === 0) return { ...own, isIdeal, launches };
    // Only the clock leaves the pin, and at once. The cell's arcs still give the slew.
    const edges = launches.flatMap(({ arc }) => ({
      arc: { ...arc, delays: arc.delays.map(() => 0) },
      times: timesOf(this.clockStarts(defined, place, arc.outEdge), sign),
    }));
    return { ...own, isIdeal, launches: edges };
  }

  /** The paths that a pin's clocks start at one of its edges, as they leave the output with `edge`. */
  private startsOf(
    instance: Instance,
    from: number,
    clockEdge: number,
    clocks: Arrivals,
    exit: Step,
    passed?: Step,
  ): Map<number, number> {
    const { context } = this;
    const { states } = context;
    const cell = cellPlace(instance.name);
    const entry: Step[] = [[context.inputPlace(instance, from), clockEdge], [cell, clockEdge], exit];
    // Data that passes an open latch begins a new path at the data pin.
    if (passed !== undefined) entry.push(passed, [cell, passed[1]]);
    const edges = clocks.map(({ clock, inversion, latency }): ClockEdge | undefined => ({
      clock,
      edge: clockEdge ^ inversion,
      latency,
      ...(passed && { isUnrelated: true, isPassed: true }),
    }));
    const starts = (edges.length === 0 ? [undefined] : edges).map((launch): [number, number] => [
      states.after(states.start(launch, entry), [exit, [cell, exit[1]]]),
      launch === undefined ? 0 : passed !== undefined ? -states.stretchOf(launch) : states.latencyOf(launch),
    ]);
    return timesOf(starts, context.sign);
  }

  private launchesOf(instance: Instance, { launches }: ModelOutput, place: Place): LaunchPoint[] {
    const { context } = this;
    return launches.flatMap(({ from, edge, arc }) => {
      if (context.isDisabled(instance, from, place)) return [];
      const clocks = context.clocksAt(instance, from);
      const isUnclocked = clocks.length === 0 && context.scenario.isExact === true;
      const feed = isUnclocked ? context.network.sinksOf.get(instance)?.[from] : undefined;
      const arcs = arc === undefined ? INSTANT : arcsFromEdge(arc, edge);
      return arcs.map((each) => ({
        ...(feed === undefined || arc === undefined
          ? { arc: atSlew(each, context.clockSlew(clocks, edge)) }
          : { arc: each, feed, isUnclocked }),
        times: this.startsOf(instance, from, edge, clocks, [place, each.outEdge]),
      }));
    });
  }

  /** A latch borrows time only under a known period, and only the latest paths can. Its data arcs count for the slew in any case. */
  private throughsOf(instance: Instance, { throughs, launches }: ModelOutput, place: Place): LaunchPoint[] {
    const { context } = this;
    const { isLatch } = instance.model;
    return throughs.flatMap(({ from, arc }) => {
      const feed = context.network.sinksOf.get(instance)?.[from];
      if (feed === undefined || context.isDisabled(instance, from, place)) return [];
      const isEnable = arc.type.startsWith('three_state');
      // A driver is turned on by one edge of its enable, whichever way its output then goes.
      const arcs = delayArcs(arc, isEnable ? [0] : inversionsOf(arc.sense)).map((each) =>
        isEnable ? { ...each, inEdge: Number(arc.sense === 'negative') } : each,
      );
      const opening = isLatch && context.corner === Corner.Late ? launches.at(0) : undefined;
      const timesAt = ({ inEdge, outEdge }: GridArc): Map<number, number> =>
        opening === undefined
          ? new Map()
          : this.startsOf(
              instance,
              opening.from,
              opening.edge,
              context.clocksAt(instance, opening.from),
              [place, outEdge],
              [context.inputPlace(instance, from), inEdge],
            );
      return arcs.map((each) => ({ arc: each, times: timesAt(each), feed, isLatch }));
    });
  }
}
