/** How many cells of generated datapaths are placed in their slices, before and after optimisation. */
import { join } from 'node:path';
import { runFlow } from '../api/run.js';
import type { Design } from '../core/ir/design.js';
import type { Library } from '../dialects/library/library.js';
import { parseDesign, readLibrary } from '../formats/designs.js';
import type { Placement } from '../formats/placement.js';
import { DATAPATHS, type Generated } from './datapath-generator.js';
import { signaturesOf } from './signatures.js';

const WIDTHS = [8, 16, 32, 64];

export interface Score {
  readonly cells: number;
  /** Shares of all cells, control logic and buffers included: placed, in the generator's slice, and in another. */
  readonly placed: number;
  readonly right: number;
  readonly wrong: number;
}

/** An optimised cell has a slice from the generator only if its net has the function of a generated one, or the opposite. */
function scoreOf({ datapaths, unplaced }: Placement, slicesOf: (net: string) => readonly number[]): Score {
  const placed = datapaths.flatMap(({ cells }) => cells);
  const cells = placed.length + unplaced.length;
  const judged = placed
    .map(({ net = '', slice }) => ({ slice, slices: slicesOf(net) }))
    .filter(({ slices }) => slices.length > 0);
  const right = judged.filter(({ slice, slices }) => slices.includes(slice)).length;
  return { cells, placed: placed.length / cells, right: right / cells, wrong: (judged.length - right) / cells };
}

export async function scoresOf(
  { verilog, slices }: Generated,
  steps: string,
  library?: Library,
): Promise<[Score, Score]> {
  const input: Design = parseDesign(verilog, 'datapath.v');
  const before = await runFlow(input, { steps: 'place-datapath' });
  const after = await runFlow(input, { steps: `${steps}; place-datapath`, library });
  const [given, made] = [input, after.design].map(signaturesOf);
  const known = new Map<string | undefined, number[]>();
  for (const [net, slice] of slices) known.set(given.get(net), [...(known.get(given.get(net)) ?? []), slice]);
  return [
    scoreOf(before.placement as Placement, (net) => [slices.get(net) ?? []].flat()),
    scoreOf(after.placement as Placement, (net) => known.get(made.get(net) ?? '') ?? []),
  ];
}

export async function measureDatapaths(data: string): Promise<string[]> {
  const library = await readLibrary([join(data, 'liberty/nangate45_typ.lib.gz')], { onWarning() {} });
  const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;
  const lines: string[] = [];
  for (const [name, generate] of Object.entries(DATAPATHS)) {
    const rows: Score[][] = [];
    for (const width of WIDTHS) {
      rows.push(await scoresOf(generate(width), 'asic', library));
      const scores = rows[rows.length - 1].map(
        ({ cells, placed, right, wrong }) =>
          `${cells} cells, ${percent(right)} right, ${percent(wrong)} wrong, ${percent(placed)} placed`,
      );
      console.log(`${name} of ${width} bits: ${scores.join('; after asic ')}`);
    }
    const span = (side: number, key: keyof Score): string =>
      [Math.min, Math.max].map((end) => percent(end(...rows.map((row) => row[side][key])))).join(' to ');
    lines.push(
      `${name}: right ${span(0, 'right')} before and ${span(1, 'right')} after; then wrong ${span(1, 'wrong')}, placed ${span(1, 'placed')}`,
    );
  }
  return lines;
}
