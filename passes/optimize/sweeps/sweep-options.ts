import type { PassContext } from '../../../core/pass/definition.js';
import { KEEP_DEPTH, ZERO_GAIN } from '../../../core/pass/extensions.js';
import { fileOption, option, type OptionValues } from '../../../core/pass/options.js';
import type { Location } from '../../../core/support/errors.js';
import { classifierFor, type LearningPass } from '../learned/model.js';
import { Filtering, ONCE, SETTINGS, sweepSettings } from './sweep-setup.js';

/** The dialects that the sweeps work on. */
export const HASHED_DIALECTS: readonly string[] = ['aig', 'xaig', 'mig'];

/** The options that `rewrite`, `refactor`, `resub` and `exact` share. */
export const SWEEP_OPTIONS = {
  'zero-gain': ZERO_GAIN,
  'keep-depth': KEEP_DEPTH,
  cost: option.choice('What to minimise. With literals, those of the factored forms, and then gates.', [
    'nodes',
    'literals',
  ]),
  'xor-cost': option.number('In an XAIG, what an XOR costs where an AND costs 1.', {
    default: 1,
    minimum: 1,
    maximum: 8,
  }),
  filter: option.choice('With exact, skip the gates where nothing can be gained. The result is the same.', [
    'exact',
    'none',
  ]),
};

/** Those of the passes that a model can prune. */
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

const FILTERINGS = { none: Filtering.None, exact: Filtering.Exact, learned: Filtering.Learned };

/** The values of the shared options, as a kernel takes them. */
export function settingsOf(
  { surroundings }: PassContext,
  options: Omit<LearningOptions, 'model'> & { readonly model?: string },
  pass?: LearningPass,
): Float64Array {
  const learned = options.filter === 'learned' && pass !== undefined && classifierFor(pass, options.model ?? '');
  const model = learned === false ? [] : [...learned.parameters, learned.threshold];
  const settings = sweepSettings(
    options['zero-gain'],
    options['keep-depth'],
    FILTERINGS[options.filter],
    options.cost === 'literals',
    options['xor-cost'],
    surroundings.recurring ?? ONCE,
    model.length,
  );
  settings.set(model, SETTINGS);
  return settings;
}
