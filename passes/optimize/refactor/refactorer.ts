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

const LEAF = 1;

/** Proposes the factored form of one large cone. */
export class Refactorer implements Generator {
  private readonly site: Site;
  private readonly tree: GateTree;
  private readonly table = new TruthTable();
  private readonly form = new FactoredForm(MAX_CUBES);
  private readonly loose = new Uint8Array(256);
  /** Whether the cost is the number of gates, so that a candidate can be dropped once it is larger than the MFFC. */
  private readonly countsGates: boolean;
  /** Whether a cone without reconvergence is passed over. With majorities it may have a smaller form. */
  private readonly skipsTrees: boolean;

  constructor(
    sweep: StandardSweep,
    private readonly cut: ReconvergentCut,
    private readonly cutSize: number,
    /** Whether fanout-free trees are tried too. They cannot get smaller, only shallower. */
    private readonly reshapes: boolean,
  ) {
    this.site = sweep.site;
    this.tree = new GateTree(sweep.site, false);
    this.countsGates = sweep.countsGates;
    this.skipsTrees = sweep.site.network.dialect.arity === 2 && !reshapes;
  }

  propose(root: NodeId): void {
    const { site, cut, form } = this;
    const { window } = site;
    if (!hasLowFanoutFanin(site.network, root, 1)) return;
    const count = cut.grow(root, this.cutSize);
    if (cut.reconvergences === 0 && this.skipsTrees && !site.needsWindow) return;
    site.open(cut.leaves, count);
    if (window.isTree() && !this.reshapes) return;
    this.trim();
    const literals = form.factor(window.functionOf(2 * window.root, this.table));
    if (literals < 0 || literals - 1 > window.size - window.leafCount) return;
    const replacement = this.tree.buildForm(form, this.countsGates ? site.budget(window.mffcSize) : MAX_NODES);
    if (replacement !== NO_LIT) site.addCandidate(replacement);
  }

  /**
   * Moves the cut above the fanout-free trees outside the MFFC. Factoring could only rebuild them, from a larger table.
   */
  private trim(): void {
    const { site, cut, loose } = this;
    const { fanins, kinds, inMffc, fanoutCounts, nodes, leafCount, root } = site.window;
    for (let i = 0; i < leafCount; i++) loose[i] = LEAF;
    for (let i = leafCount; i <= root; i++) {
      const a = fanins[2 * i] >> 1;
      const b = fanins[2 * i + 1] >> 1;
      const hangs =
        inMffc[i] === 0 &&
        kinds[i] < 0 &&
        loose[a] === LEAF &&
        loose[b] === LEAF &&
        fanoutCounts[a] === 1 &&
        fanoutCounts[b] === 1;
      loose[i] = hangs ? LEAF : 0;
      if (hangs) loose[a] = loose[b] = 0;
    }
    let count = 0;
    for (let i = 0; i < root; i++) if (loose[i] === LEAF) cut.leaves[count++] = nodes[i];
    if (count < leafCount) site.open(cut.leaves, count);
  }
}
