/** `prove` and `equiv --sequential` beside ABC's model checkers. A verdict that contradicts another makes the process fail. */
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { EquivResult } from '../api/equiv.js';
import type { ProveResult } from '../api/prove.js';
import { REFERENCE_SCRIPTS, runAbc, verdictOf } from './abc.js';
import { geometricMean, resultOf } from './process.js';
import type { Setting } from './suite.js';

type Verdict = ProveResult['verdict'];

/** Without these ABC gets uninitialised registers and constraints wrong. */
const PREPARE = 'logic; undc; strash; zero; fold';
const RECORDED: Readonly<Record<string, Verdict>> = { safe: 'proved', unsafe: 'violated' };

export function filesIn({ data, pattern }: Setting, folder: string, extension: string): string[] {
  return readdirSync(join(data, folder))
    .filter((name) => name.endsWith(extension) && pattern.test(name))
    .map((name) => join(data, folder, name));
}

/** The limit holds for the whole process. */
function proveWithin(
  file: string,
  limit: number,
  ...more: string[]
): Omit<ProveResult, 'certificate'> & { wall: number } {
  const { result: printed, seconds } = resultOf('prove', file, '--threads', '2', '--timeout', String(limit), ...more);
  const result = printed as ProveResult;
  const start = seconds - result.seconds;
  const properties = result.properties.map((each) =>
    start + (each.seconds ?? 0) > limit ? { ...each, verdict: 'undecided' as const } : each,
  );
  return { ...result, properties, wall: seconds };
}

function abcVerdict(output: string): Verdict {
  if (/was asserted in frame|NOT EQUIVALENT/i.test(output)) return 'violated';
  return /Property proved|Networks are equivalent/.test(output) ? 'proved' : 'undecided';
}

function wrongLine(wrong: readonly string[]): string {
  if (wrong.length > 0) process.exitCode = 1;
  return `contradicted: ${wrong.join(', ') || 'none'}`;
}

function contradict(verdicts: readonly Verdict[]): boolean {
  return verdicts.includes('proved') && verdicts.includes('violated');
}

export function compareSingle(setting: Setting, folder: string, limit: number): string[] {
  const table = readFileSync(join(setting.data, 'hwmcc/verdicts.tsv'), 'utf8').split('\n');
  const recorded = new Map(
    table.map((line) => line.split('\t')).map(([file, , , verdict]) => [file, RECORDED[verdict]]),
  );
  // The table leaves out the files with liveness properties.
  const files = filesIn(setting, `hwmcc/${folder}`, '.aig').filter((file) =>
    recorded.has(`${folder}/${basename(file)}`),
  );
  const rows = files.map((file) => {
    const name = basename(file);
    const { properties, wall } = proveWithin(file, limit);
    // The second is tried only where the first fails, which gives the same union.
    const engine = ['pdr', 'dprove'].reduce<Verdict>(
      (known, command) =>
        known === 'undecided' ? abcVerdict(runAbc(`read "${file}"; ${PREPARE}; ${command}`, limit)) : known,
      'undecided',
    );
    const [{ verdict: own, by = '' }] = properties;
    console.log(name.padEnd(44), own.padEnd(10), wall.toFixed(2).padStart(6), by.padEnd(16), 'ABC:', engine);
    return { name, own, engine, isWrong: contradict([own, engine, recorded.get(`${folder}/${name}`) ?? 'undecided']) };
  });
  const [own, abc] = (['own', 'engine'] as const).map((tool) => rows.filter((row) => row[tool] !== 'undecided').length);
  const wrong = wrongLine(rows.filter(({ isWrong }) => isWrong).map(({ name }) => name));
  return [
    `${folder}, ${limit} s: ${own} of ${rows.length} decided, and ${abc} by ABC's pdr and dprove together; ${wrong}`,
  ];
}

