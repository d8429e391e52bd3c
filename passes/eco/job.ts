/** What passes between a flow of `eco` and its strategies. */
import type { Circuit } from '../../analyses/correspondence/circuit.js';
import type { Assignment } from '../../analyses/correspondence/simulation.js';
import { Budget, type Limits } from '../../core/sat/budget.js';
import { observedNets, undrivenNets } from '../../dialects/netlist/boundary.js';
import type { Block } from './blocks/block.js';
import type { Relation } from './blocks/environment.js';
import type { Netlists } from './netlist/netlists.js';
import type { Spliced } from './netlist/splice.js';
import type { Untouched } from './netlist/untouched.js';
import { Task, type TaskSettings } from './task.js';

/** Logic that has yet to become gates, or gates that are in place. Either may be inside a block. */
export type Proposal = ({ readonly task: Task; readonly circuit: Circuit } | { readonly spliced: Spliced }) & {
  readonly block?: Block;
  /** Whether only the contents of LUTs have changed. */
  readonly keepsWires?: boolean;
};

/** If it is empty, the strategy gave up. */
export interface Finding {
  readonly proposal?: Proposal;
  /** A dearer one, in case no proposal can be proved in the end. */
  readonly reserve?: Proposal;
  /** What it has proved that there is not. */
  readonly impossible?: string;
  /** An input that shows it. */
  readonly witness?: Assignment;
  /** Why it does not apply. */
  readonly skipped?: string;
  readonly note?: string;
  readonly relation?: Relation;
}

export class Job {
  /** Whether the old netlist has undriven nets that matter. */
  readonly hasTargets: boolean;
  private made: Task | undefined = undefined;

  constructor(
    readonly netlists: Netlists,
    readonly settings: TaskSettings,
    readonly untouched: Untouched,
    private readonly limits: Limits,
  ) {
    const undriven = undrivenNets(netlists.logic).filter((net) => net < netlists.flat.netCount);
    const observed = undriven.length === 0 ? undefined : observedNets(netlists.logic);
    this.hasTargets = undriven.some((net) => observed?.has(net));
  }

  /** For a netlist without loops. */
  get task(): Task {
    const budget = new Budget(Infinity, this.limits);
    return (this.made ??= new Task(this.netlists, this.settings, () => !budget.interrupts()));
  }
}
