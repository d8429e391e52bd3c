/** `gatefold equiv` beside ABC's two checkers. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readDesign, writeDesign } from '../formats/designs.js';
import { REFERENCE_SCRIPTS, runAbc, type Verdict, verdictOf } from './abc.js';
import { equivCommand, geometricMean, median } from './process.js';
import { BIG, type Circuit } from './suite.js';

const VERDICTS: readonly Verdict[] = ['equivalent', 'different'];

interface Attempt {
  readonly verdict: Verdict;
  readonly seconds: number;
}

function timed(check: () => Verdict): Attempt {
  const start = performance.now();
  return { verdict: check(), seconds: (performance.now() - start) / 1000 };
}

/** Gatefold, and the faster of `&cec` and `cec`. The second gets no longer than the first needed. */
function contest(name: string, a: string, b: string, runs: number, limit: number): [own: Attempt, abc: Attempt] {
  const [program, ...args] = equivCommand(a, b, limit);
  const rounds: [Attempt, Attempt][] = [];
  do {
    const own = timed(() => VERDICTS[spawnSync(program, args).status ?? -1] ?? 'unchecked');
    const first = timed(() => verdictOf(runAbc(`&cec "${a}" "${b}"`, limit)));
    const left = first.verdict === 'unchecked' ? limit : first.seconds;
    const second = timed(() => verdictOf(runAbc(`cec -n "${a}" "${b}"`, left)));
    const abc = second.verdict === 'unchecked' ? first : second;
    if (own.verdict !== abc.verdict && own.verdict !== 'unchecked' && abc.verdict !== 'unchecked') process.exitCode = 1;
    rounds.push([own, abc]);
  } while (rounds.length < runs && rounds[0].every(({ verdict }) => verdict !== 'unchecked'));
  const [own, abc] = [0, 1].map((tool) => ({
    ...rounds[0][tool],
    seconds: median(rounds.map((round) => round[tool].seconds)),
  }));
  console.log(
    `${name.padEnd(22)} ${own.verdict} in ${own.seconds.toFixed(2)} s; ABC ${abc.verdict} in ${abc.seconds.toFixed(2)} s`,
  );
  return [own, abc];
}

function decided(rows: readonly (readonly Attempt[])[]): string {
  const [own, abc] = [0, 1].map((tool) => rows.filter((row) => row[tool].verdict !== 'unchecked').length);
  return `decides ${own} of ${rows.length}, and ABC ${abc}`;
}

/** Each circuit against ABC's resyn2 of it. */
export function compareEquivalence(
  circuits: readonly Circuit[],
  directory: string,
  runs: number,
  limit: number,
): string[] {
  const rows = circuits.map(({ name, file, ands }) => {
    const other = join(directory, `${name.replace('/', '-')}.resyn2.abc.aig`);
    if (!existsSync(other)) runAbc(`read "${file}"; ${REFERENCE_SCRIPTS.resyn2}; write "${other}"`);
    return contest(name, file, other, ands >= BIG ? runs : 1, limit);
  });
  const big = rows.filter((row, i) => circuits[i].ands >= BIG && row[1].verdict !== 'unchecked');
  const speed = geometricMean(big.map(([own, abc]) => abc.seconds / own.seconds));
  return [
    `equiv ${decided(rows)}`,
    `equiv speed: ${speed.toFixed(2)} x ABC over the ${big.length} big circuits that ABC decides`,
  ];
}

/** The pairs of the ICCAD 2015 contest. Both tools get them as AIGER, since `&cec` reads nothing else. */
export function compareContestPairs(data: string, directory: string, limit: number): string[] {
  const rows = readdirSync(join(data, 'eco15')).map((unit) => {
    const [a, b] = ['in_1', 'in_2'].map((side) => {
      const file = join(directory, `${unit}.${side}.aig`);
      writeDesign(readDesign(join(data, 'eco15', unit, `${side}.v`), { onWarning() {} }), file);
      return file;
    });
    return contest(unit, a, b, 1, limit);
  });
  return [`on eco15, equiv ${decided(rows)}`];
}
