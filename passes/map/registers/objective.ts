/** What `size-registers` aims at: how it times a design, estimates the gain of a move, and judges the result. */
import type { Technology } from '../../../analyses/cells/technology.js';
import { Limit } from '../../../analyses/timing/design-rules.js';
import { type Measures, PathField, Total } from '../../../analyses/timing/measure.js';
import type { Design } from '../../../core/ir/design.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { PassContext } from '../../../core/pass/definition.js';
import { measureNetsKernel, type NetMeasures } from './measure-nets.js';
import { drivenAt, type StorageCell } from './register-cells.js';

/** The share of the delay within which paths count as nearly critical. */
const SOFTNESS = 0.02;
/** How much of a change in slew the next gate turns into delay. */
export const SLEW_SHARE = 0.25;

export interface Timed {
  readonly design: Design;
  readonly area: number;
  readonly delay: number;
  /** How many limits on load, transition and fanout are broken. */
  readonly violations: number;
  /** The sum of the criticalities of all inputs. It is larger the more paths are nearly critical. */
  readonly crowd: number;
  /** For an input or a gate of the design's network. */
  netAt(node: NodeId): { readonly load: number; readonly slack: number };
}

export interface Move {
  readonly register: number;
  /** The estimated fall in cost; infinite if it repairs a limit. */
  readonly gain: number;
}

/** One kind of change to registers. */
export interface Moves<M extends Move> {
  /** At most one for each register. */
  from(timed: Timed): M[];
  apply(design: Design, moves: readonly M[]): Design;
}

function criticality(slack: number, delay: number): number {
  return delay > 0 ? Math.exp(-Math.max(slack, 0) / (SOFTNESS * delay)) : 0;
}

/** The delay of an output, with what its slew costs the next gate. */
export function effectiveDelay(storage: StorageCell, output: number, load: number): number {
  return drivenAt(storage, output, 'delays', load) + SLEW_SHARE * drivenAt(storage, output, 'slews', load);
}

export class Objective {
  constructor(
    private readonly technology: Technology,
    private readonly kernelOn: PassContext['kernelOn'],
    /** The delay below which only area counts. */
    private readonly goal: number,
    private readonly price: number,
  ) {}

  time(design: Design): Timed {
    const timed = this.technology.viewOf(design);
    const { network, boxArea } = timed.view;
    const measures: Measures = {
      totals: new Float64Array(Total.Count),
      periods: new Float64Array(network.outputs.length),
      slacks: new Float64Array(timed.points.sinks.reduce((sum, { checks }) => sum + checks.length, 0)),
      inputSlacks: new Float64Array(0),
      slews: new Float64Array(0),
      steps: new Float64Array(PathField.Count * (network.gateCount + 2)),
      violations: new Float64Array(0),
    };
    const nets: NetMeasures = { loads: new Float64Array(network.size), slacks: new Float64Array(network.size) };
    this.kernelOn(network, measureNetsKernel, ...this.technology.argumentsFor(timed), measures, nets);
    const { totals } = measures;
    const [delay, images] = [totals[Total.Delay], timed.view.images()];
    const crowd = Array.from(network.inputs.view()).reduce(
      (sum, node) => sum + criticality(nets.slacks[node], delay),
      0,
    );
    return {
      design,
      area: totals[Total.Area] + boxArea,
      delay,
      violations: totals.subarray(Total.Violations, Total.Violations + Limit.Count).reduce((a, b) => a + b),
      crowd: Math.max(crowd, 1),
      netAt: (node) => ({ load: nets.loads[images[node] >> 1], slack: nets.slacks[images[node] >> 1] }),
    };
  }

  /** Limits come first, then a period that is met, and then delay against area. */
  pays(before: Timed, after: Timed): boolean {
    if (after.violations !== before.violations) return after.violations < before.violations;
    if (before.delay <= this.goal) return after.delay <= this.goal && after.area < before.area;
    if (after.delay <= this.goal) return true;
    return Math.log(after.delay / before.delay) + this.price * Math.log(after.area / before.area) < 0;
  }

  /** Whether an output keeps the limits on load and transition. */
  canDrive(storage: StorageCell, output: number, load: number): boolean {
    const { maxLoad = Infinity, maxSlew = Infinity } = storage.drivers[output].pin;
    const limit = Math.min(maxSlew, this.technology.constraints.timing.limits.maxSlew ?? Infinity);
    return load <= maxLoad && drivenAt(storage, output, 'slews', load) <= limit;
  }

  gainOfArea(timed: Timed, saved: number): number {
    return (this.price * saved) / timed.area;
  }

  /** The gain if a net with this slack switches earlier by `saved`, which may be negative. No net may lose more than its slack. */
  gainOfTime(timed: Timed, slack: number, saved: number): number {
    if (this.goal === Infinity) return 0;
    if (saved < -Math.max(slack, 0)) return -Infinity;
    if (timed.delay <= this.goal) return 0;
    // Where many paths are critical and all get faster, each gains in proportion, and not just until it is no longer critical.
    return (criticality(slack + Math.min(saved, 0), timed.delay) * saved) / (timed.crowd * timed.delay);
  }
}
