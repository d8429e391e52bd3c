import { AnalysisLedger } from '../../core/analysis/cache.js';
import { LevelMode } from '../../core/analysis/levels.js';
import { Engine } from '../../core/engine/engine.js';
import type { Network } from '../../core/ir/network.js';
import { type Kernel, type KernelArguments, SILENT } from '../../core/pass/kernel.js';
import { Workspace } from '../../core/pass/workspace.js';
import { builtinEngine } from '../../passes/builtin.js';
import { Outcome, SAMPLE } from '../../passes/optimize/learned/filter.js';
import type { LearningPass } from '../../passes/optimize/learned/model.js';
import { FEATURES } from '../../passes/optimize/learned/perceptron.js';
import { refactor, refactorKernel } from '../../passes/optimize/refactor/refactor.js';
import { resub, resubKernel } from '../../passes/optimize/resub/resub.js';
import { rewriteKernel } from '../../passes/optimize/rewrite/rewrite.js';
import { FilterKind } from '../../passes/optimize/sweeps/filters.js';
import { FILTER_DATA, ONCE, packSettings, withFilterData } from '../../passes/optimize/sweeps/sweep-settings.js';

/** The features of one circuit's roots, `FEATURES` for each, by whether the pass saved a gate there. */
export interface Samples {
  readonly gained: Float32Array;
  readonly gainless: Float32Array;
}

/** Each kernel with the arguments that the pass gives it by default. */
const KERNELS: Readonly<Record<LearningPass, readonly [Kernel, ...unknown[]]>> = {
  rewrite: [rewriteKernel],
  refactor: [refactorKernel, refactor.options?.['cut-size'].default],
  resub: [resubKernel, resub.options?.['cut-size'].default, resub.options?.['new-gates'].default],
};

function rowsWith(table: Float64Array, outcome: number): Float32Array {
  const rows = new Float32Array(table.length);
  let length = 0;
  for (let at = 0; at < table.length; at += SAMPLE)
    if (table[at + FEATURES] === outcome) for (let i = 0; i < FEATURES; i++) rows[length++] = table[at + i];
  return rows.slice(0, length);
}

/** Runs the pass once on a copy of an AIG. */
export function samplesOf(network: Network, pass: LearningPass, seed: number): Samples {
  const ledger = new AnalysisLedger();
  const workspace = new Workspace(network, new Engine(builtinEngine, seed, ledger), seed, ledger);
  const settings = withFilterData(
    packSettings({
      zeroGain: false,
      keepDepth: true,
      filter: FilterKind.Sampling,
      literals: false,
      xorCost: 1,
      step: ONCE,
    }),
    new Float64Array(SAMPLE * network.size),
  );
  const [kernel, ...args] = KERNELS[pass];
  workspace.runKernel(kernel as Kernel<KernelArguments>, [settings, ...args.map(Number)], LevelMode.Bounded, SILENT);
  const table = settings.subarray(FILTER_DATA);
  return { gained: rowsWith(table, Outcome.Gained), gainless: rowsWith(table, Outcome.Fruitless) };
}
