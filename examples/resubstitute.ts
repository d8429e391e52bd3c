// Windowed resubstitution: gatefold run examples/alu.aag --plugin examples/resubstitute.ts -p resubstitute --check
import { defineSweep, IntList, NearCone, notIf, option, ShapeCache, StandardSweep } from 'gatefold/toolbox';
import type { Generator, KernelContext, NodeId, Site, SweepSettings } from 'gatefold/toolbox';

const MAX_WINDOW = 40;
const MAX_LEAVES = 12;

/** Expresses a root by one divisor, or by the AND or OR of two. All literals here are local to the window. */
class Resubstitution implements Generator {
  private readonly unate = new IntList();

  constructor(
    private readonly site: Site,
    private readonly cone: NearCone,
    private readonly shapes: ShapeCache,
    private readonly cutSize: number,
  ) {}

  propose(root: NodeId): void {
    const { site, cone, shapes } = this;
    const { window } = site;
    cone.grow(root, this.cutSize);
    site.openCone(cone);
    site.addDivisors(MAX_WINDOW);
    // No logic over the leaves of a tree is smaller than the tree. Most other windows have a shape that has failed before.
    if ((window.isTree() && !site.zeroGain) || window.leafCount > MAX_LEAVES || shapes.get(window) === 0) return;
    shapes.set(this.findAnd(2 * window.root) | this.findAnd(2 * window.root + 1));
  }

  /** An operand of an AND is 1 wherever the AND is. The AND of a divisor with itself needs no gate. Returns 1 if there is any. */
  private findAnd(target: number): number {
    const { site, unate } = this;
    const { window, builder } = site;
    let found = 0;
    unate.clear();
    for (let lit = 0; lit < 2 * window.size; lit++)
      if (lit >> 1 !== window.root && window.implies(target, target, lit)) unate.push(lit);
    for (let i = 0; i < unate.length; i++) {
      for (let j = 0; j <= i; j++) {
        if (!window.implies(unate.items[i], unate.items[j], target)) continue;
        const gate = builder.and(window.literalOf(unate.items[i]), window.literalOf(unate.items[j]));
        if (gate >> 1 === window.nodes[window.root]) continue;
        site.addCandidate(notIf(gate, target & 1));
        found = 1;
      }
    }
    return found;
  }
}

export function resubstituteKernel(context: KernelContext, settings: SweepSettings, cutSize: number): void {
  const sweep = new StandardSweep(context, settings);
  const { network } = context;
  sweep.run(new Resubstitution(sweep.site, new NearCone(network), new ShapeCache(network.gateCount), cutSize), {
    cutSize,
  });
}

export default defineSweep({
  name: 'resubstitute',
  summary: 'Express each gate by one or two other nodes of its window',
  options: {
    'cut-size': option.integer('The window covers the cuts of this size.', { default: 4, minimum: 2, maximum: 6 }),
  },
  run: (context, settings, options) => context.sweepKernel(resubstituteKernel, settings, options['cut-size']),
});
