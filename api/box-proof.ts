/** Proves a design with the boxes of extended AIGER against the one that it was made from. */
import { AnalysisLedger } from '../core/analysis/cache.js';
import { LevelMode } from '../core/analysis/levels.js';
import { positions } from '../core/ir/copy.js';
import { type Delays, delaysOf } from '../core/ir/delays.js';
import type { Design } from '../core/ir/design.js';
import { SILENT } from '../core/pass/kernel.js';
import { KernelRunner } from '../core/pass/kernel-runner.js';
import type { Proof } from '../core/pass/manager.js';
import { openBoxesKernel } from '../dialects/aig/open-boxes.js';
import { builtinEngine } from '../passes/builtin.js';
import { type EquivOptions, proveSame } from './equiv.js';

/** The positions before the first box, and then those of the boxes at `places`. */
function positionsOf(firsts: Int32Array, places: readonly number[], count: number): Int32Array {
  const found = positions(count);
  let at = firsts[0];
  for (const place of places) for (let i = firsts[place]; i < firsts[place + 1]; i++) found[at++] = i;
  return found;
}

/** White boxes count by their logic. `after` may have fewer boxes, and then nothing that is left may depend on the others. */
export function proveThroughBoxes(before: Design, after: Design, options: EquivOptions): Promise<Proof> {
  const [old, now] = [before, after].map((design) => delaysOf(design.interface) as Delays);
  const bySerial = new Map(before.interface.boxes.map(({ model }, box) => [model?.serial, box]));
  const places = after.interface.boxes.map(({ model }) => bySerial.get(model?.serial) as number);
  const [count, { inputs, outputs }] = [before.network.inputs.length, after.network];
  const settings = { seed: 0, engine: builtinEngine, threads: 1 };
  const kernelOn = new KernelRunner(settings, new AnalysisLedger()).onOthers(LevelMode.Bounded, SILENT);
  const compared = positionsOf(old.firstPins, places, outputs.length);
  const spec = kernelOn(before.network, openBoxesKernel, old, count, positions(count), compared)();
  const sources = positionsOf(old.firstSources, places, inputs.length);
  const result = kernelOn(after.network, openBoxesKernel, now, count, sources, positions(outputs.length))();
  return proveSame(spec, result, undefined, options);
}
