import type { Lit, NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { variableWord, wordCount } from '../../core/logic/truth.js';
import { IntList } from '../../core/support/arrays.js';

const FEW_LEAVES = 5;
const MAX_LEAVES = 8;
const MAX_GATES = 40;

/**
 * Proves two signals equal by their truth tables over a small cut under both. Most pairs after synthesis differ only
 * locally, and this is far cheaper than a solver. Gates must be numbered after their fanins.
 */
export class CommonCut {
  private readonly leaves = new IntList();
  /** The gates above the cut, in ascending order. */
  private readonly inner = new IntList();
  /** For each node: 0 outside the window; inside it 1, and after `compare` the start of its table. */
  private readonly places: Int32Array;
  private readonly tables = new Int32Array((1 + MAX_LEAVES + MAX_GATES) * wordCount(MAX_LEAVES));

  constructor(
    private readonly network: Network,
    maxNodes: number,
  ) {
    this.places = new Int32Array(maxNodes);
  }

  /**
   * Whether truth tables prove `a` and `b` equal; false means unknown. `a` must be on a gate, and `b` on an earlier
   * node.
   */
  proves(a: Lit, b: Lit): boolean {
    const { leaves, inner, places } = this;
    this.addLeaf(a >> 1);
    if (b > 1) this.addLeaf(b >> 1);
    this.grow(FEW_LEAVES);
    let equal = this.compare(a, b);
    if (!equal) {
      this.grow(MAX_LEAVES);
      equal = this.compare(a, b);
    }
    while (leaves.length > 0) places[leaves.pop()] = 0;
    while (inner.length > 0) places[inner.pop()] = 0;
    return equal;
  }

  private addLeaf(node: NodeId): void {
    if (this.places[node] !== 0) return;
    this.places[node] = 1;
    this.leaves.push(node);
  }

  /** Expands the leaf that adds fewest new ones, and of those the latest, for as long as the cut stays within `limit`. */
  private grow(limit: number): void {
    const { network, leaves, inner, places } = this;
    const { fanins } = network;
    while (inner.length < MAX_GATES) {
      let best = -1;
      let bestCost = 3;
      for (let i = 0; i < leaves.length; i++) {
        const leaf = leaves.items[i];
        if (!network.isGate(leaf)) continue;
        const cost =
          (places[fanins[leaf << 1] >> 1] === 0 ? 1 : 0) + (places[fanins[(leaf << 1) + 1] >> 1] === 0 ? 1 : 0);
        if (cost > bestCost || (cost === bestCost && leaf < leaves.items[best])) continue;
        best = i;
        bestCost = cost;
      }
      if (best < 0 || leaves.length - 1 + bestCost > limit) return;
      const gate = leaves.items[best];
      leaves.items[best] = leaves.top();
      leaves.pop();
      this.addLeaf(fanins[gate << 1] >> 1);
      this.addLeaf(fanins[(gate << 1) + 1] >> 1);
      let at = inner.length;
      for (inner.push(gate); at > 0 && inner.items[at - 1] > gate; at--) inner.items[at] = inner.items[at - 1];
      inner.items[at] = gate;
    }
  }

  /** Simulates the window and compares the two tables. The table at offset 0 is the constant's. */
  private compare(a: Lit, b: Lit): boolean {
    const { leaves, inner, places, tables } = this;
    const { fanins } = this.network;
    const words = wordCount(leaves.length);
    let start = wordCount(MAX_LEAVES);
    for (let i = 0; i < leaves.length; i++, start += words) {
      places[leaves.items[i]] = start;
      for (let w = 0; w < words; w++) tables[start + w] = variableWord(i, w);
    }
    for (let i = 0; i < inner.length; i++, start += words) {
      const gate = inner.items[i];
      const x = fanins[gate << 1];
      const y = fanins[(gate << 1) + 1];
      places[gate] = start;
      for (let w = 0; w < words; w++) tables[start + w] = this.word(x, w) & this.word(y, w);
    }
    for (let w = 0; w < words; w++) if (this.word(a, w) !== this.word(b, w)) return false;
    return true;
  }

  private word(lit: number, w: number): number {
    return this.tables[this.places[lit >> 1] + w] ^ -(lit & 1);
  }
}
