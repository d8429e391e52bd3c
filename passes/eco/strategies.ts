/** The steps of a flow of `eco`. */
import { option } from '../../core/pass/options.js';
import type { NetlistTask } from './netlist/netlist-task.js';
import type { EcoProblem, Finding } from './problem.js';
import { cannotBeCheaper, endOf, type Gain } from './search/progress.js';
import { Search } from './search/search.js';
import { patienceOf, runSearch, type SearchName } from './searches.js';
import { definePatchStep, type PatchStep } from './step.js';
import { replaceBlock } from './strategies/block.js';
import { lutsOf, reprogram } from './strategies/luts.js';
import { solveTargets } from './strategies/targets.js';
import { repairTiming } from './timing-repair.js';

function loops({ netlists }: EcoProblem): string | undefined {
  return netlists.old.hasLoops() ? 'the old netlist has a combinational loop' : undefined;
}

function targets({ hasTargets }: EcoProblem): string | undefined {
  return hasTargets ? 'the old netlist has undriven nets, which alone may be changed' : undefined;
}

/** The first patch of a search is its reserve. It is mostly a copy of new logic, which is the easiest to prove again. */
function findingOf(within: NetlistTask, first: Gain | undefined, last: Gain | undefined): Finding {
  const [proposal, reserve] = [last, first === last ? undefined : first].map(
    (gain) => gain && { within, circuit: within.task.circuit.withPatch(gain.image) },
  );
  return { proposal, reserve };
}

export function taskFor(name: SearchName, problem: EcoProblem): NetlistTask {
  return name === 'eco-pins' ? problem.onPins : problem.onNets;
}

function searching(name: SearchName, summary: string, effort: number): PatchStep {
  return definePatchStep(
    {
      name,
      summary,
      objection: (problem) => loops(problem) ?? targets(problem),
      async propose({ problem, budget, bound, ahead }) {
        if (cannotBeCheaper(bound, problem.settings.weights !== undefined))
          return { finding: { skipped: 'no patch can be cheaper than the one that was found' } };
        const within = taskFor(name, problem);
        const gains = await (ahead?.() ?? runSearch(name, within.task, budget, () => bound));
        const patience = patienceOf(name, within.task, budget.effort, bound);
        return { finding: findingOf(within, gains.at(0), endOf(gains, patience).last) };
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
      const search = new Search(problem.onNets.task, budget);
      const witness = await solveTargets(search, support);
      const impossible = 'under some input no values of the undriven nets give the new function';
      const { gains } = search;
      return {
        finding: witness === undefined ? findingOf(problem.onNets, gains.at(0), gains.at(-1)) : { impossible, witness },
      };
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
      const { task, layout } = problem.onNets;
      const spliced = await reprogram(new Search(task, budget), layout);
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
  searching('eco-rewire', 'Find where to change the netlist, and to what, on a sample of the inputs', 2000),
  searching('eco-pins', 'Move input pins of gates to nets that either design has', 1000),
  searching('eco-cuts', 'Move the patch from the outputs towards the change, by matching cuts', 400),
  searching('eco-spec', 'Pair old and new nets by their surroundings, the old specification, names and hints', 1000),
  ecoLuts,
  ecoBlock,
  ecoTiming,
];
