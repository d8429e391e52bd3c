/** What a plugin can add beside passes and dialects: the costs, filters and generators of a sweep. */
import type { NodeId } from '../ir/literal.js';
import { definePass, type Pass, type PassContext } from './definition.js';
import { type Option, option } from './options.js';
import type { Cost, Trial } from './sweep/costs.js';
import type { Sweep } from './sweep/describe.js';
import { Filter } from './sweep/filter.js';

export interface Named {
  readonly name: string;
  /** One line. */
  readonly summary: string;
}

/** A further value for the option `cost`. */
export interface CostDefinition extends Named {
  /** Positive if the network gets better. */
  gain(trial: Trial, context: PassContext): number;
  /** How many more gates than it frees a replacement may spend and still gain. By default, none. */
  readonly growth?: number;
}

/** A further value for the option `filter`. */
export interface FilterDefinition extends Named {
  /** Returns false for a root that is not worth trying. */
  admits(root: NodeId, context: PassContext): boolean;
}

/** It becomes a pass of its name, which takes every cost and filter of a plugin. */
export interface GeneratorDefinition extends Named {
  /** By default, `aig`. */
  readonly accepts?: readonly string[];
  readonly propose: Sweep['generator'];
}

export const ZERO_GAIN: Option<boolean> = option.flag(
  'Also take replacements that save nothing, to give later passes new chances.',
);
export const KEEP_DEPTH: Option<boolean> = option.flag('Never make the network deeper.', true);

export function passOf({ name, summary, accepts = ['aig'], propose }: GeneratorDefinition): Pass {
  return definePass({
    name,
    summary,
    accepts,
    takesCostAndFilter: true,
    options: {
      'zero-gain': ZERO_GAIN,
      'keep-depth': KEEP_DEPTH,
      cost: option.choice('What to minimise.', ['nodes']),
      filter: option.choice('Where not to try.', ['none']),
    },
    run: (context, options) =>
      context.sweep({ generator: propose, zeroGain: options['zero-gain'], keepDepth: options['keep-depth'] }),
  });
}

/** Generators skip what cannot save a gate unless a gain of zero will do. So the sweep says that it will, and this refuses it. */
function costFrom(definition: CostDefinition, context: PassContext, zeroGain: boolean): Cost {
  const { name, growth = 0 } = definition;
  return {
    gain(trial) {
      if (trial.cost > trial.window.mffcSize + growth) return -1;
      const gain = definition.gain(trial, context);
      if (!Number.isFinite(gain)) throw new TypeError(`the cost '${name}' must give a number, not ${gain}`);
      return gain === 0 && !zeroGain ? -1 : gain;
    },
    // At the budget itself, generators offer only what has a lower level than the best so far.
    budget: (mffcCost) => mffcCost + growth + 1,
  };
}

function filterFrom(definition: FilterDefinition, context: PassContext): Filter {
  const filter = new Filter();
  filter.skips = (root): boolean => !definition.admits(root, context);
  return filter;
}

/** A choice with further values. */
export function widened(own: Option, added: ReadonlyMap<string, Named>): Option {
  return { ...own, enum: [...(own.enum ?? []), ...added.keys()] };
}

/** The same pass, whose options `cost` and `filter` also take these. */
export function withCostsAndFilters(
  pass: Pass,
  costs: ReadonlyMap<string, CostDefinition>,
  filters: ReadonlyMap<string, FilterDefinition>,
): Pass {
  const { options = {} } = pass;
  return {
    ...pass,
    options: { ...options, cost: widened(options.cost, costs), filter: widened(options.filter, filters) },
    run(context, values) {
      const [cost, filter] = [costs.get(String(values.cost)), filters.get(String(values.filter))];
      if (cost === undefined && filter === undefined) return pass.run(context, values);
      context.sweepWith(
        cost && costFrom(cost, context, values['zero-gain'] === true),
        filter && filterFrom(filter, context),
      );
      // The built-in filters and prices count gates, which says nothing of another cost.
      const plain = { cost: 'nodes', 'xor-cost': 1, 'zero-gain': true };
      return pass.run(context, { ...values, ...(cost && plain), filter: 'none' });
    },
  };
}
