/** How many cells of datapaths are placed in their slices, before and after optimisation. */
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runFlow } from '../api/run.js';
import type { Design } from '../core/ir/design.js';
import type { Library } from '../dialects/library/library.js';
import { parseDesign, readLibrary } from '../formats/designs.js';
import type { Placement } from '../formats/placement.js';
import { DATAPATHS, type Generated } from './datapath-generator.js';
import { designsIn, synthesis, verilogFiles } from './designs.js';
import { impliedSlices } from './implied-slices.js';
import { datapathByYosys } from './rtl-datapaths.js';
import { signaturesOf } from './signatures.js';
import type { Setting } from './suite.js';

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

/** A netlist, and the slices that are right for its nets. */
export interface Sliced {
  readonly design: Design;
  readonly slices: ReadonlyMap<string, readonly number[]>;
}

export function scoresOf({ verilog, slices }: Generated, steps: string, library?: Library): Promise<Score[]> {
  const design = parseDesign(verilog, 'datapath.v');
  return scoresFor({ design, slices: new Map([...slices].map(([net, slice]) => [net, [slice]])) }, steps, library);
}

/** Before the steps; after them, of the cells whose functions were there before; and after them, with the slices that those imply. */
async function scoresFor({ design, slices }: Sliced, steps: string, library?: Library): Promise<Score[]> {
  const before = await runFlow(design, { steps: 'place-datapath' });
  const after = await runFlow(design, { steps: `${steps}; place-datapath`, library });
  const [given, made] = [design, after.design].map(signaturesOf);
  const known = new Map<string | undefined, number[]>();
  for (const [net, own] of slices) known.set(given.get(net), [...(known.get(given.get(net)) ?? []), ...own]);
  const byFunction = (net: string): number[] => [...new Set(known.get(made.get(net) ?? '') ?? [])];
  const implied = impliedSlices(after.design, byFunction);
  return [
    scoreOf(before.placement as Placement, (net) => slices.get(net) ?? []),
    scoreOf(after.placement as Placement, byFunction),
    scoreOf(after.placement as Placement, (net) => implied.get(net) ?? []),
  ];
}

function percent(share: number): string {
  return `${(100 * share).toFixed(1)} %`;
}

function describe([before, byFunction, after]: readonly Score[]): string {
  const shares = ({ right, wrong }: Score): string => `${percent(right)} right, ${percent(wrong)} wrong`;
  return `${before.cells} cells, ${shares(before)}; after asic ${after.cells} cells, ${percent(after.placed)} placed, ${shares(after)} (by function alone ${shares(byFunction)})`;
}

function nangate45In(data: string): Promise<Library> {
  return readLibrary([join(data, 'liberty/nangate45_typ.lib.gz')], { onWarning() {} });
}

/** The datapaths of `bench/rtl/datapaths` at two widths, and the designs that are mostly datapath. */
export async function measureRtlDatapaths(setting: Setting): Promise<string[]> {
  const library = await nangate45In(setting.data);
  const own = verilogFiles(fileURLToPath(new URL('rtl/datapaths', import.meta.url))).flatMap((file) =>
    [16, 32].map((width) => [
      `${basename(file, '.v')} of ${width} bits`,
      `read_verilog -sv ${file}; chparam -set W ${width} top; synth -top top -flatten -noabc`,
    ]),
  );
  const others = designsIn({ ...setting, pattern: /^(gcd|sha)$/ }).map(({ name, sources, top }) => [
    name,
    synthesis(sources, top),
  ]);
  const lines: string[] = [];
  for (const [name, script] of [...own, ...others]) {
    const sliced = datapathByYosys(script, join(setting.directory, 'datapath.json'));
    lines.push(`${name}: ${describe(await scoresFor(sliced, 'asic', library))}`);
  }
  return lines;
}

export async function measureDatapaths(data: string): Promise<string[]> {
  const library = await nangate45In(data);
  const lines: string[] = [];
  for (const [name, generate] of Object.entries(DATAPATHS)) {
    const rows: Score[][] = [];
    for (const width of WIDTHS) {
      rows.push(await scoresOf(generate(width), 'asic', library));
      console.log(`${name} of ${width} bits: ${describe(rows[rows.length - 1])}`);
    }
    const span = (side: number, key: keyof Score): string =>
      [Math.min, Math.max].map((end) => percent(end(...rows.map((row) => row[side][key])))).join(' to ');
    lines.push(
      `${name}: right ${span(0, 'right')} before and ${span(1, 'right')} after; then wrong ${span(1, 'wrong')}, placed ${span(1, 'placed')}`,
    );
  }
  return lines;
}
