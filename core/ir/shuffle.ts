import { IntList } from '../support/arrays.js';
import type { Random } from '../support/random.js';
import { Fanouts } from './fanouts.js';
import type { NodeId } from './literal.js';
import type { Network } from './network.js';

/** The fanouts of a node that has more than this many are not looked at. */
const HIGH_FANOUT = 16;

class Shuffler {
  readonly sorted = new IntList();
  private readonly placed: Uint8Array;
  /** For each node: the length of the list when it was last placed or read, or 0. */
  private readonly touched: Int32Array;
  private readonly fanouts: Fanouts;
  private readonly path = new IntList();

  constructor(
    private readonly network: Network,
    private readonly random: Random,
    private readonly reach: number,
  ) {
    this.placed = new Uint8Array(network.size);
    this.touched = new Int32Array(network.size);
    this.fanouts = new Fanouts(network);
  }

  place(root: NodeId): void {
    const { network, path, sorted } = this;
    for (path.push(root); path.length > 0;) {
      const node = path.top();
      const waiting = this.isReady(node) ? 0 : this.waitingFanin(node);
      if (waiting > 0) {
        path.push(waiting);
        continue;
      }
      path.pop();
      if (this.isReady(node)) continue;
      let next = sorted.length;
      for (this.append(node); next < sorted.length; next++) {
        const gate = sorted.items[next];
        this.appendFanouts(gate);
        for (let i = 0; i < network.arity(gate); i++) this.appendFanouts(network.fanin(gate, i) >> 1);
      }
    }
  }

  private isReady(node: NodeId): boolean {
    return this.placed[node] === 1 || !this.network.isGate(node);
  }

  /** A random fanin that is still to be placed, or 0. */
  private waitingFanin(gate: NodeId): NodeId {
    const arity = this.network.arity(gate);
    const start = this.random.below(Math.max(arity, 1));
    for (let i = 0; i < arity; i++) {
      const fanin = this.network.fanin(gate, (start + i) % arity) >> 1;
      if (!this.isReady(fanin)) return fanin;
    }
    return 0;
  }

  private append(gate: NodeId): void {
    const { network, sorted, touched } = this;
    this.placed[gate] = 1;
    sorted.push(gate);
    touched[gate] = sorted.length;
    for (let i = 0; i < network.arity(gate); i++) touched[network.fanin(gate, i) >> 1] = sorted.length;
  }

  /** Appends the fanouts of `node` all of whose fanins were placed or read within the last `reach` gates. */
  private appendFanouts(node: NodeId): void {
    const { network, touched } = this;
    const { first, next } = this.fanouts;
    if (network.refs[node] > HIGH_FANOUT) return;
    for (let slot = first[node]; slot !== 0; slot = next[slot]) {
      const fanout = network.ownerOf(slot);
      const since = Math.max(this.sorted.length - this.reach, 0);
      let isNear = !this.isReady(fanout);
      for (let i = 0; isNear && i < network.arity(fanout); i++) isNear = touched[network.fanin(fanout, i) >> 1] > since;
      if (isNear) this.append(fanout);
    }
  }
}

/**
 * The gates, fanins first, in a random depth-first order. A gate follows at once if the last `reach` gates hold or read all
 * its fanins, so runs of about that length have few ports. No path leaves a run and comes back to it, so any other logic
 * with the same ports can take its place.
 */
export function shuffledGates(network: Network, random: Random, reach: number): IntList {
  const shuffler = new Shuffler(network, random, reach);
  const count = network.outputs.length;
  const start = random.below(Math.max(count, 1));
  // Neighbouring outputs tend to share logic.
  const step = random.below(2) === 0 ? 1 : count - 1;
  for (let i = 0, output = start; i < count; i++, output = (output + step) % count)
    shuffler.place(network.driver(output) >> 1);
  return shuffler.sorted;
}
