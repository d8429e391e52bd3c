/** Berkeley ABC as the peer and as the judge. It exits with 0 after a failed script, so its output is what counts. */
import { spawnSync } from 'node:child_process';
import type { Command } from './process.js';

const PROGRAM = 'berkeley-abc';

const COMPRESS2RS =
  'balance; resub -K 6; rewrite; resub -K 6 -N 2; refactor; resub -K 8; balance; resub -K 8 -N 2; rewrite; ' +
  'resub -K 10; rewrite -z; resub -K 10 -N 2; balance; resub -K 12; refactor -z; resub -K 12 -N 2; rewrite -z; balance';

/** ABC's script for each of Gatefold's flows. */
export const REFERENCE_SCRIPTS = {
  resyn2: 'balance; rewrite; refactor; balance; rewrite; rewrite -z; balance; refactor -z; rewrite -z; balance',
  compress2rs: `${COMPRESS2RS.replaceAll(';', ' -l;')} -l`,
  'lut-map': 'if -K 6',
} as const;

export function hasAbc(): boolean {
  return spawnSync(PROGRAM, ['-q', 'quit']).status === 0;
}

export function abcCommand(input: string, script: string, output: string): Command {
  return [PROGRAM, '-q', `read "${input}"; ${script}; write "${output}"`];
}

export function abcReadCommand(file: string): Command {
  return [PROGRAM, '-q', `${file.endsWith('.lib') ? 'read_lib' : 'read'} "${file}"`];
}

export function runAbc(script: string, limitSeconds?: number): string {
  const timeout = limitSeconds === undefined ? undefined : Math.ceil(1000 * limitSeconds);
  return spawnSync(PROGRAM, ['-q', script], { encoding: 'utf8', timeout, killSignal: 'SIGKILL' }).stdout;
}

export function figuresByAbc(file: string): { size: number; depth: number } {
  const output = runAbc(`read "${file}"; print_stats`);
  const match = /\b(?:and|nd) = *(\d+).*\blev = *(\d+)/.exec(output);
  if (match === null) throw new Error(`ABC cannot read ${file}: ${output}`);
  return { size: Number(match[1]), depth: Number(match[2]) };
}

export type Verdict = 'equivalent' | 'different' | 'unchecked';

export function verdictOf(output: string): Verdict {
  if (/Networks are NOT EQUIVALENT/i.test(output)) return 'different';
  return /Networks are equivalent/.test(output) ? 'equivalent' : 'unchecked';
}

/** Tries `&cec` and then `cec` on a binary AIGER file and any other, with ports paired by position. */
export function checkByAbc(original: string, result: string, limitSeconds: number): Verdict {
  const first = verdictOf(runAbc(`read "${result}"; strash; &get; &cec "${original}"`, limitSeconds));
  return first === 'unchecked'
    ? verdictOf(runAbc(`cec -n -T ${limitSeconds} "${original}" "${result}"`, limitSeconds))
    : first;
}
