// Rewriting of 5-input cuts: gatefold run examples/alu.aag --plugin examples/cut-rewrite.ts -p cut-rewrite --check
import { defineSweep, ExactSynthesizer, FactoredForm, GateTree, StandardSweep, TruthTable } from 'gatefold/toolbox';
import type { Cuts, Generator, KernelContext, NodeId, Site, SweepSettings } from 'gatefold/toolbox';

const K = 5;
/** Exact synthesis is slow beyond this size, and factoring takes over. */
const EXACT_GATES = 4;

class CutRewriter implements Generator {
  private readonly leaves = new Int32Array(K);
  private readonly table = new TruthTable();
  private readonly form = new FactoredForm();
  private readonly tree: GateTree;
  private readonly exact: ExactSynthesizer;

  constructor(
    private readonly site: Site,
    private readonly cuts: Cuts,
  ) {
    this.tree = new GateTree(site, false);
    this.exact = new ExactSynthesizer(site.network.dialect, 1000);
  }

  propose(root: NodeId): void {
    const { site, cuts, leaves, table, form, exact } = this;
    const { window, builder } = site;
    for (let cut = 0, count = cuts.count(root); cut < count; cut++) {
      site.open(leaves, cuts.read(root, cut, leaves));
      window.functionOf(2 * window.root, table);
      const maxGates = Math.min(window.mffcSize - 1, EXACT_GATES);
      if (exact.find(table, maxGates) >= 0) site.addCandidate(exact.build(builder, window));
      else if (form.factor(table) >= 0) site.addCandidate(this.tree.buildForm(form, 1000));
    }
  }
}

export function cutRewriteKernel(context: KernelContext, settings: SweepSettings): void {
  const sweep = new StandardSweep(context, settings);
  sweep.run(new CutRewriter(sweep.site, sweep.cuts(K)), { cutSize: K, needsMffc: true });
}

export default defineSweep({
  name: 'cut-rewrite',
  summary: 'Rebuild the cone of each 5-input cut by exact synthesis or by factoring',
  run: (context, settings) => context.sweepKernel(cutRewriteKernel, settings),
});
