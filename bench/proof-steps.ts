/** What single steps do to the time of a proof, on one thread. */
import { geometricMean, resultOf } from './process.js';
import { filesIn, retimedPair } from './proving.js';
import type { Setting } from './suite.js';

/** Shorter times than this are mostly start-up. */
const SHORTEST = 0.05;

/** Each of `problems` is a command with its files. A run that ends undecided counts as its limit. */
function compare(
  name: string,
  problems: Iterable<string[]>,
  flows: readonly [without: string, own: string],
  limit: number,
): string {
  const rows = Array.from(problems, (problem) =>
    flows.map((steps) => {
      const { result, seconds: wall } = resultOf(...problem, '-p', steps, '--threads', '1', '--timeout', String(limit));
      const { verdict, seconds = wall } = result as { verdict: string; seconds?: number };
      return verdict === 'undecided' ? Infinity : seconds;
    }),
  );
  const [without, own] = [0, 1].map((side) => rows.filter((row) => row[side] < Infinity).length);
  const gains = rows
    .filter((row) => Math.min(...row) < Infinity && Math.max(...row) > SHORTEST)
    .map(([before, after]) => Math.min(before, limit) / Math.min(after, limit));
  const [mean, least, most] = [geometricMean(gains), Math.min(...gains), Math.max(...gains)].map((gain) =>
    gain.toFixed(2),
  );
  return `${name}, ${limit} s: ${own} of ${rows.length} decided against ${without}; ${mean} x as fast (${least} to ${most}) on the ${gains.length} that one decides and one needs over ${SHORTEST} s for`;
}

export function compareReparameterized(setting: Setting, limit: number): string[] {
  const problems = filesIn(setting, 'hwmcc/single', '.aig').map((file) => ['prove', file]);
  const start = 'cone; merge-registers{effort=20}';
  return [
    compare('reparameterize before ic3', problems, [`${start}; ic3`, `${start}; reparameterize; ic3`], limit),
    compare(
      'reparameterize inside localize',
      problems,
      [`${start}; localize(ic3)`, `${start}; localize(reparameterize; ic3)`],
      limit,
    ),
  ];
}

export function compareSpeculation(setting: Setting, limit: number): string[] {
  function* problems(): Iterable<string[]> {
    for (const file of filesIn(setting, 'iscas89', '.bench'))
      yield ['equiv', ...retimedPair(setting, file), '--sequential'];
  }
  return [
    compare('speculate against ic3', problems(), ['ic3', 'speculate(ic3); ic3'], limit),
    compare('speculate against merge-signals', problems(), ['merge-signals; ic3', 'speculate(ic3); ic3'], limit),
  ];
}
