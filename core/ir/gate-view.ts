import { AND, XOR } from '../logic/gate.js';
import type { NodeId } from './literal.js';
import { type Network, Op } from './network.js';

/** Reads gates in the form of logic/gate.ts. A majority with a constant operand is an AND or an OR, so no operand is the constant. */
export class GateView {
  a = 0;
  b = 0;
  kind = AND;

  constructor(private readonly network: Network) {}

  read(gate: NodeId): void {
    const { network } = this;
    const { fanins } = network;
    if (network.binary) {
      this.a = fanins[gate << 1];
      this.b = fanins[(gate << 1) + 1];
      this.kind = network.op(gate) === Op.Xor ? XOR : AND;
      return;
    }
    const slot = network.starts[gate];
    const last = fanins[slot + 2];
    // The constant operand if there is one, and else the last.
    const third = fanins[slot] < 2 ? fanins[slot] : fanins[slot + 1] < 2 ? fanins[slot + 1] : last;
    this.a = fanins[slot] < 2 ? last : fanins[slot];
    this.b = fanins[slot + 1] < 2 ? last : fanins[slot + 1];
    this.kind = third < 2 ? AND - third : third;
  }
}
