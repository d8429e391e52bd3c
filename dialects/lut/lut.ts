import { nodeOf, type NodeId, phaseOf } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';
import { lutsFromGates } from './from-aig.js';
import { gatesFromTables } from '../aig/from-tables.js';

/** The most inputs of a gate of the `lut` dialect. */
export const MAX_LUT_INPUTS = 8;

function check(network: Network, node: NodeId): string | undefined {
  if (!network.isGate(node)) {
    const driver = network.fanin(node, 0);
    return phaseOf(driver) === 1 && nodeOf(driver) !== 0 ? 'an output must not be complemented' : undefined;
  }
  const id = network.functionOf(node);
  const arity = network.arity(node);
  if (network.op(node) < Op.Table || id >= network.functions.size) return 'every gate must have a truth table';
  if (arity < 1 || arity > MAX_LUT_INPUTS) return `a LUT must have 1 to ${MAX_LUT_INPUTS} inputs, not ${arity}`;
  if (network.functions.variablesOf(id) !== arity) return 'a truth table must have one variable for each input';
  for (let i = 0; i < arity; i++) {
    if (nodeOf(network.fanin(node, i)) === 0) return `input ${i} of a LUT must not be constant`;
    if (phaseOf(network.fanin(node, i)) === 1) return `input ${i} of a LUT must not be complemented`;
  }
  return undefined;
}

function fromGates(source: Network): Network {
  return lutsFromGates(source, lut);
}

/** Networks of look-up tables. */
export const lut: Dialect = {
  name: 'lut',
  summary: `Look-up tables of up to ${MAX_LUT_INPUTS} inputs, with no complemented edges`,
  arity: 0,
  check,
  lowerFrom: { aig: fromGates, xaig: fromGates, mig: fromGates },
  lowerTo: { aig: gatesFromTables },
};
