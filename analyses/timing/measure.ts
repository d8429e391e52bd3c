/** The kernel behind the timing report: totals, the slack of each check, the nets over their limits, and the critical path. */
import type { NodeId } from '../../core/ir/literal.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import type { Real } from '../../core/support/bits.js';
import { Activity } from '../power/activity.js';
import { timingAnalysis } from './analysis.js';
import type { Check } from './boundary.js';
import { NEVER } from './delay-calculator.js';
import { DesignRules } from './design-rules.js';
import { RequiredTimes } from './required-times.js';
import type { Timing } from './timing.js';

/** The places in `totals`. */
export enum Total {
  Area,
  /** The shortest period if all clocks are scaled alike. */
  Delay,
  Switched,
  PathLength,
  /** For each `Limit`: how many nets exceed it. */
  Violations,
  Count = 7,
}

/** The places in each step of the path in `steps`. */
export enum PathField {
  Node,
  Edge,
  Arrival,
  Slew,
  Load,
  Count,
}

/** The places in each entry of `violations`. */
export enum ViolationField {
  Node,
  Kind,
  Value,
  Bound,
  Count,
}

/** What `measureKernel` fills. */
export interface Measures {
  readonly totals: Float64Array;
  /** For each output: the shortest clock period that it allows. */
  readonly periods: Float64Array;
  /** For each check of each output, under a clock period. It is infinite for one that no path reaches. */
  readonly slacks: Float64Array;
  /** For each input, unless it is empty. */
  readonly inputSlacks: Float64Array;
  /** At 2 * output + edge, unless it is empty. */
  readonly slews: Float64Array;
  readonly steps: Float64Array;
  /** As many as fit. */
  readonly violations: Float64Array;
}

/** A latch that borrows time has no slack, and one that does not has it against its opening edge. */
function slackOf(timing: Timing, output: NodeId, check: Check, event: number): Real {
  const slack = check.budgets[event] - timing.neededFor(output, check, event);
  if (check.window === 0 || slack < 0) return slack;
  const setup = check.setupAt(event & 1, timing.slewAt(timing.network.firstSlot(output), event & 1));
  return Math.max(slack + setup - check.window, 0);
}

function measureEnds(timing: Timing, { totals, periods, slacks, slews }: Measures): void {
  const { outputs } = timing.network;
  const { events, period } = timing.boundary;
  for (let i = 0; i < slews.length; i++)
    slews[i] = timing.slewAt(timing.network.firstSlot(outputs.items[i >> 1]), i & 1);
  for (let i = 0, at = 0; i < outputs.length; i++) {
    const output = outputs.items[i];
    const { checks } = timing.loads.sinkAt(output);
    periods[i] = timing.periodOf(output);
    for (let c = 0; c < checks.length; c++, at++) {
      slacks[at] = Infinity;
      for (let event = 0; event < events; event++) {
        const budget = checks[c].budgets[event];
        const needed = timing.neededFor(output, checks[c], event);
        if (budget === Infinity || needed < NEVER / 2) continue;
        slacks[at] = Math.min(slacks[at], slackOf(timing, output, checks[c], event));
        if (budget > 0)
          totals[Total.Delay] = Math.max(totals[Total.Delay], needed * ((period > 0 ? period : 1) / budget));
      }
    }
  }
}

function measureNets(timing: Timing, { totals, violations }: Measures): void {
  const { network, loads } = timing;
  const activity = new Activity(loads, timing.gates);
  const rules = new DesignRules(timing, 1);
  for (let node = 1, at = 0; node < network.size; node++) {
    if (timing.hasRecord(node)) totals[Total.Switched] += activity.switched(node);
    if (!rules.inspect(node)) continue;
    for (let kind = 0; kind < rules.values.length; kind++) {
      if (rules.values[kind] <= rules.limits[kind]) continue;
      totals[Total.Violations + kind] += 1;
      if (at === violations.length) continue;
      violations[at + ViolationField.Node] = node;
      violations[at + ViolationField.Kind] = kind;
      violations[at + ViolationField.Value] = rules.values[kind];
      violations[at + ViolationField.Bound] = rules.limits[kind];
      at += ViolationField.Count;
    }
  }
}

function measurePath(timing: Timing, { totals, steps }: Measures): void {
  const { network, loads, path, pathEvents } = timing;
  timing.traceWorstPath();
  totals[Total.PathLength] = path.length;
  for (let i = path.length - 1, at = 0; i >= 0; i--, at += PathField.Count) {
    const node = path.items[i];
    const event = pathEvents.items[i];
    const slot = network.firstSlot(node);
    steps[at + PathField.Node] = node;
    steps[at + PathField.Edge] = event & 1;
    steps[at + PathField.Arrival] = i === 0 ? timing.arrivalAt(slot, event) : timing.arrivalOf(node, event);
    steps[at + PathField.Slew] = i === 0 ? timing.slewAt(slot, event & 1) : timing.slewOf(node, event & 1);
    steps[at + PathField.Load] =
      i === 0 ? Math.max(loads.pinLoad(node, slot, event & 1), 0) : loads.total(node, event & 1);
  }
}

export function measureKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  flags: Int32Array,
  measures: Measures,
): void {
  const timing = context.get(timingAnalysis).under(packedLibrary, packedBoundary, flags);
  const { inputSlacks } = measures;
  measures.totals[Total.Area] = timing.loads.area;
  measureEnds(timing, measures);
  if (timing.boundary.cellFactor < 0) return;
  measureNets(timing, measures);
  measurePath(timing, measures);
  if (inputSlacks.length === 0) return;
  const requiredTimes = new RequiredTimes(timing);
  requiredTimes.compute(timing.boundary.period, 0);
  for (let i = 0; i < inputSlacks.length; i++)
    inputSlacks[i] = -requiredTimes.latenessOf(context.network.inputs.items[i]);
}
