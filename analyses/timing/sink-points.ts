/** What is asked of each output of a view: of a port by its constraints, and of the input of a register or a macro by its clocks. */
import { cellPlace, Corner, type Place, type PortSettings } from '../../dialects/library/timing-rules.js';
import { checkArcs, type GridArc } from '../cells/arcs.js';
import { loadsOf } from '../cells/pack-library.js';
import { Value } from './boundary.js';
import type { GatingPin } from './clock-network.js';
import { widthAfter } from './clock-shapes.js';
import type { ClockEdge, Step } from './path-states.js';
import type { PointContext } from './point-context.js';
import type { CheckPoint, SinkPoint } from './points.js';
import { type Instance, placeOf, type Surrounding, type Terminal } from './terminals.js';

const NO_PIN: SinkPoint = { isPort: false, loads: [], fanoutLoad: 0, checks: [] };

/** A check before it is put to each state. */
interface Capture {
  readonly clock?: ClockEdge;
  readonly arcs?: readonly GridArc[];
  /** For each edge of the data: what is added to its arrival time. An edge without one is not timed. */
  readonly delays?: readonly (number | undefined)[];
  readonly window?: number;
  readonly isGating?: boolean;
}

export class SinkPoints {
  private readonly shared = new Map<unknown, Map<unknown, SinkPoint>>();

  /** The checks cover the first `count` states, which are those that can come to an output. */
  constructor(
    private readonly context: PointContext,
    private readonly count: number,
  ) {}

  of(terminal: Terminal): SinkPoint {
    const { context } = this;
    const { sort, instance, pin = 0, hasOwnNet, surrounding } = terminal;
    if (surrounding !== undefined) return this.surrounded(surrounding, hasOwnNet);
    if (sort === 'none') return NO_PIN;
    const place = context.hasPlaces ? placeOf(terminal, 'inputs') : '';
    const input = instance?.model.inputs[pin];
    const make = (): SinkPoint => {
      if (instance !== undefined) return this.ofPin(instance, pin, place);
      if (sort === 'property') return this.ofPort(context.usualPort(), place, false);
      const { outputLoad } = context.rules;
      return {
        ...this.ofPort(context.portAt(place), place, hasOwnNet),
        ...(outputLoad !== undefined && { loads: [outputLoad, outputLoad] }),
      };
    };
    const [first, ...others] = input?.checks ?? [];
    if (context.mentions(place, instance) || others.some(({ from }) => from !== first.from)) return make();
    const variety =
      instance === undefined
        ? hasOwnNet
        : first === undefined
          ? instance.isLogic
          : context.clocksAt(instance, first.from);
    // Without a clock, the slew and the value at its clock pin are the instance's own.
    if (typeof variety === 'object' && variety.length === 0 && context.states.hasDelays) return make();
    const points = this.shared.get(input ?? sort) ?? new Map<unknown, SinkPoint>();
    if (!points.has(variety)) this.shared.set(input ?? sort, points.set(variety, make()));
    return points.get(variety) as SinkPoint;
  }

  /** The enable of a gate in a clock network. It is set up before a pulse and held until its end. */
  ofGating({ clocks, edge }: GatingPin, place: Place): SinkPoint {
    const { corner, sign, rules } = this.context;
    const margin = sign * rules.gatingMargins[corner];
    const captures = clocks.map(({ clock, inversion, latency }) => ({
      clock: { clock, edge: edge ^ inversion ^ corner, latency },
      delays: [margin, margin],
      isGating: true,
    }));
    return { ...NO_PIN, checks: this.checksOf(captures, [place]) };
  }

  private surrounded({ time, arcs, loads = [0, 0] }: Surrounding, isPort: boolean): SinkPoint {
    const { scenario } = this.context;
    const each = (value: number): number[] => Array.from({ length: 2 * this.count }, () => value);
    const checks =
      time === -Infinity ? [] : [{ arcs, budgets: each(scenario.period ?? 1), offsets: each(time), window: 0 }];
    return { isPort, loads, fanoutLoad: 1, checks };
  }

  /** Without an output delay, only an exception can give a port a budget. */
  private ofPort(settings: PortSettings, place: Place, isPort: boolean): SinkPoint {
    const { context } = this;
    const { outputDelays = [], fanoutLoad = 0, limits } = settings;
    const captures = outputDelays.map((delay): Capture => ({
      clock: context.clockEdgeOf(delay),
      delays: [0, 1].map((edge) => delay.values[2 * context.corner + edge]?.value),
    }));
    const checks = this.checksOf(captures.length === 0 ? [{}] : captures, [place]);
    return { isPort, loads: context.loadsAt(settings), fanoutLoad: 1 + fanoutLoad, limits, checks };
  }

