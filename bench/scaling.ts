/** Memory on a large circuit, and time on deep ones. */
import { join } from 'node:path';
import { LEVEL_MODES } from '../core/analysis/levels.js';
import { writeDesign } from '../formats/designs.js';
import { abcCommand, REFERENCE_SCRIPTS } from './abc.js';
import { levelChain } from './circuits.js';
import { type Command, gatefoldCommand, peakMegabytes, race } from './process.js';

export function compareMemory(data: string, directory: string): string[] {
  const input = join(data, 'large', 'leon3mp.aig');
  const own = peakMegabytes(gatefoldCommand(input, 'resyn2', join(directory, 'leon3mp.gatefold.aig')));
  const abc = peakMegabytes(abcCommand(input, REFERENCE_SCRIPTS.resyn2, join(directory, 'leon3mp.abc.aig')));
  return [
    `resyn2 peak memory on leon3mp: ${(own / abc).toFixed(3)} of ABC's (${own.toFixed(0)} and ${abc.toFixed(0)} MiB)`,
  ];
}

function onChain(ands: number, steps: string, directory: string): Command {
  const input = join(directory, `chain-${ands}.aig`);
  writeDesign(levelChain(ands), input);
  return gatefoldCommand(input, steps, join(directory, 'chain.out.aig'));
}

export function measureChain(directory: string, runs: number): string[] {
  const [short, long] = race(
    [100_000, 1_000_000].map((ands) => onChain(ands, 'rewrite', directory)),
    runs,
  );
  return [
    `rewrite on the chain, 1,000,000 against 100,000 ANDs: ${(long / short).toFixed(1)} x the time (${long.toFixed(2)} and ${short.toFixed(2)} s)`,
  ];
}

export function compareLevelModes(directory: string, runs: number): string[] {
  const times = race(
    LEVEL_MODES.map((mode) => onChain(20_000, `rewrite{levels=${mode}}`, directory)),
    runs,
  );
  return [
    `rewrite on the chain of 20,000 ANDs: ${LEVEL_MODES.map((mode, i) => `${mode} ${times[i].toFixed(2)} s`).join(', ')}`,
  ];
}

export function compareEngines(data: string, directory: string, runs: number): string[] {
  return ['DMA', 'vga_lcd'].map((name) => {
    const command = gatefoldCommand(join(data, 'iwls05', `${name}.aig`), 'resyn2', join(directory, 'engine.out.aig'));
    const [compiled, plain] = race([command, [...command, '--no-compiled']], runs);
    return `resyn2 on ${name}: ${compiled.toFixed(2)} s compiled, ${plain.toFixed(2)} s as JavaScript`;
  });
}
