import { convertGates, Rebuild } from '../../core/ir/copy.js';
import { isTrivial, type NodeId } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { aig } from '../aig/aig.js';

function check(network: Network, node: NodeId): string | undefined {
  if (!network.isGate(node)) return undefined;
  if (network.op(node) !== Op.And && network.op(node) !== Op.Xor) return 'every gate must be an AND or an XOR';
  if (!isTrivial(network.fanin(node, 0), network.fanin(node, 1))) return undefined;
  return 'a gate must read two different nodes, and not the constant';
}

/** Whether a gate of an AIG is !(x & y) & !(!x & !y), which is x ^ y. With y complemented that is the other such shape. */
function isXor(network: Network, gate: NodeId): boolean {
  const a = network.fanin(gate, 0);
  const b = network.fanin(gate, 1);
  if ((a & b & 1) === 0 || !network.isGate(a >> 1) || !network.isGate(b >> 1)) return false;
  const x = network.fanin(a >> 1, 0) ^ 1;
  const y = network.fanin(a >> 1, 1) ^ 1;
  const first = network.fanin(b >> 1, 0);
  return (first === x || first === y) && (first ^ network.fanin(b >> 1, 1)) === (x ^ y);
}

/** An inner AND of an XOR stays where something else reads it. `rewrite` finds the XORs that have other shapes. */
function extractXors(source: Network): Network {
  const rebuild = new Rebuild(source, xaig, source.size);
  const { editor, images } = rebuild;
  const gates = sortGates(source);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    const operandsOf = isXor(source, gate) ? source.fanin(gate, 0) >> 1 : gate;
    const a = rebuild.imageOf(source.fanin(operandsOf, 0));
    images[gate] = editor.gate(operandsOf === gate ? Op.And : Op.Xor, a, rebuild.imageOf(source.fanin(operandsOf, 1)));
  }
  return rebuild.finish();
}

/** The and-inverter graph with XOR gates. */
export const xaig: Dialect = {
  name: 'xaig',
  summary: 'Two-input ANDs and XORs with complemented edges, structurally hashed',
  arity: 2,
  xors: true,
  check,
  lowerFrom: { aig: extractXors },
  lowerTo: { aig: (source) => convertGates(source, aig) },
};
