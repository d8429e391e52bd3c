import { AnalysisLedger } from '../../core/analysis/cache.js';
import { LevelMode } from '../../core/analysis/levels.js';
import { Engine } from '../../core/engine/engine.js';
import type { Network } from '../../core/ir/network.js';
import type { Pass } from '../../core/pass/definition.js';
import { type Kernel, type KernelArguments, SILENT } from '../../core/pass/kernel.js';
import { Workspace } from '../../core/pass/workspace.js';
import { builtinEngine } from '../../passes/builtin.js';
import { Outcome, SAMPLE } from '../../toolbox/learned/filter.js';
import type { LearningPass } from '../../toolbox/learned/model.js';
import { FEATURES } from '../../toolbox/learned/perceptron.js';
import { transduce, transduceKernel } from '../../passes/optimize/care/transduce.js';
import { exact, exactKernel } from '../../passes/optimize/exact.js';
import { MAX_DIVISORS } from '../../passes/optimize/resub/resub-search.js';
import { refactor, refactorKernel } from '../../passes/optimize/refactor/refactor.js';
import { resub, resubKernel } from '../../passes/optimize/resub/resub.js';
import { rewriteKernel } from '../../passes/optimize/rewrite.js';
import { FilterKind } from '../../toolbox/sweep/filters.js';
import { type SweepSettings, UNFILTERED } from '../../toolbox/sweep/settings.js';

/** The features of one circuit's roots, `FEATURES` for each, by whether the pass saved a gate there. */
export interface Samples {
  readonly gained: Float32Array;
  readonly gainless: Float32Array;
}

function defaultOf({ options }: Pass, name: string): number {
  return Number(options?.[name].default);
}

/** Each kernel with its arguments, which are the pass's defaults. Those of `transduce` are the ones that `area` gives it. */
const CALLS: Readonly<Record<LearningPass, (settings: SweepSettings) => readonly [Kernel, ...KernelArguments]>> = {
  rewrite: (settings) => [rewriteKernel, settings],
  refactor: (settings) => [refactorKernel, settings, defaultOf(refactor, 'cut-size')],
  resub: (settings) => [
    resubKernel,
    settings,
    { cutSize: defaultOf(resub, 'cut-size'), newGates: defaultOf(resub, 'new-gates') },
  ],
  exact: (settings) => [
    exactKernel,
    settings,
    {
      cutSize: defaultOf(exact, 'cut-size'),
      maxGates: defaultOf(exact, 'new-gates'),
      conflicts: defaultOf(exact, 'conflicts'),
    },
  ],
  transduce: ({ filter, filterData }) => [
    transduceKernel,
    new Int32Array(0),
    { seed: 0, below: 30, above: 6, conflicts: defaultOf(transduce, 'conflicts') },
    { keepDepth: false, zeroGain: true, divisors: MAX_DIVISORS, newGates: 2, filter, filterData },
  ],
};

/** The steps before the samples are taken. A slow pass is only worth its time once the quick ones have had their turn. */
export const PREPARATIONS: Readonly<Partial<Record<LearningPass, string>>> = { transduce: 'compress2rs' };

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
  const table = new Float64Array(SAMPLE * network.size);
  const settings = { ...UNFILTERED, filter: FilterKind.Sampling, filterData: table };
  const [kernel, ...args] = CALLS[pass](settings);
  workspace.runKernel(kernel as Kernel<KernelArguments>, args, LevelMode.Bounded, SILENT);
  return { gained: rowsWith(table, Outcome.Gained), gainless: rowsWith(table, Outcome.Gainless) };
}
