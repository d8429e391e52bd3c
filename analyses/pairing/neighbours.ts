/** What a cut point reads and what reads it. That tells apart registers with one next value, and finds a changed register's partner. */
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { lowestBit } from '../../core/support/bits.js';
import type { CutPoint } from './cut-points.js';

/** Positions among the inputs and the outputs of the network. */
export interface Neighbours {
  /** The inputs in the cones of the cut point's sinks. */
  readonly support: number[];
  /** The outputs in whose cones its sources are. */
  readonly fanout: number[];
}

function eachBit(word: number, visit: (bit: number) => void): void {
  for (let rest = word; rest !== 0; rest &= rest - 1) visit(lowestBit(rest));
}

/** For an AIG. It follows 32 cut points at once, one in each bit. */
export function neighboursOf(network: Network, points: readonly CutPoint[]): Neighbours[] {
  const { fanins, inputs, outputs } = network;
  const gates = sortGates(network).view();
  const found = points.map((): Neighbours => ({ support: [], fanout: [] }));
  const [reached, needed] = [new Int32Array(network.size), new Int32Array(network.size)];
  for (let first = 0; first < points.length; first += 32) {
    reached.fill(0);
    needed.fill(0);
    points.slice(first, first + 32).forEach(({ sources, sinks }, bit) => {
      for (const { position } of sources) reached[inputs.items[position]] |= 1 << bit;
      for (const { position } of sinks) needed[network.driver(position) >> 1] |= 1 << bit;
    });
    for (const gate of gates) reached[gate] = reached[fanins[2 * gate] >> 1] | reached[fanins[2 * gate + 1] >> 1];
    for (let i = gates.length - 1; i >= 0; i--) {
      needed[fanins[2 * gates[i]] >> 1] |= needed[gates[i]];
      needed[fanins[2 * gates[i] + 1] >> 1] |= needed[gates[i]];
    }
    for (let i = 0; i < inputs.length; i++)
      eachBit(needed[inputs.items[i]], (bit) => found[first + bit].support.push(i));
    for (let i = 0; i < outputs.length; i++)
      eachBit(reached[network.driver(i) >> 1], (bit) => found[first + bit].fanout.push(i));
  }
  return found;
}
