/** The SDC files that come with the designs of the data, on the netlists of ABC's speed recipe. OpenSTA is the judge. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { designsIn, LIBRARIES } from '../designs.js';
import { Recipes } from '../recipes.js';
import type { Setting } from '../suite.js';
import { compareSlacks, deviationOf, type SlackPair, TOLERANCE } from './agreement.js';

const percent = (share: number): string => `${(100 * share).toFixed(3)} %`;

function worstOf(pairs: readonly SlackPair[], key: 'own' | 'peer'): number {
  return pairs.reduce(
    (least, { check, [key]: slack = Infinity }) => (check === 'setup' ? Math.min(least, slack) : least),
    Infinity,
  );
}

export async function compareDesignConstraints(setting: Setting): Promise<string[]> {
  const lines: string[] = [];
  for (const library of LIBRARIES) {
    const rows: { deviation: number; isApplied: boolean }[] = [];
    for (const design of designsIn(setting)) {
      const sdc = join(design.sources, `${library.platform}.sdc`);
      if (!existsSync(sdc)) continue;
      const recipes = new Recipes(design, library, setting);
      const files = { liberty: recipes.liberty, netlist: recipes.byAbc('speed').file, top: design.top, sdc };
      const { report, warnings, pairs } = await compareSlacks(files);
      const deviation = Math.abs(worstOf(pairs, 'own') - worstOf(pairs, 'peer'));
      const apart = pairs.filter((pair) => deviationOf(pair) > TOLERANCE).length;
      console.log(
        `${library.name} ${design.name}: worst slack off by ${percent(deviation)}, and ${apart} of ${pairs.length} slacks by more than ${100 * TOLERANCE} %`,
      );
      for (const warning of warnings) console.log(`  warning: ${warning}`);
      for (const { status, constraint } of report.constraints)
        if (status === 'unused') console.log(`  names nothing: ${constraint}`);
      rows.push({ deviation, isApplied: warnings.length === 0 });
    }
    const most = percent(Math.max(0, ...rows.map(({ deviation }) => deviation)));
    lines.push(
      `SDC files on ${library.name}: ${rows.filter(({ isApplied }) => isApplied).length} of ${rows.length} without a warning, worst slack within ${most} of the period`,
    );
  }
  return lines;
}
