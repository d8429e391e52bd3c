/**
 * Algebraic depth rewriting (Amarù, Gaillardon and De Micheli, "Majority-Inverter Graph: A New Paradigm for Logic
 * Optimization"). Distributivity moves a late signal z up by one level, for one more gate:
 *
 *     M(x, y, M(u, v, z)) = M(M(x, y, u), M(x, y, v), z)
 *
 * Associativity and its complementary form need no code, since they are the cases in which one new gate is trivial.
 */
import {
  type Generator,
  IntList,
  type Lit,
  nodeOf,
  type NodeId,
  notIf,
  phaseOf,
  type Site,
} from '../../../toolbox/index.js';

/** How often the rule is applied again to the gates that it makes. */
const MAX_NESTING = 3;

export class Distributor implements Generator {
  private readonly leaves = new IntList();

  constructor(private readonly site: Site) {}

  propose(root: NodeId): void {
    const { site, leaves } = this;
    const { network } = site;
    const late = this.latestOf(root);
    const x = network.fanin(root, (late + 1) % 3);
    const y = network.fanin(root, (late + 2) % 3);
    const inner = network.fanin(root, late);
    if (!this.isLate(x, y, inner)) return;
    leaves.clear();
    for (let i = 0; i < 5; i++) {
      const leaf = nodeOf(i < 3 ? network.fanin(nodeOf(inner), i) : i === 3 ? x : y);
      if (leaf !== 0) leaves.push(leaf);
    }
    site.open(leaves.items, leaves.length);
    for (let nesting = 1; nesting <= MAX_NESTING; nesting++) site.addCandidate(this.distribute(x, y, inner, nesting));
  }

  private distribute(x: Lit, y: Lit, inner: Lit, nesting: number): Lit {
    const { network, builder } = this.site;
    if (nesting === 0 || !this.isLate(x, y, inner)) return builder.majority(x, y, inner);
    const gate = nodeOf(inner);
    const late = this.latestOf(gate);
    const u = notIf(network.fanin(gate, (late + 1) % 3), phaseOf(inner));
    const v = notIf(network.fanin(gate, (late + 2) % 3), phaseOf(inner));
    const z = notIf(network.fanin(gate, late), phaseOf(inner));
    const left = this.distribute(x, y, u, builder.level(u) < builder.level(z) ? 0 : nesting - 1);
    return builder.majority(left, this.distribute(x, y, v, builder.level(v) < builder.level(z) ? 0 : nesting - 1), z);
  }

  /** Whether `inner` is a gate that comes late enough to leave room for a gate over the other two. */
  private isLate(x: Lit, y: Lit, inner: Lit): boolean {
    const { network, builder } = this.site;
    return network.isGate(nodeOf(inner)) && builder.level(inner) > Math.max(builder.level(x), builder.level(y)) + 1;
  }

  private latestOf(gate: NodeId): number {
    const { network, builder } = this.site;
    let latest = 0;
    for (let i = 1; i < 3; i++)
      if (builder.level(network.fanin(gate, i)) > builder.level(network.fanin(gate, latest))) latest = i;
    return latest;
  }
}
