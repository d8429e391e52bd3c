import { definePass, type Pass } from '../core/pass/definition.js';
import { option } from '../core/pass/options.js';

/** It asks for its target dialect and does nothing else, so the pass manager inserts the lowerings. */
export const lower: Pass = definePass({
  name: 'lower',
  summary: 'Convert to another dialect without optimising',
  accepts: { pick: (options) => [options.to] },
  options: { to: option.text('The dialect.') },
  run() {},
});
