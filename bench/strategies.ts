/** One `refactor` with each strategy on the EPFL circuits, none of which a policy was trained on. */
import { join } from 'node:path';
import { STRATEGIES } from '../passes/optimize/refactor/refactor.js';
import { checkByAbc, figuresByAbc, readCommand, tally } from './abc.js';
import { GATEFOLD, gatefoldCommand, reportOf, seconds } from './process.js';
import type { Circuit } from './suite.js';

export function compareStrategies(suite: readonly Circuit[], directory: string, checkSeconds: number): string[] {
  const [circuits, others] = ['epfl', 'iwls05'].map((set) => suite.filter(({ name }) => name.startsWith(set)));
  const model = join(directory, 'one-cone.json');
  const training = [
    ...others.map(({ file }) => file),
    '--leave-out',
    circuits[0].file,
    '--only',
    'strategy',
    '--one-cone',
  ];
  seconds([process.execPath, GATEFOLD, 'train', ...training, '--quiet', '-o', model]);
  return ['one-cone=false', `one-cone=true,model="${model}"`].flatMap((options) =>
    compareWith(options, circuits, directory, checkSeconds),
  );
}

function compareWith(options: string, circuits: readonly Circuit[], directory: string, checkSeconds: number): string[] {
  const output = join(directory, 'strategy.aig');
  return STRATEGIES.flatMap((strategy) => {
    const rows = circuits.map(({ name, file }) => {
      const { seconds: time } = reportOf(gatefoldCommand(file, `refactor{strategy=${strategy},${options}}`, output))
        .passes[0];
      const [before, after] = [file, output].map((each) => figuresByAbc(each));
      const verdict = strategy === 'adaptive' ? checkByAbc(file, readCommand(output), checkSeconds) : 'unchecked';
      return {
        name,
        verdict,
        seconds: time,
        size: 1 - after.size / before.size,
        depth: 1 - after.depth / before.depth,
      };
    });
    const sum = (figure: 'size' | 'depth' | 'seconds'): number => rows.reduce((total, row) => total + row[figure], 0);
    const [size, depth] = [sum('size'), sum('depth')].map((total) => ((100 * total) / rows.length).toFixed(3));
    return [
      `refactor{strategy=${strategy},${options.split(',')[0]}}: ${size} % fewer gates and ${depth} % fewer levels, in ${sum('seconds').toFixed(1)} s`,
      ...(strategy === 'adaptive' ? [tally(rows)] : []),
    ];
  });
}
