import { AND, XOR } from '../logic/gate.js';
import type { NodeId } from './literal.js';
import { type Network, Op } from './network.js';

/**
 * Reads the hashed gates of any dialect as two operands and a kind. A majority with a constant operand is an AND or an OR, so
 * no operand is the constant. For the gates of a dialect's own, the kind tells only whether there is a third operand.
 */
export class GateView {
  /** The first operand of the gate that was read last. */
  a = 0;
  /** Its second operand. */
  b = 0;
  /** `AND`, `OR`, `XOR`, or the third operand of a majority. */
  kind = AND;

  /** For the gates of `network`. */
  constructor(private readonly network: Network) {}

  /** Sets `a`, `b` and `kind`. */
  read(gate: NodeId): void {
    const { network } = this;
    const { fanins } = network;
    if (network.binary) {
      this.a = fanins[gate << 1];
      this.b = fanins[(gate << 1) + 1];
      this.kind = network.op(gate) === Op.Xor ? XOR : AND;
    } else {
      this.readThree(gate);
    }
  }

  /** Apart from `read`, so that the compiler inlines that. */
  private readThree(gate: NodeId): void {
    const { network } = this;
    const { fanins } = network;
    const slot = network.starts[gate];
    const last = fanins[slot + 2];
    // The constant operand if there is one, and else the last.
    const third = fanins[slot] < 2 ? fanins[slot] : fanins[slot + 1] < 2 ? fanins[slot + 1] : last;
    this.a = fanins[slot] < 2 ? last : fanins[slot];
    this.b = fanins[slot + 1] < 2 ? last : fanins[slot + 1];
    this.kind = third < 2 ? AND - third : third;
  }
}
