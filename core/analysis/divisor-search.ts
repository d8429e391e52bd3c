/**
 * Finds the divisors of a window: the gates outside it whose fanins are all inside, and none in the MFFC.
 * The divisors over the nodes of one *wave* make the next.
 */
import type { Editor } from '../ir/editor.js';
import type { Fanouts } from '../ir/fanouts.js';
import { GateView } from '../ir/gate-view.js';
import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import type { Window } from './window.js';

/** The fanouts of a node that has more than this many are found by hashing, and not by walking its list. */
const HIGH_FANOUT = 12;
/** Hashing misses a gate over a walked node and a later one. No node is later than the cone, so there the limit can be lower. */
const HIGH_FANOUT_IN_CONE = 5;
/** Without scopes, hashing tries each pair of such nodes. So with each of them the limit rises by the cost of a look-up. */
const LINKS_PER_LOOK_UP = 4;
const MAX_HIGH_FANOUT_NODES = 14;
const LONGEST_LIST = HIGH_FANOUT + LINKS_PER_LOOK_UP * MAX_HIGH_FANOUT_NODES;

export class DivisorSearch {
  private readonly network: Network;
  private readonly fanouts: Fanouts;
  private readonly view: GateView;
  private found = new Int32Array(0);
  private readonly highFanoutNodes = new Int32Array(MAX_HIGH_FANOUT_NODES + 1);
  private highFanoutCount = 0;
  private maxSize = 0;
  private scopes: Int32Array | undefined = undefined;

  constructor(
    private readonly window: Window,
    private readonly editor: Editor,
  ) {
    this.network = editor.network;
    this.fanouts = editor.fanouts();
    this.view = new GateView(editor.network);
  }

  /**
   * Adds divisors until there are none or the window has `maxSize` nodes. `scopes` may give each node of the window a set of
   * bits. A divisor then gets those that all its fanins have, and is added only if there are any.
   */
  run(maxSize: number, scopes: Int32Array | undefined): void {
    const { window } = this;
    this.maxSize = maxSize;
    this.scopes = scopes;
    this.highFanoutCount = 0;
    for (let start = 0; start < window.size && window.size < maxSize;) {
      const end = window.size;
      const paired = this.highFanoutCount;
      if (this.found.length <= LONGEST_LIST * end) this.found = new Int32Array(2 * LONGEST_LIST * end);
      const count = this.network.binary ? this.walk(start, end) : this.walkAll(start, end);
      for (let i = 0; i < count; i++) this.consider(this.found[i]);
      if (this.highFanoutCount > Math.max(paired, 1)) this.pairHighFanoutNodes(paired);
      start = end;
    }
  }

  /** Lists in `found` the two-input fanouts of some nodes that lie outside the window and whose other fanin lies inside. */
  private walk(start: number, end: number): number {
    const { found, scopes } = this;
    const { nodes, fanoutCounts, inMffc } = this.window;
    const { places, base } = this.window.index;
    const { fanins, refs } = this.network;
    const { first, next } = this.fanouts;
    let high = this.highFanoutCount;
    let limit = start === 0 ? HIGH_FANOUT_IN_CONE : HIGH_FANOUT + LINKS_PER_LOOK_UP * high;
    let count = 0;
    for (let i = start; i < end; i++) {
      const node = nodes[i];
      // Counting the links lets the processor see the end of a list before it has loaded them.
      let links = refs[node] & -(Number(refs[node] > fanoutCounts[i]) & ~inMffc[i]);
      if (scopes !== undefined) links &= -Number(scopes[i] !== 0);
      if (links > limit) {
        if (high === MAX_HIGH_FANOUT_NODES) continue;
        this.highFanoutNodes[high++] = i;
        if (scopes === undefined) limit += LINKS_PER_LOOK_UP;
        continue;
      }
      for (let slot = first[node]; links > 0; links--, slot = next[slot]) {
        found[count] = slot >> 1;
        // The unused slot of an output holds the constant, which is in no window.
        count += Number(places[fanins[slot ^ 1] >> 1] >= base) & Number(places[slot >> 1] < base);
      }
    }
    this.highFanoutCount = high;
    return count;
  }

  /** Lists in `found` all gates that read some nodes. Those over a high-fanout node are found through their other operands. */
  private walkAll(start: number, end: number): number {
    const { network, found, scopes } = this;
    const { nodes, inMffc } = this.window;
    const { first, next } = this.fanouts;
    let count = 0;
    for (let i = start; i < end; i++) {
      if (inMffc[i] === 1 || network.refs[nodes[i]] > HIGH_FANOUT || (scopes !== undefined && scopes[i] === 0))
        continue;
      for (let slot = first[nodes[i]]; slot !== 0; slot = next[slot])
        if (network.isGate(network.ownerOf(slot))) found[count++] = network.ownerOf(slot);
    }
    return count;
  }

  /** Looks up the gates over each high-fanout node from number `start` on and an earlier one. */
  private pairHighFanoutNodes(start: number): void {
    const { highFanoutNodes, scopes, window, found } = this;
    for (let i = start; i < this.highFanoutCount; i++) {
      for (let j = 0; j < i; j++) {
        const a = highFanoutNodes[i];
        const b = highFanoutNodes[j];
        if (scopes !== undefined && (scopes[a] & scopes[b]) === 0) continue;
        const count = this.editor.gatesOver(window.nodes[a], window.nodes[b], found);
        for (let gate = 0; gate < count; gate++) this.consider(found[gate]);
      }
    }
  }

  private consider(gate: NodeId): void {
    const { window, view, scopes } = this;
    if (window.indexOf(gate) >= 0 || window.size >= this.maxSize) return;
    view.read(gate);
    const a = window.indexOf(view.a >> 1);
    const b = window.indexOf(view.b >> 1);
    const c = view.kind < 0 ? a : window.indexOf(view.kind >> 1);
    if ((a | b | c) < 0 || (window.inMffc[a] | window.inMffc[b] | window.inMffc[c]) !== 0) return;
    if (scopes !== undefined) {
      scopes[window.size] = scopes[a] & scopes[b] & scopes[c];
      if (scopes[window.size] === 0) return;
    }
    window.addDivisor(gate);
  }
}
