/** How the time of sequential work grows with the length of a shift register. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, GATEFOLD, race } from './process.js';

const LENGTHS = [4000, 40_000];

function shiftRegister(length: number): string {
  const stages = Array.from({ length }, (_, i) => `${2 * i + 4} ${2 * i + 2}\n`).join('');
  return `aag ${length + 1} 1 ${length} 1 0\n2\n${stages}${2 * length + 2}\n`;
}

export function measureShiftRegisters(directory: string, runs: number): string[] {
  const files = LENGTHS.map((length) => join(directory, `shift-${length}.aag`));
  files.forEach((file, i) => writeFileSync(file, shiftRegister(LENGTHS[i])));
  const jobs = {
    'equiv --sequential': (file: string): string[] => ['equiv', file, file, '--sequential'],
    'sequential-sweep': (file: string): string[] => ['run', file, '-p', 'sequential-sweep'],
  };
  return Object.entries(jobs).map(([name, wordsFor]) => {
    const commands = files.map((file): Command => [
      process.execPath,
      GATEFOLD,
      ...wordsFor(file),
      '--threads',
      '1',
      '-q',
    ]);
    const [short, long] = race(commands, runs);
    return `${name}: ${(long / short).toFixed(1)} x the time at ten times the length (${long.toFixed(2)} and ${short.toFixed(2)} s)`;
  });
}
