/** Time and memory on very small, very large and very deep circuits. */
import { join } from 'node:path';
import { LEVEL_MODES } from '../core/analysis/levels.js';
import { writeDesign } from '../formats/designs.js';
import { abcCommand, REFERENCE_SCRIPTS } from './abc.js';
import { levelChain } from './circuits.js';
import { generate, SHAPES } from './generator.js';
import { type Command, gatefoldCommand, peakMegabytes, race } from './process.js';

export function compareMemory(data: string, directory: string): string[] {
  const input = join(data, 'large', 'leon3mp.aig');
  const own = peakMegabytes(gatefoldCommand(input, 'resyn2', join(directory, 'leon3mp.gatefold.aig'))).megabytes;
  const abc = peakMegabytes(abcCommand(input, REFERENCE_SCRIPTS.resyn2, join(directory, 'leon3mp.abc.aig'))).megabytes;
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

function onGenerated(ands: number, directory: string): { command: Command; size: number } {
  const input = join(directory, `generated-${ands}.aig`);
  const design = generate(ands, SHAPES);
  writeDesign(design, input);
  return {
    command: gatefoldCommand(input, 'resyn2', join(directory, 'generated.out.aig')),
    size: design.network.gateCount,
  };
}

export function measureScale(directory: string): string[] {
  const [small, large] = [2_000_000, 20_000_000].map((ands) => {
    const { command, size } = onGenerated(ands, directory);
    const { megabytes, seconds } = peakMegabytes(command);
    return { size, megabytes, seconds, each: seconds / size };
  });
  return [
    ...[small, large].map(
      ({ size, megabytes, seconds }) => `resyn2 on ${size} ANDs: ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MiB`,
    ),
    `time for each AND, the larger against the smaller: ${(large.each / small.each).toFixed(2)} x`,
  ];
}

export function measureStartUp(directory: string, runs: number): string[] {
  const [own, bare] = race([onGenerated(1000, directory).command, [process.execPath, '-e', '0']], 7 * runs);
  return [
    `resyn2 on 1,000 ANDs: ${(own / bare).toFixed(2)} x a bare Node.js (${own.toFixed(3)} and ${bare.toFixed(3)} s)`,
  ];
}
