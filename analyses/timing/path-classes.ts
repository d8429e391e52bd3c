/**
 * Makes the points of a view. Each state that a path can be in is followed from the inputs, and states that no check or crossing
 * tells apart are then merged into one class. Most designs end with one class.
 */
import type { NodeId } from '../../core/ir/literal.js';
import { sortGates } from '../../core/ir/traverse.js';
import { InputError } from '../../core/support/errors.js';
import { Value } from './boundary.js';
import { CLOCK, CROSSING_SHIFT, LOCKED } from './loads.js';
import { DEAD } from './path-states.js';
import type { PointContext } from './point-context.js';
import type { CheckPoint, CrossingPoint, Points, SourcePoint } from './points.js';
import { SinkPoints } from './sink-points.js';
import { SourcePoints, timesOf } from './source-points.js';

/** Every net has arrival times for every class. */
const MAX_CLASSES = 256;
const MAX_STATES = 16 * MAX_CLASSES;

function maskOf(members: Iterable<number>): bigint {
  let mask = 0n;
  for (const member of members) if (member >= 0) mask |= 1n << BigInt(member);
  return mask;
}

function membersOf(mask: bigint): number[] {
  return Array.from(mask.toString(2).matchAll(/1/g), ({ index, input }) => input.length - 1 - index);
}

/** A wire at a place that the constraints name. Its `targets` grow as states come to it. */
interface Wire {
  readonly node: NodeId;
  readonly point: CrossingPoint & { targets: number[] };
  readonly targetOf: (state: number, edge: number) => number;
}

class Classifier {
  readonly sources: SourcePoint[];
  readonly wires = new Map<NodeId, Wire>();
  /** For each node, the states that can come to it. */
  private reached: bigint[] | undefined = undefined;

  constructor(private readonly context: PointContext) {
    const { view, states } = context;
    const maker = new SourcePoints(context);
    this.sources = view.sources.map((terminal, i) => maker.of(terminal, i));
    for (const [node, place] of view.places) {
      const given = context.valueAt(place);
      const [defined, value] = [
        context.clocksDefinedAt(node),
        given === Value.Disabled && !view.entries.has(node) ? Value.Cut : given,
      ];
      if (defined.length === 0 && value === Value.Varies && !states.named.has(place)) continue;
      const starts = [0, 1].flatMap((edge) =>
        [...timesOf(maker.clockStarts(defined, place, edge), context.sign)].map(
          ([state, time]) => [2 * state + edge, time] as const,
        ),
      );
      const passes = defined.length === 0 && value === Value.Varies;
      const targetOf = (state: number, edge: number): number => (passes ? states.after(state, [[place, edge]]) : DEAD);
      this.wires.set(node, { node, point: { value, targets: [], times: new Map(starts) }, targetOf });
    }
    if (this.wires.size > 0) this.statesAt();
  }

  /** Follows all states through the network, once. */
  statesAt(): readonly bigint[] {
    if (this.reached !== undefined) return this.reached;
    const { network } = this.context.view;
    const reached = (this.reached = Array.from({ length: network.size }, () => 0n));
    const gates = sortGates(network).view();
    const own = new Map(
      [...new Set(this.sources)].map((point) => [
        point,
        maskOf(point.launches.flatMap(({ times }) => [...times.keys()])),
      ]),
    );
    for (let isDue = true; isDue;) {
      isDue = false;
      this.sources.forEach((point, i) => {
        let mask = own.get(point) as bigint;
        for (const { feed, isLatch, isUnclocked } of point.launches)
          if (feed !== undefined && isLatch !== true && isUnclocked !== true)
            mask |= reached[network.driver(feed) >> 1];
        isDue ||= mask !== reached[network.inputs.items[i]];
        reached[network.inputs.items[i]] = mask;
      });
      for (const gate of gates) {
        let mask = 0n;
        for (let i = 0; i < network.arity(gate); i++) mask |= reached[network.fanin(gate, i) >> 1];
        reached[gate] = this.wires.has(gate) ? this.cross(this.wires.get(gate) as Wire, mask) : mask;
      }
      isDue &&= [...own.keys()].some(({ launches }) => launches.some(({ feed }) => feed !== undefined));
    }
    return reached;
  }

