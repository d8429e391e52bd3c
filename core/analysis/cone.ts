/** One cone of an AIG at a time, for code that is not on a hot path. */
import type { Lit, NodeId } from '../ir/literal.js';
import { type Network, Op } from '../ir/network.js';
import { AND, gateWord } from '../logic/gate.js';
import { variableWord, wordCount } from '../logic/truth.js';
import { Window } from './window.js';

/** The inputs in the cone of `lit`, by node number. */
export function supportIn(network: Network, lit: Lit): NodeId[] {
  const cone = new Set([lit >> 1]);
  for (const node of cone) for (let i = 0; i < network.arity(node); i++) cone.add(network.fanin(node, i) >> 1);
  return [...cone].filter((node) => network.op(node) === Op.Input).toSorted((a, b) => a - b);
}

/** The truth table of `lit` over its support. */
export function simulateCone(network: Network, lit: Lit, support: readonly NodeId[]): Int32Array {
  if (!network.isGate(lit >> 1)) return Int32Array.of((lit < 2 ? 0 : variableWord(0, 0)) ^ -(lit & 1));
  const window = new Window(network);
  window.open(lit >> 1, support, support.length);
  const { fanins, size } = window;
  const values = new Int32Array(size);
  return Int32Array.from({ length: wordCount(support.length) }, (_, word) => {
    for (let i = 0; i < support.length; i++) values[i] = variableWord(i, word);
    for (let i = support.length; i < size; i++)
      values[i] = gateWord(values, 1, 0, fanins[2 * i], fanins[2 * i + 1], AND);
    return values[size - 1] ^ -(lit & 1);
  });
}
