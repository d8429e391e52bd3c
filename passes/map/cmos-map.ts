/** Transistor netlists from factored forms: AND is series and OR is parallel, so a literal is a pair of transistors. */
import { definePass, type Pass } from '../../core/pass/definition.js';
import { option } from '../../core/pass/options.js';
import { cmos, transistorCount, USUAL_STACK } from '../../dialects/cmos/cmos.js';
import { stagesOf } from '../../dialects/cmos/from-forms.js';

export const cmosMap: Pass = definePass({
  name: 'cmos-map',
  summary: 'Map factored forms to static CMOS stages',
  description:
    'A form that is too tall for one stage, or has over 16 literals, becomes several. Write the result as `.sp`.',
  accepts: ['ff'],
  produces: 'cmos',
  options: {
    stack: option.integer('The most transistors in series.', { default: USUAL_STACK, minimum: 2, maximum: 8 }),
  },
  statistics: { transistors: 'All transistors, those of the inverters included.', inverters: 'Stages with one input.' },
  run({ network, statistics }, options) {
    const stages = stagesOf(network, cmos, options.stack);
    statistics.transistors = transistorCount(stages);
    for (let node = 1; node < stages.size; node++)
      if (stages.isGate(node) && stages.arity(node) === 1) statistics.inverters++;
    return stages;
  },
});
