import { option, type OptionValues } from '../../core/pass/options.js';

/** The options that `rewrite`, `refactor` and `resub` share. */
export const SWEEP_OPTIONS = {
  'zero-gain': option.flag('Also take replacements that save nothing, to give later passes new chances.'),
  'keep-depth': option.flag('Never make the network deeper.', true),
  filter: option.choice('With exact, skip the gates where nothing can be gained. The result is the same.', [
    'exact',
    'none',
  ]),
};

/** The values of the shared options, as a kernel takes them. */
export function sweepFlags(
  options: OptionValues<typeof SWEEP_OPTIONS>,
): [zeroGain: boolean, keepDepth: boolean, filtered: boolean] {
  return [options['zero-gain'], options['keep-depth'], options.filter === 'exact'];
}
