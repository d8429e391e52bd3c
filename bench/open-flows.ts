/** `gatefold-abc` beside ABC, each with the same script of OpenROAD-flow-scripts, LibreLane or VTR. ABC's results are kept from one run to the next. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { figuresByAbc, runAbc, tally, type Verdict, verdictOf } from './abc.js';
import { judge, type Judged } from './cell-judge.js';
import { type DataLibrary, designsIn, LIBRARIES } from './designs.js';
import { type CellScript, SAME_FLOWS, vtrScripts } from './flow-scripts.js';
import { geometricMean, seconds } from './process.js';
import { GATEFOLD_ABC, Recipes } from './recipes.js';
import type { Setting } from './suite.js';
import { checkMappingsIn, currentYosys } from './yosys.js';

const VTR_LUT_SIZE = 6;

/** Gatefold's figures, divided by ABC's. */
interface Row {
  readonly name: string;
  readonly ratios: Readonly<Record<string, number>>;
  readonly verdict: Verdict;
}

interface Checked extends Judged {
  readonly verdict: Verdict;
}

function byAbc(recipes: Recipes, script: CellScript): Judged {
  const kept = `${recipes.stem}-${script}.json`;
  if (!existsSync(kept)) writeFileSync(kept, JSON.stringify(judge(recipes, recipes.byAbc(script).file, false)));
  return JSON.parse(readFileSync(kept, 'utf8')) as Judged;
}

function byGatefold(recipes: Recipes, script: CellScript, checkSeconds: number): Checked {
  const { file } = recipes.through('own', GATEFOLD_ABC.join(' '), `-nocleanup ${recipes.scriptOption(script)}`);
  const [verdict] = checkMappingsIn(recipes.design.folder, recipes.liberty, checkSeconds);
  return { ...judge(recipes, file, false), verdict };
}

/** Gatefold runs once on each design for scripts that are the same flow to it. */
function compareScripts(scripts: readonly CellScript[], all: readonly Recipes[], checkSeconds: number): string[] {
  const results = new Map<Recipes, Checked>();
  return scripts.map((script) =>
    summaryOf(`${script} on ${all[0]?.library.name}`, all, (recipes) => {
      const [reference, own] = [
        byAbc(recipes, script),
        results.get(recipes) ?? byGatefold(recipes, script, checkSeconds),
      ];
      results.set(recipes, own);
      const ratios = { period: own.period / reference.period, area: own.area / reference.area };
      return { name: recipes.design.name, ratios, verdict: own.verdict };
    }),
  );
}

/** The latches start at 0, as VTR's own scripts make them. Today's ABC cannot run VTR's old script. */
function compareVtr(recipes: Recipes, checkSeconds: number): Row {
  const { name, folder } = recipes.design;
  const [input, theirs, ours] = ['start', 'abc', 'own'].map((stem) => join(folder, `vtr-${stem}.blif`));
  const plain = 'async2sync; techmap; dffunmap; setundef -undriven -zero -init; opt_clean -purge';
  if (!existsSync(input)) currentYosys(`read_rtlil ${recipes.generic()}; ${plain}; write_blif -noalias ${input}`);
  // ABC aborts as it writes the names of some designs. They have no black boxes, and only their figures are needed.
  const commands = vtrScripts(input, theirs, VTR_LUT_SIZE).usual.replace(`write_hie ${input}`, 'short_names; write');
  if (!existsSync(theirs)) runAbc(commands);
  seconds([...GATEFOLD_ABC, '-c', vtrScripts(input, ours, VTR_LUT_SIZE).usual]);
  const [reference, own] = [theirs, ours].map((file) => figuresByAbc(file));
  return {
    name,
    ratios: { depth: own.depth / reference.depth, LUTs: own.size / reference.size },
    verdict: verdictOf(runAbc(`dsec "${input}" "${ours}"`, checkSeconds)),
  };
}

function summaryOf(label: string, all: readonly Recipes[], compare: (recipes: Recipes) => Row): string {
  const rows = all.map((recipes) => {
    const row = compare(recipes);
    const ratios = Object.entries(row.ratios).map(([key, ratio]) => `${key} ${ratio.toFixed(3)}`);
    console.log(`${label}, ${row.name}: ${ratios.join(', ')}`);
    return row;
  });
  const figures = Object.keys(rows[0]?.ratios ?? {}).map((key) => {
    const [worst] = rows.toSorted((a, b) => b.ratios[key] - a.ratios[key]);
    const mean = geometricMean(rows.map(({ ratios }) => ratios[key]));
    return `${key} ${mean.toFixed(3)} (worst ${worst.ratios[key].toFixed(3)}, ${worst.name})`;
  });
  return `${label}: ${figures.join(', ')}; ${tally(rows)}`;
}

export const OPEN_FLOW_PARTS = ['vtr', 'openroad', 'librelane'];

/** OpenROAD-flow-scripts has both libraries. LibreLane, whose strategies have numbers, has only SKY130. */
export function compareOpenFlow(part: string, setting: Setting, checkSeconds: number): string[] {
  const on = (library: DataLibrary): Recipes[] =>
    designsIn(setting).map((design) => new Recipes(design, library, setting));
  if (part === 'vtr') return [summaryOf('VTR', on(LIBRARIES[0]), (recipes) => compareVtr(recipes, checkSeconds))];
  const isLibreLane = part === 'librelane';
  const groups = SAME_FLOWS.map((scripts) => scripts.filter((script) => /\d/.test(script) === isLibreLane));
  return LIBRARIES.filter(({ name }) => !isLibreLane || name === 'sky130').flatMap((library) =>
    groups.flatMap((scripts) => compareScripts(scripts, on(library), checkSeconds)),
  );
}
