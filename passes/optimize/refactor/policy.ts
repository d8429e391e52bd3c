import type { Random, Real } from '../../../toolbox/index.js';

/** The strategies, in the order of a classifier's scores. A set of them is a mask. */
export enum Action {
  Factor,
  Library,
  Exact,
  Count,
}

/** The features of a cone, by their positions. */
export enum ConeFeature {
  IsCritical,
  Leaves,
  Gates,
  Fanouts,
  PlainEdges,
  InvertedEdges,
  Levels,
}

export const CONE_FEATURES = 7;
/** The divisor that scales each feature for the classifier. */
export const CONE_SCALES = Int32Array.from([1, 5, 10, 20, 10, 10, 5]);
/** From the features to a score for each action. All layers but the last end in a rectifier. */
export const POLICY_LAYERS = Int32Array.from([7, 32, 16, 3]);
/** Unit after unit: a weight for each unit of the layer before, and then a bias. */
export const POLICY_PARAMETERS = 835;

/** Picks the strategies for a cone. The base class picks the same set for every cone. */
export class Policy {
  /** Whether `choose` needs the features. */
  looks = false;

  constructor(private readonly actions: number) {}

  /** Factoring takes the place of a choice that is not among the `possible` ones. */
  choose(_features: Int32Array, _possible: number): number {
    return this.actions;
  }
}

export class RandomPolicy extends Policy {
  constructor(private readonly random: Random) {
    super(0);
  }

  override choose(_features: Int32Array, possible: number): number {
    let choice = 0;
    while ((choice & possible) === 0) choice = 1 << this.random.below(Action.Count);
    return choice;
  }
}

export class LearnedPolicy extends Policy {
  private readonly values = new Float64Array(64);

  constructor(private readonly parameters: Float64Array) {
    super(0);
    this.looks = true;
  }

  override choose(features: Int32Array, _possible: number): number {
    const { values, parameters } = this;
    for (let i = 0; i < CONE_FEATURES; i++) values[i] = features[i] / CONE_SCALES[i];
    let unit = CONE_FEATURES;
    for (let layer = 1, at = 0; layer < POLICY_LAYERS.length; layer++) {
      const inputs = POLICY_LAYERS[layer - 1];
      const source = unit - inputs;
      for (let i = 0; i < POLICY_LAYERS[layer]; i++, at += inputs + 1) {
        let sum: Real = parameters[at + inputs];
        for (let j = 0; j < inputs; j++) sum += parameters[at + j] * values[source + j];
        values[unit++] = sum < 0 && layer + 1 < POLICY_LAYERS.length ? 0 : sum;
      }
    }
    const first = unit - Action.Count;
    let best = first;
    for (let score = first + 1; score < unit; score++) if (values[score] > values[best]) best = score;
    return 1 << (best - first);
  }
}
