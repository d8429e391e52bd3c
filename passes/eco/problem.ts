/** What passes between a flow of `eco` and its strategies. */
import type { Technology } from '../../analyses/cells/technology.js';
import type { Circuit } from '../../analyses/correspondence/circuit.js';
import type { Assignment } from '../../analyses/correspondence/simulation.js';
import type { TimingReport } from '../../analyses/timing/report.js';
import type { Design } from '../../core/ir/design.js';
import { Budget, type Limits } from '../../core/sat/budget.js';
import { observedNets, undrivenNets } from '../../dialects/netlist/boundary.js';
import type { Block } from './blocks/block.js';
import type { Relation } from './blocks/environment.js';
import { type NetlistTask, taskOnNets, taskOnPins, type TaskSettings } from './netlist/netlist-task.js';
import type { Netlists } from './netlist/netlists.js';
import type { Spliced } from './netlist/splice.js';
import type { Untouched } from './netlist/untouched.js';
import type { Spares } from './spares.js';

/** Logic that has yet to become gates, or gates that are in place. Either may be inside a block. */
export type Proposal = ({ readonly within: NetlistTask; readonly circuit: Circuit } | { readonly spliced: Spliced }) & {
  readonly block?: Block;
  /** Whether only the contents of LUTs have changed. */
  readonly keepsWires?: boolean;
};

/** What a strategy has found. An empty finding means that it gave up. */
export interface Finding {
  readonly proposal?: Proposal;
  /** A dearer proposal, in case no proposal can be proved in the end. */
  readonly reserve?: Proposal;
  /** Why no patch of the strategy's kind exists, if it has proved that. */
  readonly impossible?: string;
  /** An input that shows the impossibility. */
  readonly witness?: Assignment;
  /** Why the strategy does not apply. */
  readonly skipped?: string;
  /** Whether the strategy has changed the cheapest patch so far in place. */
  readonly revisesCheapest?: boolean;
  readonly note?: string;
  readonly relation?: Relation;
}

/** What a netlist of cells brings to a problem. */
export interface Cells {
  readonly technology: Technology;
  readonly spares: Spares | undefined;
  /** Undefined unless all the logic of the design is cells. */
  time(design: Design): TimingReport | undefined;
}

/** The patch task as the user gave it. All steps of a flow share it. */
export class EcoProblem {
  /** Whether the old netlist has undriven nets that matter. */
  readonly hasTargets: boolean;
  private nets: NetlistTask | undefined = undefined;
  private pins: NetlistTask | undefined = undefined;

  constructor(
    readonly netlists: Netlists,
    readonly settings: TaskSettings,
    readonly untouched: Untouched,
    /** Undefined unless the old netlist is made of the cells of a library. */
    readonly cells: Cells | undefined,
    private readonly limits: Limits,
  ) {
    const undriven = undrivenNets(netlists.logic).filter((net) => net < netlists.flat.netCount);
    const observed = undriven.length === 0 ? undefined : observedNets(netlists.logic);
    this.hasTargets = undriven.some((net) => observed?.has(net));
  }

  /** For a netlist without loops. */
  get onNets(): NetlistTask {
    const budget = new Budget(Infinity, this.limits);
    return (this.nets ??= taskOnNets(this.netlists, this.settings, () => !budget.interrupts()));
  }

  get onPins(): NetlistTask {
    return (this.pins ??= taskOnPins(this.netlists, this.settings, this.onNets.task));
  }
}
