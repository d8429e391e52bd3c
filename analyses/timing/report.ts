/** The timing report, from what `measureKernel` found. */
import type { NodeId } from '../../core/ir/literal.js';
import { counted } from '../../core/support/text.js';
import type { CellTable } from '../../dialects/cell/cell-table.js';
import type { Rule, RuleKind } from '../../dialects/library/timing-rules.js';
import { WrittenNames } from '../../formats/verilog/written-names.js';
import { EDGES } from '../cells/arcs.js';
import { unrecordedAmong } from '../power/stimulus.js';
import { Limit } from './design-rules.js';
import { type Measures, PathField, Total, ViolationField } from './measure.js';
import type { TimedView } from './timed-view.js';
import { nameOf, placeOf } from './terminals.js';

export interface PathStep {
  /** A port, a pin or an instance, as the written netlist names it. */
  readonly point: string;
  readonly cell?: string;
  readonly edge: 'rise' | 'fall';
  /** From the launching edge of the clock. */
  readonly arrival: number;
  readonly slew: number;
  readonly load: number;
  /** The lines of RTL that it came from, like `alu.v:12`. */
  readonly lines?: readonly string[];
  /** Whether those are the lines of something nearby. */
  readonly inferred?: boolean;
}

export type LimitKind = 'max-load' | 'max-transition' | 'max-fanout';

export interface ConstraintResult {
  /** A `LimitKind` stands for those limits of all nets. */
  readonly kind: 'clock-period' | RuleKind | LimitKind;
  /** In words, or as the SDC file has it. */
  readonly constraint: string;
  /** It is `applied` if there is nothing to meet: a drive, a load, an exception, or a delay without a clock period. */
  readonly status: 'met' | 'violated' | 'applied' | 'unused';
  readonly slack?: number;
}

/** The checks that one clock captures. A slack is absent if there is no such check. */
export interface ClockResult {
  readonly name: string;
  readonly period: number;
  readonly slack?: number;
  /** The sum of the negative slacks of its endpoints. */
  readonly totalSlack: number;
  readonly holdSlack?: number;
}

/** A net over one of its limits. */
export interface Violation {
  readonly kind: LimitKind;
  readonly net: string;
  readonly value: number;
  readonly limit: number;
}

/** A port or a pin at which timed paths end. */
export interface Endpoint {
  readonly point: string;
  readonly slack?: number;
  readonly holdSlack?: number;
}

/** Times and loads are in the library's own units. */
export interface TimingReport {
  readonly area: number;
  /** The shortest clock period that the design allows, counting input and output delays and setup. All clocks are scaled alike for it. */
  readonly delay: number;
  /** The worst slack of any setup check, if there is a clock period or a delay to meet. */
  readonly slack?: number;
  /** Likewise of any hold check. Flows do not repair those. */
  readonly holdSlack?: number;
  /** Only under a clock period. */
  readonly clocks?: readonly ClockResult[];
  readonly constraints: readonly ConstraintResult[];
  /** Up to a thousand of them, if there are any. */
  readonly violations?: readonly Violation[];
  /** Only if they are asked for. */
  readonly endpoints?: readonly Endpoint[];
  readonly path: readonly PathStep[];
  /** What charging the nets takes in an average cycle, in picojoules. */
  readonly switchingEnergy: number;
  /** In milliwatts, at the clock period or else at `delay`. */
  readonly switchingPower: number;
  /** The boxes whose timing the library does not give. Paths end at them. */
  readonly untimedBoxes: readonly string[];
  /** The clock pins of registers and macros that no clock of the SDC file reaches, if there are any. */
  readonly unclockedPins?: readonly string[];
  /** The inputs, registers and outputs of boxes that the file of activity lacks, if there are any. They switch at random. */
  readonly unrecorded?: readonly string[];
}

export const MAX_VIOLATIONS = 1000;
const LIMIT_KINDS: readonly LimitKind[] = ['max-load', 'max-transition', 'max-fanout'];
const LIMIT_TEXTS = ["the cells' maximum load", 'the maximum transition', 'the maximum fanout'];

function rounded(value: number): number {
  return Number(value.toPrecision(9));
}

/** Rounding what is needed, and not the slack, lets a period that was read from a report be met. */
function roundedSlack(slack: number, period: number): number {
  return slack === Infinity ? slack : rounded(rounded(period) - rounded(period - slack));
}

/** The slacks of one corner, in the library's unit. They are infinite where nothing is timed. */
export class Slacks {
  /** For each output of the view. */
  readonly bySink: Float64Array;
  /** For each clock, and last for the checks without one. */
  readonly worst: number[];
  readonly totals: number[];

