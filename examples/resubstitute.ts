// Windowed resubstitution: gatefold run examples/alu.aag --plugin examples/resubstitute.ts -p resubstitute --check
import { defineSweep, IntList, notIf, option, StandardSweep } from 'gatefold/toolbox';
import type { Generator, KernelContext, NodeId, ReconvergentCut, Site, SweepSettings } from 'gatefold/toolbox';

const MAX_WINDOW = 128;

/** Expresses a root by one divisor, or by the AND or OR of two. All literals here are local to the window. */
class Resubstitution implements Generator {
  private readonly unate = new IntList();

  constructor(
    private readonly site: Site,
    private readonly cut: ReconvergentCut,
    private readonly cutSize: number,
  ) {}

  propose(root: NodeId): void {
    const { site, cut } = this;
    site.open(cut.leaves, cut.grow(root, this.cutSize));
    site.addDivisors(MAX_WINDOW);
    // No logic over the leaves of a tree is smaller than the tree.
    if (site.window.isTree() && !site.zeroGain) return;
    for (let phase = 0; phase < 2; phase++) this.findAnd(2 * site.window.root + phase);
  }

  /** An operand of an AND is 1 wherever the AND is. The AND of a divisor with itself needs no gate. */
  private findAnd(target: number): void {
    const { site, unate } = this;
    const { window, builder } = site;
    unate.clear();
    for (let lit = 0; lit < 2 * window.size; lit++)
      if (lit >> 1 !== window.root && this.implies(target, target, lit)) unate.push(lit);
    for (let i = 0; i < unate.length; i++) {
      for (let j = 0; j <= i; j++) {
        if (!this.implies(unate.items[i], unate.items[j], target)) continue;
        const gate = builder.and(window.literalOf(unate.items[i]), window.literalOf(unate.items[j]));
        site.addCandidate(notIf(gate, target & 1));
      }
    }
  }

  /** Whether `c` is 1 wherever `a` and `b` both are. */
  private implies(a: number, b: number, c: number): boolean {
    const { window } = this.site;
    for (let w = 0; w < window.wordCount; w++)
      if ((window.word(a, w) & window.word(b, w) & ~window.word(c, w)) !== 0) return false;
    return true;
  }
}

export function resubstituteKernel(context: KernelContext, settings: SweepSettings, cutSize: number): void {
  const sweep = new StandardSweep(context, settings);
  sweep.run(new Resubstitution(sweep.site, sweep.newCut(), cutSize), { cutSize });
}

export default defineSweep({
  name: 'resubstitute',
  summary: 'Express each gate by one or two other nodes of its window',
  options: { 'cut-size': option.integer('The most leaves of a window.', { default: 8, minimum: 2, maximum: 12 }) },
  run: (context, settings, options) => context.sweepKernel(resubstituteKernel, settings, options['cut-size']),
});
