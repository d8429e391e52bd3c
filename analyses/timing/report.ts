import { counted } from '../../core/support/text.js';
import type { CellTable } from '../../dialects/cell/cell-table.js';
import type { Constraints, PortRuleKind } from '../../dialects/library/constraints.js';
import { EDGES } from '../cells/arcs.js';
import { NEVER } from './delay-calculator.js';
import { PathField, Total } from './measure.js';
import type { Point } from './points.js';
import type { View } from './view.js';

export interface PathStep {
  /** A port, a pin, or an instance or its net. It is empty for a cell that has no name yet. */
  readonly point: string;
  readonly cell?: string;
  readonly edge: 'rise' | 'fall';
  readonly arrival: number;
  readonly slew: number;
  readonly load: number;
}

export interface ConstraintResult {
  /** `max-load` stands for the limits of all cells. */
  readonly kind: 'clock-period' | PortRuleKind | 'max-load';
  /** In words, or as the SDC file has it. */
  readonly constraint: string;
  /** It is `applied` if there is nothing to meet: a drive, a load, or a delay without a clock period. */
  readonly status: 'met' | 'violated' | 'applied' | 'unused';
  readonly slack?: number;
}

/** Times and loads are in the library's own units. */
export interface TimingReport {
  readonly area: number;
  /** The shortest clock period that the design allows, counting input and output delays and setup. */
  readonly delay: number;
  /** Under the clock period, if there is one. */
  readonly slack?: number;
  readonly constraints: readonly ConstraintResult[];
  readonly path: readonly PathStep[];
  /** What charging the nets takes in an average cycle, in picojoules. */
  readonly switchingEnergy: number;
  /** In milliwatts, at the clock period or else at `delay`. */
  readonly switchingPower: number;
  /** The boxes, other than flip-flops and latches, at which paths end. */
  readonly untimedBoxes: readonly string[];
}

/** What `measureKernel` wrote. */
export interface Measures {
  readonly totals: Float64Array;
  readonly periods: Float64Array;
  readonly steps: Float64Array;
}

function rounded(value: number): number {
  return Number(value.toPrecision(9));
}

function pathOf(view: View, table: CellTable, { totals, steps }: Measures): PathStep[] {
  const { timeUnit, loadUnit } = table.library.electrical;
  const { network } = view;
  const path: PathStep[] = [];
  for (let at = 0; at < PathField.Count * totals[Total.PathLength]; at += PathField.Count) {
    const node = steps[at + PathField.Node];
    const cell = network.isGate(node) ? table.outputAt(network, node)?.cell.name : undefined;
    if (network.isGate(node) && cell === undefined) continue;
    const [points, nodes] = at === 0 ? [view.sources, network.inputs] : [view.sinks, network.outputs];
    const own = network.naming?.instances[node] || network.naming?.nets[node] || '';
    path.push({
      point: cell === undefined ? points[nodes.view().indexOf(node)].name : own,
      ...(cell !== undefined && { cell }),
      edge: EDGES[steps[at + PathField.Edge]],
      arrival: rounded(steps[at + PathField.Arrival] / timeUnit),
      slew: rounded(steps[at + PathField.Slew] / timeUnit),
      load: rounded(steps[at + PathField.Load] / loadUnit),
    });
  }
  return path;
}

export function reportOf(
  view: View,
  table: CellTable,
  { period, rules }: Constraints,
  measures: Measures,
): TimingReport {
  const { timeUnit, voltage } = table.library.electrical;
  const { totals, periods } = measures;
  const points: readonly Point<unknown>[] = rules.length === 0 ? [] : [...view.sources, ...view.sinks];
  const judged = (kind: ConstraintResult['kind'], constraint: string, needed: number): ConstraintResult => {
    if (period === undefined || needed < NEVER / 2) return { kind, constraint, status: 'applied' };
    const slack = rounded(period - rounded(needed / timeUnit));
    return { kind, constraint, status: slack >= 0 ? 'met' : 'violated', slack };
  };
  const clock = period === undefined ? [] : [judged('clock-period', `clock period ${period}`, totals[Total.Period])];
  const ofPorts = rules.map((rule): ConstraintResult => {
    const own = [...points.keys()].filter((i) => points[i].rules?.includes(rule));
    if (own.length === 0) return { kind: rule.kind, constraint: rule.text, status: 'unused' };
    return judged(
      rule.kind,
      rule.text,
      rule.kind.endsWith('-delay') ? own.reduce((worst, i) => Math.max(worst, periods[i]), -Infinity) : -Infinity,
    );
  });
  const overloaded = totals[Total.Overloaded];
  const limit = `the cells' maximum load${overloaded > 0 ? `, exceeded on ${counted(overloaded, 'net')}` : ''}`;
  const energy = (voltage * voltage * totals[Total.Switched]) / 2;
  const cycle = period === undefined ? totals[Total.Period] : period * timeUnit;
  return {
    area: rounded(totals[Total.Area] + view.boxArea),
    delay: rounded(totals[Total.Period] / timeUnit),
    ...(clock.length > 0 && { slack: clock[0].slack }),
    constraints: [
      ...clock,
      ...ofPorts,
      { kind: 'max-load', constraint: limit, status: overloaded > 0 ? 'violated' : 'met' },
    ],
    path: pathOf(view, table, measures),
    switchingEnergy: rounded(energy),
    switchingPower: cycle > 0 ? rounded(energy / cycle) : 0,
    untimedBoxes: view.closed,
  };
}
