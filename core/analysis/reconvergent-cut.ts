import type { NodeId } from '../ir/literal.js';
import { MAX_NODES, type Network, Op } from '../ir/network.js';
import { MAX_VARIABLES } from '../logic/truth.js';
import { copyFew } from '../support/arrays.js';
import { CutAndCone, MAX_CONE_GATES } from './cut-and-cone.js';
import type { Levels } from './levels.js';
import { NodeIndex } from './node-index.js';

/**
 * The leaf with the highest rank is expanded. From the top, a rank has these fields:
 *
 *     fanins that are inside already | has few fanouts | level, relative to the root's | place among the leaves
 */
const SHARED_SHIFT = 28;
const FEW_FANOUTS = 1 << 27;
const LEVEL_SHIFT = 5;
const ROOT_LEVEL = 1 << 21;
const LIMITS = 'a reconvergent cut needs hashed gates, and has at most 16 leaves';
const NO_GATE = -(1 << 30);

/**
 * A reconvergence-driven cut of a hashed gate. It grows by expanding the leaf that adds the fewest new leaves
 * (Mishchenko and Brayton, "Scalable Logic Synthesis using a Simple Circuit Structure"). Logic over few signals can be
 * any length, so the number of gates is bounded too.
 */
export class ReconvergentCut extends CutAndCone {
  /** How many edges of the gates lead to a node that another has reached before. */
  reconvergences = 0;
  private readonly inside = new NodeIndex();
  /**
   * One record for each leaf, in which a missing fanin is the constant:
   *
   *     the middle fields of its rank or NO_GATE, fanin 0, fanin 1, fanin 2
   */
  private readonly records = new Int32Array(4 * (MAX_VARIABLES + 3));

  private levelOffset = 0;

  /**
   * Among equal leaves it expands the one with the highest level. A leaf with more than `maxFanouts` fanouts is expanded only
   * where that closes a reconvergence, which keeps the cut near the MFFC.
   */
  constructor(
    private readonly network: Network,
    private readonly levels: Levels,
    private readonly maxFanouts: number = MAX_NODES,
  ) {
    super();
  }

  /** Fills `leaves` with at most `maxLeaves` nodes, which is at most 16, or else the root's fanins, and returns how many. */
  grow(root: NodeId, maxLeaves: number): number {
    const { network, leaves, gates, inside, records } = this;
    const arity = network.binary ? 2 : 3;
    if (maxLeaves > MAX_VARIABLES || !network.unique) throw new RangeError(LIMITS);
    this.levelOffset = ROOT_LEVEL - this.levels.of(root);
    inside.reset(1, network.capacity);
    const { places, base } = inside;
    places[0] = base;
    let count = this.addLeaf(0, root);
    let gateCount = 0;
    for (let chosen = 0; chosen >= 0 && gateCount < MAX_CONE_GATES; gateCount++) {
      gates[gateCount] = leaves[chosen];
      const a = records[4 * chosen + 1];
      const b = records[4 * chosen + 2];
      const c = records[4 * chosen + 3];
      leaves[chosen] = leaves[--count];
      copyFew(records, 4 * count, records, 4 * chosen, 4);
      count = this.addLeaf(this.addLeaf(count, a), b);
      if (arity === 3) count = this.addLeaf(count, c);

      // With less room, more fanins must be inside already.
      const least = Math.max(Math.max(arity - 1 - maxLeaves + count, 0) << SHARED_SHIFT, FEW_FANOUTS);
      let best = 0;
      for (let i = 0; i < count; i++) {
        let shared = Number(places[records[4 * i + 1]] === base) + Number(places[records[4 * i + 2]] === base);
        if (arity === 3) shared += Number(places[records[4 * i + 3]] === base);
        best = Math.max(best, (shared << SHARED_SHIFT) + records[4 * i] + i);
      }
      chosen = best >= least ? best & ((1 << LEVEL_SHIFT) - 1) : -1;
    }
    this.leafCount = count;
    this.gateCount = gateCount;
    this.reconvergences = (arity - 1) * gateCount + 1 - count;
    return count;
  }

  /** Makes a node the leaf after the first `count`, unless it is inside already. Returns the new count. */
  private addLeaf(count: number, node: NodeId): number {
    const { network, records } = this;
    const { fanins } = network;
    const { places, base } = this.inside;
    const isNew = Number(places[node] !== base);
    const gateMask = -Number(network.op(node) >= Op.And);
    places[node] = base;
    this.leaves[count] = node;
    const level = Math.max(this.levels.values[node] + this.levelOffset, 0) << LEVEL_SHIFT;
    const rank = level | (FEW_FANOUTS & -Number(network.refs[node] <= this.maxFanouts));
    records[4 * count] = (rank & gateMask) | (NO_GATE & ~gateMask);
    const slot = network.firstSlot(node) & gateMask;
    records[4 * count + 1] = fanins[slot] >> 1;
    records[4 * count + 2] = fanins[slot + 1] >> 1;
    if (!network.binary) records[4 * count + 3] = fanins[slot + 2] >> 1;
    return count + isNew;
  }
}
