import type { Design } from '../../core/ir/design.js';
import { Op } from '../../core/ir/network.js';
import { literalsOf } from '../../core/ir/summary.js';
import type { Figures, PassResult } from '../../core/pass/instrumentation.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import type { Measures, Stage } from './task.js';

/** The wall time and the CPU time of whole processes, from file to file. */
export const PROCESS_CLOCKS: readonly string[] = ['process-seconds', 'cpu-seconds'];
/** `seconds` is the time of the passes for steps, and that of the process for a command. */
export const CLOCKS: readonly string[] = ['seconds', 'pass-seconds', ...PROCESS_CLOCKS];

/** What the `seconds` of a column are. */
export type Clock = 'passes' | 'processes' | 'mixed';

export function clockOf(stages: readonly Stage[]): Clock {
  const ofPasses = stages.filter((stage) => 'step' in stage || 'seconds' in stage.prints);
  return ofPasses.length === stages.length ? 'passes' : ofPasses.length === 0 ? 'processes' : 'mixed';
}

/** The figures without the clocks that have not run during all the stages. */
export function withWholeClocks(figures: Measures, stages: readonly Stage[]): Measures {
  const hasPassTime = stages.every(
    (stage) => 'step' in stage || 'seconds' in stage.prints || 'pass-seconds' in stage.prints,
  );
  const partial = [
    ...(hasPassTime ? [] : ['pass-seconds']),
    ...(stages.some((stage) => 'step' in stage) ? PROCESS_CLOCKS : []),
  ];
  return Object.fromEntries(Object.entries(figures).filter(([name]) => !partial.includes(name)));
}

/** Any other metric is a counter of a pass. */
export const MEASURES: readonly string[] = ['size', 'depth', ...CLOCKS, 'literals', 'xors', 'area', 'delay'];

/** The metrics of a flow that proves: how many properties have each verdict. */
export const VERDICTS = ['undecided', 'proved', 'violated'] as const;

/** All measures but the time. Literals count in the `aig` and `ff` dialects, and area and delay for cells. */
export function measuresOf(design: Design, { dialect, size, depth, area, delay }: Figures): Measures {
  if (design instanceof Netlist) return { size, depth, area, delay };
  const { network } = design;
  const literals = dialect === 'aig' || dialect === 'ff' ? literalsOf(network) : undefined;
  const xors = network.hashed
    ? network.ops.reduce((count, _, node) => count + Number(network.op(node) === Op.Xor), 0)
    : undefined;
  return { size, depth, literals, xors, area, delay };
}

/** Each counter, summed over the passes. */
export function countersOf(passes: readonly PassResult[]): Measures {
  const sums = new Map<string, number>();
  for (const { statistics } of passes)
    for (const [name, count] of Object.entries(statistics)) sums.set(name, (sums.get(name) ?? 0) + count);
  return Object.fromEntries(sums);
}
