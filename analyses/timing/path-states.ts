/** What the constraints need to know of a path so far, and what they then ask of it at an endpoint. */
import {
  type Clock,
  Corner,
  type Exception,
  type PathPoints,
  type Place,
  type TimingRules,
} from '../../dialects/library/timing-rules.js';
import type { ClockArrival } from './clock-network.js';
import { relationOf, widthAfter } from './clock-shapes.js';

/** The state of a path that is false wherever it ends. */
export const DEAD = -1;

/** One edge of a clock at its source, with the latency that it has at some pin. */
export interface ClockEdge extends Pick<ClockArrival, 'clock' | 'latency'> {
  readonly edge: number;
  /** For a port delay that includes them. */
  readonly omitsSource?: boolean;
  readonly omitsNetwork?: boolean;
  /** Whether its source latency is never common to both ends of a path: at a port, and for data that passes an open latch. */
  readonly isUnrelated?: boolean;
  /** Whether it launches data that passes an open latch. */
  readonly isPassed?: boolean;
  /** The uncertainty at a latch is that of the edge that opens it. */
  readonly closesLatch?: boolean;
  /** For the data that passes a latch, `-rise_to` and `-fall_to` a clock mean the edge that opens it. */
  readonly isPassage?: boolean;
}

/** A place that a path is at, with its edge there. */
export type Step = readonly [place: Place, edge: number];

interface PathState {
  /** Absent for a path that no clock launches. */
  readonly launch?: ClockEdge;
  /** For each exception that the path has begun to match: how many of its `-through` lists it has passed. */
  readonly progress: ReadonlyMap<number, number>;
}

/** See `Check`. These are not yet negated for hold checks, and the offset makes the path longer. */
export interface Requirement {
  readonly budget: number;
  readonly offset: number;
  /** Whether a delay exception has given the budget. */
  readonly isExplicit: boolean;
}

const KINDS: readonly Exception['kind'][] = ['multicycle', 'delay', 'false'];

/** The order of SDC: by kind, and then pins before clocks and `-from` before `-to`. */
function priorityOf({ kind, from, throughs, to }: Exception): number {
  const marks = [from?.places.size, to?.places.size, throughs.length, from?.clocks.size, to?.clocks.size];
  return marks.reduce((sum: number, count = 0) => 2 * sum + Number(count > 0), KINDS.indexOf(kind));
}

function overlap(a: PathPoints | undefined, b: PathPoints | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  const share = (key: 'places' | 'nets' | 'clocks'): boolean => [...(a[key] ?? [])].some((each) => b[key]?.has(each));
  return a.edge === b.edge && (share('places') || share('nets') || share('clocks'));
}

/** A later exception of one kind between the same points takes the place of an earlier one. */
function supersedes(later: Exception, earlier: Exception): boolean {
  const isAlike =
    priorityOf(later) === priorityOf(earlier) && later.corner === earlier.corner && later.edge === earlier.edge;
  if (!(isAlike || later.resets === true) || later.throughs.length !== earlier.throughs.length) return false;
  return (
    overlap(later.from, earlier.from) &&
    overlap(later.to, earlier.to) &&
    later.throughs.every((each, i) => overlap(each, earlier.throughs[i]))
  );
}

function meets(points: PathPoints, steps: readonly Step[], key: 'places' | 'nets' = 'places'): boolean {
  return steps.some(([place, own]) => points[key]?.has(place) === true && (points.edge ?? own) === own);
}

