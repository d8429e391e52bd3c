import {
  FactoredForm,
  GateTree,
  type Generator,
  hasLowFanoutFanin,
  MAX_NODES,
  NO_LIT,
  type NodeId,
  type ReconvergentCut,
  type Site,
  type StandardSweep,
  TruthTable,
} from '../../../toolbox/index.js';

/** A cover with more cubes than this practically never factors into fewer gates than a window holds. */
const MAX_CUBES = 16;

/** Proposes the factored form of one large cone. Even a fanout-free tree may gain, by a shape that shares gates with other logic. */
export class Refactorer implements Generator {
  private readonly site: Site;
  private readonly cut: ReconvergentCut;
  private readonly sharingTree: GateTree;
  private readonly shallowTree: GateTree;
  private readonly table = new TruthTable();
  private readonly form = new FactoredForm(MAX_CUBES);
  /** Whether the cost is the number of gates, so that a candidate can be dropped once it is larger than the MFFC. */
  private readonly countsGates: boolean;

  constructor(
    sweep: StandardSweep,
    private readonly cutSize: number,
  ) {
    this.site = sweep.site;
    // Logic with other fanouts has to stay, and a form that takes it in seldom finds it again. So the cut keeps to the MFFC.
    this.cut = sweep.newCut(1);
    this.sharingTree = new GateTree(sweep.site, true);
    this.shallowTree = new GateTree(sweep.site, false);
    this.countsGates = sweep.countsGates;
  }

  propose(root: NodeId): void {
    const { site, cut } = this;
    if (!hasLowFanoutFanin(site.network, root, 1)) return;
    cut.grow(root, this.cutSize);
    site.openCone(cut);
    this.proposeInWindow();
  }

  /** Factors the root's function over the leaves of the window that is open. Returns false if the form has more gates than the window. */
  proposeInWindow(): boolean {
    const { site, form } = this;
    const { window, builder } = site;
    const literals = form.factor(window.functionOf(2 * window.root, this.table));
    if (literals < 0 || literals - 1 > window.size - window.leafCount) return false;
    const maxGates = this.countsGates ? site.budget(window.mffcSize) : MAX_NODES;
    builder.clear();
    let replacement = this.sharingTree.buildForm(form, maxGates);
    if (replacement !== NO_LIT && builder.level(replacement) > site.maxLevel) {
      builder.clear();
      replacement = this.shallowTree.buildForm(form, maxGates);
    }
    if (replacement !== NO_LIT) site.addCandidate(replacement);
    return true;
  }
}
