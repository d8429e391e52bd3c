import {
  type ExactSynthesizer,
  type Generator,
  type NodeId,
  type ReconvergentCut,
  type Site,
  TruthTable,
} from '../../../toolbox/index.js';

/** The most leaves that exact synthesis takes. */
export const EXACT_LEAVES = 5;

/** Proposes the smallest logic for ever smaller cones of the root. */
export class Synthesiser implements Generator {
  private readonly table = new TruthTable();

  constructor(
    private readonly site: Site,
    private readonly cut: ReconvergentCut,
    private readonly synthesizer: ExactSynthesizer,
    private readonly cutSize: number,
    private readonly maxGates: number,
  ) {}

  propose(root: NodeId): void {
    const { site, cut } = this;
    const { window } = site;
    for (let size = this.cutSize; size >= 2; size = Math.min(size, window.leafCount) - 1) {
      site.open(cut.leaves, cut.grow(root, size));
      if (window.isTree()) return;
      this.proposeInWindow();
    }
  }

  /** For the root's function over the leaves of the window that is open. */
  proposeInWindow(): void {
    const { site, synthesizer } = this;
    const { window } = site;
    const limit = Math.min(window.mffcSize - (site.zeroGain ? 0 : 1), this.maxGates);
    if (synthesizer.find(window.functionOf(2 * window.root, this.table), limit) >= 0)
      site.addCandidate(synthesizer.build(site.builder, window));
  }
}
