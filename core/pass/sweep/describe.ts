import { orderAnalysis } from '../../analysis/order.js';
import type { NodeId } from '../../ir/literal.js';
import { IntList } from '../../support/arrays.js';
import type { KernelContext } from '../kernel.js';
import { type Cost, NodeCost } from './costs.js';
import type { Site } from './site.js';
import { Filter } from './filter.js';
import { Sweeper } from './sweep.js';

/** A sweep as a plugin describes it. */
export interface Sweep {
  /** Adds candidates for `root` to the site. It must not edit the network. */
  generator(site: Site, root: NodeId): void;
  /**
   * Picks the roots to visit, in order, from all gates in topological order. A root is still visited only after those
   * in its cone. By default, all gates are roots.
   */
  roots?(gates: Int32Array): Iterable<NodeId>;
  /** @deprecated Use `roots`. */
  driver?(gates: Int32Array): Iterable<NodeId>;
  /** By default, the number of gates. */
  readonly cost?: Cost;
  /** Returns false for a root that is not worth trying. */
  filter?(root: NodeId): boolean;
  /** Also take replacements that gain nothing. False by default. */
  readonly zeroGain?: boolean;
  /** Never make the network deeper. True by default. */
  readonly keepDepth?: boolean;
}

export function runSweep(context: KernelContext, sweep: Sweep): void {
  let roots: IntList | undefined;
  const pickRoots = (sweep.roots ?? sweep.driver)?.bind(sweep);
  if (pickRoots !== undefined) {
    roots = new IntList();
    for (const root of pickRoots(context.get(orderAnalysis).gates())) {
      if (!context.network.isGate(root)) throw new RangeError(`the root ${root} of a sweep is not a gate`);
      roots.push(root);
    }
  }
  const { zeroGain = false, keepDepth = true } = sweep;
  const sweeper = new Sweeper(context, {
    cost: context.cost ?? sweep.cost ?? new NodeCost(),
    zeroGain,
    keepDepth,
    roots,
  });
  const filter = new Filter();
  filter.skips = (root): boolean => sweep.filter?.(root) === false;
  sweeper.run({ propose: (root) => sweep.generator(sweeper.site, root) }, context.filter ?? filter);
}