  constructor({ points, scenario }: TimedView, { slacks }: Measures, timeUnit: number) {
    const period = (scenario.period ?? 0) / timeUnit;
    this.bySink = new Float64Array(points.sinks.length).fill(Infinity);
    this.worst = [...points.clocks, undefined].map(() => Infinity);
    this.totals = this.worst.map(() => 0);
    let at = 0;
    for (let sink = 0; sink < points.sinks.length && period > 0; sink++) {
      const own = new Map<number, number>();
      for (const { clock = points.clocks.length } of points.sinks[sink].checks) {
        own.set(clock, Math.min(roundedSlack(slacks[at++] / timeUnit, period), own.get(clock) ?? Infinity));
      }
      for (const [clock, slack] of own) {
        this.bySink[sink] = Math.min(this.bySink[sink], slack);
        this.worst[clock] = Math.min(this.worst[clock], slack);
        this.totals[clock] += Math.min(slack, 0);
      }
    }
  }
}

/** As a property, if the slack is one. */
function given<Key extends string>(key: Key, slack: number | undefined): Partial<Record<Key, number>> {
  return slack === undefined || slack > 1e20 ? {} : ({ [key]: slack } as Record<Key, number>);
}

function judged(kind: ConstraintResult['kind'], constraint: string, slack: number): ConstraintResult {
  return slack > 1e20
    ? { kind, constraint, status: 'applied' }
    : { kind, constraint, status: slack >= 0 ? 'met' : 'violated', slack };
}

export class ReportMaker {
  private readonly setup: Slacks;
  private readonly timeUnit: number;
  private readonly loadUnit: number;
  private knownNames: WrittenNames | undefined = undefined;

  constructor(
    private readonly timed: TimedView,
    private readonly table: CellTable,
    private readonly measures: Measures,
  ) {
    ({ timeUnit: this.timeUnit, loadUnit: this.loadUnit } = table.library.electrical);
    this.setup = new Slacks(timed, measures, this.timeUnit);
  }

  report(hold?: Slacks, withEndpoints = false): TimingReport {
    const { timed, setup, timeUnit } = this;
    const { view, scenario, points } = timed;
    const { totals } = this.measures;
    const { voltage } = this.table.library.electrical;
    const energy = (voltage * voltage * totals[Total.Switched]) / 2;
    const cycle = scenario.period ?? totals[Total.Delay];
    const clocks = (scenario.period === undefined ? [] : points.clocks).map(({ name, period }, i): ClockResult => ({
      name,
      period: rounded(period / timeUnit),
      ...given('slack', setup.worst[i]),
      totalSlack: rounded(setup.totals[i]),
      ...given('holdSlack', hold?.worst[i]),
    }));
    const [violations, unclockedPins] = [this.violations(), this.unclockedPins()];
    const { stimulus } = scenario.rules;
    const unrecorded = stimulus === undefined ? [] : unrecordedAmong(stimulus, view.sources);
    return {
      area: rounded(totals[Total.Area] + view.boxArea),
      delay: rounded(totals[Total.Delay] / timeUnit),
      ...given('slack', Math.min(...setup.worst)),
      ...given('holdSlack', hold && Math.min(...hold.worst)),
      ...(clocks.length > 0 && { clocks }),
      constraints: [...this.ofClocks(clocks), ...this.ofRules(), ...this.ofLimits(violations)],
      ...(violations.length > 0 && { violations }),
      ...(withEndpoints && { endpoints: this.endpoints(hold) }),
      path: this.path(),
      switchingEnergy: rounded(energy),
      switchingPower: cycle > 0 ? rounded(energy / cycle) : 0,
      untimedBoxes: view.closed,
      ...(unclockedPins.length > 0 && { unclockedPins }),
      ...(unrecorded.length > 0 && { unrecorded }),
    };
  }

  private ofClocks(clocks: readonly ClockResult[]): ConstraintResult[] {
    const unclocked = this.setup.worst[this.setup.worst.length - 1];
    return [
      ...clocks.map(({ name, period, slack = Infinity }) =>
        judged('clock-period', `clock period ${period}${clocks.length > 1 ? ` of ${name}` : ''}`, slack),
      ),
      ...(unclocked === Infinity
        ? []
        : [judged('exception', 'the maximum delays to endpoints without a clock', unclocked)]),
    ];
  }

  /** A delay at ports has the worst slack of those where no later rule has replaced it. */
  private ofRules(): ConstraintResult[] {
    const { view, scenario } = this.timed;
    const { rules, ports, allPorts } = scenario.rules;
    const slacks = new Map<Rule, number>();
    const { inputSlacks } = this.measures;
    for (const [terminals, key] of rules.length === 0
      ? []
      : ([
          [view.sources, 'inputDelays'],
          [view.sinks, 'outputDelays'],
        ] as const)) {
      terminals.forEach((terminal, i) => {
        const slack =
          key === 'outputDelays'
            ? this.setup.bySink[i]
            : roundedSlack((inputSlacks[i] ?? Infinity) / this.timeUnit, (scenario.period ?? 0) / this.timeUnit);
        for (const { values } of (terminal.sort === 'port'
          ? (allPorts[key] ?? ports.get(placeOf(terminal, 'inputs'))?.[key])
          : []) ?? [])
          for (const { rule } of values.slice(0, 2).filter((value) => value !== undefined))
            if (rule !== undefined) slacks.set(rule, Math.min(slack, slacks.get(rule) ?? Infinity));
      });
    }
    return rules.map((rule) =>
      rule.isVoid === true
        ? { kind: rule.kind, constraint: rule.text, status: 'unused' }
        : judged(rule.kind, rule.text, slacks.get(rule) ?? Infinity),
    );
  }

