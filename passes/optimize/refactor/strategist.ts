/**
 * Adaptive refactoring (Ni et al., "Adaptive Reconvergence-driven AIG Rewriting via Strategy Learning"): for each cone a
 * policy picks factoring, the library of `rewrite` or exact synthesis. In the paper the cone is fixed, which rules the last
 * two out for most. That is the option `one-cone`. Without it, each strategy picks the cones that suit it.
 */
import {
  ExactSynthesizer,
  type Generator,
  type KernelContext,
  type NodeId,
  phaseOf,
  Random,
  type ReconvergentCut,
  Rewriter,
  StandardSweep,
  type SweepSettings,
} from '../../../toolbox/index.js';
import { Refactorer } from './refactorer.js';
import { Action, CONE_FEATURES, ConeFeature, LearnedPolicy, Policy, RandomPolicy } from './policy.js';
import { EXACT_LEAVES, Synthesiser } from './synthesiser.js';

export const EXACT_CONFLICTS = 500;
const EXACT_GATES = 6;
const LIBRARY_LEAVES = 4;
const FACTOR = 1 << Action.Factor;
const LIBRARY = 1 << Action.Library;
const EXACT = 1 << Action.Exact;
/** A gate's fanouts are counted up to this many. */
const MANY_FANOUTS = 8;

export class Strategist implements Generator {
  private readonly refactorer: Refactorer;
  private readonly rewriter: Rewriter;
  private readonly synthesiser: Synthesiser;
  private readonly features = new Int32Array(CONE_FEATURES);
  private readonly cut: ReconvergentCut;

  constructor(
    private readonly sweep: StandardSweep,
    private readonly policy: Policy,
    synthesizer: ExactSynthesizer,
    private readonly cutSize: number,
    private readonly oneCone: boolean,
  ) {
    const cut = sweep.newCut();
    this.cut = cut;
    this.refactorer = new Refactorer(sweep, cutSize);
    this.rewriter = new Rewriter(sweep);
    this.synthesiser = new Synthesiser(sweep.site, cut, synthesizer, Math.min(cutSize, EXACT_LEAVES), EXACT_GATES);
  }

  propose(root: NodeId): void {
    if (this.policy.looks) this.describe(root);
    if (this.oneCone) {
      this.proposeForCone(root);
      return;
    }
    const chosen = this.policy.choose(this.features, FACTOR | LIBRARY | EXACT);
    if ((chosen & FACTOR) !== 0) this.refactorer.propose(root);
    if ((chosen & LIBRARY) !== 0) this.rewriter.propose(root);
    if ((chosen & EXACT) !== 0) this.synthesiser.propose(root);
  }

  private proposeForCone(root: NodeId): void {
    const { cut } = this;
    const leaves = cut.grow(root, this.cutSize);
    const possible = FACTOR | (leaves <= LIBRARY_LEAVES ? LIBRARY : 0) | (leaves <= EXACT_LEAVES ? EXACT : 0);
    const chosen = this.policy.choose(this.features, possible) & possible;
    this.sweep.site.openCone(cut);
    if (chosen === 0 || (chosen & FACTOR) !== 0) this.refactorer.proposeInWindow();
    if ((chosen & LIBRARY) !== 0) this.rewriter.proposeOverLeaves();
    if ((chosen & EXACT) !== 0) this.synthesiser.proposeInWindow();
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
  readonly oneCone: boolean;
  readonly parameters: Float64Array;
  readonly actions: number;
  readonly seed: number;
}

export function adaptiveKernel(context: KernelContext, settings: SweepSettings, adaptation: Adaptation): void {
  const { cutSize, oneCone, parameters, actions, seed } = adaptation;
  let policy = new Policy(actions);
  if (parameters.length > 0) policy = new LearnedPolicy(parameters);
  else if (actions === 0) policy = new RandomPolicy(new Random(seed));
  const sweep = new StandardSweep(context, settings, /* savesLevels */ true);
  const synthesizer = new ExactSynthesizer(context.network.dialect, EXACT_CONFLICTS);
  sweep.run(new Strategist(sweep, policy, synthesizer, cutSize, oneCone), { cutSize });
}
