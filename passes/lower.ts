import { definePass, type Pass } from '../core/pass/definition.js';
import { findLowerings } from '../core/pass/lowering.js';
import { option } from '../core/pass/options.js';

/** The interpreter calls this pass once for each lowering on the way to the dialect that a step needs. */
export const lower: Pass = definePass({
  name: 'lower',
  summary: 'Convert to another dialect without optimising',
  accepts: { pick: (options) => [options.to] },
  options: { to: option.text('The dialect.') },
  optionsToLower: (to) => ({ to }),
  run(context, { to }) {
    const { dialect, dialects } = context.surroundings;
    const route = findLowerings(new Map(dialects.map((each) => [each.name, each])), dialect.name, to) ?? [];
    return route.length === 0 ? undefined : route.reduce((network, { run }) => run(network), context.network);
  },
});
