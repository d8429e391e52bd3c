/** Steps from Python, beside the same commands in one process of ABC. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runAbc } from './abc.js';
import { median } from './process.js';
import type { Circuit, Setting } from './suite.js';
import { Dice } from './timing/dice.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** Each of Gatefold's steps with ABC's command. */
const ACTIONS = [
  ['balance', 'balance'],
  ['rewrite', 'rewrite'],
  ['rewrite{zero-gain=true}', 'rewrite -z'],
  ['refactor', 'refactor'],
  ['refactor{zero-gain=true}', 'refactor -z'],
  ['resub', 'resub'],
  ['resub{zero-gain=true}', 'resub -z'],
];
const STEPS_IN_EPISODE = 10;
const EPISODES = { 'iscas85/c432': 400, 'iwls05/i2c': 100, 'iwls05/tv80': 20 };
const TRAINING = ['iwls05/i2c', 'iwls05/sasc', 'iwls05/spi', 'epfl/cavlc', 'epfl/int2float', 'iscas85/c1908'];

function python(args: readonly string[], input = ''): string {
  const env = { ...process.env, PYTHONPATH: join(ROOT, 'python'), PYTHONDONTWRITEBYTECODE: '1' };
  return execFileSync('python3', args, { env, input, encoding: 'utf8' });
}

/** The same random episodes in the words of either tool. */
function episodesOf(count: number, tool: 0 | 1): string[][] {
  const dice = new Dice(1);
  return Array.from({ length: count }, () => Array.from({ length: STEPS_IN_EPISODE }, () => dice.pick(ACTIONS)[tool]));
}

function measured(what: 'time' | 'memory', file: string, count: number): unknown {
  return JSON.parse(python([join(ROOT, 'bench/stepwise.py'), what, file], JSON.stringify(episodesOf(count, 0))));
}

/** The time of a script that only reads is taken off, and no pipe is in the way. */
function abcSecondsForStep(file: string, count: number, directory: string): number {
  const [whole, reading] = [episodesOf(count, 1), Array.from({ length: count }, () => [])].map((episodes) => {
    const script = join(directory, 'episodes.abc');
    writeFileSync(script, episodes.flatMap((steps) => [`read ${file}`, ...steps, '']).join('\n'));
    const start = performance.now();
    const output = runAbc(`source ${script}; print_stats`);
    if (!/and = +\d+/.test(output)) throw new Error(`ABC has failed: ${output}`);
    return (performance.now() - start) / 1000;
  });
  return (whole - reading) / (count * STEPS_IN_EPISODE);
}

export function measureSteps({ data, directory }: Setting, runs: number): string[] {
  const speeds = Object.entries(EPISODES).map(([name, count]) => {
    const file = join(data, `${name}.aig`);
    const pairs = Array.from({ length: runs }, () => [
      measured('time', file, count) as number,
      abcSecondsForStep(file, count, directory),
    ]);
    const [own, peer] = [0, 1].map((tool) => 1000 * median(pairs.map((pair) => pair[tool])));
    return `a step on ${name}: ${own.toFixed(3)} ms against ${peer.toFixed(3)}, speed ${(peer / own).toFixed(2)} x`;
  });
  const sizes = measured('memory', join(data, 'iscas85/c432.aig'), 100_000 / STEPS_IN_EPISODE) as number[];
  return [...speeds, `MiB after each 10,000 steps on c432: ${sizes.map((size) => size.toFixed(0)).join(', ')}`];
}

/** The example's order, on the circuits of the suite that it has not seen. EPFL has another `i2c`, which is left out too. */
export function measurePassOrder(data: string, circuits: readonly Circuit[]): string[] {
  const training = TRAINING.map((name) => join(data, `${name}.aig`));
  const others = circuits
    .map(({ file }) => file)
    .filter((file) => !training.includes(file) && !file.endsWith('/i2c.aig'));
  const lines = python([join(ROOT, 'examples/pass_order.py'), '--train', ...training, '--test', ...others])
    .trimEnd()
    .split('\n');
  console.log(lines.join('\n'));
  return [`pass order on ${others.length} circuits, ${lines.at(-1)}`];
}
