/** `gatefold-abc` beside ABC, each with the same script of OpenROAD-flow-scripts, LibreLane or VTR. ABC's results are kept from one run to the next. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { figuresByAbc, runAbc, tally, type Verdict, verdictOf } from './abc.js';
import { judge, type Judged } from './cell-judge.js';
import { type DataLibrary, designsIn, LIBRARIES } from './designs.js';
import { CELL_SCRIPTS, type CellScript, vtrScripts } from './flow-scripts.js';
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

function compareCells(recipes: Recipes, script: CellScript, checkSeconds: number): Row {
  const { design, liberty, stem } = recipes;
  const kept = `${stem}-${script}.json`;
  if (!existsSync(kept)) writeFileSync(kept, JSON.stringify(judge(recipes, recipes.byAbc(script).file, false)));
  const reference = JSON.parse(readFileSync(kept, 'utf8')) as Judged;
  const { file } = recipes.through('own', GATEFOLD_ABC.join(' '), `-nocleanup ${recipes.scriptOption(script)}`);
  const own = judge(recipes, file, false);
  const [verdict] = checkMappingsIn(design.folder, liberty, checkSeconds);
  return {
    name: design.name,
    ratios: { period: own.period / reference.period, area: own.area / reference.area },
    verdict,
  };
}

/** The latches start at 0, as VTR's own scripts make them. Today's ABC cannot run VTR's old script. */
function compareVtr(recipes: Recipes, checkSeconds: number): Row {
  const { name, folder } = recipes.design;
  const [input, byAbc, byGatefold] = ['start', 'abc', 'own'].map((stem) => join(folder, `vtr-${stem}.blif`));
  const plain = 'async2sync; techmap; dffunmap; setundef -undriven -zero -init; opt_clean -purge';
  if (!existsSync(input)) currentYosys(`read_rtlil ${recipes.generic()}; ${plain}; write_blif -noalias ${input}`);
  // ABC aborts as it writes the names of some designs. They have no black boxes, and only their figures are needed.
  const commands = vtrScripts(input, byAbc, VTR_LUT_SIZE).usual.replace(`write_hie ${input}`, 'short_names; write');
  if (!existsSync(byAbc)) runAbc(commands);
  seconds([...GATEFOLD_ABC, '-c', vtrScripts(input, byGatefold, VTR_LUT_SIZE).usual]);
  const [reference, own] = [byAbc, byGatefold].map((file) => figuresByAbc(file));
  return {
    name,
    ratios: { depth: own.depth / reference.depth, LUTs: own.size / reference.size },
    verdict: verdictOf(runAbc(`dsec "${input}" "${byGatefold}"`, checkSeconds)),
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

export function compareOpenFlows(
  setting: Setting,
  checkSeconds: number,
  libraries: readonly DataLibrary[] = LIBRARIES,
): string[] {
  const on = (library: DataLibrary): Recipes[] =>
    designsIn(setting).map((design) => new Recipes(design, library, setting));
  return [
    summaryOf('VTR', on(libraries[0]), (recipes) => compareVtr(recipes, checkSeconds)),
    ...libraries.flatMap((library) =>
      (Object.keys(CELL_SCRIPTS) as CellScript[]).map((script) =>
        summaryOf(`${script} on ${library.name}`, on(library), (recipes) =>
          compareCells(recipes, script, checkSeconds),
        ),
      ),
    ),
  ];
}
