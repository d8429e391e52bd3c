import type { PassContext } from '../../../core/pass/definition.js';
import { KEEP_DEPTH, ZERO_GAIN } from '../../../core/pass/extensions.js';
import { option, type OptionValues } from '../../../core/pass/options.js';
import { FilterKind } from './filters.js';
import { ONCE, packSettings } from './sweep-settings.js';

/** The dialects that the sweeps work on. */
export const HASHED_DIALECTS: readonly string[] = ['aig', 'xaig', 'mig'];

/** The options that `rewrite`, `refactor`, `resub` and `exact` share. */
export const SWEEP_OPTIONS = {
  'zero-gain': ZERO_GAIN,
  'keep-depth': KEEP_DEPTH,
  cost: option.choice('What to minimise. With literals, the factored-form literals first and the gates second.', [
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

/** The values of the shared options, packed for a kernel. A pass with further filters gives the chosen one as `filter`. */
export function settingsOf(
  { surroundings }: PassContext,
  options: OptionValues<typeof SWEEP_OPTIONS>,
  filter: FilterKind = options.filter === 'none' ? FilterKind.None : FilterKind.Exact,
): Float64Array {
  return packSettings({
    zeroGain: options['zero-gain'],
    keepDepth: options['keep-depth'],
    filter,
    literals: options.cost === 'literals',
    xorCost: options['xor-cost'],
    step: surroundings.recurring ?? ONCE,
  });
}
