/** `asic` on real designs, beside the recipes of OpenROAD-flow-scripts. OpenSTA is the judge. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { constraintsAt, judge, type Judged } from './cell-judge.js';
import { designsIn, LIBRARIES } from './designs.js';
import { gatefoldCommand, geometricMean, seconds } from './process.js';
import { GATEFOLD_ABC, type Mapped, Recipes } from './recipes.js';
import type { Setting } from './suite.js';

/** The recipe with the shorter period, and the seconds of the speed recipe. The figures are kept beside Yosys's files. */
export function referenceOf(recipes: Recipes): Judged & { readonly seconds: number } {
  const [area, speed] = [recipes.byAbc('area'), recipes.byAbc('speed')];
  const file = `${recipes.stem}-reference.json`;
  if (!existsSync(file))
    writeFileSync(file, JSON.stringify([area, speed].map((each) => judge(recipes, each.file, false))));
  const [best] = (JSON.parse(readFileSync(file, 'utf8')) as Judged[]).toSorted((a, b) => a.period - b.period);
  return { ...best, seconds: speed.seconds };
}

function alone(recipes: Recipes, name: string, steps: string, flags: readonly string[]): Mapped {
  const file = `${recipes.stem}-${name}.v`;
  const exclusions = recipes.library.dontUse.flatMap((pattern) => ['--dont-use', pattern]);
  const command = gatefoldCommand(recipes.start(), steps, file, recipes.liberty);
  return { file, seconds: seconds([...command, ...exclusions, ...flags]) };
}

function portFlags({ library }: Recipes): string[] {
  return ['--driving-cell', library.driver, '--load', String(library.femtofarads / library.femtofaradsInUnit)];
}

/** How Gatefold maps a design, by the name of the benchmark's part. */
const WAYS = {
  cells: (recipes: Recipes): Mapped => alone(recipes, 'asic', 'asic', portFlags(recipes)),
  'cells-yosys': (recipes: Recipes): Mapped => recipes.through('yosys', GATEFOLD_ABC.join(' '), ''),
  'cells-period'(recipes: Recipes): Mapped {
    writeFileSync(`${recipes.stem}.sdc`, constraintsAt(recipes, referenceOf(recipes).period));
    return alone(recipes, 'period', 'asic', ['--sdc', `${recipes.stem}.sdc`]);
  },
  'cells-area': (recipes: Recipes): Mapped => alone(recipes, 'asic-area', 'asic-area', portFlags(recipes)),
};
export const CELL_PARTS = Object.keys(WAYS) as (keyof typeof WAYS)[];

export function compareCells(part: keyof typeof WAYS, setting: Setting): string[] {
  return LIBRARIES.map((library) => {
    const rows = designsIn(setting).map((design) => {
      const recipes = new Recipes(design, library, setting);
      const reference = referenceOf(recipes);
      const mapped = WAYS[part](recipes);
      const own = judge(recipes, mapped.file);
      const [period, area] = [own.period / reference.period, own.area / reference.area];
      const times = `${mapped.seconds.toFixed(1)} s against ${reference.seconds.toFixed(1)}`;
      console.log(
        `${part} ${library.name} ${design.name}: period ${period.toFixed(3)}, area ${area.toFixed(3)}, ${times}, ${own.violations} violations`,
      );
      return { name: design.name, period, area, speed: reference.seconds / mapped.seconds, violations: own.violations };
    });
    const figure = (key: 'period' | 'area'): string => {
      const [worst] = rows.toSorted((a, b) => b[key] - a[key]);
      return `${key} ${geometricMean(rows.map((row) => row[key])).toFixed(3)} (worst ${worst[key].toFixed(3)}, ${worst.name})`;
    };
    const speed = geometricMean(rows.map((row) => row.speed)).toFixed(2);
    const violations = rows.reduce((sum, row) => sum + row.violations, 0);
    return `${part} on ${library.name}: ${figure('period')}, ${figure('area')}, speed ${speed} x, ${violations} violations`;
  });
}
