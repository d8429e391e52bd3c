/**
 * Adaptive refactoring (Ni et al., "Adaptive Reconvergence-driven AIG Rewriting via Strategy Learning"): for each cone a
 * policy picks factoring, the library of `rewrite` or exact synthesis. In the paper the cone is fixed, which rules the last
 * two out for most. Here each strategy takes as much of the cone as it can handle.
 */
import {
  ExactSynthesizer,
  type Generator,
  type KernelContext,
  lowestBit,
  type NodeId,
  phaseOf,
  Random,
  type ReconvergentCut,
  Rewriter,
  StandardSweep,
  type SweepSettings,
} from '../../../toolbox/index.js';
import { Refactorer } from './refactorer.js';
import { CONE_FEATURES, ConeFeature, LearnedPolicy, Policy, RandomPolicy } from './policy.js';
import { EXACT_LEAVES, Synthesiser } from './synthesiser.js';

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
    private readonly sweep: StandardSweep,
    private readonly policy: Policy,
    synthesizer: ExactSynthesizer,
    private readonly cutSize: number,
  ) {
    const cut = sweep.newCut();
    this.cut = cut;
    this.generators.push(new Refactorer(sweep, cutSize));
    this.generators.push(new Rewriter(sweep));
    this.generators.push(new Synthesiser(sweep.site, cut, synthesizer, Math.min(cutSize, EXACT_LEAVES), EXACT_GATES));
  }

  propose(root: NodeId): void {
    if (this.policy.looks) this.describe(root);
    for (let rest = this.policy.choose(this.features); rest !== 0; rest &= rest - 1)
      this.generators[lowestBit(rest)].propose(root);
  }

  private describe(root: NodeId): void {
    const { features, cut } = this;
    const { site, levels } = this.sweep;
    const { network } = site;
    const leaves = cut.grow(root, this.cutSize);
    features.fill(0);
    features[ConeFeature.IsCritical] = Number(levels.of(root) >= site.maxLevel);
    features[ConeFeature.Leaves] = leaves;
    features[ConeFeature.Gates] = cut.gateCount;
    for (let i = 0; i < cut.gateCount; i++) {
      const gate = cut.gate(i);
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
export interface Adaptation {
  readonly cutSize: number;
  readonly parameters: Float64Array;
  readonly actions: number;
  readonly seed: number;
}

export function adaptiveKernel(context: KernelContext, settings: SweepSettings, adaptation: Adaptation): void {
  const { cutSize, parameters, actions, seed } = adaptation;
  let policy = new Policy(actions);
  if (parameters.length > 0) policy = new LearnedPolicy(parameters);
  else if (actions === 0) policy = new RandomPolicy(new Random(seed));
  const sweep = new StandardSweep(context, settings, /* savesLevels */ true);
  const synthesizer = new ExactSynthesizer(context.network.dialect, EXACT_CONFLICTS);
  sweep.run(new Strategist(sweep, policy, synthesizer, cutSize), { cutSize });
}
