/** Declares the passes that are one sweep, with the options that they all share. */
import type { Pass, PassContext } from '../../core/pass/definition.js';
import { KEEP_DEPTH, ZERO_GAIN } from '../../core/pass/extensions.js';
import { fileOption, type Option, option, type Options, type OptionValues } from '../../core/pass/options.js';
import type { Location } from '../../core/support/errors.js';
import { classifierFor, type LearningPass, packClassifier } from '../learned/model.js';
import { FilterKind } from './filters.js';
import { ONCE, type SweepSettings } from './settings.js';

/** The built-in dialects that a sweep works on. */
export const HASHED_DIALECTS: readonly string[] = ['aig', 'xaig', 'mig'];

const SWEEP_OPTIONS = {
  'zero-gain': ZERO_GAIN,
  'keep-depth': KEEP_DEPTH,
  rounds: option.integer('The most sweeps. After the first, a sweep visits only the gates near a change.', {
    default: 1,
    minimum: 1,
    maximum: 100,
  }),
  cost: option.choice('What to minimise. With literals, the factored-form literals first and the gates second.', [
    'nodes',
    'literals',
  ]),
  'xor-cost': option.number(
    'In an XAIG, what an XOR costs where an AND costs 1. With 0 the ANDs count first, for multiplicative complexity.',
    { default: 1, minimum: 0, maximum: 8 },
  ),
  filter: option.choice('With exact, skip the gates where nothing can be gained. The result is the same.', [
    'exact',
    'none',
  ]),
};

export const MODEL_OPTION: Option<string> = fileOption(
  'For the learned filter, a file from `gatefold train`. If empty, the shipped model.',
);

const LEARNING_OPTIONS = {
  ...SWEEP_OPTIONS,
  filter: option.choice(
    'With exact, skip the gates where nothing can be gained; the result is the same. With learned, also those where a model expects no gain.',
    ['exact', 'none', 'learned'],
  ),
  model: MODEL_OPTION,
};

const FILTERS = { exact: FilterKind.Exact, none: FilterKind.None, learned: FilterKind.Learned };

/** A pass that is one sweep. */
export interface SweepDefinition<O extends Options = Options, Statistic extends string = string> {
  /** Lower-case words and hyphens. */
  readonly name: string;
  /** One line. */
  readonly summary: string;
  /** More for the help. */
  readonly description?: string;
  /** By default, `HASHED_DIALECTS`. */
  readonly accepts?: readonly string[];
  /** See `Pass.isSlow`. */
  readonly isSlow?: boolean;
  /** Its own options. */
  readonly options?: O;
  /** The name and meaning of each counter of its own. */
  readonly statistics?: Readonly<Record<Statistic, string>>;
  /** Adds `filter=learned` and the option `model`, with the classifier that was trained for this built-in pass. */
  readonly classifier?: LearningPass;
  /** Throws an `InputError` for options that cannot work, before the flow starts. */
  check?(options: OptionValues<O>, location: Location): void;
  /** Calls one kernel, which hands `settings` to a `StandardSweep`. */
  run(context: PassContext<Statistic>, settings: SweepSettings, options: OptionValues<O>): Promise<void> | void;
}

function settingsOf(context: PassContext, values: OptionValues, classifier: LearningPass | undefined): SweepSettings {
  const options = values as OptionValues<typeof LEARNING_OPTIONS>;
  const model = options.filter === 'learned' && classifier ? classifierFor(classifier, options.model) : undefined;
  return {
    zeroGain: options['zero-gain'],
    keepDepth: options['keep-depth'],
    rounds: options.rounds,
    filter: FILTERS[options.filter],
    filterData: model === undefined ? new Float64Array(0) : packClassifier(model),
    literals: options.cost === 'literals',
    xorCost: options['xor-cost'],
    step: context.surroundings.recurring ?? ONCE,
  };
}

/**
 * Declares a pass that is one sweep. Like `rewrite` it gets the options `zero-gain`, `keep-depth`, `rounds`, `cost`,
 * `xor-cost` and `filter`, and takes the costs and filters of plugins.
 */
export function defineSweep<O extends Options = Options, Statistic extends string = never>({
  classifier,
  ...sweep
}: SweepDefinition<O, Statistic>): Pass {
  const own: SweepDefinition = sweep;
  return {
    ...own,
    accepts: own.accepts ?? HASHED_DIALECTS,
    takesCostAndFilter: true,
    // The pass's own options come first, and may reword a shared one.
    options: { ...own.options, ...(classifier === undefined ? SWEEP_OPTIONS : LEARNING_OPTIONS), ...own.options },
    check(options, location) {
      if (classifier !== undefined && options.filter === 'learned')
        classifierFor(classifier, String(options.model), location);
      own.check?.(options, location);
    },
    run: (context, options) => own.run(context, settingsOf(context, options, classifier), options),
  };
}
