import type { Plan, Step } from '../../core/flow/plan.js';
import type { Figures } from '../../core/pass/instrumentation.js';
import type { FlowResult } from '../run.js';

/** A design after some steps. The states of a session and its forks form a tree, whose root is the design as it was opened. */
export interface State {
  /** Absent at the root. */
  readonly parent?: State;
  /** The steps from the parent to here, and how the history calls them. */
  readonly plan: Plan;
  readonly text: string;
  /** Whether the design is set up as for a flow that uses the library. That keeps the clock cells of a netlist. */
  readonly usesLibrary: boolean;
  /** Known once the steps have run. */
  figures?: Figures;
  /** Only where all steps from the root had to run as one flow. */
  whole?: FlowResult;
}

/** The states after `start`, up to `state`. Without a start, those after the root. */
export function pathTo(state: State, start?: State): State[] {
  const path: State[] = [];
  for (let at = state; at !== start && at.parent !== undefined; at = at.parent) path.push(at);
  return path.toReversed();
}

export function stepsTo(state: State): Step[] {
  return pathTo(state).flatMap(({ plan }) => plan.steps);
}
