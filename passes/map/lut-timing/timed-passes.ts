/** When `lut-map` and `lut-resub` are timing-driven: if the run has a LUT library, or the design has times and boxes. */
import { type Delays, type LutLibrary, plainDelays, unitLuts } from '../../../core/ir/delays.js';
import type { Pass, PassContext } from '../../../core/pass/definition.js';
import type { Mapper } from '../../../core/pass/mapping-costs.js';
import { option } from '../../../core/pass/options.js';
import { MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';
import { timedMapKernel } from './timed-mapper.js';

/** Undefined where all LUTs count alike and all signals start together. Without a library, LUTs have up to `k` inputs. */
export function lutTimingOf(context: PassContext, k: number): { delays: Delays; library: LutLibrary } | undefined {
  const { luts, delays, ports } = context.surroundings;
  if (luts === undefined && delays === undefined) return undefined;
  return { delays: delays ?? plainDelays(...ports), library: luts ?? unitLuts(k) };
}

/** The plain mapper, which hands a timed design over to timed-mapper.ts. */
export function timingDriven(plain: Pass): Pass {
  const mapper: Mapper = {
    ...(plain as Mapper),
    description:
      'With a LUT library, or boxes from extended AIGER, it goes by their areas and delays, and gives late signals the fast pins. ' +
      'Then `delay` and `slack` take the place of `depth`, edges are always saved, and `extra-inputs` is not used.',
    options: {
      ...plain.options,
      delay: option.number(
        'With a LUT library or boxes: if not 0, the delay that is required, in place of the objective.',
        {
          default: 0,
          minimum: 0,
        },
      ),
      slack: option.number('With a LUT library or boxes: the percent by which the delay may exceed the least.', {
        default: 0,
        minimum: 0,
      }),
    },
    run(context, options) {
      const [k, cuts, delay, slack] = ['k', 'cuts', 'delay', 'slack'].map((name) => Number(options[name]));
      const timing = lutTimingOf(context, k);
      if (timing === undefined) {
        if (delay > 0 || slack > 0) context.warn("'delay' and 'slack' need a LUT library; give one with --luts");
        return plain.run(context, options);
      }
      const { delays, library } = timing;
      if (options.depth !== 0) context.warn("'depth' is not used with a LUT library or boxes; give 'delay'");
      if (k < library.widest) context.warn(`the library has LUTs of up to ${library.widest} inputs, but k is ${k}`);
      const allowedDelay = delay === 0 && options.objective === 'area' ? Infinity : delay;
      const settings = { k: Math.min(k, library.widest), cuts, allowedDelay, slack: slack / 100 };
      const found = new Float64Array(1);
      context.kernel(timedMapKernel, delays, library, settings, found);
      if (delay > 0 && found[0] > delay)
        context.warn(`the required delay of ${delay} is not met; the least that was found is ${found[0]}`);
      return undefined;
    },
    runWithCost(context, options, cost) {
      if (lutTimingOf(context, MAX_LUT_INPUTS) !== undefined)
        context.warn(`with the cost '${cost.name}', the LUT library and the delays of boxes are not used`);
      return (plain as Mapper).runWithCost(context, options, cost);
    },
  };
  return mapper;
}
