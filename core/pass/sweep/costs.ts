import type { Window } from '../../analysis/window.js';
import type { Lit } from '../../ir/literal.js';
import type { IntList } from '../../support/arrays.js';
import type { Real } from '../../support/bits.js';
import type { CandidateBuilder, Draft } from './candidate-builder.js';

/** A candidate, measured against the window that it would replace. */
export interface Trial {
  /** The window of the root, with its MFFC. */
  readonly window: Window;
  /** It holds the candidate's new gates. */
  readonly builder: CandidateBuilder;
  /** The literal that would replace the root. */
  replacement: Lit;
  /** The candidate's cost in gates: its new gates, plus the gates of the MFFC that it keeps alive. */
  cost: number;
  /** The level of the root. */
  levelBefore: number;
  /** The level of the replacement. */
  levelAfter: number;
  /** @deprecated Use `builder`. */
  readonly draft: Draft;
  /** @deprecated Use `cost`. */
  readonly spent: number;
}

/** Makes `gates` the literals of the gates that `trial.cost` counts. The builder tells their operations and operands. */
export function candidateGates(trial: Trial, gates: IntList): IntList {
  const { builder } = trial;
  gates.clear();
  addIfPaid(trial, trial.replacement, gates);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i] as Lit;
    for (let pin = 0; pin < builder.arity(gate); pin++) addIfPaid(trial, builder.fanin(gate, pin), gates);
  }
  return gates;
}

function addIfPaid(trial: Trial, lit: Lit, gates: IntList): void {
  const { window } = trial;
  if (!trial.builder.isNew(lit) && (window.indexOf(lit >> 1) < 0 || window.inMffc[window.indexOf(lit >> 1)] === 0))
    return;
  for (let i = 0; i < gates.length; i++) if (gates.items[i] === (lit & ~1)) return;
  gates.push(lit & ~1);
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
  /** The size of the MFFC less the candidate's cost. */
  gain(trial: Trial): Real {
    return trial.window.mffcSize - trial.cost;
  }

  /** See `Cost.budget`. */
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
  /** The levels that are saved, plus a fraction for the gates. */
  gain(trial: Trial): Real {
    const { mffcSize } = trial.window;
    if (trial.cost > mffcSize) return -1;
    return trial.levelBefore - trial.levelAfter + (mffcSize - trial.cost) / (mffcSize + 1);
  }

  /** See `Cost.budget`. */
  budget(mffcCost: number, _gain: Real): number {
    return mffcCost;
  }
}
