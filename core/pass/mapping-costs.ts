/** Costs that a plugin adds to the mappers. The core knows neither LUTs nor cells: a cost names the dialect whose gates it prices. */
import type { Network } from '../ir/network.js';
import type { Pass, PassContext } from './definition.js';
import { type Named, widened } from './extensions.js';
import { option, type Options, type OptionValues } from './options.js';

/** The cost that every mapper has of its own. */
export const AREA = 'area';

/** A further value for the option `cost` of the mappers into one dialect. `defineLutCost` and `defineCellCost` make one. */
export interface MappingCost<Match = never> extends Named {
  /** The dialect whose gates it prices. */
  readonly dialect: string;
  /**
   * Called once for each mapping, with the network that is to be mapped. Returns what gives the price of a match, in place of
   * its area: a finite number of at least 0, in any unit, and the same whenever the match is the same.
   */
  prepare(network: Network, context: PassContext): (match: Match) => number;
}

/** A pass that can minimise the costs of plugins. */
export interface Mapper<O extends Options = Options, Statistic extends string = string, Match = never> extends Pass<
  O,
  Statistic
> {
  /** The dialect that it maps to. It takes the costs of that dialect. */
  readonly produces: string;
  /** Runs in place of `run` where the flow chooses a plugin's cost. A price that is no finite number of at least 0 throws. */
  runWithCost(
    context: PassContext<Statistic>,
    options: OptionValues<O>,
    cost: MappingCost<Match>,
  ): ReturnType<Pass['run']>;
}

/** Like `definePass`. The pass also gets the option `cost`, whose default is `area`. */
export function defineMapper<O extends Options = Options, Statistic extends string = never, Match = never>(
  mapper: Mapper<O, Statistic, Match>,
): Pass {
  const cost = option.choice('What to minimise. A plugin may add other costs.', [AREA]);
  return { ...(mapper as Pass), options: { ...mapper.options, cost } };
}

export function isMapper(pass: Pass): pass is Mapper {
  return 'runWithCost' in pass && pass.options?.cost !== undefined;
}

function checked(cost: MappingCost): MappingCost {
  return {
    ...cost,
    prepare(network, context) {
      const priceOf = cost.prepare(network, context);
      if (typeof priceOf !== 'function')
        throw new TypeError(`'prepare' of the cost '${cost.name}' must return a function`);
      return (match) => {
        const price = priceOf(match);
        if (Number.isFinite(price) && price >= 0) return price;
        const found = typeof price === 'string' ? JSON.stringify(price) : String(price);
        throw new RangeError(`the cost '${cost.name}' must give a finite number of at least 0, not ${found}`);
      };
    },
  };
}

/** The same mapper, whose option `cost` also takes those of `costs` that price its dialect. */
export function withMappingCosts(mapper: Mapper, costs: ReadonlyMap<string, MappingCost>): Pass {
  const { options = {} } = mapper;
  const own = new Map([...costs].filter(([, { dialect }]) => dialect === mapper.produces));
  if (own.size === 0) return mapper;
  return {
    ...mapper,
    options: { ...options, cost: widened(options.cost, own) },
    run(context, values) {
      const cost = own.get(String(values.cost));
      return cost === undefined ? mapper.run(context, values) : mapper.runWithCost(context, values, checked(cost));
    },
  };
}
