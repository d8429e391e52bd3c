/** Timing correction of a hierarchy of cells, which stays a hierarchy. rounds.ts has the method. */
import type { Technology } from '../../../analyses/cells/technology.js';
import type { Design } from '../../../core/ir/design.js';
import { SILENT } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { InputError } from '../../../core/support/errors.js';
import { lowerToCells } from '../../../dialects/cell/from-netlist.js';
import { modulesUnder } from '../../../dialects/netlist/hierarchy.js';
import type { Module } from '../../../dialects/netlist/module.js';
import { isHierarchy, Netlist } from '../../../dialects/netlist/netlist.js';
import { raise } from '../../../dialects/netlist/raise.js';
import { asNetlist } from '../../../formats/adapt.js';
import { type ModuleContext, defineModuleStep, type ModuleStep } from '../../module-step.js';
import { PRICE_OPTION } from '../correction/correct-timing.js';
import { Assembly } from './assembly.js';
import { Rounds } from './rounds.js';
import { isCorrected, stamp, stampedDelay } from './stamp.js';

/** The logic of each module, in which the others are boxes. An untouched module that is not all cells is left out. */
function designsOf({ top, origin }: Netlist, context: ModuleContext): Map<Module, Design> {
  const { directives, settings } = context;
  const untouched = directives.untouchedUnder(top);
  const { library } = settings.target as Technology;
  const lower = (module: Module): [Module, Design][] => {
    const own = directives.flatten(module, () => false, origin.file);
    const design = lowerToCells(own, library, { file: origin.file, comments: [] }, directives.stays);
    if (design !== undefined) return [[module, design]];
    if (untouched.has(module)) {
      context.warn(`'${module.name}' is left alone and has other logic than cells, so paths through it are not timed`);
      return [];
    }
    throw new InputError(
      `'${module.name}' has other logic than cells, or a loop; map it first, as the flow asic-hierarchy does`,
      origin,
    );
  };
  return new Map(
    modulesUnder(top)
      .filter((module) => module === top || isHierarchy(module))
      .flatMap(lower),
  );
}

/** Calls `each` on every module that may change, which is then a new one. */
function netlistOf(
  given: Netlist,
  assembly: Assembly,
  changeable: ReadonlyMap<Module, unknown>,
  each?: (module: Module) => void,
): Netlist {
  const known = modulesUnder(given.top);
  const results = new Map<Module, Module>();
  for (const module of known.filter((type) => changeable.has(type))) {
    const result = raise(assembly.designOf(module), { known, typeFor: (type) => results.get(type) ?? type });
    each?.(result);
    results.set(module, result);
  }
  const { library } = assembly.designOf(given.top);
  return new Netlist(results.get(given.top) as Module, { ...given.origin, format: 'network' }, library);
}

export const correctHierarchy: ModuleStep = defineModuleStep({
  name: 'correct-hierarchy',
  summary: 'Correct the timing of a hierarchy of cells across its boundaries, module by module',
  description:
    'The steps before it run on each module, but for those that an earlier correction has stamped and that have not changed since.',
  accepts: ['cell'],
  needsLibrary: true,
  checksResult: true,
  isDone: (module, { target }) => isCorrected(module, target as Technology),
  options: {
    price: PRICE_OPTION,
    rounds: option.integer('The most rounds, each of a few modules.', { default: 1000, minimum: 1 }),
  },
  statistics: {
    modules: 'Modules that may change.',
    visited: 'Those that were corrected.',
    corrections: 'Corrections of a module.',
    dropped: 'Those that would have made the whole slower.',
  },
  async transform(context, options) {
    const { settings, directives } = context;
    const technology = settings.target as Technology;
    const { timeUnit } = technology.library.electrical;
    const given = asNetlist(context.design);
    const designs = designsOf(given, context);
    const untouched = directives.untouchedUnder(given.top);
    const styles = new Map(
      [...directives.stylesUnder(given.top, given.origin.file)].filter(
        ([module]) => designs.has(module) && !untouched.has(module),
      ),
    );
    const stamped = [...styles.keys()].map((module) => stampedDelay(module, technology));
    const raw = [...styles.keys()].filter((_, i) => stamped[i] === undefined);
    const reached = stamped.reduce((most: number, delay) => Math.max(most, delay ?? 0), 0);

    const kernelOn = context.onOthers(SILENT);
    const inTime = (): boolean => context.progress(1 - 1 / (1 + rounds.counts.corrections / (4 * styles.size)));
    const rounds: Rounds = new Rounds(new Assembly(designs, given.top, technology, kernelOn), {
      technology,
      kernelOnEach: context.kernelOnEach,
      styles,
      price: options.price,
      inTime,
      afterRound: (stage, assembly) =>
        context.report(stage, assembly.figures(), () => netlistOf(given, assembly, styles)),
      periodsOf: (timed) => technology.timeView(timed, kernelOn).periods,
    });
    context.report('start', rounds.assembly.figures(), () => given);
    const goal = Math.max(technology.period ?? 0, reached * timeUnit);
    const isFinished = await rounds.shorten(raw, goal, options.rounds);
    await rounds.recoverArea();

    const { assembly, visits, counts } = rounds;
    for (const module of visits.keys())
      await context.expectSame(designs.get(module) as Design, assembly.designOf(module).network);
    Object.assign(context.statistics, { modules: styles.size, visited: visits.size, ...counts });
    const figures = assembly.figures();
    // A run that was cut short has not shown that its delay is the best to be had.
    const design = netlistOf(given, assembly, styles, (module) =>
      stamp(module, technology, isFinished && inTime() ? (figures.delay ?? 0) : 0),
    );
    return { design, figures };
  },
});
