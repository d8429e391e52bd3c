/** Passes that work on modules. No network holds those, so these passes stand at the end of a flow. */
import type { Design } from '../core/ir/design.js';
import { definePass, type Pass } from '../core/pass/definition.js';
import type { Figures } from '../core/pass/instrumentation.js';
import type { ManagerSettings, Outside } from '../core/pass/manager.js';
import type { Options, OptionValues } from '../core/pass/options.js';
import type { Location } from '../core/support/errors.js';
import type { Directives } from '../dialects/netlist/directives.js';
import type { Netlist } from '../dialects/netlist/netlist.js';

export interface ConcludingContext<Statistic extends string = string> extends Outside {
  /** What the steps before have made, and what the flow was given. */
  readonly design: Design;
  readonly input: Design;
  readonly settings: ManagerSettings;
  readonly directives: Directives;
  readonly location: Location;
  readonly statistics: Record<Statistic, number>;
}

export interface Conclusion<Findings> {
  readonly design: Netlist;
  readonly figures: Figures;
  /** They join the result of the flow. */
  readonly findings?: Findings;
}

export interface ConcludingPass<
  O extends Options = Options,
  Statistic extends string = string,
  Findings = object,
> extends Omit<Pass<O, Statistic>, 'run'> {
  /** Whether the steps before it run on each module. */
  readonly needsHierarchy?: boolean;
  conclude(context: ConcludingContext<Statistic>, options: OptionValues<O>): Promise<Conclusion<Findings>>;
}

export function defineConcluding<O extends Options, Statistic extends string, Findings>(
  pass: ConcludingPass<O, Statistic, Findings>,
): Pass {
  return definePass<O, Statistic>({ ...pass, command: 'run', run() {} });
}
