import { levelsAnalysis } from '../../core/analysis/levels.js';
import { orderAnalysis } from '../../core/analysis/order.js';
import { ReconvergentCut } from '../../core/analysis/reconvergent-cut.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import type { Filter } from '../../core/pass/sweep/filter.js';
import { IntList, Marks } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { FEATURES } from './perceptron.js';

/** Counts are clamped to this. A larger one says no more, and would drown the other features. */
const MANY = 32;

function damped(count: number): Real {
  return Math.sqrt(Math.min(count, MANY));
}

/**
 * Six features for each root that `filter` lets through, as the network is now:
 *
 *     root's fanouts, root's level | the cut's outgoing edges, gates, reconvergences, leaves
 *
 * The paper standardises each over the circuit. But whether a cut gains does not depend on the rest of the circuit, and
 * models carry over better with fixed scales. Only the level is relative, to the depth.
 */
export class Features {
  readonly roots: IntList;
  readonly values: Float32Array;
  private readonly inside = new Marks();

  constructor(
    private readonly context: KernelContext,
    filter: Filter,
    cutSize: number,
  ) {
    const { network } = context;
    const levels = context.get(levelsAnalysis);
    const gates = context.get(orderAnalysis).sorted();
    const cut = new ReconvergentCut(network, levels);
    const depth = Math.max(levels.depth(), 1);
    const roots = new IntList(gates.length);
    for (let i = 0; i < gates.length; i++) if (!filter.skips(gates.items[i])) roots.push(gates.items[i]);
    const values = new Float32Array(FEATURES * roots.length);
    this.roots = roots;
    this.values = values;
    for (let i = 0, at = 0; i < roots.length; i++, at += FEATURES) {
      const root = roots.items[i];
      const leaves = cut.grow(root, cutSize);
      values[at] = damped(network.refs[root]) - 1;
      values[at + 1] = levels.of(root) / depth - 0.5;
      values[at + 2] = damped(this.edgesOutOf(cut)) - 2;
      values[at + 3] = damped(cut.gateCount) - 3;
      values[at + 4] = damped(cut.reconvergences) - 1;
      values[at + 5] = damped(leaves) - 3;
    }
  }

  private edgesOutOf(cut: ReconvergentCut): number {
    const { network } = this.context;
    const { inside } = this;
    const { gateCount } = cut;
    let edges = 0;
    for (let i = 0; i < gateCount; i++) edges += network.refs[cut.gate(i)];
    const fewest = edges - gateCount + 1 - cut.reconvergences;
    if (cut.reconvergences === 0 || fewest >= MANY) return fewest;
    inside.reset(network.capacity);
    for (let i = 0; i < gateCount; i++) inside.add(cut.gate(i));
    for (let i = 0; i < gateCount; i++) {
      for (let slot = network.firstSlot(cut.gate(i)), end = network.endSlot(cut.gate(i)); slot < end; slot++)
        edges -= inside.countOf(network.fanins[slot] >> 1);
    }
    return edges;
  }
}
