import { InputError, type Location, readModel } from '../../../toolbox/index.js';
import shipped from './default-policy.json' with { type: 'json' };
import { POLICY_PARAMETERS } from './policy.js';

/** The parameters of the classifier that picks a strategy, from a model file or, if `file` is empty, the shipped ones. */
export function policyFor(file: string, mention?: Location): readonly number[] {
  if (file === '') return shipped.strategy.parameters;
  const { strategy } = readModel(file, mention);
  const refuse = (reason: string): never => {
    throw new InputError(`the model '${file}' ${reason}`, mention);
  };
  const { parameters } = strategy ?? refuse("has nothing for 'strategy'");
  const isWhole = Array.isArray(parameters) && parameters.length === POLICY_PARAMETERS;
  if (!isWhole || !parameters.every((value) => typeof value === 'number' && Number.isFinite(Math.fround(value))))
    refuse(`needs ${POLICY_PARAMETERS} numbers as 'parameters' for 'strategy'`);
  return parameters;
}
