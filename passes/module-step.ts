/** Design steps that work on a hierarchy of modules. No network holds one, so they get the finished design. */
import type { Design } from '../core/ir/design.js';
import type { Network } from '../core/ir/network.js';
import type { PassContext } from '../core/pass/definition.js';
import type { Figures } from '../core/pass/instrumentation.js';
import type { Reporter } from '../core/pass/kernel.js';
import type { ManagerSettings } from '../core/pass/manager.js';
import type { Options, OptionValues } from '../core/pass/options.js';
import type { StepDeclaration, StepDefinition } from '../core/pass/step.js';
import type { Location } from '../core/support/errors.js';
import type { Library } from '../dialects/library/library.js';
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

/** What a running module step can reach. */
export interface ModuleContext<Statistic extends string = string> {
  /** What the steps before have made, with its hierarchy, which `formatDesign` shows. It must stay as it is. */
  readonly design: Design;
  /** What the flow was given. */
  readonly input: Design;
  /** That of the design's cells, if it has any, for `parseDesign`. */
  readonly library: Library | undefined;
  readonly seed: number;
  /** Where the flow names the step. */
  readonly location: Location;
  /** The declared counters, which start at 0. */
  readonly statistics: Record<Statistic, number>;
  /** See `PassContext.progress`. */
  progress(share: number): boolean;
  /** Gives a stage of the work a row of its own among the results of the passes. */
  report(stage: string, figures: Figures, design: () => Design): void;
  /** See `PassContext.kernelOnEach`. */
  readonly kernelOnEach: PassContext['kernelOnEach'];
  /** Tells the user of something that is no error. */
  warn(message: string): void;
  /** @internal */
  readonly settings: ManagerSettings;
  /** @internal */
  readonly directives: Directives;
  /**
   * Throws unless the two are the same by the guard's simulation, and by the proof if the run asks for one.
   * @internal
   */
  expectSame(before: Design, after: Network): Promise<void>;
  /**
   * For running kernels on networks of the step's own, one by one.
   * @internal
   */
  readonly onOthers: (reporter: Reporter) => PassContext['kernelOn'];
}

/** What a module step returns. */
export interface ModuleResult {
  /** With the same ports and behaviour, in any hierarchy. */
  readonly design: Design;
  /**
   * By default, those of the netlist.
   * @internal
   */
  readonly figures?: Figures;
  /** @internal */
  readonly findings?: Findings;
  /**
   * The findings for what later steps have made of `design`. Where there are none, they are dropped, with a warning.
   * @internal
   */
  readonly refresh?: (changed: Netlist) => Findings | undefined;
}

/** A step that gets all modules of a design at once, and may change the hierarchy. Later steps run on each module. */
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
  /** The name and meaning of each counter. */
  readonly statistics?: Readonly<Record<Statistic, string>>;
  /**
   * Whether it checks its result itself, with `expectSame`, so that no comparison from reset is needed.
   * @internal
   */
  readonly checksResult?: boolean;
  /**
   * Whether its findings have a placement.
   * @internal
   */
  readonly places?: boolean;
  /**
   * If it has this method, the steps before it run on each module, except for those of which it returns true.
   * @internal
   */
  isDone?(module: Netlist['top'], settings: ManagerSettings): boolean;
  /** Its result is compared with `context.design` from reset: by simulation, and with `check` by a proof. */
  transform(context: ModuleContext<Statistic>, options: OptionValues<O>): Promise<ModuleResult> | ModuleResult;
}

declare module '../core/pass/step.js' {
  interface StepTypes {
    modules: ModuleStep;
  }
}

export function asModuleStep(step: StepDefinition): ModuleStep | undefined {
  return step.kind === 'design' && step.givesModules === true ? step : undefined;
}

/** Declares a step that works on the hierarchy of a design. */
export function defineModuleStep<O extends Options = Options, Statistic extends string = never>(
  step: Omit<ModuleStep<O, Statistic>, 'kind' | 'givesModules'>,
): ModuleStep {
  return { ...step, kind: 'design', givesModules: true };
}
