import type { NodeId } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';
import { gatesFromTables } from '../aig/from-tables.js';

function check(network: Network, node: NodeId): string | undefined {
  const arity = network.arity(node);
  for (let i = 0; i < arity; i++)
    if (network.fanin(node, i) > 1 && (network.fanin(node, i) & 1) === 1) return 'no edge may be complemented';
  if (!network.isGate(node)) return undefined;
  const id = network.functionOf(node);
  if (network.op(node) < Op.Table || id >= network.functions.size || network.functions.tagOf(id) === 0)
    return 'every gate must be an output of a cell';
  return network.functions.variablesOf(id) === arity
    ? undefined
    : 'a gate must have one fanin for each input of its cell';
}

/**
 * A gate is a table gate whose function is tagged with its number in the library's `CellTable`. A dialect does not know
 * the library, so the rule that function and tag agree is `CellTable.verify`.
 */
export const cell: Dialect = {
  name: 'cell',
  summary: 'Cells of the library given with --lib, with no complemented edges',
  arity: 0,
  check,
  lowerTo: { aig: gatesFromTables },
};
