/** The options of the passes that the learned filter can serve. */
import type { PassContext } from '../../../core/pass/definition.js';
import { fileOption, option, type OptionValues } from '../../../core/pass/options.js';
import type { Location } from '../../../core/support/errors.js';
import { FilterKind } from '../sweeps/filters.js';
import { settingsOf, SWEEP_OPTIONS } from '../sweeps/sweep-options.js';
import { withFilterData } from '../sweeps/sweep-settings.js';
import { classifierFor, type LearningPass } from './model.js';

export const LEARNING_OPTIONS = {
  ...SWEEP_OPTIONS,
  filter: option.choice(
    'With exact, skip the gates where nothing can be gained; the result is the same. With learned, also those where a model expects no gain.',
    ['exact', 'none', 'learned'],
  ),
  model: fileOption('For the learned filter, a file from `gatefold train`. If empty, the shipped model.'),
};

type LearningOptions = OptionValues<typeof LEARNING_OPTIONS>;

export function checkModel(pass: LearningPass, { filter, model }: LearningOptions, location: Location): void {
  if (filter === 'learned') classifierFor(pass, model, location);
}

/** `settingsOf` for such a pass. The learned filter's data is the model's parameters and then its threshold. */
export function learningSettingsOf(context: PassContext, options: LearningOptions, pass: LearningPass): Float64Array {
  const { filter } = options;
  if (filter !== 'learned') return settingsOf(context, { ...options, filter });
  const { parameters, threshold } = classifierFor(pass, options.model);
  return withFilterData(settingsOf(context, { ...options, filter: 'exact' }, FilterKind.Learned), [
    ...parameters,
    threshold,
  ]);
}