  private ofPin(instance: Instance, index: number, place: Place): SinkPoint {
    const { context } = this;
    const { corner, rules, scenario } = context;
    const { pin, checks } = instance.model.inputs[index];
    const isClock = instance.model.clockPins.has(index);
    const loads =
      pin === undefined
        ? isClock || (checks.length === 0 && !instance.model.isBlank)
          ? []
          : [0, 0]
        : loadsOf(pin, corner);
    const own = { isPort: false, loads, fanoutLoad: pin?.fanoutLoad ?? 1, limits: { maxSlew: pin?.maxSlew } };
    if (instance.model.isBlank)
      return { ...own, checks: instance.isLogic ? this.ofPort(context.usualPort(), place, false).checks : [] };
    const captures = checks.flatMap(({ from, edge, arc, corner: which }): Capture[] => {
      const clockPin = context.network.sinksOf.get(instance)?.[from];
      if (which !== corner || context.isDisabled(instance, from, place) || context.network.isConstant(clockPin))
        return [];
      const clocks = context.clocksAt(instance, from);
      const slew =
        clocks.length > 0 || clockPin === undefined
          ? context.clockSlew(clocks, edge, 1 - corner)
          : (scenario.pinSlews?.[2 * clockPin + edge] ?? 0);
      const arcs = arc && checkArcs(arc, slew, rules.derates.check[corner]);
      const delays = [0, 1].map((each) => (arcs?.some(({ outEdge }) => outEdge === each) === false ? undefined : 0));
      const closes = instance.model.isLatch && arc?.type.startsWith('setup_') === true;
      const clocked = clocks.map(({ clock, inversion, latency }): Capture => {
        const closing = { clock, edge: edge ^ inversion, latency };
        if (!closes) return { clock: closing, arcs, delays };
        // Without a period it is not known how much a latch can borrow, so its data is due when it opens.
        if (scenario.period === undefined) return { clock: { ...closing, edge: 1 - closing.edge }, arcs, delays };
        const opening = { ...closing, edge: 1 - closing.edge };
        const window = widthAfter(context.clocks[clock], opening.edge) + context.states.stretchOf(opening);
        return { clock: { ...closing, closesLatch: true }, arcs, delays, window };
      });
      return clocked.length > 0 ? clocked : [{ arcs, delays }];
    });
    const isFree = checks.length === 0 && !isClock && context.states.named.has(place);
    const places = [place, cellPlace(instance.name)];
    const passages = captures.flatMap(({ clock, ...rest }) =>
      clock?.closesLatch === true && context.states.endsAtClockEdge
        ? { ...rest, clock: { ...clock, isPassage: true } }
        : [],
    );
    return {
      ...own,
      checks: this.checksOf(isFree ? [{}] : captures, places),
      ...(passages.length > 0 && { passages: this.checksOf(passages, places) }),
    };
  }

  /** The checks that time any event. The first of `places` is the endpoint's own. */
  private checksOf(captures: readonly Capture[], places: readonly Place[]): CheckPoint[] {
    const { states, sign } = this.context;
    if (this.context.valueAt(places[0]) !== Value.Varies) return [];
    return captures.flatMap(({ clock, arcs = [], delays = [0, 0], window = 0, isGating }) => {
      const [budgets, offsets]: number[][] = [[], []];
      for (let event = 0; event < 2 * this.count; event++) {
        const [edge, delay] = [event & 1, delays[event & 1]];
        const steps = places.map((place): Step => [place, edge]);
        const state = states.after(event >> 1, steps.slice(0, 1));
        const found = delay === undefined ? undefined : states.requirement(state, clock, steps, edge, isGating);
        // A delay exception to a latch says when it opens.
        const extra = found?.isExplicit === true && this.context.corner === Corner.Late ? window : 0;
        budgets.push(found === undefined ? Infinity : sign * (found.budget + extra));
        offsets.push(found === undefined ? 0 : sign * (found.offset + (delay ?? 0)));
      }
      const forgone =
        clock?.closesLatch === true ? budgets.map((_, event) => states.forgoneCredit(event >> 1, clock)) : undefined;
      return budgets.every((budget) => budget === Infinity)
        ? []
        : { clock: clock?.clock, arcs, budgets, offsets, forgone, window };
    });
  }
}
