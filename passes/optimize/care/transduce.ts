/**
 * Transduction and redundancy removal (Stok et al., "BooleDozer: Logic Synthesis for ASICs"; Lee, Riener, Mishchenko,
 * Brayton and De Micheli, "A Simulation-Guided Paradigm for Logic Synthesis and Verification"). A gate may give way to any
 * function that agrees with it where it is observed. `resub` stops at twelve leaves and sees nothing above the gate. Here
 * simulation guesses over a window of any width, and a solver proves the guess.
 */
import { imageOf, readImage } from '../../../core/ir/image.js';
import { definePass, type Pass, type PassContext } from '../../../core/pass/definition.js';
import { KEEP_DEPTH, ZERO_GAIN } from '../../../core/pass/extensions.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option, type OptionValues } from '../../../core/pass/options.js';
import { NodeCost } from '../../../core/pass/sweep/costs.js';
import { Filter } from '../../../core/pass/sweep/filter.js';
import { Sweeper } from '../../../core/pass/sweep/sweep.js';
import { Random } from '../../../core/support/random.js';
import { LearnedFilter, Sampler } from '../../../toolbox/learned/filter.js';
import { classifierFor, packClassifier } from '../../../toolbox/learned/model.js';
import { MODEL_OPTION } from '../../../toolbox/sweep/define.js';
import { FilterKind } from '../../../toolbox/sweep/filters.js';
import { MAX_DIVISORS, MAX_NEW_GATES } from '../resub/resub-search.js';
import { DontCareWindow } from './dont-care-window.js';
import { ExternalDontCares } from './external-dont-cares.js';
import { Miter } from './miter.js';
import { Transducer } from './transducer.js';

/** The values of `WINDOW_OPTIONS`, and the seed. */
export interface WindowSettings {
  readonly seed: number;
  readonly below: number;
  readonly above: number;
  readonly conflicts: number;
}

export interface Transduction {
  readonly keepDepth: boolean;
  readonly zeroGain: boolean;
  readonly divisors: number;
  readonly newGates: number;
  /** As in `SweepSettings`. There is no exact filter. */
  readonly filter: FilterKind;
  readonly filterData: Float64Array;
}

/** The leaves of the cut whose features the learned filter reads. */
const FILTER_LEAVES = 10;
const NO_FILTER = { filter: FilterKind.None, filterData: new Float64Array(0) };

function filterFor(context: KernelContext, { filter, filterData }: Transduction): Filter {
  if (filter === FilterKind.Learned) return new LearnedFilter(context, new Filter(), FILTER_LEAVES, filterData);
  return filter === FilterKind.Sampling ? new Sampler(context, new Filter(), FILTER_LEAVES, filterData) : new Filter();
}

/** `dontCares` is the image of the external don't-cares, or empty. */
export function transduceKernel(
  context: KernelContext,
  dontCares: Int32Array,
  settings: WindowSettings,
  transduction: Transduction,
): void {
  const { seed, below, above, conflicts } = settings;
  const { keepDepth, zeroGain, divisors, newGates } = transduction;
  const { network } = context;
  const random = new Random(seed);
  const sweeper = new Sweeper(context, { cost: new NodeCost(), zeroGain, keepDepth });
  const dcWindow = new DontCareWindow(context, sweeper.site, new Miter(random, conflicts), below, above);
  if (dontCares.length > 0)
    dcWindow.externalDontCares = new ExternalDontCares(network, readImage(network.dialect, dontCares, 0));
  sweeper.run(new Transducer(sweeper.site, dcWindow, random, divisors, newGates), filterFor(context, transduction));
  context.reporter.count('calls', dcWindow.miter.calls);
}

export const WINDOW_OPTIONS = {
  window: option.integer('How many gates under each one are looked at.', { default: 40, minimum: 1, maximum: 10_000 }),
  above: option.integer('How many levels above it are looked at.', { default: 4, minimum: 0, maximum: 1000 }),
  conflicts: option.integer("The solver's budget for each call.", { default: 100, minimum: 1, maximum: 1 << 30 }),
};

export function windowSettingsOf({ seed }: PassContext, options: OptionValues<typeof WINDOW_OPTIONS>): WindowSettings {
  return { seed, below: options.window, above: options.above, conflicts: options.conflicts };
}

const OPTIONS = {
  ...WINDOW_OPTIONS,
  'dont-cares': option.flag(
    "Use the design's external don't-cares. Where they hold, the result may differ from the input.",
  ),
};
const STATISTICS = { calls: 'Guesses given to the solver.' };

function run(
  context: PassContext,
  options: OptionValues<typeof OPTIONS>,
  transduction: Transduction,
): Promise<void> | void {
  const dontCares = options['dont-cares'] ? context.useDontCares() : undefined;
  const args = [windowSettingsOf(context, options), transduction] as const;
  // A part would have other ports than the don't-cares.
  if (dontCares !== undefined) return context.kernel(transduceKernel, imageOf(dontCares), ...args);
  return context.sweepKernel(transduceKernel, new Int32Array(0), ...args);
}

export const transduce: Pass = definePass({
  name: 'transduce',
  summary: "Express each gate by others in a wide window, using observability don't-cares",
  description:
    'Every replacement is proved. With `zero-gain` and without `keep-depth`, the seed picks among equal ones.',
  accepts: ['aig'],
  isSlow: true,
  options: {
    'new-gates': option.integer('The most gates that one replacement adds.', {
      default: 2,
      minimum: 0,
      maximum: MAX_NEW_GATES,
    }),
    'zero-gain': ZERO_GAIN,
    'keep-depth': KEEP_DEPTH,
    filter: option.choice('With learned, skip the gates where a model expects no gain.', ['none', 'learned']),
    model: MODEL_OPTION,
    ...OPTIONS,
  },
  statistics: STATISTICS,
  check({ filter, model }, location) {
    if (filter === 'learned') classifierFor('transduce', model, location);
  },
  run: (context, options) =>
    run(context, options, {
      keepDepth: options['keep-depth'],
      zeroGain: options['zero-gain'],
      divisors: MAX_DIVISORS,
      newGates: options['new-gates'],
      ...(options.filter === 'none'
        ? NO_FILTER
        : { filter: FilterKind.Learned, filterData: packClassifier(classifierFor('transduce', options.model)) }),
    }),
});

export const removeRedundancy: Pass = definePass({
  name: 'remove-redundancy',
  summary: 'Remove the connections on which a stuck-at fault cannot be observed',
  description: 'It is `transduce` with only the constants and the fanins of a gate as candidates.',
  accepts: ['aig'],
  isSlow: true,
  options: OPTIONS,
  statistics: STATISTICS,
  run: (context, options) =>
    run(context, options, { keepDepth: false, zeroGain: false, divisors: 2, newGates: 0, ...NO_FILTER }),
});
