/** The steps of a flow of `eco`. */
import { definePass, type Pass } from '../../core/pass/definition.js';
import { option, type Options, type OptionValues } from '../../core/pass/options.js';
import type { Budget } from '../../core/sat/budget.js';
import type { Finding, Job } from './job.js';
import { Search } from './search/search.js';
import { replaceBlock } from './strategies/block.js';
import { matchCuts } from './strategies/cuts.js';
import { lutsOf, reprogram } from './strategies/luts.js';
import { rewire } from './strategies/rewire.js';
import { followSpecification } from './strategies/specification.js';
import { solveTargets } from './strategies/targets.js';

export interface Strategy<O extends Options = Options> extends Pick<
  Pass<O>,
  'name' | 'summary' | 'description' | 'options'
> {
  /** Why it does not apply, if it does not. */
  objection(job: Job): string | undefined;
  apply(job: Job, budget: Budget, options: OptionValues<O>): Promise<Finding>;
}

function ecoStep(step: Pick<Pass, 'name' | 'summary' | 'description' | 'options'>, effort: number): Pass {
  const limit = option.number(
    'Stop after this much work, in millions of ticks. With a time limit, the steps share it in this proportion.',
    { default: effort, minimum: 0.001 },
  );
  return definePass({
    ...step,
    options: { ...step.options, effort: limit },
    accepts: ['aig'],
    command: 'eco',
    run() {},
  });
}

function defineStrategy<O extends Options>(effort: number, strategy: Strategy<O>): Pass {
  return ecoStep(strategy, effort);
}

function loops({ netlists }: Job): string | undefined {
  return netlists.old.hasLoops() ? 'the old netlist has a combinational loop' : undefined;
}

function targets({ hasTargets }: Job): string | undefined {
  return hasTargets ? 'the old netlist has undriven nets, which alone may be changed' : undefined;
}

function findingOf({ task, best, first }: Search): Finding {
  return {
    proposal: best && { task, circuit: best },
    reserve: first === best ? undefined : first && { task, circuit: first },
  };
}

function searching(name: string, summary: string, effort: number, run: (search: Search) => Promise<void>): Pass {
  return defineStrategy(effort, {
    name,
    summary,
    objection: (job) => loops(job) ?? targets(job),
    async apply({ task }, budget) {
      const search = new Search(task, budget);
      await run(search);
      return findingOf(search);
    },
  });
}

const ecoTargets = defineStrategy(6000, {
  name: 'eco-targets',
  summary: 'Drive the undriven nets of the old netlist from the nets of least weight',
  options: {
    support: option.choice(
      'How the nets are chosen: by exact pruning, as a minimal set that prefers cheap ones, or as a minimum cut of the structural patch.',
      ['exact', 'minimal', 'structural'],
    ),
  },
  objection: (job) => loops(job) ?? (job.hasTargets ? undefined : 'the old netlist has no undriven net'),
  async apply({ task }, budget, { support }) {
    const search = new Search(task, budget);
    const witness = await solveTargets(search, support);
    if (witness !== undefined)
      return { impossible: 'under some input no values of the undriven nets give the new function', witness };
    return findingOf(search);
  },
});

const ecoLuts = defineStrategy(600, {
  name: 'eco-luts',
  summary: 'Change the contents of LUTs and no wire, or prove that this cannot do',
  objection: (job) =>
    loops(job) ?? targets(job) ?? (lutsOf(job.netlists.flat).length > 0 ? undefined : 'the old netlist has no LUT'),
  async apply({ task }, budget) {
    const spliced = await reprogram(new Search(task, budget));
    if (spliced === 'impossible') return { impossible: 'no contents of the LUTs give the new function' };
    return { proposal: spliced && { spliced, keepsWires: true } };
  },
});

const ecoBlock = defineStrategy(600, {
  name: 'eco-block',
  summary: 'Replace one block of the hierarchy, or prove that this cannot do',
  options: {
    instance: option.text(
      'The block, with the instances above it, as in core.alu. If empty, the smallest that will do.',
      '',
    ),
  },
  objection: (job) => targets(job) ?? (job.settings.weights === undefined ? undefined : 'a block takes no weights'),
  apply: (job, budget, { instance }) => replaceBlock(job, budget, instance),
});

/** The pipeline carries it out, since it works on the mapped result. */
export const ecoTiming: Pass = ecoStep(
  {
    name: 'eco-timing',
    summary: 'Size, buffer and clone the cells in and around the cheapest patch so far',
    description:
      'It works until the clock period is met, or without one until the delay is that of the old netlist. With spare cells it uses only those, and resizes no old cell.',
    options: {
      reach: option.integer('How many cells before and after the patch may change.', {
        default: 2,
        minimum: 0,
        maximum: 1000,
      }),
    },
  },
  1000,
);

export const ecoStrategies: readonly Pass[] = [
  ecoTargets,
  searching('eco-rewire', 'Find where to change the netlist, and to what, on a sample of the inputs', 2000, rewire),
  searching('eco-cuts', 'Move the patch from the outputs towards the change, by matching cuts', 400, matchCuts),
  searching(
    'eco-spec',
    'Pair old and new nets through the old specification, names and hints',
    400,
    followSpecification,
  ),
  ecoLuts,
  ecoBlock,
  ecoTiming,
];
