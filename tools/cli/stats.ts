import { select } from '../../analyses/cells/selection.js';
import { Technology } from '../../analyses/cells/technology.js';
import { asAig } from '../../analyses/equivalence/miter.js';
import { type ConstraintOptions, constraintsOf, warnOfUnused } from '../../analyses/timing/constraints.js';
import { type Shares, sharesOf, withSourceLines } from '../../api/locations.js';
import { timeDesign } from '../../api/timing.js';
import type { Design } from '../../core/ir/design.js';
import { literalsOf, summarize } from '../../core/ir/summary.js';
import { describeProblem } from '../../core/support/errors.js';
import { cellTableOf } from '../../dialects/cell/cell-table.js';
import { cmos, transistorCount } from '../../dialects/cmos/cmos.js';
import { ff } from '../../dialects/ff/ff.js';
import type { Library } from '../../dialects/library/library.js';
import { hasLogic } from '../../dialects/netlist/cell-module.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import type { FileOptions } from '../../formats/designs.js';
import { beginsAsLibrary } from '../../formats/library/read.js';
import type { Warn } from '../../formats/source.js';
import { builtin } from '../../passes/builtin.js';
import { shareTables } from '../report/source-tables.js';
import { textOf } from '../report/table.js';
import { Files, type InputFlags, readOptions } from './files.js';
import { DASH } from './guard.js';
import { columns, print, printJson, warn } from './terminal.js';
import { describeSkipped, describeTiming } from './timing-report.js';

export interface StatsFlags extends ConstraintOptions, InputFlags {
  readonly json?: boolean;
  readonly endpoints?: boolean;
  readonly lines?: boolean;
}

/** Counting the literals of a netlist means lowering it, which above this size takes longer than all the rest. */
const MAX_LOWERED_GATES = 20_000;
const MAX_SHARES = 40;

export function summarizeDesign(design: Design, { dialects = [] }: FileOptions): object {
  const summary = summarize(design);
  if (design instanceof Netlist && summary.size > MAX_LOWERED_GATES) return summary;
  const { network } = design;
  const literals = literalsOf(
    network.dialect === ff ? network : asAig(network, [...(builtin.dialects ?? []), ...dialects]),
  );
  return { ...summary, literals, ...(network.dialect === cmos && { transistors: transistorCount(network) }) };
}

function summarizeLibrary({ name, cells }: Library): object {
  const all = [...cells.values()];
  const known = all.filter(hasLogic);
  return {
    name,
    cells: all.length,
    combinational: known.filter(({ state }) => state === undefined).length,
    sequential: known.filter(({ state }) => state !== undefined).length,
    opaque: all.length - known.length,
    multiOutput: all.filter(({ pins }) => pins.filter(({ direction }) => direction === 'output').length > 1).length,
    dontUse: all.filter(({ dontUse }) => dontUse).length,
    arcs: all.flatMap(({ pins }) => pins).reduce((sum, { arcs }) => sum + arcs.length, 0),
  };
}

function describeShares(shares: Shares): string[] {
  return shareTables(shares, MAX_SHARES).flatMap(({ title, head, rows }) => [
    `${title.toLowerCase()}:`,
    ...columns([head, ...rows.map((row) => row.map(textOf))], [...head.keys()].slice(0, -1)).map((line) => `  ${line}`),
  ]);
}

/** `input` is a circuit, or a library, which is merged with those of `--lib`. */
export async function stats(input: string, flags: StatsFlags): Promise<void> {
  const files = new Files(flags, [input]);
  const isLibrary = input !== DASH && (await beginsAsLibrary(input));
  const options = await readOptions(isLibrary ? { lib: [input, ...(flags.lib ?? [])] } : flags);
  const warnAt: Warn = (message, location) => warn(describeProblem({ message, location }));
  const design = isLibrary ? undefined : files.readDesign(input, { ...options, definingLines: flags.lines });
  const constraints = constraintsOf(flags, warnAt, { design, library: options.library });
  const technology = design && options.library && new Technology(options.library, constraints);
  const timing = design && technology && withSourceLines(timeDesign(design, technology, warn, flags.endpoints), design);
  const shares = design && flags.lines === true ? sharesOf(design, technology, timing) : undefined;
  warnOfUnused(constraints, design === undefined || timing !== undefined, options.library, warnAt);
  const summary =
    design === undefined ? summarizeLibrary(options.library as Library) : summarizeDesign(design, options);
  const skippedCells = isLibrary
    ? select(cellTableOf(options.library as Library), constraints.dontUse).skipped
    : undefined;
  if (flags.json === true)
    return printJson({ ...summary, ...(timing && { delay: timing.delay, timing }), ...shares, skippedCells });
  const rows = Object.entries(summary).filter(([key]) => key !== 'area' || timing === undefined);
  const lines = columns(rows.map((entry) => entry.map(String)));
  return print(
    [
      ...lines,
      ...describeSkipped(skippedCells ?? []),
      ...(timing === undefined ? [] : describeTiming(timing)),
      ...(shares === undefined ? [] : describeShares(shares)),
    ].join('\n'),
  );
}
