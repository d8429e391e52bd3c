import { EditListener } from '../ir/events.js';
import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { copyInts, extended, IntList, uninitialised } from '../support/arrays.js';
import type { Real } from '../support/bits.js';

const AHEAD = 0;
const WANTED = 1;
const DONE = 2;

/**
 * A topological walk over a network that is edited as it goes. Nodes behind the cursor are *done*, and a done gate's
 * fanins are done. Replacing the gate at the cursor changes only its transitive fanout, so it never touches a done
 * gate.
 *
 *       passed         pulled          itinerary
 *     a  b  c  d  |  (a stack)  |  f  g  h  ...
 *                 ^ the cursor
 */
export class Cursor extends EditListener {
  /** The done gates, in order. Some may have died since. */
  passed = new IntList();
  private states = new Uint8Array(0);
  private readonly pulled = new IntList();
  private itinerary: Int32Array = new Int32Array(0);
  private position = 0;

  constructor(private readonly network: Network) {
    super();
  }

  /** Starts a walk that goes to each of `wanted` in turn, fanins first, and then past the rest of `gates`. */
  start(wanted: IntList, gates: IntList): void {
    const { network } = this;
    const rest = wanted === gates ? 0 : gates.length;
    const itinerary = (this.itinerary = uninitialised(wanted.length + rest));
    const states = (this.states = new Uint8Array(network.capacity));
    this.passed = new IntList(gates.length + (gates.length >> 2));
    this.position = 0;
    copyInts(wanted.items, 0, itinerary, 0, wanted.length);
    copyInts(gates.items, 0, itinerary, wanted.length, rest);
    for (let i = 0; i < wanted.length; i++) states[wanted.items[i]] = WANTED;
    for (let i = 0; i < network.inputs.length; i++) states[network.inputs.items[i]] = DONE;
    states[0] = DONE;
  }

  /** How far the walk has come, from 0 to 1. */
  get progress(): Real {
    return this.position / Math.max(this.itinerary.length, 1);
  }

  isDone(node: NodeId): boolean {
    return this.states[node] === DONE;
  }

  /** Whether the gate is one to visit. Gates made during the walk never are. */
  wants(gate: NodeId): boolean {
    return this.states[gate] === WANTED;
  }

  /** The next gate, whose fanins are all done, or 0 at the end. The caller passes or replaces it. */
  next(): NodeId {
    const { network, pulled, states } = this;
    while (pulled.length > 0 || this.position < this.itinerary.length) {
      const node = pulled.length > 0 ? pulled.pop() : this.itinerary[this.position++];
      if (states[node] === DONE || !network.isGate(node)) continue;
      const { fanins } = network;
      if (network.binary && (states[fanins[2 * node] >> 1] & states[fanins[2 * node + 1] >> 1]) === DONE) return node;
      const end = network.endSlot(node);
      let slot = network.firstSlot(node);
      while (slot < end && states[network.fanins[slot] >> 1] === DONE) slot++;
      if (slot === end) return node;
      pulled.push(node);
      pulled.push(network.fanins[slot] >> 1);
    }
    return 0;
  }

  pass(gate: NodeId): void {
    this.states[gate] = DONE;
    this.passed.push(gate);
  }

  /** Makes the gates in the cone of `node` that are not done the next ones of the walk. */
  pull(node: NodeId): void {
    this.pulled.push(node);
  }

  override grown(): void {
    this.states = extended(this.states, this.network.capacity);
  }

  override added(node: NodeId): void {
    this.states[node] = AHEAD;
  }
}
