/** Steps that work on the miter of two designs. */
import type { Decider } from '../../analyses/equivalence/decide.js';
import { cloneNetwork } from '../../core/ir/image.js';
import type { Lit } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import type { Options, OptionValues } from '../../core/pass/options.js';
import type { StepDeclaration } from '../../core/pass/step.js';
import { NO_LIMIT } from '../../core/sat/cone/solver.js';

/** What a miter step can reach. It only proposes, so it cannot cause a wrong verdict. */
export interface MiterContext {
  /** A copy of the miter: an AIG with an output for each comparison, which is 1 where the two designs differ. */
  readonly network: Network;
  /** The indices of the outputs that are still undecided. */
  readonly open: readonly number[];
  readonly seed: number;
  /** False once the step should return: all outputs are decided, or the time is up. */
  inTime(): boolean;
  /**
   * Merges those pairs of literals of `network` that SAT proves equal, each within `conflicts`, by default 1,000. An output
   * that becomes 0 is proved. Returns how many gates were merged. Afterwards `network` is a new one, with other node numbers.
   */
  merge(pairs: readonly (readonly [Lit, Lit])[], conflicts?: number): number;
  /** Runs the steps that the step holds. */
  run(): Promise<void>;
  /** @internal */
  readonly decider: Decider;
}

/** A step of `equiv`, which works on the miter. */
export interface MiterStep<O extends Options = Options> extends StepDeclaration<O> {
  readonly kind: 'miter';
  readonly holds?: 'steps';
  decide(context: MiterContext, options: OptionValues<O>): Promise<void> | void;
}

declare module '../../core/pass/step.js' {
  interface StepTypes {
    miter: MiterStep;
  }
}

/** Declares a step of `equiv` that works on the miter. */
export function defineMiterStep<O extends Options = Options>(step: Omit<MiterStep<O>, 'kind'>): MiterStep {
  return { ...step, kind: 'miter' };
}

/** Plugins call it, so it checks its arguments. */
export function miterContext(decider: Decider, run: () => Promise<void>): MiterContext {
  // An edit of the miter itself would go unchecked.
  const copies = new WeakMap<Network, Network>();
  return {
    get network(): Network {
      const { miter } = decider;
      if (!copies.has(miter)) copies.set(miter, cloneNetwork(miter));
      return copies.get(miter) as Network;
    },
    get open(): readonly number[] {
      return [...decider.open];
    },
    seed: decider.settings.seed,
    inTime: () => !decider.isOver(),
    merge(pairs, conflicts = 1000) {
      const { miter } = decider;
      const isSignal = (lit: Lit): boolean =>
        Number.isInteger(lit) && lit >= 0 && lit < 2 * miter.size && ![Op.Dead, Op.Output].includes(miter.op(lit >> 1));
      for (const [a, b] of pairs)
        if (!isSignal(a) || !isSignal(b))
          throw new RangeError(`literal ${isSignal(a) ? b : a} is not a signal of the miter`);
      return decider.merge(pairs, Math.min(conflicts, NO_LIMIT));
    },
    run,
    decider,
  };
}
