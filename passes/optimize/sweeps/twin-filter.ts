/**
 * Most gates free nothing but themselves when they go. Replacing such a gate pays only if another node already has
 * its function or the complement, and simulation rules that out for most of them without a look at any cut.
 */
import { type Signatures, signaturesAnalysis } from '../../../core/analysis/signatures.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { type Network, Op } from '../../../core/ir/network.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import type { Prices } from '../../../core/pass/sweep/prices.js';
import { Filter } from '../../../core/pass/sweep/filter.js';
import { powerOfTwoAbove } from '../../../core/support/bits.js';

const SEEN = 1;
const SEEN_AGAIN = 2;

/** Whether `root` reads a gate with at most `fanouts` fanouts. With 1: whether it can free more than itself. */
export function hasThinFanin(network: Network, root: NodeId, maxFanouts: number): boolean {
  for (let slot = network.firstSlot(root), end = network.endSlot(root); slot < end; slot++) {
    const source = network.fanins[slot] >> 1;
    if (network.refs[source] <= maxFanouts && network.isGate(source)) return true;
  }
  return false;
}

/** For a generator that never looks for a twin, and so needs no simulation. */
export class ThinFilter extends Filter {
  constructor(private readonly network: Network) {
    super();
  }

  override skips(root: NodeId): boolean {
    return !hasThinFanin(this.network, root, 1);
  }
}

/** A root is visited if it reads a gate with at most `thin` fanouts. */
export class TwinFilter extends Filter {
  private readonly network: Network;
  private readonly signatures: Signatures;
  /** Two bits for each hash value. Collisions and removed gates only make it skip less. */
  private readonly sightings: Int32Array;

  constructor(
    context: KernelContext,
    private readonly prices: Prices,
    private readonly thin: number,
  ) {
    super();
    const { network } = context;
    this.network = network;
    this.signatures = context.get(signaturesAnalysis);
    this.sightings = new Int32Array(powerOfTwoAbove(network.gateCount + network.inputs.length));
    for (let node = 0; node < network.size; node++) {
      if (!network.isDead(node) && network.op(node) !== Op.Output) this.added(node);
    }
  }

  override skips(root: NodeId): boolean {
    const { network, prices } = this;
    if (hasThinFanin(network, root, this.thin)) return false;
    // A dear XOR may give way to one AND.
    if (prices.xor > prices.gate && network.op(root) === Op.Xor) return false;
    const hash = this.signatures.hash(root);
    return ((this.sightings[this.wordOf(hash)] >> (2 * hash)) & SEEN_AGAIN) === 0;
  }

  override added(node: NodeId): void {
    const hash = this.signatures.hash(node);
    const word = this.wordOf(hash);
    const seen = (this.sightings[word] >> (2 * hash)) & SEEN;
    this.sightings[word] |= (seen === 0 ? SEEN : SEEN_AGAIN) << (2 * hash);
  }

  private wordOf(hash: number): number {
    return (hash >>> 4) & (this.sightings.length - 1);
  }
}
