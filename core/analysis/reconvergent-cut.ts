import type { NodeId } from '../ir/literal.js';
import { type Network, Op } from '../ir/network.js';
import { MAX_VARIABLES } from '../logic/truth.js';
import { copyFew } from '../support/arrays.js';
import type { Levels } from './levels.js';

/** Logic over few signals can be any length, so the number of leaves alone does not bound the work. */
const MAX_GATES = 48;
/** A leaf's rank has the number of its fanins that are inside above this bit, and its level below. */
const SHARED_SHIFT = 28;
const FIRST_GATE: number = Op.And;
const NO_GATE = -(1 << 30);

/**
 * One large cut of a hashed gate, grown so as to take in reconverging paths: it always expands the leaf that adds
 * the fewest new ones (Mishchenko and Brayton, "Scalable Logic Synthesis using a Simple Circuit Structure").
 */
export class ReconvergentCut {
  readonly leaves = new Int32Array(MAX_VARIABLES + 3);
  /** The gates above the leaves, from the root on. */
  readonly gates = new Int32Array(MAX_GATES);
  gateCount = 0;
  /** How many of their edges lead to a node that another has reached before. */
  reconvergences = 0;
  /** 1 for the constant and, during a call, for the leaves and the gates. */
  private inside = new Uint8Array(0);
  /** Four for each leaf: its level or `NO_GATE`, and the nodes of three fanins, of which a missing one is the constant. */
  private readonly records = new Int32Array(4 * (MAX_VARIABLES + 3));

  constructor(
    private readonly network: Network,
    private readonly levels: Levels,
  ) {}

  /** Fills `leaves` with at most `maxLeaves` nodes, or else the root's fanins, and returns how many. */
  grow(root: NodeId, maxLeaves: number): number {
    const { network, leaves, records, gates } = this;
    const { fanins, ops, starts, binary } = network;
    const arity = binary ? 2 : 3;
    this.levels.of(root);
    const { values } = this.levels;
    if (this.inside.length < network.capacity) this.inside = new Uint8Array(network.capacity);
    const { inside } = this;
    inside[0] = 1;
    let count = 0;
    let gateCount = 0;
    for (let gate = root; ;) {
      gates[gateCount++] = gate;
      // Each fanin is written behind the leaves, and counts only if it is new. A branch on that would be mispredicted.
      for (let slot = binary ? gate << 1 : starts[gate], end = slot + arity; slot < end; slot++) {
        const node = fanins[slot] >> 1;
        const ifGate = -Number(ops[node] >= FIRST_GATE);
        const first = (binary ? node << 1 : starts[node]) & ifGate;
        leaves[count] = node;
        records[4 * count] = (values[node] & ifGate) | (NO_GATE & ~ifGate);
        records[4 * count + 1] = fanins[first] >> 1;
        records[4 * count + 2] = fanins[first + 1] >> 1;
        records[4 * count + 3] = binary ? 0 : fanins[first + 2] >> 1;
        count += 1 - inside[node];
        inside[node] = 1;
      }

      let chosen = -1;
      let best = (3 - Math.min(arity, Math.max(maxLeaves - count + 1, -1))) << SHARED_SHIFT;
      for (let at = 0; at < 4 * count; at += 4) {
        const shared = inside[records[at + 1]] + inside[records[at + 2]] + (binary ? 1 : inside[records[at + 3]]);
        const rank = (shared << SHARED_SHIFT) + records[at];
        chosen = rank > best ? at : chosen;
        best = Math.max(rank, best);
      }
      if (chosen < 0 || gateCount === MAX_GATES) break;
      gate = leaves[chosen >> 2];
      leaves[chosen >> 2] = leaves[--count];
      copyFew(records, 4 * count, records, chosen, 4);
    }
    for (let i = 0; i < count; i++) inside[leaves[i]] = 0;
    for (let i = 0; i < gateCount; i++) inside[gates[i]] = 0;
    this.gateCount = gateCount;
    this.reconvergences = (arity - 1) * gateCount + 1 - count;
    return count;
  }
}
