/** Steps that work on a patch task: to give an old netlist the function of a revised design. */
import type { Design } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import { option, type Options, type OptionValues } from '../../core/pass/options.js';
import type { StepDeclaration } from '../../core/pass/step.js';
import type { Budget } from '../../core/sat/budget.js';
import type { Netlist } from '../../dialects/netlist/netlist.js';
import type { Spliced } from './netlist/splice.js';
import type { EcoProblem, Finding } from './problem.js';
import type { Gain } from './search/progress.js';
import type { TimingRepair } from './timing-repair.js';

/** New logic between nets of the old netlist. */
export interface NamedPatch {
  /** An AIG or an XAIG. */
  readonly network: Network;
  /** The net that each input reads. One that is also among `outputs` is read as its old driver has it. */
  readonly inputs: readonly string[];
  /** The net that each output drives from now on. */
  readonly outputs: readonly string[];
}

/** Without a patch, the step has given up. */
export interface PatchResult {
  readonly patch?: NamedPatch;
  /** Shown beside the step's outcome. */
  readonly note?: string;
  /**
   * What a built-in strategy gives in place of `patch`.
   * @internal
   */
  readonly finding?: Finding;
}

/** A patch that is in place in a copy of the old netlist. */
export interface PlacedPatch {
  readonly spliced: Spliced;
  /** Set once its timing has been repaired. */
  repair?: TimingRepair;
  netlist(): Netlist;
}

/** What a patch step can reach. The cheapest patch of all steps is proved before it becomes the result. */
export interface PatchContext {
  readonly old: Design;
  readonly revised: Design;
  readonly seed: number;
  /** How many lists of steps the step holds. */
  readonly branches: number;
  /** False once the step should return: its effort or its share of the time is used up. */
  inTime(): boolean;
  /** Counts work against the step's `effort`, whose unit is a million ticks. */
  spend(ticks: number): void;
  /** Runs one of the held lists, whose patches compete with all others. Gives the least cost so far, if there is a patch. */
  run(branch?: number): Promise<number | undefined>;
  /** @internal */
  readonly problem: EcoProblem;
  /** @internal */
  readonly budget: Budget;
  /**
   * The cost of the cheapest patch so far.
   * @internal
   */
  readonly bound: number;
  /**
   * Waits for the step's search, if that was started on another thread.
   * @internal
   */
  readonly ahead: (() => Promise<Gain[]>) | undefined;
  /**
   * The cheapest patch so far.
   * @internal
   */
  readonly cheapest: PlacedPatch | undefined;
}

/** A step of `eco`, which proposes a patch. */
export interface PatchStep<O extends Options = Options> extends StepDeclaration<O> {
  readonly kind: 'patch';
  /**
   * Why the step does not apply, if it does not. It then gets no share of the time.
   * @internal
   */
  objection?(problem: EcoProblem): string | undefined;
  propose(context: PatchContext, options: OptionValues<O>): Promise<PatchResult | void> | PatchResult | void;
}

declare module '../../core/pass/step.js' {
  interface StepTypes {
    patch: PatchStep;
  }
}

export const USUAL_EFFORT = 1000;

/** Declares a step of `eco`. It gets the option `effort` beside its own, with the default `effort`. */
export function definePatchStep<O extends Options = Options>(
  step: Omit<PatchStep<O>, 'kind'>,
  effort: number = USUAL_EFFORT,
): PatchStep {
  const limit = option.number(
    'Stop after this much work, in millions of ticks. With a time limit, the steps share it in this proportion.',
    { default: effort, minimum: 0.001 },
  );
  const declared: Omit<PatchStep, 'kind'> = step;
  return { ...declared, kind: 'patch', options: { ...step.options, effort: limit } };
}
