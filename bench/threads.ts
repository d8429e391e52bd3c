/** Two threads against one. */
import { readFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { join } from 'node:path';
import { type Command, gatefoldCommand, geometricMean, median, race, seconds } from './process.js';
import type { Circuit } from './suite.js';

const FEWEST_ANDS = 70_000;

type Job = readonly [steps: string, extension: string, library?: string];

/** The seconds on one thread and on two. */
function timesOf(input: string, [steps, extension, library]: Job, directory: string, runs: number): number[] {
  const files = [1, 2].map((threads) => join(directory, `threads-${threads}.${extension}`));
  const commands = files.map((file, i): Command => [
    ...gatefoldCommand(input, steps, file, library),
    '--threads',
    String(i + 1),
  ]);
  const times = race(commands, runs);
  if (!readFileSync(files[0]).equals(readFileSync(files[1])))
    throw new Error(`${steps} depends on the number of threads for ${input}`);
  return times;
}

function describe([one, two]: readonly number[]): string {
  return `${(one / two).toFixed(2)} x (${one.toFixed(2)} and ${two.toFixed(2)} s)`;
}

/** `asic` takes minutes, and so is run once. */
export function compareThreads(circuits: readonly Circuit[], data: string, directory: string, runs: number): string[] {
  const jobs: Job[] = [
    ['compress2rs', 'aig'],
    ['fpga', 'blif'],
    ['asic', 'v', join(data, 'genlib/asap7.genlib')],
  ];
  const large = circuits.filter(({ ands }) => ands >= FEWEST_ANDS);
  return jobs.map((job) => {
    const gains = large.map(({ name, file }) => {
      const times = timesOf(file, job, directory, job[0] === 'asic' ? 1 : runs);
      console.log(`${job[0]} ${name}: ${describe(times)}`);
      return times[0] / times[1];
    });
    const [mean, worst] = [geometricMean(gains), Math.min(...gains)].map((gain) => gain.toFixed(2));
    return `${job[0]} on two threads: ${mean} x one on ${gains.length} circuits (worst ${worst} x), same bytes`;
  });
}

/**
 * The share of a one-thread run that no other thread could take. V8's profiler says how long it works on single parts, apart from
 * passing levels between them. All the rest of the process's time counts as serial.
 */
function serialShare([program, ...args]: Command, directory: string): number {
  const name = 'threads.cpuprofile';
  const wall = seconds([program, '--cpu-prof', `--cpu-prof-dir=${directory}`, `--cpu-prof-name=${name}`, ...args]);
  const {
    nodes,
    samples = [],
    timeDeltas = [],
  } = JSON.parse(readFileSync(join(directory, name), 'utf8')) as Profiler.Profile;
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const onParts = new Set<number>();
  const visit = ({ id, callFrame: { functionName }, children = [] }: Profiler.ProfileNode, isInside: boolean): void => {
    if (functionName === 'settle') return;
    if (isInside || functionName === 'callShelf') onParts.add(id);
    for (const child of children) visit(byId.get(child) as Profiler.ProfileNode, onParts.has(id));
  };
  visit(nodes[0], false);
  if (onParts.size === 0) throw new Error('the profile shows no work on parts');
  const microseconds = samples.reduce((sum, id, i) => sum + (onParts.has(id) ? timeDeltas[i] : 0), 0);
  return 1 - microseconds / 1e6 / wall;
}

export function compareThreadsOnLeon(data: string, directory: string, runs: number): string[] {
  const input = join(data, 'large', 'leon3mp.aig');
  const jobs: Job[] = [
    ['resyn2', 'aig'],
    ['lut-map', 'blif'],
    ['cell-map', 'v', join(data, 'genlib/asap7.genlib')],
  ];
  const command = gatefoldCommand(input, 'resyn2', join(directory, 'threads-1.aig'));
  const shares = Array.from({ length: runs }, () => serialShare(command, directory));
  return [
    ...jobs.map((job) => `${job[0]} on two threads: ${describe(timesOf(input, job, directory, runs))}, same bytes`),
    `serial share of resyn2: ${median(shares).toFixed(2)}`,
  ];
}
