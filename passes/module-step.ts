/** Design steps that work on a hierarchy of modules. No network holds one, so they get the finished design. */
import type { Design } from '../core/ir/design.js';
import type { Network } from '../core/ir/network.js';
import type { PassContext } from '../core/pass/definition.js';
import type { Figures } from '../core/pass/instrumentation.js';
import type { KernelRunner } from '../core/pass/kernel-runner.js';
import type { Reporter } from '../core/pass/kernel.js';
import type { ManagerSettings } from '../core/pass/manager.js';
import type { Options, OptionValues } from '../core/pass/options.js';
import type { StepDeclaration } from '../core/pass/step.js';
import type { Location } from '../core/support/errors.js';
import type { Directives } from '../dialects/netlist/directives.js';
import type { Netlist } from '../dialects/netlist/netlist.js';
import type { Placement } from '../formats/placement.js';
import type { Device } from './partition/partition.js';

/** What module steps add to the result of a flow. */
export interface Findings {
  /** From `partition`. */
  readonly devices?: readonly Device[];
  /** From `place-datapath`. */
  readonly placement?: Placement;
}

export interface ModuleContext<Statistic extends string = string> {
  /** What the steps before have made. */
  readonly design: Design;
  /** What the flow was given. */
  readonly input: Design;
  readonly settings: ManagerSettings;
  readonly directives: Directives;
  /** Where the flow names the step. */
  readonly location: Location;
  readonly statistics: Record<Statistic, number>;
  /** See `PassContext.progress`. */
  progress(share: number): boolean;
  /** Gives a stage of the work a row of its own among the results of the passes. */
  report(stage: string, figures: Figures, design: () => Design): void;
  /** Throws unless the two are the same by the guard's simulation, and by the proof if the run asks for one. */
  expectSame(before: Design, after: Network): Promise<void>;
  /** For running kernels on networks of the step's own. */
  readonly onOthers: (reporter: Reporter) => PassContext['kernelOn'];
  /** Likewise for several networks at once, on the threads of the run. */
  readonly onEach: KernelRunner['onEach'];
  warn(message: string): void;
}

export interface ModuleResult {
  readonly design: Netlist;
  readonly figures: Figures;
  readonly findings?: Findings;
  /** The findings for what later steps have made of `design`. Where there are none, they are dropped, with a warning. */
  readonly refresh?: (changed: Netlist) => Findings | undefined;
}

export interface ModuleStep<O extends Options = Options, Statistic extends string = string> extends Omit<
  StepDeclaration<O>,
  'holds' | 'defaultLists'
> {
  readonly kind: 'design';
  readonly givesModules: true;
  readonly holds?: undefined;
  readonly defaultLists?: undefined;
  /** The dialects that the steps before it may leave; any other is lowered to the first of them. */
  readonly accepts: readonly string[];
  readonly statistics?: Readonly<Record<Statistic, string>>;
  /** If it has this method, the steps before it run on each module, except for those of which it returns true. */
  isDone?(module: Netlist['top'], settings: ManagerSettings): boolean;
  /** It must check its result itself, with `expectSame`. */
  transform(context: ModuleContext<Statistic>, options: OptionValues<O>): Promise<ModuleResult> | ModuleResult;
}

declare module '../core/pass/step.js' {
  interface StepTypes {
    modules: ModuleStep;
  }
}

export function defineModuleStep<O extends Options, Statistic extends string>(
  step: Omit<ModuleStep<O, Statistic>, 'kind' | 'givesModules'>,
): ModuleStep {
  return { ...step, kind: 'design', givesModules: true };
}
