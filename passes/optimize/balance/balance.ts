/**
 * Tree balancing (Cortadella, "Timing-Driven Logic Bi-Decomposition"). A maximal tree of ANDs with no complemented or
 * shared inner edge is one wide AND, which can be rebuilt in any shape without adding a gate, and likewise for XORs.
 * It is done in place, so the analyses of the unchanged logic survive.
 */
import {
  AND,
  type Cost,
  definePass,
  DepthCost,
  type Fanouts,
  fanoutsAnalysis,
  Filter,
  GateTree,
  type Generator,
  HASHED_DIALECTS,
  IntList,
  type KernelContext,
  type Network,
  NodeCost,
  type NodeId,
  Op,
  option,
  type Pass,
  type Site,
  Sweeper,
  XOR,
} from '../../../toolbox/index.js';
import { Distributor } from './distributor.js';

/** Whether an edge into a gate with this operation stays inside its tree. */
function isInner(network: Network, op: Op, edge: number): boolean {
  return ((edge & 1) === 0 || op === Op.Xor) && network.refs[edge >> 1] === 1 && network.op(edge >> 1) === op;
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
    const op = network.op(root);
    if (!isInner(network, op, fanins[root << 1]) && !isInner(network, op, fanins[(root << 1) + 1])) return true;
    const slot = this.fanouts.first[root];
    return isInner(network, network.op(slot >> 1), fanins[slot]);
  }
}

class Balancer implements Generator {
  private readonly tree: GateTree;
  private readonly stack = new IntList();
  private readonly operands = new IntList();
  private readonly leaves = new IntList();

  constructor(
    private readonly site: Site,
    shareFirst: boolean,
  ) {
    this.tree = new GateTree(site, shareFirst);
  }

  propose(root: NodeId): void {
    const { site, stack, operands, leaves } = this;
    const { network } = site;
    const op = network.op(root);
    let parity = 0;
    operands.clear();
    leaves.clear();
    stack.push(root);
    while (stack.length > 0) {
      const gate = stack.pop();
      for (let slot = gate << 1; slot <= (gate << 1) + 1; slot++) {
        const edge = network.fanins[slot];
        if (isInner(network, op, edge)) {
          parity ^= edge & 1;
          stack.push(edge >> 1);
        } else {
          operands.push(edge);
          leaves.push(edge >> 1);
        }
      }
    }
    site.open(leaves.items, leaves.length);
    operands.items[0] ^= parity;
    site.addCandidate(this.tree.build(operands.items, 0, operands.length, op === Op.Xor ? XOR : AND));
  }
}

export function balanceKernel(context: KernelContext, keepDepth: boolean): void {
  if (context.network.dialect.arity === 3) {
    const majorities = new Sweeper(context, { cost: new DepthCost(), zeroGain: false, keepDepth: false });
    majorities.run(new Distributor(majorities.site), new Filter());
    return;
  }
  let cost: Cost = new NodeCost();
  if (keepDepth) cost = new DepthCost();
  // `DepthCost` refuses any rise in level, so the sweep needs no required levels.
  const sweeper = new Sweeper(context, { cost, zeroGain: true, keepDepth: false });
  sweeper.run(new Balancer(sweeper.site, !keepDepth), new TreeTops(context.network, context.get(fanoutsAnalysis)));
}

export const balance: Pass = definePass({
  name: 'balance',
  summary: 'Rebuild trees of ANDs and of XORs for least depth',
  description:
    'Among the shallowest shapes of a tree it takes one that reuses existing gates. It never adds a gate. On a MIG it applies the rules of `majority-depth` where they add no gate.',
  accepts: HASHED_DIALECTS,
  options: { 'keep-depth': option.flag('If false, reuse gates even where that makes a tree deeper.', true) },
  run: (context, options) => context.sweepKernel(balanceKernel, options['keep-depth']),
});
