/**
 * Trains a classifier as the ELF paper does: batches of 64 from a sampler that evens out the classes, MixUp, Adam under a
 * cosine schedule with warm restarts, and early stopping. Here the sampler also evens out the circuits, and the threshold is
 * set for a wanted recall, since a missed gain costs gates and a needless visit only time.
 */
import { BATCH } from '../../core/logic/vectors.js';
import { randomWord } from '../../core/support/bits.js';
import type { Classifier } from '../../toolbox/learned/model.js';
import { FEATURES, Perceptron } from '../../toolbox/learned/perceptron.js';
import { Learner } from './learner.js';
import type { Samples } from './samples.js';

const EPOCHS = 30;
const PATIENCE = 10;
const BATCHES = 400;
const BATCH_SAMPLES = 64;
/** The paper has 0.1, at which Adam's steps are as large as the weights. */
const RATE = 0.01;
const EPOCHS_TO_RESTART = 10;
const VALIDATION_SAMPLES = 4000;
/** One sample in so many is kept for validation. */
const FOLDS = 5;

export function randomStream(seed: number): () => number {
  let draws = 0;
  return () => (randomWord(seed, 0, draws++) >>> 0) / 2 ** 32;
}

function scoresOf(parameters: readonly number[], rows: Float32Array): Float32Array {
  const perceptron = new Perceptron(Float64Array.from(parameters), 0);
  const scores = new Float32Array(rows.length / FEATURES);
  for (let i = 0; i < scores.length; i++) {
    if (i % BATCH === 0) perceptron.evaluate(rows, i, scores.length);
    scores[i] = perceptron.score(i % BATCH);
  }
  return scores;
}

/** The highest threshold that keeps this share of the gains, on average over the circuits. */
function thresholdFor(parameters: readonly number[], gains: readonly Float32Array[], recall: number): number {
  const weighted = gains
    .map((rows) => scoresOf(parameters, rows))
    .flatMap((scores) => Array.from(scores, (score) => ({ score, weight: 1 / scores.length / gains.length })))
    .toSorted((a, b) => a.score - b.score);
  let lost = 0;
  return (weighted.find(({ weight }) => (lost += weight) > 1 - recall) ?? weighted[0]).score;
}

/** Some circuit must have a gain, and some a root without one. */
export function train(circuits: readonly Samples[], seed: number, recall: number): Classifier {
  const classes = (['gainless', 'gained'] as const).map((name) =>
    circuits.map((samples) => samples[name]).filter((rows) => rows.length > 0),
  );
  const random = randomStream(seed);
  const learner = new Learner(random);
  /** Adds `share` of a random sample to the learner's features, and returns that share of its label. */
  const blend = (draw: () => number, share: number, forValidation: boolean): number => {
    const label = Math.floor(2 * draw());
    const rows = classes[label][Math.floor(classes[label].length * draw())];
    const count = rows.length / FEATURES;
    let row = Math.floor(count * draw());
    while (count >= FOLDS && (row % FOLDS === 0) !== forValidation) row = Math.floor(count * draw());
    for (let i = 0; i < FEATURES; i++) learner.values[i] += share * rows[FEATURES * row + i];
    return share * label;
  };
  const validate = (): number => {
    const draw = randomStream(~seed);
    let loss = 0;
    for (let i = 0; i < VALIDATION_SAMPLES; i++) {
      learner.values.fill(0);
      learner.labels[0] = blend(draw, 1, true);
      loss += learner.loss();
    }
    return loss;
  };

  let best = { loss: Infinity, epoch: 0, parameters: Array.from(learner.parameters, Math.fround) };
  for (let epoch = 0; epoch < EPOCHS && epoch - best.epoch <= PATIENCE; epoch++) {
    for (let batch = 0; batch < BATCHES; batch++) {
      for (let i = 0; i < BATCH_SAMPLES; i++) {
        // Most pairs are mixed only a little.
        const other = random() ** 5 / 2;
        learner.values.fill(0);
        learner.labels[0] = blend(random, 1 - other, false) + blend(random, other, false);
        learner.learn();
      }
      const phase = ((epoch % EPOCHS_TO_RESTART) + batch / BATCHES) / EPOCHS_TO_RESTART;
      learner.step((RATE * (1 + Math.cos(Math.PI * phase))) / 2);
    }
    const loss = validate();
    if (loss < best.loss)
      best = { loss, epoch, parameters: Array.from(learner.parameters, (value) => Number(value.toPrecision(6))) };
  }
  return { parameters: best.parameters, threshold: thresholdFor(best.parameters, classes[1], recall) };
}

export interface Assessment {
  readonly roots: number;
  readonly gains: number;
  /** The share of the gains that the classifier lets through, or 1 if there are none. */
  readonly recall: number;
  /** The share of the roots that it is right about. */
  readonly accuracy: number;
}

export function assess({ parameters, threshold }: Classifier, { gained, gainless }: Samples): Assessment {
  const found = scoresOf(parameters, gained).filter((score) => score >= threshold).length;
  const spared = scoresOf(parameters, gainless).filter((score) => score < threshold).length;
  const [gains, roots] = [gained.length / FEATURES, (gained.length + gainless.length) / FEATURES];
  return {
    roots,
    gains,
    recall: gains === 0 ? 1 : found / gains,
    accuracy: roots === 0 ? 1 : (found + spared) / roots,
  };
}
