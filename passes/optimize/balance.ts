/**
 * Tree balancing (Cortadella, "Timing-Driven Logic Bi-Decomposition"). A maximal tree of ANDs with no complemented or
 * shared inner edge is one wide AND, which can be rebuilt in any shape without adding a gate. It is done in place, so
 * the analyses of the parts that stay the same survive.
 */
import { fanoutsAnalysis } from '../../core/analysis/fanouts.js';
import type { Fanouts } from '../../core/ir/fanouts.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { option } from '../../core/pass/options.js';
import { type Cost, DepthCost, NodeCost } from '../../core/pass/sweep/costs.js';
import type { Site } from '../../core/pass/sweep/site.js';
import { Filter, type Generator, Sweeper } from '../../core/pass/sweep/sweep.js';
import { IntList } from '../../core/support/arrays.js';
import { AndTree } from './and-tree.js';

function isInner(network: Network, edge: number): boolean {
  return (edge & 1) === 0 && network.refs[edge >> 1] === 1 && network.isGate(edge >> 1);
}

/** Keeps only the tops of trees with more than one gate. */
class TreeTops extends Filter {
  constructor(
    private readonly network: Network,
    private readonly fanouts: Fanouts,
  ) {
    super();
  }

  override skips(root: NodeId): boolean {
    const { network } = this;
    const { fanins } = network;
    if (!isInner(network, fanins[root << 1]) && !isInner(network, fanins[(root << 1) + 1])) return true;
    const slot = this.fanouts.first[root];
    return isInner(network, fanins[slot]) && network.isGate(slot >> 1);
  }
}

class Balancer implements Generator {
  private readonly tree: AndTree;
  private readonly stack = new IntList();
  private readonly operands = new IntList();
  private readonly leaves = new IntList();

  constructor(
    private readonly site: Site,
    shareFirst: boolean,
  ) {
    this.tree = new AndTree(site, shareFirst);
  }

  propose(root: NodeId): void {
    const { site, stack, operands, leaves } = this;
    const { network } = site;
    operands.clear();
    leaves.clear();
    stack.push(root);
    while (stack.length > 0) {
      const gate = stack.pop();
      for (let slot = gate << 1; slot <= (gate << 1) + 1; slot++) {
        const edge = network.fanins[slot];
        if (isInner(network, edge)) {
          stack.push(edge >> 1);
        } else {
          operands.push(edge);
          leaves.push(edge >> 1);
        }
      }
    }
    site.open(leaves.items, leaves.length);
    site.offer(this.tree.draft(operands.items, 0, operands.length));
  }
}

export function balanceKernel(context: KernelContext, keepDepth: boolean): void {
  let cost: Cost = new NodeCost();
  if (keepDepth) cost = new DepthCost();
  // That cost refuses any rise in level, so the sweep needs no required levels.
  const sweeper = new Sweeper(context, cost, true, false);
  sweeper.run(new Balancer(sweeper.site, !keepDepth), new TreeTops(context.network, context.get(fanoutsAnalysis)));
}

export const balance: Pass = definePass({
  name: 'balance',
  summary: 'Rebuild trees of ANDs for least depth',
  description: 'Among the shallowest shapes of a tree it takes one that reuses existing gates. It never adds a gate.',
  accepts: ['aig'],
  options: { 'keep-depth': option.flag('If false, reuse gates even where that makes a tree deeper.', true) },
  run: (context, options) => context.kernel(balanceKernel, options['keep-depth']),
});
