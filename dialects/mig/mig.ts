import { convertGates } from '../../core/ir/copy.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';
import { aig } from '../aig/aig.js';
import { extractMajorities } from './from-aig.js';

function check(network: Network, node: NodeId): string | undefined {
  if (!network.isGate(node)) return undefined;
  if (network.op(node) !== Op.Majority || network.arity(node) !== 3) return 'every gate must be a majority of three';
  for (let i = 0; i < 3; i++)
    if ((network.fanin(node, i) ^ network.fanin(node, (i + 1) % 3)) < 2)
      return 'a majority must read three different nodes';
  return undefined;
}

/** The majority-inverter graph. */
export const mig: Dialect = {
  name: 'mig',
  summary: 'Three-input majorities with complemented edges, structurally hashed',
  arity: 3,
  check,
  lowerFrom: { aig: (source) => extractMajorities(source, mig) },
  lowerTo: { aig: (source) => convertGates(source, aig) },
};
