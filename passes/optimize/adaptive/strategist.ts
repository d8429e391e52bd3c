/**
 * Adaptive refactoring (Ni et al., "Adaptive Reconvergence-driven AIG Rewriting via Strategy Learning"): for each cone a
 * policy picks factoring, the library of `rewrite` or exact synthesis. In the paper the cone is fixed, which rules the last
 * two out for most. Here each strategy takes as much of the cone as it can handle.
 */
import { cutsAnalysis } from '../../../core/analysis/cuts.js';
import type { ReconvergentCut } from '../../../core/analysis/reconvergent-cut.js';
import { type NodeId, phaseOf } from '../../../core/ir/literal.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import type { Generator } from '../../../core/pass/sweep/sweep.js';
import { MAX_CHAIN_INPUTS } from '../../../core/sat/chain-solver.js';
import { ExactSynthesis } from '../../../core/sat/exact-synthesis.js';
import { lowestBit } from '../../../core/support/bits.js';
import { Random } from '../../../core/support/random.js';
import { CutWindows } from '../rewrite/cut-windows.js';
import { basisOf, Synthesiser } from '../exact.js';
import { Refactorer } from '../refactor/refactorer.js';
import { Rewriter } from '../rewrite/rewrite.js';
import { librariesOf } from '../rewrite/rewrite-libraries.js';
import { SweepSetup } from '../sweeps/sweep-setup.js';
import { CONE_FEATURES, ConeFeature, LearnedPolicy, Policy, RandomPolicy } from './policy.js';

export const EXACT_CONFLICTS = 500;
const EXACT_GATES = 6;
/** A gate's fanouts are counted up to this many. */
const MANY_FANOUTS = 8;

export class Strategist implements Generator {
  /** One for each `Action`. */
  private readonly generators: Generator[] = [];
  private readonly features = new Int32Array(CONE_FEATURES);
  private readonly cut: ReconvergentCut;

  constructor(
    context: KernelContext,
    private readonly setup: SweepSetup,
    private readonly policy: Policy,
    synthesis: ExactSynthesis,
    private readonly cutSize: number,
  ) {
    const { site } = setup;
    const cut = setup.newCut();
    const windows = new CutWindows(context.editor, context.get(cutsAnalysis));
    this.cut = cut;
    this.generators.push(new Refactorer(site, cut, cutSize, true, setup.countsGates));
    this.generators.push(new Rewriter(site, windows, setup.levels, librariesOf(context.network.dialect), setup.prices));
    this.generators.push(new Synthesiser(site, cut, synthesis, Math.min(cutSize, MAX_CHAIN_INPUTS), EXACT_GATES));
  }

  propose(root: NodeId): void {
    if (this.policy.looks) this.describe(root);
    for (let rest = this.policy.choose(this.features); rest !== 0; rest &= rest - 1)
      this.generators[lowestBit(rest)].propose(root);
  }

  private describe(root: NodeId): void {
    const { features, cut } = this;
    const { site, levels } = this.setup;
    const { network } = site;
    const leaves = cut.grow(root, this.cutSize);
    features.fill(0);
    features[ConeFeature.IsCritical] = Number(levels.of(root) >= site.maxLevel);
    features[ConeFeature.Leaves] = leaves;
    features[ConeFeature.Gates] = cut.gateCount;
    for (let i = 0; i < cut.gateCount; i++) {
      const gate = cut.gates[i];
      features[ConeFeature.Fanouts] += Math.min(network.refs[gate], MANY_FANOUTS);
      for (let pin = 0; pin < network.arity(gate); pin++)
        features[phaseOf(network.fanin(gate, pin)) === 0 ? ConeFeature.PlainEdges : ConeFeature.InvertedEdges]++;
    }
    for (let i = 0; i < leaves; i++)
      features[ConeFeature.Levels] = Math.max(features[ConeFeature.Levels], levels.of(root) - levels.of(cut.leaves[i]));
    features[ConeFeature.Levels] = Math.min(features[ConeFeature.Levels], cut.gateCount);
  }
}

/**
 * The policy is the classifier with `parameters` if there are any, else the fixed set `actions`, and if that is empty a
 * random choice.
 */
export function adaptiveKernel(
  context: KernelContext,
  settings: Float64Array,
  cutSize: number,
  parameters: Float64Array,
  actions: number,
  seed: number,
): void {
  let policy = new Policy(actions);
  if (parameters.length > 0) policy = new LearnedPolicy(parameters);
  else if (actions === 0) policy = new RandomPolicy(new Random(seed));
  const setup = new SweepSetup(context, settings, true);
  const synthesis = new ExactSynthesis(basisOf(context.network), EXACT_CONFLICTS);
  setup.run(new Strategist(context, setup, policy, synthesis, cutSize), cutSize);
}
