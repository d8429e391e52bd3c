/** The file that `gatefold train` writes, and that `filter: learned` and `strategy: adaptive` read. */
import { InputError, type Location, messageOf } from '../../../core/support/errors.js';
import { readFile } from '../../../core/support/files.js';
import shippedPolicy from '../adaptive/default-policy.json' with { type: 'json' };
import { POLICY_PARAMETERS } from '../adaptive/policy.js';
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
  /** In the order of policy.ts. */
  strategy?: { readonly parameters: readonly number[] };
}

function isSingle(value: unknown): boolean {
  return typeof value === 'number' && Number.isFinite(Math.fround(value));
}

function areSingles(values: unknown, count: number): boolean {
  return Array.isArray(values) && values.length === count && values.every(isSingle);
}

/** Returns the model in a file, and a function that throws an error about that file. */
function readModel(file: string, mention?: Location): [Partial<Model>, (reason: string) => never] {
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
  if (model?.format !== MODEL_FORMAT) return refuse("is not one that 'gatefold train' wrote");
  if (model.version !== MODEL_VERSION)
    refuse(`has version ${JSON.stringify(model.version)}, and this Gatefold reads version ${MODEL_VERSION}`);
  return [model, refuse];
}

/** The classifier of one pass, from a file or, if `file` is empty, from the shipped model. */
export function classifierFor(pass: LearningPass, file: string, mention?: Location): Classifier {
  if (file === '') return shipped.passes[pass];
  const [model, refuse] = readModel(file, mention);
  const classifier = model.passes?.[pass] ?? refuse(`has nothing for '${pass}'`);
  if (!areSingles(classifier.parameters, PARAMETERS) || !isSingle(classifier.threshold))
    refuse(`needs ${PARAMETERS} numbers as 'parameters' and one as 'threshold' for '${pass}'`);
  return classifier;
}

/** The parameters of the classifier that picks a strategy, from a file or, if `file` is empty, the shipped ones. */
export function policyFor(file: string, mention?: Location): readonly number[] {
  if (file === '') return shippedPolicy.strategy.parameters;
  const [model, refuse] = readModel(file, mention);
  const { parameters } = model.strategy ?? refuse("has nothing for 'strategy'");
  if (!areSingles(parameters, POLICY_PARAMETERS))
    refuse(`needs ${POLICY_PARAMETERS} numbers as 'parameters' for 'strategy'`);
  return parameters;
}