  /** The class of each of the first `count` states, by refinement of a partition. One that is never timed is `DEAD`. */
  classesOf(checks: readonly CheckPoint[], count: number): number[] {
    const events = (state: number): number[] => [2 * state, 2 * state + 1];
    const numbered = (keys: readonly (string | undefined)[]): number[] => {
      const numbers = new Map<string, number>();
      return keys.map((key) =>
        key === undefined ? DEAD : (numbers.get(key) ?? numbers.set(key, numbers.size).size - 1),
      );
    };
    const own = numbered(
      Array.from({ length: count }, (_, state) => {
        const isTimed = checks.some(({ budgets }) => events(state).some((event) => budgets[event] < Infinity));
        return isTimed
          ? checks
              .map(({ budgets, offsets, forgone }) =>
                events(state).map((event) => `${budgets[event]} ${offsets[event]} ${forgone?.[event]}`),
              )
              .join()
          : undefined;
      }),
    );
    const wires = [...this.wires.values()];
    for (let classes = own; ;) {
      const before = classes;
      classes = numbered(
        own.map((first, state) => {
          const behind = wires.flatMap(({ point }) =>
            events(state).map((event) => before[point.targets[event] ?? DEAD] ?? DEAD),
          );
          return first === DEAD && behind.every((each) => each === DEAD) ? undefined : [first, ...behind].join();
        }),
      );
      if (classes.every((each, state) => each === before[state])) return classes;
    }
  }

  private cross({ point, targetOf }: Wire, mask: bigint): bigint {
    const events = membersOf(mask).flatMap((state) => [2 * state, 2 * state + 1]);
    const targets = events.map((event) => (point.targets[event] ??= targetOf(event >> 1, event & 1)));
    if (this.context.states.count > MAX_STATES) tooMany();
    return maskOf([...targets, ...Array.from(point.times.keys(), (event) => event >> 1)]);
  }
}

function tooMany(): never {
  throw new InputError(
    `the clocks and exceptions tell more than ${MAX_CLASSES} classes of paths apart, which is the most that can be timed`,
  );
}

/** Also marks the crossings and the clock networks in the view's flags. */
export function pointsOf(context: PointContext): Points {
  const { view, network, states, corner, clocks } = context;
  const classifier = new Classifier(context);
  const { sources, wires } = classifier;
  // The states that a path takes on at its endpoint need no class.
  const count = states.count;
  const maker = new SinkPoints(context, count);
  const gatings = new Map(network.gatingPins.map((pin, i) => [view.sinks.length - network.gatingPins.length + i, pin]));
  const sinks = view.sinks.map((terminal, i) => {
    const gating = gatings.get(i);
    return gating === undefined
      ? maker.of(terminal)
      : maker.ofGating(gating, view.places.get(view.network.driver(i) >> 1) ?? '');
  });
  const checks = [...new Set(sinks)].flatMap((sink) => [...sink.checks, ...(sink.passages ?? [])]);
  const classOf = classifier.classesOf(checks, count);
  const classes = Math.max(...classOf, 0) + 1;
  if (classes > MAX_CLASSES) tooMany();
  const stateOf = (event: number): number => 2 * classOf.indexOf(event >> 1) + (event & 1);
  const byEvent = (valueAt: (event: number) => number): number[] =>
    Array.from({ length: 2 * classes }, (_, event) => valueAt(stateOf(event)));
  // It follows the launches by state, so it comes before they are merged.
  const masks = classes > 1 ? classifier.statesAt() : undefined;
  for (const launch of [...new Set(sources)].flatMap((source) => source.launches))
    launch.times = timesOf(
      [...launch.times].map(([state, time]) => [classOf[state], time]),
      1,
    );
  for (const check of checks)
    [check.budgets, check.offsets, check.forgone] = [
      byEvent((event) => check.budgets[event] ?? Infinity),
      byEvent((event) => check.offsets[event] ?? 0),
      check.forgone && byEvent((event) => check.forgone?.[event] ?? 0),
    ];
  for (const [index, { node, point }] of [...wires.values()].entries()) {
    point.targets = byEvent((event) => classOf[point.targets[event] ?? DEAD] ?? DEAD);
    point.times = timesOf(
      [...point.times].map(([event, time]) => [
        classOf[event >> 1] < 0 ? DEAD : 2 * classOf[event >> 1] + (event & 1),
        time,
      ]),
      1,
    );
    view.flags[node] = (view.flags[node] & ((1 << CROSSING_SHIFT) - 1)) | ((index + 1) << CROSSING_SHIFT);
  }
  for (const node of network.arrivals.keys()) view.flags[node] |= CLOCK | LOCKED;
  const known = new Map<bigint, bigint>();
  function classesAt(sink: number): bigint {
    const mask = masks?.[view.network.driver(sink) >> 1];
    if (mask === undefined) return 1n;
    return (
      known.get(mask) ?? (known.set(mask, maskOf(membersOf(mask).map((state) => classOf[state]))).get(mask) as bigint)
    );
  }
  return {
    corner,
    clocks,
    classes,
    sources,
    sinks,
    crossings: [...wires.values()].map(({ point }) => point),
    classesAt,
  };
}