export class PathStates {
  /** The places that some exception names. */
  readonly named = new Set<Place>();
  private readonly states: PathState[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly exceptions: readonly Exception[];
  private readonly relations = new Map<string, readonly number[]>();

  constructor(
    private readonly rules: TimingRules,
    private readonly clocks: readonly Clock[],
    private readonly corner: Corner,
  ) {
    // The cycles for setup also move the edge for hold.
    this.exceptions = rules.exceptions.filter(
      (each) => (each.corner ?? corner) === corner || (each.kind === 'multicycle' && corner === Corner.Early),
    );
    for (const { from, throughs, to } of this.exceptions)
      for (const points of [from, ...throughs, to])
        for (const place of [...(points?.places ?? []), ...(points?.nets ?? [])]) this.named.add(place);
  }

  /** Whether there is a delay exception, which also times paths that no clock launches or captures. */
  get hasDelays(): boolean {
    return this.exceptions.some(({ kind }) => kind === 'delay');
  }

  /** Whether an exception ends at only one edge of a clock. */
  get endsAtClockEdge(): boolean {
    return this.exceptions.some(({ to }) => to?.edge !== undefined && to.clocks.size > 0);
  }

  get count(): number {
    return this.states.length;
  }

  /** The latency of a clock's edge. The launching clock has that of this corner, and the capturing clock that of the other. */
  latencyOf({ clock, edge, latency, omitsSource, omitsNetwork }: ClockEdge, corner = this.corner): number {
    const { sourceLatency, networkLatency } = this.clocks[clock];
    const at = 2 * corner + edge;
    return (
      (omitsSource === true ? 0 : (sourceLatency[at] ?? 0)) +
      (omitsNetwork === true ? 0 : ((latency ?? networkLatency)[at] ?? 0))
    );
  }

  /** By how much the latencies of its two edges keep a latch open for longer, from the edge that opens it. */
  stretchOf(opening: ClockEdge): number {
    return this.latencyOf({ ...opening, edge: 1 - opening.edge }, Corner.Early) - this.latencyOf(opening, Corner.Early);
  }

  /** The state of a path that begins at `steps`. */
  start(launch: ClockEdge | undefined, steps: readonly Step[]): number {
    const progress = new Map<number, number>();
    this.exceptions.forEach(({ from }, i) => {
      if (from !== undefined && (meets(from, steps) || this.hasClock(from, launch))) progress.set(i, 0);
    });
    if (launch === undefined) return this.numberOf({ progress });
    const { clock, edge, isUnrelated, isPassed } = launch;
    // Its latency only matters again if an exception takes it back.
    const ignoresLatency = this.exceptions.some((each) => each.ignoresLatency);
    return this.numberOf({ launch: ignoresLatency ? launch : { clock, edge, isUnrelated, isPassed }, progress });
  }

  /** The state of a path once it has passed one pin, which `steps` name. */
  after(state: number, steps: readonly Step[]): number {
    if (state === DEAD || !steps.some(([place]) => this.named.has(place))) return state;
    const progress = new Map(this.states[state].progress);
    this.exceptions.forEach(({ from, throughs }, i) => {
      let passed = progress.get(i) ?? (from === undefined ? 0 : throughs.length);
      for (const key of ['places', 'nets'] as const)
        if (passed < throughs.length && meets(throughs[passed], steps, key)) progress.set(i, ++passed);
    });
    return this.numberOf({ ...this.states[state], progress });
  }

  /** Undefined for a path that is not timed. `steps` name the endpoint, and `edge` is that of the data there. */
  requirement(
    state: number,
    capture: ClockEdge | undefined,
    steps: readonly Step[],
    edge: number,
    isGating = false,
  ): Requirement | undefined {
    if (state === DEAD) return undefined;
    const { launch } = this.states[state];
    if (launch !== undefined && capture !== undefined && this.areApart(launch.clock, capture.clock)) return undefined;
    const matching = this.matching(state, capture, steps, edge);
    const strongest = this.strongest(matching.filter(({ corner }) => (corner ?? this.corner) === this.corner));
    if (strongest?.kind === 'false') return undefined;
    const sign = this.corner === Corner.Late ? 1 : -1;
    const offset =
      capture === undefined
        ? 0
        : sign * (this.uncertaintyOf(launch, capture) - this.commonLatency(launch, capture)) -
          this.latencyOf(capture, 1 - this.corner);
    if (strongest?.kind === 'delay') {
      const own = strongest.ignoresLatency === true ? -(launch === undefined ? 0 : this.latencyOf(launch)) : offset;
      return { budget: strongest.value, offset: own, isExplicit: true };
    }
    if (launch === undefined || capture === undefined) return undefined;
    const cycles = ({ countsAtStart }: Exception): number =>
      this.clocks[(countsAtStart === true ? launch : capture).clock].period;
    const setup = this.strongest(
      matching.filter(({ kind, corner }) => kind === 'multicycle' && corner !== Corner.Early),
    );
    const hold = strongest?.corner === Corner.Early ? strongest : undefined;
    const shift =
      (setup === undefined ? 0 : (setup.value - 1) * cycles(setup)) -
      (hold === undefined ? 0 : hold.value * cycles(hold));
    // A gate has to hold its enable to the end of the last pulse that began by the launch.
    const isPulseEnd = isGating && this.corner === Corner.Early;
    const relation = isPulseEnd
      ? this.relation(launch, { ...capture, edge: 1 - capture.edge }) +
        widthAfter(this.clocks[capture.clock], 1 - capture.edge)
      : this.relation(launch, capture);
    return { budget: relation + shift, offset, isExplicit: false };
  }

  /** The credit for common latency that a path lacks because it has passed a latch. */
  forgoneCredit(state: number, capture: ClockEdge): number {
    const { launch } = this.states[state];
    return launch?.isPassed === true ? this.commonLatency({ ...launch, isUnrelated: false }, capture) : 0;
  }

  private numberOf(state: PathState): number {
    const isDead = [...state.progress].some(([i, passed]) => {
      const { kind, throughs, to, edge } = this.exceptions[i];
      return kind === 'false' && passed === throughs.length && to === undefined && edge === undefined;
    });
    if (isDead && !this.exceptions.some(({ resets }) => resets)) return DEAD;
    const key = JSON.stringify([state.launch, [...state.progress].toSorted(([a], [b]) => a - b)]);
    return this.numbers.get(key) ?? (this.numbers.set(key, this.states.push(state) - 1).get(key) as number);
  }

  private hasClock({ clocks, edge }: PathPoints, own: ClockEdge | undefined): boolean {
    if (own === undefined || !clocks.has(this.clocks[own.clock].name)) return false;
    return edge === undefined || edge === (own.edge ^ Number(own.isPassage === true));
  }

  /** The exceptions that cover a path, in the order of the file. */
  private matching(state: number, capture: ClockEdge | undefined, steps: readonly Step[], edge: number): Exception[] {
    const { progress } = this.states[state];
    const covering = this.exceptions.filter(
      (each, i) =>
        (progress.get(i) ?? (each.from === undefined ? 0 : -1)) === each.throughs.length &&
        (each.edge ?? edge) === edge &&
        (each.to === undefined || meets(each.to, steps) || this.hasClock(each.to, capture)),
    );
    return covering.filter((each, i) => !covering.slice(i + 1).some((later) => supersedes(later, each)));
  }

  /** Of equal priorities, the tighter wins. */
  private strongest(exceptions: readonly Exception[]): Exception | undefined {
    const rank = (each: Exception): number =>
      2 * priorityOf(each) + Number(each.kind === 'multicycle' && each.corner !== undefined);
    const ease = ({ kind, corner, value }: Exception): number =>
      kind === 'delay' && corner === Corner.Early ? -value : value;
    return exceptions.toSorted((a, b) => rank(b) - rank(a) || ease(a) - ease(b)).at(0);
  }

  private areApart(a: number, b: number): boolean {
    const [first, second] = [this.clocks[a].name, this.clocks[b].name];
    return this.rules.clockGroups.some((groups) =>
      groups.length === 1
        ? groups[0].has(first) !== groups[0].has(second)
        : a !== b && groups.some((one) => one.has(first) && groups.some((other) => other !== one && other.has(second))),
    );
  }

  private uncertaintyOf(launch: PathState['launch'], capture: ClockEdge): number {
    const { clocks, corner } = this;
    const edge = capture.edge ^ Number(capture.closesLatch === true);
    const pair = this.rules.uncertainties.findLast(
      ({ from, fromEdge, to, toEdge, corners }) =>
        launch !== undefined &&
        from === clocks[launch.clock].name &&
        to === clocks[capture.clock].name &&
        (fromEdge ?? launch.edge) === launch.edge &&
        (toEdge ?? edge) === edge &&
        corners.includes(corner),
    );
    return pair?.value ?? clocks[capture.clock].uncertainty[corner] ?? 0;
  }

  /** The source of a clock cannot be both early and late, so that much pessimism is taken back between two registers. */
  private commonLatency(launch: ClockEdge | undefined, capture: ClockEdge): number {
    if (launch === undefined || launch.isUnrelated === true || capture.isUnrelated === true) return 0;
    const spread = ({ clock, edge }: ClockEdge): number => {
      const { sourceLatency } = this.clocks[clock];
      return Math.abs((sourceLatency[edge] ?? 0) - (sourceLatency[2 + edge] ?? 0));
    };
    const isCommon =
      launch.clock === capture.clock ||
      this.clocks[launch.clock].sources.some((place) => this.clocks[capture.clock].sources.includes(place));
    const opening = capture.closesLatch === true ? { ...capture, edge: 1 - capture.edge } : capture;
    return isCommon ? Math.min(spread(launch), spread(capture), spread(opening)) : 0;
  }

  private relation(launch: Pick<ClockEdge, 'clock' | 'edge'>, capture: ClockEdge): number {
    const key = `${launch.clock} ${launch.edge} ${capture.clock} ${capture.edge}`;
    if (!this.relations.has(key))
      this.relations.set(
        key,
        relationOf(this.clocks[launch.clock], launch.edge, this.clocks[capture.clock], capture.edge),
      );
    return (this.relations.get(key) as number[])[this.corner];
  }
}
