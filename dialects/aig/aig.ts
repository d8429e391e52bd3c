import { FALSE, type Lit, NO_LIT, type NodeId, not, TRUE } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';

export function foldAnd(_op: Op, a: Lit, b: Lit): Lit {
  if (a === FALSE || b === FALSE || a === not(b)) return FALSE;
  if (a === TRUE || a === b) return b;
  return b === TRUE ? a : NO_LIT;
}

function check(network: Network, node: NodeId): string | undefined {
  if (!network.isGate(node)) return undefined;
  if (network.op(node) !== Op.And) return 'every gate must be an AND';
  if (foldAnd(Op.And, network.fanin(node, 0), network.fanin(node, 1)) === NO_LIT) return undefined;
  return 'an AND must read two different nodes, and not the constant';
}

export const aig: Dialect = {
  name: 'aig',
  summary: 'Two-input ANDs with complemented edges, structurally hashed',
  arity: 2,
  fold: foldAnd,
  check,
};
