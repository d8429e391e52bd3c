import { summarize } from '../../core/ir/summary.js';
import type { Library } from '../../dialects/library/library.js';
import { hasLogic } from '../../dialects/netlist/cell-module.js';
import { readDesign } from '../../formats/designs.js';
import { type InputFlags, readOptions } from './files.js';
import { columns, print, printJson } from './terminal.js';

export interface StatsFlags extends InputFlags {
  readonly json?: boolean;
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

/** `input` is a circuit, or a library, which is merged with those of `--lib`. */
export async function stats(input: string, flags: StatsFlags): Promise<void> {
  const isLibrary = await (await import('../../formats/library/read.js')).isLibrary(input);
  const options = await readOptions(isLibrary ? { lib: [input, ...(flags.lib ?? [])] } : flags);
  const summary = isLibrary ? summarizeLibrary(options.library as Library) : summarize(readDesign(input, options));
  if (flags.json === true) printJson(summary);
  else print(columns(Object.entries(summary).map((entry) => entry.map(String))).join('\n'));
}
