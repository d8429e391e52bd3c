/** How `gatefold explore` scales with workers and with jobs. */
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Command, exploreCommand, median, peakMegabytes, seconds } from './process.js';

const ALU = fileURLToPath(new URL('../examples/alu.aag', import.meta.url));
const HALF_ADDER = 'aag 5 2 0 2 3\n2\n4\n10\n6\n6 2 4\n8 3 5\n10 7 9\n';

/** The store is emptied first. */
function study(folder: string, document: object, threads: number): Command {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  writeFileSync(join(folder, 'study.yaml'), JSON.stringify(document));
  writeFileSync(join(folder, 'tiny.aag'), HALF_ADDER);
  return exploreCommand(folder, threads);
}

export function measureStudies(data: string, directory: string, runs: number): string[] {
  const folder = join(directory, 'study');
  const circuits = [
    ALU,
    ...['epfl/sin', 'epfl/max', 'iwls05/spi', 'iwls05/tv80'].map((name) => resolve(data, `${name}.aig`)),
  ];
  const document = { circuits, seeds: 20, flows: { resyn2: 'resyn2', compress2rs: 'compress2rs' } };
  const rounds = Array.from({ length: runs }, () => [1, 2].map((threads) => seconds(study(folder, document, threads))));
  const [one, two] = [0, 1].map((i) => median(rounds.map((round) => round[i])));
  const sizes = [1000, 10_000].map((seeds) => {
    const peak = peakMegabytes(study(folder, { circuits: 'tiny.aag', seeds, flows: { rewrite: 'rewrite' } }, 2));
    return `${seeds} tiny jobs: ${peak.megabytes.toFixed(0)} MiB in the largest process, ${peak.seconds.toFixed(1)} s`;
  });
  return [
    `200 jobs: ${one.toFixed(1)} s with one worker and ${two.toFixed(1)} s with two, ${(one / two).toFixed(2)} x`,
    ...sizes,
  ];
}
