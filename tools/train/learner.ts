/** A perceptron in double precision, with back-propagation and Adam (Kingma and Ba). */
import { LAYERS } from '../../toolbox/learned/perceptron.js';

const MOMENTUM = 0.9;
const SQUARED_MOMENTUM = 0.999;

/** Where a unit's inputs and weights begin, and how many inputs it has. */
interface Unit {
  readonly source: number;
  readonly count: number;
  readonly at: number;
  /** The number of units in its own layer. */
  readonly width: number;
}

function listUnits(layers: Int32Array): Unit[] {
  const units: Unit[] = [];
  for (let layer = 1, at = 0; layer < layers.length; layer++) {
    const [count, width] = [layers[layer - 1], layers[layer]];
    const source = layers[0] + units.length - count;
    for (let i = 0; i < width; i++, at += count + 1) units.push({ source, count, at, width });
  }
  return units;
}

/** Each unit of the last layer gives the log-odds of one label. */
export class Learner {
  readonly parameters: Float64Array;
  /** The sum over the samples since the last `step`. */
  readonly gradient: Float64Array;
  /** The caller puts a sample's features first. */
  readonly values: Float64Array;
  /** The caller puts a sample's labels here, each between 0 and 1. */
  readonly labels: Float64Array;
  private readonly features: number;
  private readonly units: Unit[];
  private readonly errors: Float64Array;
  private readonly means: Float64Array;
  private readonly squares: Float64Array;
  private steps = 0;

  /** Weights start as by Glorot and Bengio, and biases at 0. */
  constructor(random: () => number, layers: Int32Array = LAYERS) {
    this.features = layers[0];
    this.units = listUnits(layers);
    const size = this.units.reduce((sum, { count }) => sum + count + 1, 0);
    [this.parameters, this.gradient, this.means, this.squares] = Array.from(
      { length: 4 },
      () => new Float64Array(size),
    );
    this.values = new Float64Array(this.features + this.units.length);
    this.labels = new Float64Array(layers[layers.length - 1]);
    this.errors = new Float64Array(this.values.length);
    for (const { count, at, width } of this.units)
      for (let i = 0; i < count; i++) this.parameters[at + i] = (2 * random() - 1) * Math.sqrt(6 / (count + width));
  }

  /** The binary cross-entropy of the sample in `values` and `labels`. */
  loss(): number {
    const { values, labels } = this;
    this.forward();
    let loss = 0;
    for (let i = 0; i < labels.length; i++) {
      const score = values[values.length - labels.length + i];
      loss += Math.max(score, 0) - score * labels[i] + Math.log1p(Math.exp(-Math.abs(score)));
    }
    return loss;
  }

  /** Adds the gradient of that loss. */
  learn(): void {
    const { units, values, labels, parameters, errors, gradient, features } = this;
    const hidden = units.length - labels.length;
    this.forward();
    errors.fill(0);
    for (let unit = units.length - 1; unit >= 0; unit--) {
      const value = values[features + unit];
      if (unit < hidden && value === 0) continue;
      const { source, count, at } = units[unit];
      const error = unit < hidden ? errors[features + unit] : 1 / (1 + Math.exp(-value)) - labels[unit - hidden];
      gradient[at + count] += error;
      for (let i = 0; i < count; i++) gradient[at + i] += error * values[source + i];
      if (source >= features) for (let i = 0; i < count; i++) errors[source + i] += error * parameters[at + i];
    }
  }

  step(rate: number): void {
    const { parameters, gradient, means, squares } = this;
    this.steps++;
    const unbiased = (rate * Math.sqrt(1 - SQUARED_MOMENTUM ** this.steps)) / (1 - MOMENTUM ** this.steps);
    for (let i = 0; i < parameters.length; i++) {
      means[i] = MOMENTUM * means[i] + (1 - MOMENTUM) * gradient[i];
      squares[i] = SQUARED_MOMENTUM * squares[i] + (1 - SQUARED_MOMENTUM) * gradient[i] ** 2;
      parameters[i] -= (unbiased * means[i]) / (Math.sqrt(squares[i]) + 1e-8);
    }
    gradient.fill(0);
  }

  private forward(): void {
    const { units, values, parameters, features } = this;
    const hidden = units.length - this.labels.length;
    for (let unit = 0; unit < units.length; unit++) {
      const { source, count, at } = units[unit];
      let score = parameters[at + count];
      for (let i = 0; i < count; i++) score += parameters[at + i] * values[source + i];
      values[features + unit] = unit < hidden ? Math.max(score, 0) : score;
    }
  }
}
