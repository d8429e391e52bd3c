/** Steps that work on a proof goal. */
import type { Step } from '../../core/flow/plan.js';
import type { Lit } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { type Option, option, type Options, type OptionValues } from '../../core/pass/options.js';
import type { StepDeclaration } from '../../core/pass/step.js';
import type { Attempt } from './attempt.js';
import type { Goal } from './goal.js';

/** Equalities that hold by k-induction from reset, and under which some properties cannot fail. */
export interface Invariant {
  /** The k of the induction. By default, 1. */
  readonly depth?: number;
  /** Pairs of literals of `GoalContext.network`. */
  readonly equalities?: readonly (readonly [Lit, Lit])[];
}

/** A run of a machine. */
export interface Counterexample {
  /** For each cycle, the value of each input. */
  readonly inputs: readonly (readonly number[])[];
  /** The value of each register in the first cycle. By default its reset value, or else 0. */
  readonly start?: readonly number[];
}

/** A simpler machine with the same properties. Any run of the present one, seen through `sources`, must be a run of it. */
export interface GoalReduction {
  /** An AIG in the form of `GoalContext.network`. */
  readonly network: Network;
  /** The reset value of each of its registers; undefined if it may start as 0 or 1. */
  readonly resets: readonly (0 | 1 | undefined)[];
  /** For each input of `network`, registers included: the literal of the present network that it stands for. */
  readonly sources: readonly Lit[];
  /** The equalities of the present machine on which it rests. */
  readonly invariant?: Invariant;
  /** Turns a counterexample of the simpler machine into one of the present. Not needed if each input stands for an input. */
  lift?(counterexample: Required<Counterexample>): Counterexample;
}

/** What a goal step can reach. A claim becomes a verdict only after it has been checked on the design as it was read. */
export interface GoalContext {
  /**
   * The logic of one cycle, as an AIG that must stay as it is. A property fails in a cycle in which its output is 1, if
   * the constraint was 1 in all cycles before.
   *
   *     inputs:   the primary inputs, the registers
   *     outputs:  the registers' next values, the properties, the constraint
   */
  readonly network: Network;
  /** The reset value of each register; undefined if it may start as 0 or 1. */
  readonly resets: readonly (0 | 1 | undefined)[];
  /** The indices of the properties that are still undecided. */
  readonly open: readonly number[];
  readonly seed: number;
  /** How many lists of steps the step holds. */
  readonly branches: number;
  /** False once the step should return: all properties are decided, or its effort or the time is used up. */
  inTime(): boolean;
  /** Counts work against the step's `effort`, whose unit is a million ticks. */
  spend(ticks: number): void;
  /** Claims that a property fails in the last cycle. By default the registers start at their reset values, or else at 0. */
  refute(property: number, inputs: readonly (readonly number[])[], start?: readonly number[]): void;
  /** Claims that the properties, together with the invariant, are inductive. */
  prove(properties: readonly number[], invariant?: Invariant): void;
  /** Gives the later steps a simpler machine, cut down to the cone of its open properties. The context shows that from then on. */
  reduce(reduction: GoalReduction): void;
  /** Runs one of the held lists on the goal. Its verdicts count, and its reductions end with it. */
  run(branch?: number): Promise<void>;
  /** @internal */
  readonly attempt: Attempt;
  /**
   * A reduction assigns the simpler goal, which the steps after it get.
   * @internal
   */
  goal: Goal;
  /** @internal */
  readonly lists: readonly (readonly Step[])[];
}

/** A step of `prove` and `equiv`, which works on a proof goal. */
export interface GoalStep<O extends Options = Options> extends StepDeclaration<O> {
  readonly kind: 'goal';
  solve(context: GoalContext, options: OptionValues<O>): Promise<void> | void;
}

declare module '../../core/pass/step.js' {
  interface StepTypes {
    goal: GoalStep;
  }
}

const EFFORT: Option<number> = option.number('Give up after this much work, in millions of ticks; 0 sets no limit.', {
  default: 0,
  minimum: 0,
});

/** Declares a step of `prove` and `equiv`. It gets the option `effort` beside its own. */
export function defineGoalStep<O extends Options = Options>(step: Omit<GoalStep<O>, 'kind'>): GoalStep {
  const declared: Omit<GoalStep, 'kind'> = step;
  return { ...declared, kind: 'goal', options: { ...step.options, effort: EFFORT } };
}
