/** The steps of a flow of `eco`. */
import { option } from '../../core/pass/options.js';
import type { EcoProblem, Finding } from './problem.js';
import { Search } from './search/search.js';
import { definePatchStep, type PatchStep } from './step.js';
import { replaceBlock } from './strategies/block.js';
import { matchCuts } from './strategies/cuts.js';
import { lutsOf, reprogram } from './strategies/luts.js';
import { rewire } from './strategies/rewire.js';
import { followSpecification } from './strategies/specification.js';
import { solveTargets } from './strategies/targets.js';
import { repairTiming } from './timing-repair.js';

function loops({ netlists }: EcoProblem): string | undefined {
  return netlists.old.hasLoops() ? 'the old netlist has a combinational loop' : undefined;
}

function targets({ hasTargets }: EcoProblem): string | undefined {
  return hasTargets ? 'the old netlist has undriven nets, which alone may be changed' : undefined;
}

function findingOf({ task, best, first }: Search): Finding {
  return {
    proposal: best && { task, circuit: best },
    reserve: first === best ? undefined : first && { task, circuit: first },
  };
}

function searching(name: string, summary: string, effort: number, run: (search: Search) => Promise<void>): PatchStep {
  return definePatchStep(
    {
      name,
      summary,
      objection: (problem) => loops(problem) ?? targets(problem),
      async propose({ problem, budget }) {
        const search = new Search(problem.task, budget);
        await run(search);
        return { finding: findingOf(search) };
      },
    },
    effort,
  );
}

const ecoTargets = definePatchStep(
  {
    name: 'eco-targets',
    summary: 'Drive the undriven nets of the old netlist from the nets of least weight',
    options: {
      support: option.choice(
        'How the nets are chosen: by exact pruning, as a minimal set that prefers cheap ones, or as a minimum cut of the structural patch.',
        ['exact', 'minimal', 'structural'],
      ),
    },
    objection: (problem) => loops(problem) ?? (problem.hasTargets ? undefined : 'the old netlist has no undriven net'),
    async propose({ problem, budget }, { support }) {
      const search = new Search(problem.task, budget);
      const witness = await solveTargets(search, support);
      const impossible = 'under some input no values of the undriven nets give the new function';
      return { finding: witness === undefined ? findingOf(search) : { impossible, witness } };
    },
  },
  6000,
);

const ecoLuts = definePatchStep(
  {
    name: 'eco-luts',
    summary: 'Change the contents of LUTs and no wire, or prove that this cannot do',
    objection: (problem) =>
      loops(problem) ??
      targets(problem) ??
      (lutsOf(problem.netlists.flat).length > 0 ? undefined : 'the old netlist has no LUT'),
    async propose({ problem, budget }) {
      const spliced = await reprogram(new Search(problem.task, budget));
      if (spliced === 'impossible') return { finding: { impossible: 'no contents of the LUTs give the new function' } };
      return { finding: { proposal: spliced && { spliced, keepsWires: true } } };
    },
  },
  600,
);

const ecoBlock = definePatchStep(
  {
    name: 'eco-block',
    summary: 'Replace one block of the hierarchy, or prove that this cannot do',
    options: {
      instance: option.text(
        'The block, with the instances above it, as in core.alu. If empty, the smallest that will do.',
        '',
      ),
    },
    objection(problem) {
      if (problem.cells?.spares !== undefined) return 'a block takes no spare cells';
      return targets(problem) ?? (problem.settings.weights === undefined ? undefined : 'a block takes no weights');
    },
    propose: async ({ problem, budget }, { instance }) => ({ finding: await replaceBlock(problem, budget, instance) }),
  },
  600,
);

const ecoTiming = definePatchStep({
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
  objection: ({ cells }) => (cells === undefined ? 'the old netlist has no cells of a library' : undefined),
  propose: async (context, { reach }) => ({ finding: await repairTiming(context, reach) }),
});

export const ecoStrategies: readonly PatchStep[] = [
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
