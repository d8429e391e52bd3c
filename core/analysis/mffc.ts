import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { IntList } from '../support/arrays.js';

/**
 * Whether a fanin of `root` is a gate with at most `maxFanouts` fanouts. With 1: whether the root's MFFC is more than
 * the root.
 */
export function hasLowFanoutFanin(network: Network, root: NodeId, maxFanouts: number): boolean {
  if (network.binary) {
    const { fanins, refs } = network;
    const a = fanins[2 * root] >> 1;
    const b = fanins[2 * root + 1] >> 1;
    // One branch for all conditions, since each by itself is hard to predict.
    const first = Number(refs[a] <= maxFanouts) & Number(network.isGate(a));
    return (first | (Number(refs[b] <= maxFanouts) & Number(network.isGate(b)))) !== 0;
  }
  for (let slot = network.firstSlot(root), end = network.endSlot(root); slot < end; slot++) {
    const source = network.fanins[slot] >> 1;
    if (network.refs[source] <= maxFanouts && network.isGate(source)) return true;
  }
  return false;
}

/** Finds maximum fanout-free cones, in any dialect: the gates that would die with a root. A `Window` has that above a cut. */
export class Mffc {
  private readonly gates = new IntList();

  /** For the gates of `network`. */
  constructor(private readonly network: Network) {}

  /** Collects the MFFC of the gate `root`, and returns its size. */
  collect(root: NodeId): number {
    const { network, gates } = this;
    const { refs, fanins } = network;
    gates.clear();
    if (network.isGate(root)) gates.push(root);
    for (let i = 0; i < gates.length; i++) {
      for (let slot = network.firstSlot(gates.items[i]), end = network.endSlot(gates.items[i]); slot < end; slot++) {
        const source = fanins[slot] >> 1;
        if (--refs[source] === 0 && network.isGate(source)) gates.push(source);
      }
    }
    for (let i = 0; i < gates.length; i++)
      for (let slot = network.firstSlot(gates.items[i]), end = network.endSlot(gates.items[i]); slot < end; slot++)
        refs[fanins[slot] >> 1]++;
    return gates.length;
  }

  /** A gate of the last MFFC. The root is number 0, and each gate comes before its fanins. */
  gate(index: number): NodeId {
    return this.gates.items[index];
  }
}
