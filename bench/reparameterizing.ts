/** What reparameterization does to the abstractions that localization makes, and how its time grows. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { prove } from '../api/prove.js';
import { Random } from '../core/support/random.js';
import { readDesign } from '../formats/designs.js';
import type { StepRecord } from '../passes/prove/attempt.js';
import { imagesOf, MachineBuilder } from '../passes/prove/builder.js';
import { TernaryRun } from '../passes/prove/evidence/ternary-run.js';
import type { Trace } from '../passes/prove/finding.js';
import type { Machine } from '../passes/prove/machine.js';
import { coneOf } from '../passes/prove/reductions/cone.js';
import { liftTrace } from '../passes/prove/reductions/reduction.js';
import { reparameterized } from '../passes/prove/reductions/reparameterize.js';
import { geometricMean, median } from './process.js';
import type { Setting } from './suite.js';

const TRACES = 20;
const CYCLES = 20;
const GATES = [125_000, 250_000, 500_000, 1_000_000];

/** Whether every register has the same value in both machines throughout a random run. */
function lifts(machine: Machine, random: Random): boolean {
  const reduction = reparameterized(machine, true);
  const bits = (length: number): Int32Array => Int32Array.from({ length }, () => random.below(2));
  const trace: Trace = {
    frames: CYCLES,
    initial: bits(machine.registers),
    inputs: bits(CYCLES * reduction.machine.inputs),
  };
  const runs = [
    new TernaryRun(reduction.machine, trace),
    new TernaryRun(machine, liftTrace(machine, reduction, trace)),
  ];
  const [a, b] = runs.map((run) =>
    Array.from({ length: CYCLES }, (_, frame) => machine.nexts.map((_next, i) => run.registerAt(frame, i))).join(),
  );
  return a === b && runs[0].failures().join() === runs[1].failures().join();
}

/** Copies of a machine side by side. */
function tiled(tiles: readonly Machine[], gates: number): Machine {
  const builder = new MachineBuilder(2 * gates);
  const [nexts, bads]: number[][] = [[], []];
  for (let i = 0; builder.editor.network.gateCount < gates; i++) {
    const tile = tiles[i % tiles.length];
    const images = builder.leavesOf(tile);
    for (let gate = tile.firstGate; gate < tile.size; gate++) images[gate] = builder.copy(tile.fanins, gate, images);
    nexts.push(...imagesOf(images, tile.nexts));
    bads.push(...imagesOf(images, tile.bads));
  }
  return builder.finish(nexts, bads, 1).machine;
}

export async function measureReparameterization({ data, pattern }: Setting, runs: number): Promise<string[]> {
  const folder = join(data, 'hwmcc/single');
  const abstractions: Machine[] = [];
  for (const name of readdirSync(folder).filter((each) => pattern.test(each))) {
    let last: Machine | undefined;
    const onStep = ({ step, machine }: StepRecord): void => void (last = step === 'cone' ? machine : last);
    await prove(readDesign(join(folder, name)), { steps: 'localize{effort=100}(cone; ic3)', threads: 1, onStep });
    if (last !== undefined && last.inputs > 0) abstractions.push(last);
  }
  const [weak, strong] = [false, true].map((isStrong) =>
    abstractions.map((machine) => {
      const reduced = reparameterized(machine, isStrong).machine;
      return coneOf(reduced, [0]).machine.inputs / machine.inputs;
    }),
  );
  const random = new Random(1);
  const lifted = abstractions.flatMap((machine) => Array.from({ length: TRACES }, () => lifts(machine, random)));
  if (lifted.includes(false)) process.exitCode = 1;
  const times = GATES.map((gates) => {
    const machine = tiled(abstractions, gates);
    const seconds = Array.from({ length: runs }, () => {
      const start = performance.now();
      reparameterized(machine, true);
      return (performance.now() - start) / 1000;
    });
    return `${((1e6 * median(seconds)) / (machine.size - machine.firstGate)).toFixed(2)} µs at ${gates}`;
  });
  const [weakShare, strongShare] = [weak, strong].map((shares) =>
    geometricMean(shares.filter((share) => share > 0)).toFixed(3),
  );
  return [
    `reparameterization of ${abstractions.length} abstractions: ${weakShare} of the inputs are left by the weak form, ${strongShare} by the strong; fewer in ${strong.filter((share) => share < 1).length}, more in ${strong.filter((share) => share > 1).length}`,
    `reparameterization: ${lifted.filter(Boolean).length} of ${lifted.length} random traces lift; for each gate ${times.join(', ')}`,
  ];
}
