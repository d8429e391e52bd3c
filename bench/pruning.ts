/** What the filters and the memory of the sweeps save. Times here are those of single passes. */
import { join } from 'node:path';
import { figuresByAbc, runAbc } from './abc.js';
import { gatefoldCommand, geometricMean, median, race, reportOf } from './process.js';
import { BIG, type Circuit } from './suite.js';

/** The circuits of the ELF paper. The shipped model was trained on none of them. */
const LEFT_OUT = ['div', 'hyp', 'log2', 'multiplier', 'sqrt', 'square'];
/** Those that have a classifier, and that ABC has too. */
const PASSES = ['rewrite', 'refactor', 'resub'];
const FILTERS = ['none', 'exact', 'learned'];

function abcSeconds(file: string, command: string): number {
  const times = [...runAbc(`read "${file}"; time; ${command}; time`).matchAll(/elapse: *([\d.]+)/g)];
  if (times.length !== 2) throw new Error(`ABC cannot run ${command} on ${file}`);
  return Number(times[1][1]);
}

export function compareFilters(data: string, directory: string, runs: number): string[] {
  return PASSES.flatMap((pass) => {
    const rows = LEFT_OUT.map((name) => {
      const file = join(data, 'epfl', `${name}.aig`);
      const rounds = Array.from({ length: runs }, () => ({
        abc: abcSeconds(file, pass),
        own: FILTERS.map(
          (filter) =>
            reportOf(gatefoldCommand(file, `${pass}{filter=${filter}}`, join(directory, 'filter.aig'))).passes[0],
        ),
      }));
      const abc = median(rounds.map((round) => round.abc));
      const row = FILTERS.map((_, i) => ({
        speed: abc / median(rounds.map(({ own }) => own[i].seconds)),
        size: rounds[0].own[i].size / rounds[0].own[0].size,
      }));
      console.log(pass, name, ...row.map(({ speed, size }) => `${speed.toFixed(1)} x ${size.toFixed(5)}`));
      return row;
    });
    return FILTERS.map((filter, i) => {
      const sizes = rows.map((row) => row[i].size);
      const [mean, worst] = [geometricMean(sizes), Math.max(...sizes)].map((size) => (100 * (size - 1)).toFixed(3));
      return `${pass}{filter=${filter}}: ${geometricMean(rows.map((row) => row[i].speed)).toFixed(2)} x ABC's pass, size ${mean} % over the unfiltered pass, at worst ${worst} %`;
    });
  });
}

/** The second pass finds the network changed by the first. By the last, all but a few circuits have stopped changing. */
export function measureRepetition(circuits: readonly Circuit[], directory: string): string[] {
  const steps = Array.from({ length: 12 }, () => 'rewrite').join('; ');
  const rows = circuits
    .filter(({ ands }) => ands >= BIG)
    .map(({ file }) => {
      const { passes } = reportOf(gatefoldCommand(file, steps, join(directory, 'repeated.aig')));
      const unchanged = passes.find((_, i) => i > 0 && passes[i - 1].statistics.replaced === 0);
      return {
        second: passes[1].seconds / passes[0].seconds,
        unchanged: unchanged && unchanged.seconds / passes[0].seconds,
      };
    });
  const shares = rows.flatMap(({ unchanged }) => unchanged ?? []);
  return [
    `a second rewrite: ${(100 * geometricMean(rows.map(({ second }) => second))).toFixed(1)} % of the time of the first`,
    `rewrite on an unchanged network: at most ${(100 * Math.max(...shares)).toFixed(2)} % of the first, over ${shares.length} circuits`,
  ];
}

/** `area` with its learned filter against without, on the circuits of the paper and on the modern set. Times are of whole processes. */
export function compareLearnedFlow(circuits: readonly Circuit[], directory: string, runs: number): string[] {
  const sets = {
    'the circuits left out': circuits.filter(({ name }) => LEFT_OUT.some((each) => name === `epfl/${each}`)),
    'the modern set': circuits.filter(({ name }) => name.startsWith('rtl-aig')),
  };
  const files = ['none', 'learned'].map((filter) => [filter, join(directory, `area-${filter}.aig`)]);
  return Object.entries(sets).flatMap(([title, set]) => {
    const rows = set.map(({ file }) => {
      const [slow, fast] = race(
        files.map(([filter, output]) => gatefoldCommand(file, `area{filter=${filter}}`, output)),
        runs,
      );
      const [before, after] = files.map(([, output]) => figuresByAbc(output).size);
      return { speed: slow / fast, size: after / before };
    });
    if (rows.length === 0) return [];
    const sizes = rows.map(({ size }) => size);
    const [mean, worst] = [geometricMean(sizes), Math.max(...sizes)].map((size) => (100 * (size - 1)).toFixed(2));
    return `area with the learned filter on ${title}: ${geometricMean(rows.map(({ speed }) => speed)).toFixed(2)} x as fast, size ${mean} % more, at worst ${worst} %`;
  });
}
