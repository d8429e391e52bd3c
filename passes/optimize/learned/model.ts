/** The file that `gatefold train` writes, and `filter: learned` reads. */
import { InputError, type Location, messageOf } from '../../../core/support/errors.js';
import { readFile } from '../../../core/support/files.js';
import shipped from './default-model.json' with { type: 'json' };
import { PARAMETERS } from './perceptron.js';

export const MODEL_FORMAT = 'gatefold-model';
export const MODEL_VERSION = 1;
export const LEARNING_PASSES = ['rewrite', 'refactor', 'resub'] as const;
export type LearningPass = (typeof LEARNING_PASSES)[number];

export interface Classifier {
  /** In the order of perceptron.ts. */
  readonly parameters: readonly number[];
  /** The least score that earns a visit. */
  readonly threshold: number;
}

export interface Model {
  readonly format: typeof MODEL_FORMAT;
  readonly version: number;
  readonly passes: Partial<Record<LearningPass, Classifier>>;
}

function isSingle(value: unknown): boolean {
  return typeof value === 'number' && Number.isFinite(Math.fround(value));
}

/** The classifier of one pass, from a file or, if `file` is empty, from the shipped model. */
export function classifierFor(pass: LearningPass, file: string, mention?: Location): Classifier {
  if (file === '') return shipped.passes[pass];
  const refuse = (reason: string): never => {
    throw new InputError(`the model '${file}' ${reason}`, mention);
  };
  const text = readFile(file, mention).toString();
  let model: Partial<Model> | null = null;
  try {
    model = JSON.parse(text.replace(/^\uFEFF/, '')) as Partial<Model> | null;
  } catch (error) {
    refuse(`is not JSON: ${messageOf(error)}`);
  }
  if (model?.format !== MODEL_FORMAT) refuse("is not one that 'gatefold train' wrote");
  if (model?.version !== MODEL_VERSION)
    refuse(`has version ${JSON.stringify(model?.version)}, and this Gatefold reads version ${MODEL_VERSION}`);
  const classifier = model?.passes?.[pass] ?? refuse(`has nothing for '${pass}'`);
  const { parameters, threshold } = classifier;
  if (!Array.isArray(parameters) || parameters.length !== PARAMETERS || ![...parameters, threshold].every(isSingle))
    refuse(`needs ${PARAMETERS} numbers as 'parameters' and one as 'threshold' for '${pass}'`);
  return classifier;
}
