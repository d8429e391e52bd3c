import type { Design } from '../../core/ir/design.js';
import { Op } from '../../core/ir/network.js';
import { literalsOf } from '../../core/ir/summary.js';
import type { Figures, PassResult } from '../../core/pass/instrumentation.js';
import { Netlist } from '../../dialects/netlist/netlist.js';

/** Any other metric is a counter of a pass. */
export const MEASURES: readonly string[] = ['size', 'depth', 'seconds', 'literals', 'xors', 'area', 'delay'];

/** The metrics of a flow that proves: how many properties have each verdict. */
export const VERDICTS = ['undecided', 'proved', 'violated'] as const;

export type Measures = Readonly<Record<string, number | undefined>>;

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
