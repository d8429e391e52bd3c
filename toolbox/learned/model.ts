/** The file that `gatefold train` writes, and that `filter: learned` and `strategy: adaptive` read. */
import { InputError, type Location, messageOf } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import shipped from './default-model.json' with { type: 'json' };
import { PARAMETERS } from './perceptron.js';

export const MODEL_FORMAT = 'gatefold-model';
export const MODEL_VERSION = 1;
export const LEARNING_PASSES: readonly LearningPass[] = ['rewrite', 'refactor', 'resub', 'exact', 'transduce'];
/** A built-in pass that has a classifier in a model. */
export type LearningPass = 'rewrite' | 'refactor' | 'resub' | 'exact' | 'transduce';

export interface Classifier {
  /** In the order of perceptron.ts. */
  readonly parameters: readonly number[];
  /** The least score that earns a visit. */
  readonly threshold: number;
}

/** What `gatefold train` has learned. */
export interface Model {
  /** @internal */
  readonly format: typeof MODEL_FORMAT;
  /** @internal */
  readonly version: number;
  /** @internal */
  readonly passes: Partial<Record<LearningPass, Classifier>>;
  /** The classifier that picks a strategy for `refactor`. */
  strategy?: { readonly parameters: readonly number[] };
}

/** A classifier as a kernel takes it: the parameters, and then the threshold. */
export function packClassifier({ parameters, threshold }: Classifier): Float64Array {
  return Float64Array.from([...parameters, threshold]);
}

function isSingle(value: unknown): boolean {
  return typeof value === 'number' && Number.isFinite(Math.fround(value));
}

function areSingles(values: unknown, count: number): boolean {
  return Array.isArray(values) && values.length === count && values.every(isSingle);
}

function refuser(file: string, mention: Location | undefined): (reason: string) => never {
  return (reason) => {
    throw new InputError(`the model '${file}' ${reason}`, mention);
  };
}

/** Reads a file of `gatefold train`, and checks only its format and version. `mention` is where a flow names it. */
export function readModel(file: string, mention?: Location): Partial<Model> {
  const refuse = refuser(file, mention);
  const text = readFile(file, mention).toString();
  let model: Partial<Model> | null = null;
  try {
    model = JSON.parse(text.replace(/^\uFEFF/, '')) as Partial<Model> | null;
  } catch (error) {
    refuse(`is not JSON: ${messageOf(error)}`);
  }
  if (model?.format !== MODEL_FORMAT) return refuse("is not one that 'gatefold train' wrote");
  if (model.version !== MODEL_VERSION)
    refuse(`has version ${JSON.stringify(model.version)}, and this Gatefold reads version ${MODEL_VERSION}`);
  return model;
}

/** The classifier of one pass, from a file or, if `file` is empty, from the shipped model. */
export function classifierFor(pass: LearningPass, file: string, mention?: Location): Classifier {
  if (file === '') return shipped.passes[pass];
  const [model, refuse] = [readModel(file, mention), refuser(file, mention)];
  const classifier = model.passes?.[pass] ?? refuse(`has nothing for '${pass}'`);
  if (!areSingles(classifier.parameters, PARAMETERS) || !isSingle(classifier.threshold))
    refuse(`needs ${PARAMETERS} numbers as 'parameters' and one as 'threshold' for '${pass}'`);
  return classifier;
}
