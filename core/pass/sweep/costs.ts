import type { Window } from '../../analysis/window.js';
import type { Lit } from '../../ir/literal.js';
import type { Real } from '../../support/bits.js';
import type { CandidateBuilder, Draft } from './candidate-builder.js';

/** A candidate, measured against the window that it would replace. */
export interface Trial {
  readonly window: Window;
  readonly builder: CandidateBuilder;
  replacement: Lit;
  /** The candidate's cost in gates: its new gates, plus the gates of the MFFC that it keeps alive. */
  cost: number;
  levelBefore: number;
  levelAfter: number;
  /** @deprecated Use `builder`. */
  readonly draft: Draft;
  /** @deprecated Use `cost`. */
  readonly spent: number;
}

/** The cost function of a sweep. Between equal gains the sweep takes the lower level. */
export interface Cost {
  /** Positive if the network gets better. */
  gain(trial: Trial): Real;
  /** The highest cost of a candidate that gains `gain` over an MFFC of `freed` gates. Generators prune by it. */
  budget(freed: number, gain: Real): number;
}

/** Fewer gates. */
export class NodeCost implements Cost {
  gain(trial: Trial): Real {
    return trial.window.mffcSize - trial.cost;
  }

  budget(mffcCost: number, gain: Real): number {
    return Math.floor(mffcCost - gain);
  }
}

/** Wraps a cost function so that a gain of zero is accepted only where the level falls. */
export class GainOrLevel implements Cost {
  constructor(private readonly cost: Cost) {}

  gain(trial: Trial): Real {
    const gain = this.cost.gain(trial);
    return gain === 0 && trial.levelAfter >= trial.levelBefore ? -1 : gain;
  }

  budget(mffcCost: number, gain: Real): number {
    return this.cost.budget(mffcCost, gain);
  }
}

/** A lower level first and fewer gates second, but never more gates. */
export class DepthCost implements Cost {
  gain(trial: Trial): Real {
    const { mffcSize } = trial.window;
    if (trial.cost > mffcSize) return -1;
    return trial.levelBefore - trial.levelAfter + (mffcSize - trial.cost) / (mffcSize + 1);
  }

  budget(mffcCost: number, _gain: Real): number {
    return mffcCost;
  }
}
