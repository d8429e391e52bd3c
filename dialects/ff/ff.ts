/**
 * A network of factored forms, stored by their operators. Each gate is an AND of any width, and with complemented edges
 * also an OR. A form is a tree of such gates: it ends at inputs and at gates with several fanouts, which are the roots
 * of other forms, and each edge from one of those is a literal.
 */
import { Rebuild } from '../../core/ir/copy.js';
import type { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, type NodeId, TRUE } from '../../core/ir/literal.js';
import { type Dialect, type Network, Op } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { IntList } from '../../core/support/arrays.js';
import { aig } from '../aig/aig.js';
import { popAnd } from '../aig/gates.js';

export function operandsOf(network: Network, gate: NodeId): Lit[] {
  const operands: Lit[] = [];
  for (let i = 0; i < network.arity(gate); i++) operands.push(network.fanin(gate, i));
  return operands;
}

/** Whether the node is an operator inside the form of its one fanout. */
export function isInside(network: Network, node: NodeId): boolean {
  return network.isGate(node) && network.refs[node] === 1;
}

function check(network: Network, node: NodeId): string | undefined {
  if (!network.isGate(node)) return undefined;
  if (network.op(node) !== Op.And) return 'every gate must be an AND';
  const nodes = new Set(operandsOf(network, node).map((lit) => lit >> 1));
  if (nodes.size >= 2 && nodes.size === network.arity(node) && !nodes.has(0)) return undefined;
  return 'an AND must read two or more different nodes, and not the constant';
}

function conjunction(editor: Editor, operands: readonly Lit[]): Lit {
  if (operands.length === 2 && Math.min(operands[0], operands[1]) > TRUE && (operands[0] ^ operands[1]) > 1)
    return editor.wideGate(Op.And, operands, 2);
  const distinct = new Set(operands);
  distinct.delete(TRUE);
  if (distinct.has(FALSE) || operands.some((lit) => lit > TRUE && distinct.has((lit ^ 1) as Lit))) return FALSE;
  const [first = TRUE] = distinct;
  return distinct.size < 2 ? first : editor.wideGate(Op.And, [...distinct], distinct.size);
}

export function formsOf(source: Network): Network {
  const rebuild = new Rebuild(source, ff, source.size);
  const { editor, images } = rebuild;
  const merged = new Uint8Array(source.size);
  const gates = sortGates(source).view();
  for (const gate of gates)
    for (const lit of operandsOf(source, gate)) if ((lit & 1) === 0 && isInside(source, lit >> 1)) merged[lit >> 1] = 1;
  for (const gate of gates.filter((node) => merged[node] === 0)) {
    const edges = operandsOf(source, gate);
    for (const lit of edges) if (merged[lit >> 1] === 1) edges.push(...operandsOf(source, lit >> 1));
    const operands = edges.filter((lit) => merged[lit >> 1] === 0).map((lit) => rebuild.imageOf(lit));
    images[gate] = conjunction(editor, operands);
  }
  return rebuild.finish();
}

function toAig(source: Network): Network {
  const rebuild = new Rebuild(source, aig, 2 * source.size);
  const { editor, images } = rebuild;
  const stack = new IntList();
  for (const gate of sortGates(source).view()) {
    for (const lit of operandsOf(source, gate)) stack.push(rebuild.imageOf(lit));
    images[gate] = popAnd(editor, stack, source.arity(gate));
  }
  return rebuild.finish();
}

export const ff: Dialect = {
  name: 'ff',
  summary: 'Factored forms, as trees of ANDs of any width with complemented edges',
  arity: 0,
  wideAnds: true,
  check,
  lowerFrom: { aig: formsOf },
  lowerTo: { aig: toAig },
};
