/**
 * The costs of the built-in sweeps, as one list of whole prices: of a gate, of an XOR, and of a gate's being shared.
 *
 * The last gives factored-form literals (Tempia Calvino, Mishchenko, Schmit, Mahintorabi, De Micheli and Xu, "Improving
 * Standard-Cell Design Flow using Factored Form Optimization"). Their count, outputs + 2 * gates - gates with one
 * fanout, is also outputs + gates + gates with several fanouts.
 */
import type { Window } from '../../analysis/window.js';
import { MAX_NODES, type Network } from '../../ir/network.js';
import { XOR } from '../../logic/gate.js';
import { extended, IntList } from '../../support/arrays.js';
import type { Real } from '../../support/bits.js';
import type { Cost, Trial } from './costs.js';

/** A literal is worth this many gates, which is more than a window frees. So gates only break ties. */
const LITERAL = 64;

export class Prices implements Cost {
  readonly gate: number;
  readonly xor: number;
  readonly shared: number;
  /** Whether it just counts gates. */
  readonly plain: boolean;
  /** After `worth`, for each node up to the root: the fanouts that it has without the freed gates. */
  private staying = new Int32Array(256);
  private readonly stack = new IntList();
  /** The nodes that a replacement reads or is made of, and their fanouts before and after it. */
  private readonly touched = new IntList();

  constructor(
    private readonly network: Network,
    literals: boolean,
    xorCost: Real,
  ) {
    const weighsXors = network.dialect.xors === true && xorCost > 1;
    this.plain = !literals && !weighsXors;
    this.gate = literals ? LITERAL + 1 : weighsXors ? LITERAL : 1;
    this.xor = weighsXors ? Math.floor(this.gate * xorCost + 0.5) : this.gate;
    this.shared = literals ? LITERAL : 0;
  }

  /** Of a gate with this third. */
  of(kind: number): number {
    return kind === XOR ? this.xor : this.gate;
  }

  /** What goes with the root. That the root itself is shared is left out, since its replacement will be too. */
  worth(window: Window): number {
    if (this.plain) return window.mffcSize;
    const { network } = this;
    const { nodes, fanins, kinds, inMffc, leafCount, root } = window;
    const staying = (this.staying = extended(this.staying, nodes.length));
    let worth = 0;
    for (let i = 0; i <= root; i++) staying[i] = i < root ? network.refs[nodes[i]] : 0;
    for (let i = leafCount; i <= root; i++) {
      if (inMffc[i] === 0) continue;
      worth += this.of(kinds[i]);
      staying[fanins[2 * i] >> 1]--;
      staying[fanins[2 * i + 1] >> 1]--;
      if (kinds[i] >= 0) staying[kinds[i] >> 1]--;
    }
    for (let i = 0; i < root; i++)
      if (staying[i] < 2 && network.refs[nodes[i]] >= 2 && network.isGate(nodes[i])) worth += this.shared;
    return worth;
  }

  /** After `worth`: what it costs to give one more fanout to a node of the window that is not freed. */
  surcharge(window: Window, index: number): number {
    if (this.shared === 0) return 0;
    const node = window.nodes[index];
    const fanoutCount = index <= window.root ? this.staying[index] : this.network.refs[node];
    return fanoutCount === 1 && this.network.isGate(node) ? this.shared : 0;
  }

  gain(trial: Trial): Real {
    const { window } = trial;
    if (this.plain) return window.mffcSize - trial.cost;
    const rootFanouts = this.network.refs[window.nodes[window.root]];
    const worth = this.worth(window) + (rootFanouts >= 2 ? this.shared : 0);
    return worth - this.spend(trial, rootFanouts);
  }

  budget(worth: number, gain: Real): number {
    return Math.floor(worth - gain);
  }

  private spend(trial: Trial, rootFanouts: number): number {
    const { stack, touched, network } = this;
    touched.clear();
    stack.push(trial.replacement >> 1);
    let price = 0;
    for (let fanoutCount = rootFanouts; stack.length > 0; fanoutCount = 1) {
      const node = stack.pop();
      let at = 0;
      while (at < touched.length && touched.items[at] !== node) at += 3;
      if (at === touched.length) price += this.touch(trial, node);
      touched.items[at + 2] += fanoutCount;
    }
    for (let at = 0; at < touched.length; at += 3) {
      const node = touched.items[at];
      const becomesShared = touched.items[at + 1] < 2 && touched.items[at + 2] >= 2;
      if (becomesShared && (node >= MAX_NODES || network.isGate(node))) price += this.shared;
    }
    return price;
  }

  /** Lists a node. If it is a gate that has to be paid for, stacks its operands and returns its price. */
  private touch(trial: Trial, node: number): number {
    const { stack, touched } = this;
    const { window } = trial;
    const isNew = node >= MAX_NODES;
    const index = isNew ? -1 : window.indexOf(node);
    const inCone = index >= 0 && index <= window.root;
    const fanoutCount = isNew ? 0 : inCone ? this.staying[index] : this.network.refs[node];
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
