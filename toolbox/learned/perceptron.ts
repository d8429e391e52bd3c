import { BATCH, weighRows } from '../../core/logic/vectors.js';
import type { Real } from '../../core/support/bits.js';

/** The widths of the layers, from the features to the score. All but the last end in a rectifier. */
export const LAYERS = Int32Array.from([6, 12, 12, 6, 1]);
export const FEATURES = 6;
export const UNITS = 37;
/** Unit after unit: a weight for each unit of the layer before, and then a bias. */
export const PARAMETERS = 325;

/** Scores `BATCH` samples at once. */
export class Perceptron {
  private readonly weights = new Float32Array(PARAMETERS);
  private readonly rows = new Float32Array(BATCH * UNITS);

  constructor(parameters: Float64Array, start: number) {
    for (let i = 0; i < PARAMETERS; i++) this.weights[i] = parameters[start + i];
  }

  /** Evaluates the samples of `features` from number `first` on, and before `end`. */
  evaluate(features: Float32Array, first: number, end: number): void {
    const { rows, weights } = this;
    for (let column = 0; column < BATCH && first + column < end; column++)
      for (let i = 0; i < FEATURES; i++) rows[BATCH * i + column] = features[FEATURES * (first + column) + i];
    let unit = FEATURES;
    let at = 0;
    for (let layer = 1; layer < LAYERS.length; layer++) {
      const inputs = LAYERS[layer - 1];
      const source = unit - inputs;
      for (let i = 0; i < LAYERS[layer]; i++, at += inputs + 1)
        weighRows(rows, unit++, source, inputs, weights, at, layer + 1 < LAYERS.length ? 0 : -Infinity);
    }
  }

  /** The log-odds that the sample in this column of the batch gains. */
  score(column: number): Real {
    return this.rows[BATCH * (UNITS - 1) + column];
  }
}
