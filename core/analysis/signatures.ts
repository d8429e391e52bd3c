import { type Lit, type NodeId, nodeOf } from '../ir/literal.js';
import { Op } from '../ir/network.js';
import { mix } from '../support/bits.js';
import type { Analysis, CacheEntry } from './cache.js';
import { ForwardRepair } from './forward-repair.js';
import { SIMULATION_WORDS, Simulator } from './simulator.js';

/** New gates are simulated at once, which keeps their fanouts valid, until this many have gone unread. */
const MAX_UNREAD = 1024;

/**
 * The value of every node under fixed random patterns. Nodes with different signatures have different functions. A
 * replacement that keeps the function costs only the simulation of its new gates.
 */
export class Signatures extends ForwardRepair {
  private readonly simulator: Simulator;
  private readonly seed: number;
  /** How many gates were added since a value was last asked for. */
  private unread = 0;

  /** @internal */
  constructor(context: CacheEntry) {
    super(context);
    this.seed = context.seed;
    this.simulator = new Simulator(this.network, this.network.capacity);
    for (let i = 0; i < this.network.inputs.length; i++) this.simulator.randomise(i, this.seed, 0);
  }

  /** Word 0 to 3 of the values under the 128 patterns. */
  word(lit: Lit, word: number): number {
    this.unread = 0;
    this.refresh(nodeOf(lit));
    return this.simulator.word(lit, word);
  }

  /** A hash of the signature that is the same for a node and for its complement. */
  hash(node: NodeId): number {
    this.unread = 0;
    if (!this.isFresh(node)) this.refresh(node);
    const { values } = this.simulator;
    const start = SIMULATION_WORDS * node;
    const flip = -(values[start] & 1);
    let hash = 1;
    for (let w = 0; w < SIMULATION_WORDS; w++) hash = mix(hash, values[start + w] ^ flip);
    return hash;
  }

  /** @internal */
  override grown(): void {
    super.grown();
    this.simulator.reserve(this.network.capacity);
  }

  /** @internal */
  override added(node: NodeId): void {
    const { network } = this;
    super.added(node);
    if (network.op(node) === Op.Input) this.simulator.randomise(network.inputs.length - 1, this.seed, 0);
    if (this.unread === MAX_UNREAD) return;
    this.unread++;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++) {
      if (!this.isFresh(network.fanins[slot] >> 1)) return;
    }
    this.refresh(node);
  }

  /** @internal */
  override rewired(node: NodeId, slot: number, previous: Lit): void {
    const source = this.network.fanins[slot] as Lit;
    let same = this.isFresh(nodeOf(source)) && this.isFresh(nodeOf(previous));
    for (let w = 0; same && w < SIMULATION_WORDS; w++) {
      same = this.simulator.word(source, w) === this.simulator.word(previous, w);
    }
    if (!same) this.invalidate(node);
  }

  /** @internal */
  protected compute(gate: NodeId): boolean {
    return this.simulator.evaluate(gate);
  }
}

/** For `context.get`. */
export const signaturesAnalysis: Analysis<Signatures> = {
  name: 'signatures',
  compute: (context: CacheEntry): Signatures => context.listen(new Signatures(context)),
};
