import { AnalysisLedger } from '../../core/analysis/cache.js';
import type { Design } from '../../core/ir/design.js';
import { type KernelContext, SILENT } from '../../core/pass/kernel.js';
import { Workspace } from '../../core/pass/workspace.js';
import type { Technology } from '../cells/technology.js';
import { timingAnalysis } from './analysis.js';
import { NEVER } from './delay-calculator.js';
import { RequiredTimes } from './required-times.js';

/**
 * By name: the worst setup slack at the outputs of each timed instance of a design in the `cell` dialect. Without a clock period it is
 * that against `delay`. Times are in the library's unit. Only reports ask, so it is not compiled.
 */
export function instanceSlacks(mapped: Design, technology: Technology, delay: number): Map<string, number> {
  const timed = technology.viewOf(mapped, undefined, undefined, { isExact: true });
  const { network, sources } = timed.view;
  const { timeUnit } = technology.library.electrical;
  const slacks = new Map<string, number>();
  const measure = (context: KernelContext): void => {
    const timing = context.get(timingAnalysis).under(...technology.argumentsFor(timed));
    const required = new RequiredTimes(timing);
    required.compute(timed.scenario.period ?? delay * timeUnit, 0);
    const note = (name: string | undefined, node: number): void => {
      const lateness = name ? required.latenessOf(node) : NEVER;
      if (name && lateness > NEVER / 2) slacks.set(name, Math.min(-lateness / timeUnit, slacks.get(name) ?? Infinity));
    };
    network.naming?.instances.forEach(note);
    sources.forEach(({ instance }, i) => note(instance?.name, network.inputs.items[i]));
  };
  new Workspace(network, undefined, 0, new AnalysisLedger()).runKernel(measure, [], 0, SILENT);
  return slacks;
}
