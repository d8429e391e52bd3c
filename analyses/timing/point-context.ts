/** What the points of one view in one corner are made from. */
import type { NodeId } from '../../core/ir/literal.js';
import type { Library } from '../../dialects/library/library.js';
import {
  cellPlace,
  type Clock,
  Corner,
  pinPlace,
  type Place,
  type PortDelay,
  type PortSettings,
  type TimingRules,
} from '../../dialects/library/timing-rules.js';
import { Value } from './boundary.js';
import type { Arrivals, ClockNetwork } from './clock-network.js';
import { IMPLICIT_CLOCK } from './instance-model.js';
import { type ClockEdge, PathStates } from './path-states.js';
import type { Scenario } from './scenario.js';
import type { Instance } from './terminals.js';
import type { View } from './view.js';

const NO_DELAY: PortDelay[] = [{ edge: 0, values: [0, 1, 2, 3].map(() => ({ value: 0 })) }];

export class PointContext {
  readonly rules: TimingRules;
  readonly clocks: readonly Clock[];
  readonly states: PathStates;
  /** -1 for hold checks. */
  readonly sign: number;
  /** Whether the rules name any place. If not, no name has to be looked up. */
  readonly hasPlaces: boolean;
  /** The places that are named, with the instance of each pin among them. */
  private readonly mentioned: ReadonlySet<Place>;

  constructor(
    readonly view: View,
    readonly network: ClockNetwork,
    readonly scenario: Scenario,
    readonly library: Library,
    readonly corner: Corner,
  ) {
    const rules = (this.rules = scenario.rules);
    this.clocks = network.clocks;
    this.states = new PathStates(rules, this.clocks, corner);
    this.sign = corner === Corner.Late ? 1 : -1;
    const places = [
      ...this.states.named,
      ...rules.ports.keys(),
      ...rules.constants.keys(),
      ...rules.disabled,
      ...rules.disabledArcs.keys(),
    ];
    this.mentioned = new Set(
      places.map((place) => place.replace(/^pin (.*)\/[^/]*$/s, (_, instance: string) => cellPlace(instance))),
    );
    this.hasPlaces = places.length > 0 || !scenario.hasImplicitClock;
  }

  /** Whether a terminal needs a point of its own. */
  mentions(place: Place, instance: Instance | undefined): boolean {
    return this.mentioned.size > 0 && this.mentioned.has(instance === undefined ? place : cellPlace(instance.name));
  }

  /** What holds for a port without any rule, and for the pins of a box whose timing is not known. */
  usualPort(): PortSettings {
    const { hasInputDelays, hasOutputDelays } = this.scenario;
    return { inputDelays: hasInputDelays ? [] : NO_DELAY, outputDelays: hasOutputDelays ? [] : NO_DELAY };
  }

  portAt(place: Place): PortSettings {
    return { ...this.usualPort(), ...this.rules.ports.get(place), ...this.rules.allPorts };
  }

  loadsAt({ pinLoads, wireLoads }: PortSettings): number[] {
    return [0, 1].map((edge) => (pinLoads?.[2 * this.corner + edge] ?? 0) + (wireLoads?.[2 * this.corner + edge] ?? 0));
  }

  valueAt(place: Place): Value {
    return this.rules.constants.get(place) ?? (this.rules.disabled.has(place) ? Value.Disabled : Value.Varies);
  }

  /** The implicit clock is no data. */
  clocksDefinedAt(node: NodeId): readonly number[] {
    return (this.scenario.hasImplicitClock ? undefined : this.network.definitions.get(node)) ?? [];
  }

  clocksAt(instance: Instance, pin: number): Arrivals {
    const { network } = this;
    return pin === IMPLICIT_CLOCK ? network.implicit : network.at(network.sinksOf.get(instance)?.[pin]);
  }

  /** The slew of an edge at a clock pin: the worst over its clocks. */
  clockSlew(clocks: Arrivals, edge: number, corner = this.corner): number {
    const slews = clocks.map(({ clock }) => this.clocks[clock].transition[2 * corner + edge] ?? 0);
    return slews.length === 0 ? 0 : corner === Corner.Late ? Math.max(...slews) : Math.min(...slews);
  }

  /** Undefined if there is no clock at all. */
  clockEdgeOf({ clock: name, edge, includesSourceLatency, includesNetworkLatency }: PortDelay): ClockEdge | undefined {
    const clock = Math.max(
      this.clocks.findIndex((each) => each.name === name),
      0,
    );
    return this.clocks.length === 0
      ? undefined
      : { clock, edge, omitsSource: includesSourceLatency, omitsNetwork: includesNetworkLatency, isUnrelated: true };
  }

  /** That of a path from the first clock, which no exception covers. */
  usualState(): number {
    return this.states.start(this.clockEdgeOf(NO_DELAY[0]), []);
  }

  inputPlace({ name, model }: Instance, pin: number): Place {
    return pin === IMPLICIT_CLOCK || !this.hasPlaces ? '' : pinPlace(name, model.inputs[pin].role);
  }

  /** Whether the arc from an input of an instance to the pin at a place is not to be timed. */
  isDisabled(instance: Instance, from: number, to: Place): boolean {
    const start = this.inputPlace(instance, from);
    const arcs = this.rules.disabledArcs.get(cellPlace(instance.name)) ?? [];
    return (
      this.valueAt(start) !== Value.Varies || arcs.some((arc) => (arc.from ?? start) === start && (arc.to ?? to) === to)
    );
  }
}