/** `pdr -a` names the outputs that fail, and counts those that hold. */
function abcOnAll(file: string, limit: number): { proved: number; violated: Set<number>; total: number } {
  const output = runAbc(`read "${file}"; ${PREPARE}; pdr -a -T ${limit}`, 1.5 * limit);
  const violated = new Set(
    [...output.matchAll(/Output +(\d+) was (?:trivially )?asserted/g)].map((match) => Number(match[1])),
  );
  const [, total = 0, proved = 0] = /All = (\d+)\. +Proved = (\d+)/.exec(output)?.map(Number) ?? [];
  if (total === 0) console.log(`ABC gave no count for ${basename(file)}; only its failures are known`);
  return { proved, violated, total };
}

export function compareMulti(setting: Setting, limit: number): string[] {
  const rows = filesIn(setting, 'hwmcc/multi', '.aig').map((file) => {
    const [on, off] = [3, 0].map((level) => proveWithin(file, limit, '--set', `grouping=${level}`));
    const abc = abcOnAll(file, limit);
    const isAbcDone = abc.proved + abc.violated.size === abc.total && abc.total > 0;
    const isWrong = on.properties.some(({ verdict }, i) =>
      contradict([
        verdict,
        off.properties[i].verdict,
        abc.violated.has(i) ? 'violated' : isAbcDone ? 'proved' : 'undecided',
      ]),
    );
    const counts = [on, off].map(
      ({ properties }) => properties.filter(({ verdict }) => verdict !== 'undecided').length,
    );
    counts.push(abc.proved + abc.violated.size);
    console.log(
      basename(file).padEnd(28),
      ...[on.properties.length, ...counts].map((n) => String(n).padStart(5)),
      on.wall.toFixed(1),
      off.wall.toFixed(1),
    );
    return { name: basename(file), total: on.properties.length, counts, isWrong, speedUp: off.wall / on.wall };
  });
  const [on, off, abc] = [0, 1, 2].map((tool) => rows.reduce((sum, { counts }) => sum + counts[tool], 0));
  const total = rows.reduce((sum, row) => sum + row.total, 0);
  return [
    `multi, ${limit} s: ${on} of ${total} properties decided, ${off} without grouping, and ${abc} by pdr -a; ${wrongLine(rows.filter(({ isWrong }) => isWrong).map(({ name }) => name))}`,
    `multi: grouping makes it ${geometricMean(rows.map(({ speedUp }) => speedUp)).toFixed(2)} x as fast, counting a run that ends undecided as its limit`,
  ];
}

/** Writes a circuit as AIGER, and what ABC makes of it by retiming and resynthesis, twice over. */
export function retimedPair({ directory }: Setting, file: string): [original: string, changed: string] {
  const [original, changed] = ['original', 'retimed'].map((name) => join(directory, `${name}.aig`));
  const { resyn2 } = REFERENCE_SCRIPTS;
  runAbc(
    `read "${file}"; init -z; strash; write_aiger -s "${original}"; dretime; strash; ${resyn2}; retime -M 4; strash; zero; ${resyn2}; write_aiger -s "${changed}"`,
  );
  return [original, changed];
}

export function compareRetimed(setting: Setting, limit: number): string[] {
  const rows = filesIn(setting, 'iscas89', '.bench').map((file) => {
    const [original, changed] = retimedPair(setting, file);
    const { result: printed, seconds } = resultOf(
      'equiv',
      file,
      changed,
      '--sequential',
      '--threads',
      '2',
      '--timeout',
      String(limit),
    );
    const result = printed as EquivResult;
    const abc = verdictOf(runAbc(`dsec -T ${limit} "${original}" "${changed}"`, limit));
    console.log(basename(file).padEnd(16), result.verdict.padEnd(12), seconds.toFixed(2).padStart(6), 'ABC:', abc);
    return { name: basename(file), own: seconds > limit ? 'undecided' : result.verdict, abc };
  });
  const [own, abc] = (['own', 'abc'] as const).map((tool) => rows.filter((row) => row[tool] === 'equivalent').length);
  const wrong = wrongLine(
    rows.filter((row) => row.own === 'different' || row.abc === 'different').map(({ name }) => name),
  );
  return [
    `iscas89 against its retimed form, ${limit} s: ${own} of ${rows.length} proved, and ${abc} by dsec; ${wrong}`,
  ];
}
