/**
 * One description of the gates of all hashed dialects, so that windows, drafts and libraries are written once. A gate is
 * two operands and a *third*. For a majority that is one more literal; otherwise it says what is done with the two.
 */
import type { NodeId } from './literal.js';
import { type Network, Op } from './network.js';

export const AND = -1;
export const OR = -2;
export const XOR = -3;

/** The value of a gate over literals whose node n has its word at `stride * n + offset`. */
export function gateWord(
  words: Int32Array,
  stride: number,
  offset: number,
  a: number,
  b: number,
  third: number,
): number {
  const x = words[(a >> 1) * stride + offset] ^ -(a & 1);
  const y = words[(b >> 1) * stride + offset] ^ -(b & 1);
  if (third < 0) return third === AND ? x & y : third === XOR ? x ^ y : x | y;
  return (x & y) | ((x | y) & (words[(third >> 1) * stride + offset] ^ -(third & 1)));
}

/** Reads gates in that form. A majority with a constant operand is an AND or an OR, so no operand is the constant. */
export class GateView {
  a = 0;
  b = 0;
  third = AND;

  constructor(private readonly network: Network) {}

  read(gate: NodeId): void {
    const { network } = this;
    const { fanins } = network;
    if (network.binary) {
      this.a = fanins[gate << 1];
      this.b = fanins[(gate << 1) + 1];
      this.third = network.op(gate) === Op.Xor ? XOR : AND;
      return;
    }
    const slot = network.starts[gate];
    const last = fanins[slot + 2];
    const third = fanins[slot] < 2 ? fanins[slot] : fanins[slot + 1] < 2 ? fanins[slot + 1] : last;
    this.a = fanins[slot] < 2 ? last : fanins[slot];
    this.b = fanins[slot + 1] < 2 ? last : fanins[slot + 1];
    this.third = third < 2 ? AND - third : third;
  }
}
