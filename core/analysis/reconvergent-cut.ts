import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { MAX_VARIABLES } from '../logic/truth.js';
import { Marks } from '../support/arrays.js';
import type { Levels } from './levels.js';

/** Logic over few signals can be any length, so the number of leaves alone does not bound the work. */
const MAX_GATES = 48;

/**
 * One large cut of a hashed gate, grown so as to take in reconverging paths: it always expands the leaf that adds
 * the fewest new ones (Mishchenko and Brayton, "Scalable Logic Synthesis using a Simple Circuit Structure").
 */
export class ReconvergentCut {
  readonly leaves = new Int32Array(MAX_VARIABLES + 2);
  /** The gates above the leaves, from the root on. */
  readonly gates = new Int32Array(MAX_GATES);
  gateCount = 0;
  /** How many of their edges lead to a node that another has reached before. */
  reconvergences = 0;
  private readonly inside = new Marks();

  constructor(
    private readonly network: Network,
    private readonly levels: Levels,
  ) {}

  /** Fills `leaves` with at most `maxLeaves` nodes, or else the root's fanins, and returns how many. */
  grow(root: NodeId, maxLeaves: number): number {
    const { network, leaves, inside } = this;
    const { fanins, binary, starts } = network;
    const arity = binary ? 2 : 3;
    this.levels.of(root);
    const levels = this.levels.values;
    inside.reset(network.capacity);
    inside.add(0);
    leaves[0] = root;
    let count = 1;
    let gates = 0;
    for (let chosen = 0; chosen >= 0 && gates < MAX_GATES; gates++) {
      const gate = (this.gates[gates] = leaves[chosen]);
      leaves[chosen] = leaves[--count];
      const first = binary ? gate << 1 : starts[gate];
      for (let slot = first; slot < first + arity; slot++)
        if (inside.add(fanins[slot] >> 1)) leaves[count++] = fanins[slot] >> 1;

      chosen = -1;
      let fewest = Math.min(arity, maxLeaves - count + 1);
      let highest = 0;
      for (let i = 0; i < count; i++) {
        const leaf = leaves[i];
        const level = levels[leaf];
        if (!network.isGate(leaf)) continue;
        const slot = binary ? leaf << 1 : starts[leaf];
        let added = (inside.has(fanins[slot] >> 1) ? 0 : 1) + (inside.has(fanins[slot + 1] >> 1) ? 0 : 1);
        if (!binary && !inside.has(fanins[slot + 2] >> 1)) added++;
        if (added > fewest || (added === fewest && level <= highest)) continue;
        chosen = i;
        fewest = added;
        highest = level;
      }
    }
    this.gateCount = gates;
    this.reconvergences = (arity - 1) * gates + 1 - count;
    return count;
  }
}
