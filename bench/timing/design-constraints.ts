/** The SDC files that come with the designs of the data, on the netlists of ABC's speed recipe. OpenSTA is the judge. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { designsIn, LIBRARIES } from '../designs.js';
import { Recipes } from '../recipes.js';
import type { Setting } from '../suite.js';
import { compareSlacks, deviationOf } from './agreement.js';

const percent = (share: number): string => `${(100 * share).toFixed(3)} %`;

export async function compareDesignConstraints(setting: Setting): Promise<string[]> {
  const lines: string[] = [];
  for (const library of LIBRARIES) {
    const rows: { worst: number; any: number; isApplied: boolean }[] = [];
    for (const design of designsIn(setting)) {
      const sdc = join(design.sources, `${library.platform}.sdc`);
      if (!existsSync(sdc)) continue;
      const recipes = new Recipes(design, library, setting);
      const files = { liberty: recipes.liberty, netlist: recipes.byAbc('speed').file, top: design.top, sdc };
      const { report, warnings, pairs } = await compareSlacks(files);
      const [own, peer] = (['own', 'peer'] as const).map((key) =>
        pairs.reduce((least, pair) => Math.min(least, (pair.check === 'setup' ? pair[key] : undefined) ?? Infinity), Infinity),
      );
      const [worst, any] = [deviationOf({ own, peer }), pairs.reduce((most, pair) => Math.max(most, deviationOf(pair)), 0)];
      const leftOut = [...warnings, ...report.constraints.flatMap(({ status, constraint }) => (status === 'unused' ? constraint : []))];
      console.log([`${library.name} ${design.name}: worst slack off by ${percent(worst)}, any of ${pairs.length} by ${percent(any)}`, ...leftOut].join('\n  '));
      rows.push({ worst, any, isApplied: leftOut.length === 0 });
    }
    const most = (key: 'worst' | 'any'): string => percent(Math.max(0, ...rows.map((row) => row[key])));
    lines.push(`SDC files on ${library.name}: ${rows.filter(({ isApplied }) => isApplied).length} of ${rows.length} applied in full; the worst slack is within ${most('worst')} of the period, and every slack within ${most('any')}`);
  }
  return lines;
}
