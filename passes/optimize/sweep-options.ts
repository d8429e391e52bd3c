import { option, type OptionValues } from '../../core/pass/options.js';

/** The dialects that the sweeps work on. */
export const HASHED_DIALECTS: readonly string[] = ['aig', 'xaig', 'mig'];

/** The options that `rewrite`, `refactor` and `resub` share. */
export const SWEEP_OPTIONS = {
  'zero-gain': option.flag('Also take replacements that save nothing, to give later passes new chances.'),
  'keep-depth': option.flag('Never make the network deeper.', true),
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

/** The values of the shared options, as a kernel takes them. */
export function sweepFlags(
  options: OptionValues<typeof SWEEP_OPTIONS>,
): [zeroGain: boolean, keepDepth: boolean, filtered: boolean, literals: boolean, xorCost: number] {
  return [
    options['zero-gain'],
    options['keep-depth'],
    options.filter === 'exact',
    options.cost === 'literals',
    options['xor-cost'],
  ];
}
