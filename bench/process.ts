import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FlowResult } from '../api/run.js';

export type Command = readonly [program: string, ...args: string[]];

export const GATEFOLD = fileURLToPath(new URL('../dist/gatefold.cjs', import.meta.url));

export function gatefoldCommand(input: string, steps: string, output: string, library?: string): Command {
  return [
    process.execPath,
    GATEFOLD,
    'run',
    input,
    '-p',
    steps,
    '-o',
    output,
    '--threads',
    '1',
    ...(library === undefined ? [] : ['--lib', library]),
  ];
}

export function statsCommand(input: string): Command {
  return [process.execPath, GATEFOLD, 'stats', input];
}

export function equivCommand(a: string, b: string, limitSeconds: number): Command {
  return [process.execPath, GATEFOLD, 'equiv', a, b, '--timeout', String(limitSeconds), '--threads', '1'];
}

/** The folder has `study.yaml`, and gets the store and the results. */
export function exploreCommand(folder: string, threads: number): Command {
  const files = [join(folder, 'study.yaml'), '--store', join(folder, 'store'), '-o', join(folder, 'results.csv')];
  return [process.execPath, GATEFOLD, 'explore', ...files, '--threads', String(threads), '--quiet'];
}

function finish([program, ...args]: Command, statuses = [0]): { stdout: string; stderr: string } {
  const result = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 28 });
  if (!statuses.includes(result.status ?? -1))
    throw new Error(`${program} ${args.join(' ')} failed: ${result.error?.message ?? result.stderr}`);
  return result;
}

/** The wall time of the whole process. */
export function seconds(command: Command): number {
  const start = performance.now();
  finish(command);
  return (performance.now() - start) / 1000;
}

/** Also the wall time, since a long run is worth making only once. */
export function peakMegabytes(command: Command): { megabytes: number; seconds: number } {
  const { stderr } = finish(['/usr/bin/time', '-f', '%M %e', ...command]);
  const [kilobytes, wall] = stderr.trim().split(/\s/).slice(-2).map(Number);
  return { megabytes: kilobytes / 1024, seconds: wall };
}

/** The processor time of the whole process, and its peak memory. */
export function resourcesOf(command: Command): { megabytes: number; seconds: number } {
  const { stderr } = finish(['/usr/bin/time', '-f', '%M %U %S', ...command]);
  const [kilobytes, user, system] = stderr.trim().split(/\s/).slice(-3).map(Number);
  return { megabytes: kilobytes / 1024, seconds: user + system };
}

/** What `gatefold run` says of its passes. */
export function reportOf(command: Command): Omit<FlowResult, 'design'> {
  return JSON.parse(finish([...command, '--json']).stdout) as Omit<FlowResult, 'design'>;
}

/** What a command that gives a verdict prints with `--json`, and its wall time. */
export function resultOf(...args: string[]): { result: unknown; seconds: number } {
  const start = performance.now();
  const { stdout } = finish([process.execPath, GATEFOLD, ...args, '--json'], [0, 1, 3]);
  return { seconds: (performance.now() - start) / 1000, result: JSON.parse(stdout) };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** Runs the commands in turn, `runs` times over, and gives the median time of each. */
export function race(commands: readonly Command[], runs: number): number[] {
  const rounds = Array.from({ length: runs }, () => commands.map(seconds));
  return commands.map((_, i) => median(rounds.map((round) => round[i])));
}
