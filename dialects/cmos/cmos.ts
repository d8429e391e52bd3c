/**
 * Static CMOS. A gate is one stage: a series-parallel pull-down network and its dual as the pull-up. It is stored as a
 * table with one fanin for each pull-down transistor, in their order, so the table also gives the structure.
 */
import type { NodeId } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';
import { gatesFromTables } from '../aig/from-tables.js';
import { operandsOf } from '../ff/ff.js';
import { stagesOf } from './from-forms.js';
import { PullDowns } from './series-parallel.js';

export const USUAL_STACK = 4;

const found = new WeakMap<Network, PullDowns>();

export function pullDownsOf(network: Network): PullDowns {
  if (!found.has(network)) found.set(network, new PullDowns(network.functions));
  return found.get(network) as PullDowns;
}

export function transistorCount(network: Network): number {
  let count = 0;
  for (let node = 1; node < network.size; node++) if (network.isGate(node)) count += 2 * network.arity(node);
  return count;
}

function check(network: Network, node: NodeId): string | undefined {
  const isGate = network.isGate(node);
  if (operandsOf(network, node).some((lit) => (lit < 2 ? isGate : lit & 1)))
    return 'an edge must not be complemented, nor a stage read the constant';
  if (!isGate) return undefined;
  const id = network.functionOf(node);
  const { functions } = network;
  const isTable =
    network.op(node) >= Op.Table && id < functions.size && functions.variablesOf(id) === network.arity(node);
  if (isTable && network.arity(node) > 0 && pullDownsOf(network).of(id) !== undefined) return undefined;
  return 'a stage must be the complement of a series-parallel form that reads its operands once each, in order';
}

export const cmos: Dialect = {
  name: 'cmos',
  summary: 'Static CMOS stages, each a series-parallel pull-down network and its dual',
  arity: 0,
  check,
  lowerFrom: { ff: (source) => stagesOf(source, cmos, USUAL_STACK) },
  lowerTo: { aig: gatesFromTables },
};
