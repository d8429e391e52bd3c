/**
 * Orchestration, after Li et al., "DAG-aware Synthesis Orchestration": rewriting, resubstitution and refactoring each
 * propose for a gate, and the best candidate wins. Here they also share one window, since opening it is most of their work.
 */
import {
  defineSweep,
  type Generator,
  hasLowFanoutFanin,
  type KernelContext,
  NearCone,
  type NodeId,
  option,
  type Pass,
  Rewriter,
  ShapeCache,
  type Site,
  StandardSweep,
  type SweepSettings,
} from '../../toolbox/index.js';
import { Refactorer } from './refactor/refactorer.js';
import { type ResubLimits, Resubstitutor } from './resub/resub.js';
import { MAX_NEW_GATES } from './resub/resub-search.js';

const MAX_WINDOW = 64;
/** The most leaves over which truth tables are computed. */
const MAX_LEAVES = 12;
/** The other two methods find nearly all gains in a smaller MFFC. */
const LEAST_REFACTORED_MFFC = 4;

/** The bits of a set of methods. */
const REWRITE = 1;
const RESUB = 2;
const REFACTOR = 4;

class Orchestrator implements Generator {
  private readonly site: Site;
  private readonly cone: NearCone;
  private readonly rewriter: Rewriter;
  private readonly resubstitutor: Resubstitutor;
  private readonly refactorer: Refactorer;
  /** For each shape of window: the set of the methods that may have a candidate. */
  private readonly shapes: ShapeCache | undefined = undefined;

  constructor(
    sweep: StandardSweep,
    private readonly limits: ResubLimits,
  ) {
    this.site = sweep.site;
    this.cone = new NearCone(sweep.site.network);
    this.rewriter = new Rewriter(sweep);
    this.resubstitutor = new Resubstitutor(sweep, limits);
    this.refactorer = new Refactorer(sweep, MAX_LEAVES);
    if (sweep.pricesFollowShape) this.shapes = new ShapeCache(sweep.site.network.gateCount);
  }

  propose(root: NodeId): void {
    const { site, cone, shapes } = this;
    const { window } = site;
    if (!hasLowFanoutFanin(site.network, root, 1)) return;
    cone.grow(root, this.limits.cutSize);
    site.openCone(cone);
    site.addDivisors(MAX_WINDOW);
    if (window.isTree() && !site.zeroGain) return;
    const known = shapes === undefined ? -1 : shapes.get(window);
    if (known === 0) return;
    const hasTables = window.leafCount <= MAX_LEAVES;
    let methods = 0;
    if ((known & REWRITE) !== 0 && this.rewriter.proposeInWindow()) methods |= REWRITE;
    if ((known & RESUB) !== 0 && hasTables && this.resubstitutor.proposeInWindow()) methods |= RESUB;
    if (hasTables && window.mffcSize >= LEAST_REFACTORED_MFFC && (known & REFACTOR) !== 0) {
      if (this.refactorer.proposeInWindow()) methods |= REFACTOR;
    }
    if (shapes !== undefined) shapes.set(methods);
  }
}

export function orchestrateKernel(context: KernelContext, settings: SweepSettings, limits: ResubLimits): void {
  const sweep = new StandardSweep(context, settings);
  sweep.run(new Orchestrator(sweep, limits), { cutSize: limits.cutSize, needsMffc: true });
}

export const orchestrate: Pass = defineSweep({
  name: 'orchestrate',
  summary: 'Let rewriting, resubstitution and refactoring compete in one window',
  description: 'It passes over a gate whose MFFC is only itself. `fraig` merges such gates, if they are equal.',
  options: {
    'cut-size': option.integer('The window covers the cuts of up to this many leaves.', {
      default: 4,
      minimum: 4,
      maximum: 6,
    }),
    'new-gates': option.integer('The most gates that one resubstitution adds.', {
      default: 2,
      minimum: 0,
      maximum: MAX_NEW_GATES,
    }),
  },
  run: (context, settings, options) =>
    context.sweepKernel(orchestrateKernel, settings, { cutSize: options['cut-size'], newGates: options['new-gates'] }),
});
