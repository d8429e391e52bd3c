/** Berkeley ABC as the peer and as the judge. It exits with 0 after a failed script, so its output is what counts. */
import { spawnSync } from 'node:child_process';
import { basename, dirname, join } from 'node:path';
import type { Command } from './process.js';

/** Tests take any ABC as their judge. */
let program = 'berkeley-abc';

/** Benchmarks take today's ABC, which comes with Yosys. Returns whether it is there. */
export function useAbcOf(yosys: string): boolean {
  program = yosys === basename(yosys) ? 'yosys-abc' : join(dirname(yosys), 'yosys-abc');
  return hasAbc();
}

const COMPRESS2RS =
  'balance; resub -K 6; rewrite; resub -K 6 -N 2; refactor; resub -K 8; balance; resub -K 8 -N 2; rewrite; ' +
  'resub -K 10; rewrite -z; resub -K 10 -N 2; balance; resub -K 12; refactor -z; resub -K 12 -N 2; rewrite -z; balance';

/** ABC's script for each of Gatefold's flows. */
export const REFERENCE_SCRIPTS = {
  resyn2: 'balance; rewrite; refactor; balance; rewrite; rewrite -z; balance; refactor -z; rewrite -z; balance',
  compress2rs: `${COMPRESS2RS.replaceAll(';', ' -l;')} -l`,
  compress3rs: '&get; &compress3rs; &put',
  'lut-map': 'if -K 6',
} as const;

export function hasAbc(): boolean {
  return spawnSync(program, ['-q', 'quit']).status === 0;
}

function libraryCommand(library: string | undefined): string {
  return library === undefined ? '' : `${library.endsWith('.lib') ? 'read_lib' : 'read_library'} "${library}"; `;
}

/** With a library, the file is a netlist of its cells. */
export function readCommand(file: string, library?: string): string {
  return `${libraryCommand(library)}read ${library === undefined ? '' : '-m '}"${file}"`;
}

export function abcCommand(input: string, script: string, output: string, library?: string): Command {
  return [program, '-q', `${libraryCommand(library)}read "${input}"; ${script}; write "${output}"`];
}

export function abcReadCommand(file: string): Command {
  return [program, '-q', `${file.endsWith('.lib') ? 'read_lib' : 'read'} "${file}"`];
}

export function runAbc(script: string, limitSeconds?: number): string {
  const timeout = limitSeconds === undefined ? undefined : Math.ceil(1000 * limitSeconds);
  return spawnSync(program, ['-q', script], { encoding: 'utf8', timeout, killSignal: 'SIGKILL' }).stdout;
}

/** With a library they are area and delay. */
export function figuresByAbc(file: string, library?: string): { size: number; depth: number } {
  const output = runAbc(`${readCommand(file, library)}; print_stats`);
  const match = (
    library === undefined ? /\b(?:and|nd) = *(\d+).*\blev = *(\d+)/ : /area = *([\d.]+) +delay = *([\d.]+)/
  ).exec(output);
  if (match === null) throw new Error(`ABC cannot read ${file}: ${output}`);
  return { size: Number(match[1]), depth: Number(match[2]) };
}

export type Verdict = 'equivalent' | 'different' | 'unchecked';

export function verdictOf(output: string): Verdict {
  if (/Networks are NOT EQUIVALENT/i.test(output)) return 'different';
  return /Networks are equivalent/.test(output) ? 'equivalent' : 'unchecked';
}

/** Tries `&cec` and then `cec` on a binary AIGER file and what a `readCommand` reads, with ports paired by position. */
export function checkByAbc(original: string, read: string, limitSeconds: number): Verdict {
  const first = verdictOf(runAbc(`${read}; strash; &get; &cec "${original}"`, limitSeconds));
  return first === 'unchecked'
    ? verdictOf(runAbc(`${read}; cec -n -T ${limitSeconds} "${original}"`, limitSeconds))
    : first;
}

/** Sums up verdicts. A wrong result makes the process fail. */
export function tally(results: readonly { name: string; verdict: Verdict }[]): string {
  const named = (wanted: Verdict): string[] =>
    results.filter(({ verdict }) => verdict === wanted).map(({ name }) => name);
  const [different, unchecked] = [named('different'), named('unchecked')].map((names) => names.join(', ') || 'none');
  if (different !== 'none') process.exitCode = 1;
  return `checked: ${named('equivalent').length} of ${results.length} equivalent; different: ${different}; unchecked: ${unchecked}`;
}
