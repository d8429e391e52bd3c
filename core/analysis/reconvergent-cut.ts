import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { MAX_VARIABLES } from '../logic/truth.js';
import { Marks } from '../support/arrays.js';
import type { Levels } from './levels.js';

/** Logic over few signals can be any length, so the number of leaves alone does not bound the work. */
const MAX_GATES = 48;
/** A leaf's rank is the number of its fanins that are already inside, shifted by this, plus its level. */
const SHARED_SHIFT = 28;
const LIMITS = 'a reconvergent cut needs hashed gates, and has at most 16 leaves';
const NO_GATE = -(1 << 30);

/**
 * A reconvergence-driven cut of a hashed gate. It grows by expanding the leaf that adds the fewest new leaves
 * (Mishchenko and Brayton, "Scalable Logic Synthesis using a Simple Circuit Structure").
 */
export class ReconvergentCut {
  /** The leaves that `grow` has found. */
  readonly leaves = new Int32Array(MAX_VARIABLES + 2);
  /** The number of gates above the leaves, with the root. */
  gateCount = 0;
  /** How many of their edges lead to a node that another has reached before. */
  reconvergences = 0;
  private readonly gates = new Int32Array(MAX_GATES);
  private readonly inside = new Marks();
  /**
   * One record for each leaf, in which a missing fanin is the constant:
   *
   *     level or NO_GATE, fanin 0, fanin 1, fanin 2
   */
  private readonly records = new Int32Array(4 * (MAX_VARIABLES + 2));

  /** Among equal leaves it expands the one with the highest level. */
  constructor(
    private readonly network: Network,
    private readonly levels: Levels,
  ) {}

  /** Fills `leaves` with at most `maxLeaves` nodes, which is at most 16, or else the root's fanins, and returns how many. */
  grow(root: NodeId, maxLeaves: number): number {
    const { network, leaves, inside, records } = this;
    const arity = network.binary ? 2 : 3;
    if (maxLeaves > MAX_VARIABLES || !network.unique) throw new RangeError(LIMITS);
    this.levels.of(root);
    inside.reset(network.capacity);
    inside.add(0);
    this.setLeaf(0, root);
    let count = 1;
    let gates = 0;
    for (let chosen = 0; chosen >= 0 && gates < MAX_GATES; gates++) {
      this.gates[gates] = leaves[chosen];
      const a = records[4 * chosen + 1];
      const b = records[4 * chosen + 2];
      const c = records[4 * chosen + 3];
      leaves[chosen] = leaves[--count];
      for (let field = 0; field < 4; field++) records[4 * chosen + field] = records[4 * count + field];
      if (inside.add(a)) this.setLeaf(count++, a);
      if (inside.add(b)) this.setLeaf(count++, b);
      if (inside.add(c)) this.setLeaf(count++, c);

      chosen = -1;
      let best = (3 - Math.min(arity, Math.max(maxLeaves - count + 1, -1))) << SHARED_SHIFT;
      for (let i = 0; i < count; i++) {
        const shared =
          inside.countOf(records[4 * i + 1]) + inside.countOf(records[4 * i + 2]) + inside.countOf(records[4 * i + 3]);
        const rank = (shared << SHARED_SHIFT) + records[4 * i];
        chosen = rank > best ? i : chosen;
        best = Math.max(rank, best);
      }
    }
    this.gateCount = gates;
    this.reconvergences = (arity - 1) * gates + 1 - count;
    return count;
  }

  /** One of the gates above the leaves. The root is number 0. */
  gate(index: number): NodeId {
    return this.gates[index];
  }

  private setLeaf(index: number, node: NodeId): void {
    const { network, records } = this;
    const { fanins } = network;
    const isGate = network.isGate(node);
    const slot = network.firstSlot(node);
    this.leaves[index] = node;
    records[4 * index] = isGate ? this.levels.values[node] : NO_GATE;
    records[4 * index + 1] = isGate ? fanins[slot] >> 1 : 0;
    records[4 * index + 2] = isGate ? fanins[slot + 1] >> 1 : 0;
    records[4 * index + 3] = isGate && !network.binary ? fanins[slot + 2] >> 1 : 0;
  }
}
