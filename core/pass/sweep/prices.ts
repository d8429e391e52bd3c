/**
 * The cost function of the built-in sweeps, as three integer prices: of a gate, of an XOR, and of a gate's being shared
 * (having several fanouts).
 *
 * The last price counts factored-form literals (Tempia Calvino, Mishchenko, Schmit, Mahintorabi, De Micheli and Xu,
 * "Improving Standard-Cell Design Flow using Factored Form Optimization"). Their number, outputs + 2 * gates - gates
 * with one fanout, is also outputs + gates + shared gates.
 */
import type { Window } from '../../analysis/window.js';
import { MAX_NODES, type Network } from '../../ir/network.js';
import { XOR } from '../../logic/gate.js';
import { extended, IntList } from '../../support/arrays.js';
import type { Real } from '../../support/bits.js';
import type { Cost, Trial } from './costs.js';

/** A literal costs as much as this many gates, which is more than a window's MFFC has. So gates only break ties. */
const LITERAL = 64;

/** The offsets in a record of `touched`, after its node. */
const BEFORE = 1;
const AFTER = 2;
const RECORD = 3;

/** The built-in cost function, in whole numbers. Only their ratios have a meaning. */
export class Prices implements Cost {
  /** The price of any gate but an XOR. */
  readonly gate: number;
  /** The price of an XOR. */
  readonly xor: number;
  /** The price of a gate's having several fanouts. It is 0 unless literals count. */
  readonly shared: number;
  /**
   * Whether the cost is simply the number of gates.
   * @internal
   */
  readonly plain: boolean;
  /** After `mffcCost`, for each node of the window up to the root: its number of fanouts outside the MFFC. */
  private outerFanouts = new Int32Array(256);
  private readonly stack = new IntList();
  /**
   * One record for each node that a candidate reads or is made of:
   *
   *     node, fanouts before the replacement, fanouts after it
   */
  private readonly touched = new IntList();

  /** @internal */
  constructor(
    private readonly network: Network,
    literals: boolean,
    xorCost: Real,
  ) {
    const weighsXors = network.dialect.xors === true && xorCost !== 1;
    this.plain = !literals && !weighsXors;
    this.gate = literals ? LITERAL + 1 : weighsXors ? LITERAL : 1;
    // A free XOR keeps the least price, so that among equal numbers of ANDs the fewest XORs win.
    this.xor = weighsXors ? Math.max(Math.floor(this.gate * xorCost + 0.5), 1) : this.gate;
    this.shared = literals ? LITERAL : 0;
  }

  /** The price of a gate of this kind. */
  of(kind: number): number {
    return kind === XOR ? this.xor : this.gate;
  }

  /** The price of the window's MFFC. It leaves out that the root is shared, since its replacement will be too. */
  mffcCost(window: Window): number {
    if (this.plain) return window.mffcSize;
    const { network } = this;
    const { nodes, fanins, kinds, inMffc, leafCount, root } = window;
    const outerFanouts = (this.outerFanouts = extended(this.outerFanouts, nodes.length));
    let price = 0;
    for (let i = 0; i <= root; i++) outerFanouts[i] = i < root ? network.refs[nodes[i]] : 0;
    for (let i = leafCount; i <= root; i++) {
      if (inMffc[i] === 0) continue;
      price += this.of(kinds[i]);
      outerFanouts[fanins[2 * i] >> 1]--;
      outerFanouts[fanins[2 * i + 1] >> 1]--;
      if (kinds[i] >= 0) outerFanouts[kinds[i] >> 1]--;
    }
    for (let i = 0; i < root; i++)
      if (outerFanouts[i] < 2 && network.refs[nodes[i]] >= 2 && network.isGate(nodes[i])) price += this.shared;
    return price;
  }

  /** After `mffcCost`: the price of one more fanout on a node of the window outside the MFFC. */
  surcharge(window: Window, index: number): number {
    if (this.shared === 0) return 0;
    return this.outerFanoutsOf(window, index) === 1 && this.network.isGate(window.nodes[index]) ? this.shared : 0;
  }

  /**
   * After `mffcCost`, unless the prices are plain: how many fanouts a node of the window has outside the MFFC.
   * @internal
   */
  outerFanoutsOf(window: Window, index: number): number {
    return index <= window.root ? this.outerFanouts[index] : this.network.refs[window.nodes[index]];
  }

  /** The price of the MFFC less that of the candidate. */
  gain(trial: Trial): Real {
    const { window } = trial;
    if (this.plain) return window.mffcSize - trial.cost;
    const rootFanouts = this.network.refs[window.nodes[window.root]];
    const price = this.mffcCost(window) + (rootFanouts >= 2 ? this.shared : 0);
    return price - this.candidateCost(trial, rootFanouts);
  }

  /** See `Cost.budget`. */
  budget(price: number, gain: Real): number {
    return Math.floor(price - gain);
  }

  private candidateCost(trial: Trial, rootFanouts: number): number {
    const { stack, touched, network } = this;
    touched.clear();
    stack.push(trial.replacement >> 1);
    let price = 0;
    for (let fanoutCount = rootFanouts; stack.length > 0; fanoutCount = 1) {
      const node = stack.pop();
      let at = 0;
      while (at < touched.length && touched.items[at] !== node) at += RECORD;
      if (at === touched.length) price += this.touch(trial, node);
      touched.items[at + AFTER] += fanoutCount;
    }
    for (let at = 0; at < touched.length; at += RECORD) {
      const node = touched.items[at];
      const becomesShared = touched.items[at + BEFORE] < 2 && touched.items[at + AFTER] >= 2;
      if (becomesShared && (node >= MAX_NODES || network.isGate(node))) price += this.shared;
    }
    return price;
  }

  /**
   * Gives a node its record in `touched`. For a gate that the candidate pays for, stacks its operands and returns its
   * price.
   */
  private touch(trial: Trial, node: number): number {
    const { stack, touched } = this;
    const { window } = trial;
    const isNew = node >= MAX_NODES;
    const index = isNew ? -1 : window.indexOf(node);
    const inCone = index >= 0 && index <= window.root;
    const fanoutCount = isNew ? 0 : inCone ? this.outerFanouts[index] : this.network.refs[node];
    touched.push(node);
    touched.push(fanoutCount);
    touched.push(fanoutCount);
    if (isNew) {
      const { items } = trial.builder.fanins;
      const first = 3 * (node - MAX_NODES);
      for (let at = first; at < first + 3; at++) if (items[at] >= 0) stack.push(items[at] >> 1);
      return this.of(items[first + 2]);
    }
    if (!inCone || window.inMffc[index] === 0) return 0;
    const kind = window.kinds[index];
    stack.push(window.nodes[window.fanins[2 * index] >> 1]);
    stack.push(window.nodes[window.fanins[2 * index + 1] >> 1]);
    if (kind >= 0) stack.push(window.nodes[kind >> 1]);
    return this.of(kind);
  }
}
