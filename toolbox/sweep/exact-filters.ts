/**
 * The filters that never change the result. The MFFC of most gates is only the gate itself. Replacing such a gate pays
 * only if another node is equivalent to it or to its complement, and simulation rules that out for most of them without
 * a look at any cut.
 */
import { hasLowFanoutFanin } from '../../core/analysis/mffc.js';
import { type Signatures, signaturesAnalysis } from '../../core/analysis/signatures.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import type { Prices } from '../../core/pass/sweep/prices.js';
import { Filter } from '../../core/pass/sweep/filter.js';
import { powerOfTwoAbove } from '../../core/support/bits.js';

const SEEN = 1;
const SEEN_AGAIN = 2;

/** Skips the roots whose MFFC is only the root. For a generator that never looks for an equivalent node. */
export class MffcFilter extends Filter {
  constructor(private readonly network: Network) {
    super();
  }

  override skips(root: NodeId): boolean {
    return !hasLowFanoutFanin(this.network, root, 1);
  }
}

/** Skips the roots with a unique signature, unless a fanin is a gate with at most `maxFanouts` fanouts. */
export class SignatureFilter extends Filter {
  private readonly network: Network;
  private readonly signatures: Signatures;
  /**
   * Two bits, `SEEN` and `SEEN_AGAIN`, for each hash of a signature. Collisions and removed gates only make the filter
   * skip less.
   */
  private readonly occurrences: Int32Array;

  constructor(
    context: KernelContext,
    private readonly prices: Prices,
    private readonly maxFanouts: number,
  ) {
    super();
    const { network } = context;
    this.network = network;
    this.signatures = context.get(signaturesAnalysis);
    this.occurrences = new Int32Array(powerOfTwoAbove(network.gateCount + network.inputs.length));
    for (let node = 0; node < network.size; node++) {
      if (!network.isDead(node) && network.op(node) !== Op.Output) this.added(node);
    }
  }

  override skips(root: NodeId): boolean {
    const { network, prices } = this;
    if (hasLowFanoutFanin(network, root, this.maxFanouts)) return false;
    // The dearer of an AND and an XOR may give way to the other.
    if (prices.xor !== prices.gate && (network.op(root) === Op.Xor) === prices.xor > prices.gate) return false;
    const hash = this.signatures.hash(root);
    return ((this.occurrences[this.wordOf(hash)] >> (2 * hash)) & SEEN_AGAIN) === 0;
  }

  override added(node: NodeId): void {
    const hash = this.signatures.hash(node);
    const word = this.wordOf(hash);
    const seen = (this.occurrences[word] >> (2 * hash)) & SEEN;
    this.occurrences[word] |= (seen === 0 ? SEEN : SEEN_AGAIN) << (2 * hash);
  }

  private wordOf(hash: number): number {
    return (hash >>> 4) & (this.occurrences.length - 1);
  }
}
