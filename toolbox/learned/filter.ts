/**
 * Learned pruning (Tsaras et al., "ELF: Efficient Logic Synthesis by Pruning Redundancy in Refactoring"). Before the
 * sweep a small perceptron scores every root by six features of its cut, and those that score low are not visited. A wrong
 * guess loses a gain, and never makes the result wrong.
 */
import type { NodeId } from '../../core/ir/literal.js';
import { BATCH } from '../../core/logic/vectors.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { Filter } from '../../core/pass/sweep/filter.js';
import { Features } from './features.js';
import { FEATURES, PARAMETERS, Perceptron } from './perceptron.js';

/** A filter that refines another one: it skips at least what `first` does. */
class RefiningFilter extends Filter {
  constructor(private readonly first: Filter) {
    super();
  }

  override skips(root: NodeId): boolean {
    return this.first.skips(root);
  }

  override added(node: NodeId): void {
    this.first.added(node);
  }
}

export class LearnedFilter extends RefiningFilter {
  private readonly rejected: Uint8Array;

  /** `model` has the parameters, and then the least score that earns a visit. */
  constructor(context: KernelContext, first: Filter, cutSize: number, model: Float64Array) {
    super(first);
    const { roots, values } = new Features(context, first, cutSize);
    const perceptron = new Perceptron(model, 0);
    this.rejected = new Uint8Array(context.network.size);
    for (let i = 0; i < roots.length; i++) {
      if (i % BATCH === 0) perceptron.evaluate(values, i, roots.length);
      if (perceptron.score(i % BATCH) < model[PARAMETERS]) this.rejected[roots.items[i]] = 1;
    }
  }

  override skips(root: NodeId): boolean {
    return this.rejected[root] === 1 || super.skips(root);
  }
}

/** The length of a sample: the features, and then an `Outcome`. */
export const SAMPLE = FEATURES + 1;

export enum Outcome {
  NotSampled,
  Gainless,
  Gained,
}

/** Writes a sample for each root to `samples`, which has room for one for each node. */
export class Sampler extends RefiningFilter {
  constructor(
    context: KernelContext,
    first: Filter,
    cutSize: number,
    private readonly samples: Float64Array,
  ) {
    super(first);
    const { roots, values } = new Features(context, first, cutSize);
    for (let i = 0; i < roots.length; i++) {
      const at = SAMPLE * roots.items[i];
      for (let feature = 0; feature < FEATURES; feature++) samples[at + feature] = values[FEATURES * i + feature];
      samples[at + FEATURES] = Outcome.Gainless;
    }
  }

  override replaced(root: NodeId, saved: number): void {
    const at = SAMPLE * root + FEATURES;
    if (saved > 0 && this.samples[at] > 0) this.samples[at] = Outcome.Gained;
  }
}
