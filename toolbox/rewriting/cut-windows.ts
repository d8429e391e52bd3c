import { type Cuts, CUTS_PER_GATE } from '../../core/analysis/cuts.js';
import { NodeIndex } from '../../core/analysis/node-index.js';
import type { Editor } from '../../core/ir/editor.js';
import type { Fanouts } from '../../core/ir/fanouts.js';
import { GateView } from '../../core/ir/gate-view.js';
import { type Lit, literal, type NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import { AND, XOR } from '../../core/logic/gate.js';
import { lowestBit } from '../../core/support/bits.js';

export const MAX_WINDOW_NODES = 96;
/** The fanouts of a node that has more than this many are found by hashing, and not by walking its list. */
const HIGH_FANOUT = 8;
const UNEXPANDED = -1;
/** Stands for every node outside the windows, and is in no cut. */
const OUTSIDE = MAX_WINDOW_NODES;

/**
 * The windows of all the small cuts of one root at once. They overlap so much that opening each by itself would repeat
 * most of the work, so their nodes are numbered together, and each node carries the *set of cuts* that it belongs to.
 */
export class CutWindows {
  cutCount = 0;
  root = 0;
  size = 0;
  readonly nodes = new Int32Array(MAX_WINDOW_NODES);
  /** Local literals of the fanins of gate i, at 2i and 2i + 1. */
  readonly fanins = new Int32Array(2 * MAX_WINDOW_NODES);
  /** See `Window.kinds`. */
  readonly kinds = new Int32Array(MAX_WINDOW_NODES);
  /** For each node: its number of fanouts that are not known to be in the MFFC. */
  readonly fanoutCounts = new Int32Array(MAX_WINDOW_NODES);
  /** 1 for the gates of the root's MFFC. */
  readonly inMffc = new Uint8Array(OUTSIDE + 1);
  /**
   * One row of `MAX_WINDOW_NODES` for each cut, with the indices of the nodes of its window:
   *
   *     0        leafCounts[cut]        coneEnds[cut]      sizes[cut]
   *     | leaves | the cone, root last  | divisors         |
   */
  readonly members = new Uint8Array(CUTS_PER_GATE * MAX_WINDOW_NODES);
  readonly leafCounts = new Int32Array(CUTS_PER_GATE);
  readonly coneEnds = new Int32Array(CUTS_PER_GATE);
  readonly sizes = new Int32Array(CUTS_PER_GATE);
  /** For each node, the set of cuts that it is a member of. */
  readonly within = new Int32Array(OUTSIDE + 1);

  /** The set of cuts whose cones did not fit. */
  private overflowed = 0;
  private readonly network: Network;
  private readonly fanouts: Fanouts;
  private readonly index = new NodeIndex();
  private readonly view: GateView;
  private readonly queue = new Uint8Array(256);
  private queued = 0;
  private readonly found = new Int32Array(8);
  private readonly highFanoutNodes = new Uint8Array(256);

  constructor(
    private readonly editor: Editor,
    private readonly cuts: Cuts,
  ) {
    this.network = editor.network;
    this.fanouts = editor.fanouts();
    this.view = new GateView(editor.network);
  }

  literalOf(local: number): Lit {
    return literal(this.nodes[local >> 1], local & 1);
  }

  /** Returns the set of cuts whose windows are complete. */
  open(root: NodeId): number {
    const count = (this.cutCount = this.cuts.count(root));
    this.index.reset(this.size, this.network.capacity);
    this.size = 0;
    this.overflowed = 0;
    this.addLeaves(root, count);
    this.root = this.add(root);
    this.descend(this.root, (1 << count) - 1);
    for (let cut = 0; cut < count; cut++) this.coneEnds[cut] = this.sizes[cut];
    this.markMffc(this.root);
    if (this.network.binary) this.addDivisors();
    else this.addMajorityDivisors();
    return ((1 << count) - 1) & ~this.overflowed;
  }

  private addLeaves(root: NodeId, count: number): void {
    const { store } = this.cuts;
    const { pool } = store;
    const { members, within } = this;
    const start = store.leavesAt(root);
    const leafCount = store.leafCount(root);
    for (let i = 0; i < leafCount; i++) this.add(pool[start + i]);
    for (let cut = 0; cut < count; cut++) {
      let size = 0;
      for (let rest = pool[start + leafCount + cut]; rest !== 0; rest &= rest - 1) {
        members[MAX_WINDOW_NODES * cut + size++] = lowestBit(rest);
        within[lowestBit(rest)] |= 1 << cut;
      }
      this.leafCounts[cut] = this.sizes[cut] = size;
    }
  }

  private add(node: NodeId): number {
    const index = this.size++;
    this.index.set(node, index);
    this.nodes[index] = node;
    this.fanoutCounts[index] = this.network.refs[node];
    this.fanins[2 * index] = UNEXPANDED;
    this.inMffc[index] = 0;
    this.within[index] = 0;
    return index;
  }

  /** Adds a gate and what is below it to the cones of a set of cuts. The window's size bounds the recursion. */
  private descend(gate: number, cuts: number): void {
    const { fanins, kinds, within, view } = this;
    if (fanins[2 * gate] === UNEXPANDED) {
      view.read(this.nodes[gate]);
      if (this.size + (view.kind < 0 ? 2 : 3) > MAX_WINDOW_NODES) {
        this.overflowed |= cuts;
        return;
      }
      fanins[2 * gate] = this.localOf(view.a);
      fanins[2 * gate + 1] = this.localOf(view.b);
      kinds[gate] = view.kind < 0 ? view.kind : this.localOf(view.kind);
    }
    for (let side = 0; side < 2; side++) {
      const fanin = fanins[2 * gate + side] >> 1;
      if ((cuts & ~within[fanin]) !== 0) this.descend(fanin, cuts & ~within[fanin]);
    }
    const third = kinds[gate] >> 1;
    if (third >= 0 && (cuts & ~within[third]) !== 0) this.descend(third, cuts & ~within[third]);
    this.join(gate, cuts);
  }

  private localOf(lit: number): number {
    const known = this.index.get(lit >> 1);
    return 2 * (known < 0 ? this.add(lit >> 1) : known) + (lit & 1);
  }

  private join(gate: number, cuts: number): void {
    this.within[gate] |= cuts;
    for (let rest = cuts; rest !== 0; rest &= rest - 1) {
      const cut = lowestBit(rest);
      this.members[MAX_WINDOW_NODES * cut + this.sizes[cut]++] = gate;
    }
  }

  private markMffc(gate: number): void {
    const { fanins } = this;
    this.inMffc[gate] = 1;
    for (let side = 0; side < 3; side++) {
      const fanin = (side < 2 ? fanins[2 * gate + side] : this.kinds[gate]) >> 1;
      if (fanin >= 0 && --this.fanoutCounts[fanin] === 0 && fanins[2 * fanin] !== UNEXPANDED) this.markMffc(fanin);
    }
  }

  private addDivisors(): void {
    const { queue, highFanoutNodes, nodes, within, inMffc } = this;
    const { fanins, refs } = this.network;
    const { first, next } = this.fanouts;
    let queued = 0;
    for (let i = 0; i < this.size; i++) {
      queue[queued] = i;
      queued += (1 - inMffc[i]) & Number(refs[nodes[i]] > 1);
    }
    this.queued = queued;
    let highFanoutCount = 0;
    for (let at = 0; at < this.queued; at++) {
      const member = queue[at];
      const node = nodes[member];
      if (refs[node] > HIGH_FANOUT) {
        for (let i = 0; i < highFanoutCount; i++)
          if (within[member] & within[highFanoutNodes[i]]) this.addGatesOver(member, highFanoutNodes[i]);
        highFanoutNodes[highFanoutCount++] = member;
        continue;
      }
      for (let slot = first[node]; slot !== 0; slot = next[slot]) {
        // The unused slot of an output holds the constant, which is in no window.
        const sibling = this.placeOf(fanins[slot ^ 1] >> 1);
        // One branch for all conditions, since each by itself is hard to predict.
        const gained = within[member] & within[sibling] & ~within[this.placeOf(slot >> 1)];
        if ((gained & (inMffc[sibling] - 1)) === 0) continue;
        this.addDivisor(
          slot >> 1,
          2 * member + (fanins[slot] & 1),
          2 * sibling + (fanins[slot ^ 1] & 1),
          this.network.op(slot >> 1) === Op.Xor ? XOR : AND,
        );
      }
    }
  }

  private placeOf(node: NodeId): number {
    return Math.min(this.index.get(node) & 0x7fffffff, OUTSIDE);
  }

  /** `addDivisors` for majorities. The fanouts of a high-fanout node are found only through their other operands. */
  private addMajorityDivisors(): void {
    const { queue, nodes, network, view } = this;
    const { first, next } = this.fanouts;
    this.queued = 0;
    for (let i = 0; i < this.size; i++) if (this.inMffc[i] === 0) queue[this.queued++] = i;
    for (let at = 0; at < this.queued; at++) {
      const node = nodes[queue[at]];
      for (let slot = network.refs[node] > 2 * HIGH_FANOUT ? 0 : first[node]; slot !== 0; slot = next[slot]) {
        const fanout = network.ownerOf(slot);
        if (!network.isGate(fanout)) continue;
        view.read(fanout);
        if (
          !this.isOutsideMffc(view.a) ||
          !this.isOutsideMffc(view.b) ||
          (view.kind >= 0 && !this.isOutsideMffc(view.kind))
        )
          continue;
        const kind = view.kind < 0 ? view.kind : this.localOf(view.kind);
        this.addDivisor(fanout, this.localOf(view.a), this.localOf(view.b), kind);
      }
    }
  }

  private isOutsideMffc(lit: number): boolean {
    const local = this.index.get(lit >> 1);
    return local >= 0 && this.inMffc[local] === 0;
  }

  private addGatesOver(first: number, second: number): void {
    const { fanins } = this.network;
    for (let i = 0, count = this.editor.gatesOver(this.nodes[first], this.nodes[second], this.found); i < count; i++) {
      const gate = this.found[i];
      const slot = fanins[gate << 1] >> 1 === this.nodes[first] ? gate << 1 : (gate << 1) + 1;
      this.addDivisor(
        gate,
        2 * first + (fanins[slot] & 1),
        2 * second + (fanins[slot ^ 1] & 1),
        this.network.op(gate) === Op.Xor ? XOR : AND,
      );
    }
  }

  private addDivisor(node: NodeId, a: number, b: number, kind: number): void {
    const { within } = this;
    let gate = this.index.get(node);
    if (gate < 0) {
      if (this.size === MAX_WINDOW_NODES) return;
      gate = this.add(node);
    }
    const cuts = within[a >> 1] & within[b >> 1] & (kind < 0 ? -1 : within[kind >> 1]) & ~within[gate];
    if (cuts === 0 || this.inMffc[gate] === 1) return;
    this.fanins[2 * gate] = a;
    this.fanins[2 * gate + 1] = b;
    this.kinds[gate] = kind;
    this.join(gate, cuts);
    if (this.queued < this.queue.length) this.queue[this.queued++] = gate;
  }
}