  /** The limit on loads is always listed, and the others if the design as a whole has one or a net breaks one. */
  private ofLimits(violations: readonly Violation[]): ConstraintResult[] {
    const { maxSlew, maxFanout } = this.timed.scenario.rules.limits;
    return LIMIT_KINDS.flatMap((kind, i) => {
      const count = this.measures.totals[Total.Violations + i];
      if (count === 0)
        return [true, maxSlew, maxFanout][i] === undefined ? [] : { kind, constraint: LIMIT_TEXTS[i], status: 'met' };
      const [worst] = violations
        .filter((each) => each.kind === kind)
        .toSorted((a, b) => b.value / b.limit - a.value / a.limit);
      const example =
        worst === undefined
          ? ''
          : `${count > 1 ? ', at worst' : ':'} '${worst.net}' with ${Number(worst.value.toPrecision(4))} for ${worst.limit}`;
      return {
        kind,
        constraint: `${LIMIT_TEXTS[i]}, exceeded on ${counted(count, 'net')}${example}`,
        status: 'violated',
      };
    });
  }

  private violations(): Violation[] {
    const { totals, violations } = this.measures;
    const count = Math.min(
      totals.subarray(Total.Violations, Total.Violations + Limit.Count).reduce((a, b) => a + b),
      MAX_VIOLATIONS,
    );
    return Array.from({ length: count }, (_, i) => {
      const entry = violations.subarray(ViolationField.Count * i);
      const unit = [this.loadUnit, this.timeUnit, 1][entry[ViolationField.Kind]];
      const [value, limit] = [entry[ViolationField.Value], entry[ViolationField.Bound]].map((each) =>
        rounded(each / unit),
      );
      return {
        kind: LIMIT_KINDS[entry[ViolationField.Kind]],
        net: this.netNameOf(entry[ViolationField.Node]),
        value,
        limit,
      };
    });
  }

  /** Where the net has no name, it is that of its driver. */
  private netNameOf(node: NodeId): string {
    const { network, sources } = this.timed.view;
    if (network.naming === undefined) return this.writtenNames.netOf(node);
    if (network.isGate(node)) return network.naming.nets[node] || network.naming.instances[node] || '';
    const source = sources[network.inputs.view().indexOf(node)];
    return source.net ?? nameOf(source, 'outputs');
  }

  /** For a view without names, which is the design's own network. */
  private get writtenNames(): WrittenNames {
    return (this.knownNames ??= new WrittenNames(this.timed.view.placed[0].design, this.table.library));
  }

  private unclockedPins(): string[] {
    const { view, scenario, clockNetwork } = this.timed;
    return scenario.hasImplicitClock
      ? []
      : clockNetwork.unclockedPins().map((sink) => nameOf(view.sinks[sink], 'inputs'));
  }

  private endpoints(hold: Slacks | undefined): Endpoint[] {
    return this.timed.view.sinks.flatMap((sink, i) => {
      const slacks = { ...given('slack', this.setup.bySink[i]), ...given('holdSlack', hold?.bySink[i]) };
      return Object.keys(slacks).length === 0 ? [] : { point: nameOf(sink, 'inputs'), ...slacks };
    });
  }

  private path(): PathStep[] {
    const { timeUnit, loadUnit, table } = this;
    const { totals, steps } = this.measures;
    const { network, sources, sinks } = this.timed.view;
    const path: PathStep[] = [];
    for (let at = 0; at < PathField.Count * totals[Total.PathLength]; at += PathField.Count) {
      const node = steps[at + PathField.Node];
      const cell = network.isGate(node) ? table.outputAt(network, node)?.cell.name : undefined;
      if (network.isGate(node) && cell === undefined) continue;
      const terminal = (): string => {
        const position = (at === 0 ? network.inputs : network.outputs).view().indexOf(node);
        const own = (at === 0 ? sources : sinks)[position];
        if (own.sort !== 'port' || network.naming !== undefined) return nameOf(own, at === 0 ? 'outputs' : 'inputs');
        return at === 0 ? this.writtenNames.netOf(node) : this.writtenNames.outputAt(position);
      };
      const instance = (): string =>
        network.naming === undefined
          ? this.writtenNames.instanceOf(node)
          : network.naming.instances[node] || network.naming.nets[node] || '';
      path.push({
        point: cell === undefined ? terminal() : instance(),
        ...(cell !== undefined && { cell }),
        edge: EDGES[steps[at + PathField.Edge]],
        arrival: rounded(steps[at + PathField.Arrival] / timeUnit),
        slew: rounded(steps[at + PathField.Slew] / timeUnit),
        load: rounded(steps[at + PathField.Load] / loadUnit),
      });
    }
    return path;
  }
}
