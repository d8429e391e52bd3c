/** The perceptron of the learned filter in double precision, with back-propagation and Adam (Kingma and Ba). */
import { FEATURES, LAYERS, PARAMETERS, UNITS } from '../../passes/optimize/learned/perceptron.js';

const MOMENTUM = 0.9;
const SQUARED_MOMENTUM = 0.999;

/** Where a unit's inputs and weights begin, and how many inputs it has. */
interface Unit {
  readonly source: number;
  readonly count: number;
  readonly at: number;
  /** Of its own layer. */
  readonly width: number;
}

function listUnits(): Unit[] {
  const units: Unit[] = [];
  for (let layer = 1, at = 0; layer < LAYERS.length; layer++) {
    const [count, width] = [LAYERS[layer - 1], LAYERS[layer]];
    const source = FEATURES + units.length - count;
    for (let i = 0; i < width; i++, at += count + 1) units.push({ source, count, at, width });
  }
  return units;
}

export class Learner {
  readonly parameters = new Float64Array(PARAMETERS);
  /** The sum over the samples since the last `step`. */
  readonly gradient = new Float64Array(PARAMETERS);
  /** The caller puts a sample's features first. */
  readonly values = new Float64Array(UNITS);
  private readonly units = listUnits();
  private readonly errors = new Float64Array(UNITS);
  private readonly means = new Float64Array(PARAMETERS);
  private readonly squares = new Float64Array(PARAMETERS);
  private steps = 0;

  /** Weights start as by Glorot and Bengio, and biases at 0. */
  constructor(random: () => number) {
    for (const { count, at, width } of this.units)
      for (let i = 0; i < count; i++) this.parameters[at + i] = (2 * random() - 1) * Math.sqrt(6 / (count + width));
  }

  /** The binary cross-entropy of the sample in `values`, whose label is between 0 and 1. */
  loss(label: number): number {
    const { units, values, parameters } = this;
    let score = 0;
    for (let unit = 0; unit < units.length; unit++) {
      const { source, count, at } = units[unit];
      score = parameters[at + count];
      for (let i = 0; i < count; i++) score += parameters[at + i] * values[source + i];
      values[FEATURES + unit] = unit + 1 < units.length ? Math.max(score, 0) : score;
    }
    return Math.max(score, 0) - score * label + Math.log1p(Math.exp(-Math.abs(score)));
  }

  /** Adds the gradient of that loss. */
  learn(label: number): void {
    const { units, values, parameters, errors, gradient } = this;
    this.loss(label);
    errors.fill(0);
    errors[UNITS - 1] = 1 / (1 + Math.exp(-values[UNITS - 1])) - label;
    for (let unit = units.length - 1; unit >= 0; unit--) {
      if (unit + 1 < units.length && values[FEATURES + unit] === 0) continue;
      const { source, count, at } = units[unit];
      const error = errors[FEATURES + unit];
      gradient[at + count] += error;
      for (let i = 0; i < count; i++) {
        gradient[at + i] += error * values[source + i];
        errors[source + i] += error * parameters[at + i];
      }
    }
  }

  step(rate: number): void {
    const { parameters, gradient, means, squares } = this;
    this.steps++;
    const unbiased = (rate * Math.sqrt(1 - SQUARED_MOMENTUM ** this.steps)) / (1 - MOMENTUM ** this.steps);
    for (let i = 0; i < PARAMETERS; i++) {
      means[i] = MOMENTUM * means[i] + (1 - MOMENTUM) * gradient[i];
      squares[i] = SQUARED_MOMENTUM * squares[i] + (1 - SQUARED_MOMENTUM) * gradient[i] ** 2;
      parameters[i] -= (unbiased * means[i]) / (Math.sqrt(squares[i]) + 1e-8);
    }
    gradient.fill(0);
  }
}
