/** The clock period that a pass aims at. */
import type { Technology } from '../../analyses/cells/technology.js';
import { option } from '../../core/pass/options.js';

export const GOAL_OPTIONS = {
  reserve: option.number('The share of the clock period that is kept for the errors of the estimate.', {
    default: 0,
    minimum: -1,
    maximum: 0.99,
  }),
  'least-delay': option.flag(
    'Without a clock period: aim at the least delay. If false, the delay does not count.',
    true,
  ),
};

/** It is 0 for the least delay, and infinite if the delay does not count. */
export function goalOf(
  { period }: Technology,
  options: { readonly 'least-delay': boolean; readonly reserve?: number },
): number {
  if (period !== undefined) return (1 - (options.reserve ?? 0)) * period;
  return options['least-delay'] ? 0 : Infinity;
}
