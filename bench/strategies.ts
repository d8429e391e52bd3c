/** One `refactor` with each strategy on the EPFL circuits, none of which the shipped policy was trained on. */
import { join } from 'node:path';
import { STRATEGIES } from '../passes/optimize/refactor/refactor.js';
import { checkByAbc, figuresByAbc, readCommand, tally } from './abc.js';
import { gatefoldCommand, reportOf } from './process.js';
import type { Circuit } from './suite.js';

export function compareStrategies(suite: readonly Circuit[], directory: string, checkSeconds: number): string[] {
  const circuits = suite.filter(({ name }) => name.startsWith('epfl'));
  const output = join(directory, 'strategy.aig');
  return STRATEGIES.flatMap((strategy) => {
    const rows = circuits.map(({ name, file }) => {
      const { seconds } = reportOf(gatefoldCommand(file, `refactor{strategy=${strategy}}`, output)).passes[0];
      const [before, after] = [file, output].map((each) => figuresByAbc(each));
      const verdict = strategy === 'adaptive' ? checkByAbc(file, readCommand(output), checkSeconds) : 'unchecked';
      return { name, verdict, seconds, size: 1 - after.size / before.size, depth: 1 - after.depth / before.depth };
    });
    const sum = (figure: 'size' | 'depth' | 'seconds'): number => rows.reduce((total, row) => total + row[figure], 0);
    const [size, depth] = [sum('size'), sum('depth')].map((total) => ((100 * total) / rows.length).toFixed(3));
    return [
      `refactor{strategy=${strategy}}: ${size} % fewer gates and ${depth} % fewer levels, in ${sum('seconds').toFixed(1)} s`,
      ...(strategy === 'adaptive' ? [tally(rows)] : []),
    ];
  });
}
