import { convertGates } from '../../core/ir/copy.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';
import { aig } from '../aig/aig.js';

function check(network: Network, node: NodeId): string | undefined {
  const checkAnd = aig.check;
  if (network.op(node) !== Op.Choice) return checkAnd(network, node);
  for (let i = 0; i < 2; i++) {
    const operand = network.fanin(node, i) >> 1;
    if (!network.isGate(operand) || network.refs[operand] !== 1)
      return 'a choice must read two gates that nothing else reads';
  }
  return undefined;
}

export const choice: Dialect = {
  name: 'choice',
  summary: 'An AIG that holds several structures for one function, for the mappers to choose among',
  arity: 2,
  check,
  lowerTo: { aig: (source: Network): Network => convertGates(source, aig) },
};
