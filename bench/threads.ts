import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, gatefoldCommand, race } from './process.js';

/**
 * Two threads against one on leon3mp. The serial share is the one that explains the two times by Amdahl's law (Karp and
 * Flatt), so it includes all that the threads lose to each other.
 */
export function compareThreads(data: string, directory: string, runs: number): string[] {
  const input = join(data, 'large', 'leon3mp.aig');
  const jobs = [
    ['resyn2', 'aig'],
    ['lut-map', 'blif'],
    ['cell-map', 'v', join(data, 'genlib/asap7.genlib')],
  ];
  return jobs.map(([steps, extension, library]) => {
    const files = [1, 2].map((threads) => join(directory, `threads-${threads}.${extension}`));
    const commands = files.map((file, i): Command => [
      ...gatefoldCommand(input, steps, file, library),
      '--threads',
      String(i + 1),
    ]);
    const [one, two] = race(commands, runs);
    if (!readFileSync(files[0]).equals(readFileSync(files[1])))
      throw new Error(`${steps} depends on the number of threads`);
    const serial = Math.max((2 * two) / one - 1, 0);
    const [eight, many] = [8, 32].map((cores) => (1 / (serial + (1 - serial) / cores)).toFixed(1));
    return `${steps} on two threads: ${(one / two).toFixed(2)} x one (${two.toFixed(2)} and ${one.toFixed(2)} s), same bytes; serial share ${serial.toFixed(2)}, so ${eight} x on 8 cores and ${many} x on 32`;
  });
}
