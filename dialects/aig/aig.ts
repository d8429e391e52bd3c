import { isTrivial, type NodeId } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';

function check(network: Network, node: NodeId): string | undefined {
  if (!network.isGate(node)) return undefined;
  if (network.op(node) !== Op.And) return 'every gate must be an AND';
  if (!isTrivial(network.fanin(node, 0), network.fanin(node, 1))) return undefined;
  return 'an AND must read two different nodes, and not the constant';
}

/** The and-inverter graph. */
export const aig: Dialect = {
  name: 'aig',
  summary: 'Two-input ANDs with complemented edges, structurally hashed',
  arity: 2,
  check,
};
