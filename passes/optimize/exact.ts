/** Replaces small cones by the smallest logic for their function, which a SAT solver finds. */
import type { ReconvergentCut } from '../../core/analysis/reconvergent-cut.js';
import { WindowTables } from '../../core/analysis/window-tables.js';
import { imageIn } from '../../core/ir/copy.js';
import { type Lit, type NodeId, notIf } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { option } from '../../core/pass/options.js';
import type { Site } from '../../core/pass/sweep/site.js';
import type { Generator } from '../../core/pass/sweep/sweep.js';
import { Basis, CHAIN_GATE_WORDS, MAX_CHAIN_GATES, MAX_CHAIN_INPUTS } from '../../core/sat/chain-solver.js';
import { ExactSynthesis } from '../../core/sat/exact-synthesis.js';
import { HASHED_DIALECTS, settingsOf, SWEEP_OPTIONS } from './sweeps/sweep-options.js';
import { SweepSetup } from './sweeps/sweep-setup.js';

export function basisOf(network: Network): Basis {
  return network.dialect.xors === true ? Basis.AndXor : network.binary ? Basis.And : Basis.Majority;
}

export class Synthesiser implements Generator {
  private readonly tables: WindowTables;
  private readonly lits = new Int32Array(1 + MAX_CHAIN_INPUTS + MAX_CHAIN_GATES);

  constructor(
    private readonly site: Site,
    private readonly cut: ReconvergentCut,
    private readonly synthesis: ExactSynthesis,
    private readonly cutSize: number,
    private readonly maxGates: number,
  ) {
    this.tables = new WindowTables(site.window);
  }

  propose(root: NodeId): void {
    const { site, cut, tables } = this;
    const { window } = site;
    for (let size = this.cutSize; size >= 2; size = Math.min(size, window.leafCount) - 1) {
      site.open(cut.leaves, cut.grow(root, size));
      if (window.isTree()) return;
      tables.reset();
      const start = tables.startOf(window.root);
      const limit = Math.min(window.mffcSize - (site.zeroGain ? 0 : 1), this.maxGates);
      const gates = this.synthesis.find(tables.data[start], limit);
      if (gates >= 0) site.addCandidate(this.build(gates));
    }
  }

  private build(gates: number): Lit {
    const { lits } = this;
    const { inputs, inputCount, chains, start, complement } = this.synthesis;
    const { window, builder } = this.site;
    for (let i = 0; i < inputCount; i++) lits[1 + i] = window.literalOf(inputs[i]);
    for (let gate = 0; gate < gates; gate++) {
      const at = start + CHAIN_GATE_WORDS * gate;
      const kind = chains.items[at + 2];
      lits[1 + inputCount + gate] = builder.gate(
        imageIn(lits, chains.items[at]),
        imageIn(lits, chains.items[at + 1]),
        kind < 0 ? kind : imageIn(lits, kind),
      );
    }
    return notIf(lits[inputCount + gates] as Lit, complement);
  }
}

export function exactKernel(
  context: KernelContext,
  settings: Float64Array,
  cutSize: number,
  maxGates: number,
  conflicts: number,
): void {
  const { network, reporter } = context;
  const setup = new SweepSetup(context, settings);
  const synthesis = new ExactSynthesis(basisOf(network), conflicts);
  setup.run(new Synthesiser(setup.site, setup.newCut(), synthesis, cutSize, maxGates), cutSize);
  reporter.count('calls', synthesis.calls);
  reporter.count('undecided', synthesis.undecided);
}

export const exact: Pass = definePass({
  name: 'exact',
  summary: 'Replace cones of up to five inputs by the fewest gates, found by SAT',
  description: 'The search counts gates; the cost decides whether a find is taken.',
  accepts: HASHED_DIALECTS,
  takesCostAndFilter: true,
  options: {
    'cut-size': option.integer('The most leaves of a cone.', {
      default: MAX_CHAIN_INPUTS,
      minimum: 2,
      maximum: MAX_CHAIN_INPUTS,
    }),
    'new-gates': option.integer('The most gates of a replacement.', {
      default: 6,
      minimum: 1,
      maximum: MAX_CHAIN_GATES,
    }),
    conflicts: option.integer('The budget for one size of one function.', {
      default: 2000,
      minimum: 1,
      maximum: 1 << 30,
    }),
    ...SWEEP_OPTIONS,
  },
  statistics: { calls: 'Problems given to the solver.', undecided: 'Those that ran out of budget.' },
  run: (context, options) =>
    context.kernel(
      exactKernel,
      settingsOf(context, options),
      options['cut-size'],
      options['new-gates'],
      options.conflicts,
    ),
});
