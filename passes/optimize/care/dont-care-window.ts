import { CareWindow } from '../../../core/analysis/care-window.js';
import { fanoutsAnalysis } from '../../../core/analysis/fanouts.js';
import { imageIn } from '../../../core/ir/copy.js';
import type { Fanouts } from '../../../core/ir/fanouts.js';
import { FALSE, type NodeId, TRUE } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { AND, OR, XOR } from '../../../core/logic/gate.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import { extended, IntList } from '../../../core/support/arrays.js';
import type { ExternalDontCares } from './external-dont-cares.js';
import type { Miter } from './miter.js';

/** For each level of transitive fanout, the window takes up to this many gates. */
const GATES_PER_LEVEL = 6;

/**
 * The don't-care window of one root of a sweep, as a miter. The root's transitive fanout in the window is there twice,
 * once with the root complemented. The care set is where the two copies differ; the rest are observability don't-cares.
 */
export class DontCareWindow {
  /** The miter's literals for the root and for its care set. */
  root = 0;
  care = 0;
  /** The divisors, from which a replacement may be built, nearest first; and their literals in the miter. */
  readonly divisors = new IntList();
  readonly divisorLits = new IntList();
  /** The window's inputs, which are taken as free. */
  readonly leaves = new IntList();
  externalDontCares: ExternalDontCares | undefined = undefined;

  private readonly network: Network;
  private readonly fanouts: Fanouts;
  private readonly window: CareWindow;
  // For each node of `window`: its literal in the miter, and that in the copy with the root complemented.
  private lits = new Int32Array(0);
  private flipped = new Int32Array(0);
  /** 1 for a node that is known not to depend on the root. */
  private safe = new Uint8Array(0);

  constructor(
    context: KernelContext,
    private readonly site: Site,
    readonly miter: Miter,
    private readonly below: number,
    levelsAbove: number,
  ) {
    const fanouts = context.get(fanoutsAnalysis);
    this.network = context.network;
    this.fanouts = fanouts;
    this.window = new CareWindow(context.network, fanouts, levelsAbove, GATES_PER_LEVEL * levelsAbove, true);
  }

  open(root: NodeId, extraDivisors: number): void {
    const { window, divisors, divisorLits } = this;
    window.open(root, this.below);
    window.addDivisors(undefined, window.nodes.length + extraDivisors);
    const { items, length } = window.nodes;
    this.lits = extended(this.lits, (length | 255) + 1);
    this.flipped = extended(this.flipped, (length | 255) + 1);
    this.safe = extended(this.safe, (length | 255) + 1);
    this.addLeaves();
    this.addGates();
    this.addCare();
    this.root = this.lits[0];
    divisors.clear();
    divisorLits.clear();
    for (let i = window.above; i < length; i++) {
      if (this.safe[i] === 0) continue;
      divisors.push(items[i]);
      divisorLits.push(this.lits[i]);
    }
  }

  private addLeaves(): void {
    const { window, lits, leaves, externalDontCares } = this;
    const { nodes, gates } = window;
    lits.fill(0, 0, nodes.length);
    for (let i = 0; i < gates.length; i++) lits[gates.items[i]] = -1;
    leaves.clear();
    for (let i = 0; i < nodes.length; i++) {
      if (lits[i] < 0) continue;
      leaves.push(nodes.items[i]);
      lits[i] = 2 * leaves.length;
      this.safe[i] = this.site.isBehind(nodes.items[i]) ? 1 : 0;
    }
    this.miter.reset(leaves.length + (externalDontCares === undefined ? 0 : externalDontCares.inputCount));
    if (externalDontCares !== undefined) externalDontCares.begin(leaves);
  }

  private addGates(): void {
    const { window, lits, flipped, safe, miter } = this;
    const { nodes, gates, above } = window;
    const { fanins } = this.network;
    for (let i = 0; i < gates.length; i++) {
      const index = gates.items[i];
      const node = nodes.items[index];
      const a = 2 * window.indexOf(fanins[2 * node] >> 1) + (fanins[2 * node] & 1);
      const b = 2 * window.indexOf(fanins[2 * node + 1] >> 1) + (fanins[2 * node + 1] & 1);
      lits[index] = miter.gate(imageIn(lits, a), imageIn(lits, b), AND);
      safe[index] = index < above ? 0 : this.site.isBehind(node) ? 1 : safe[a >> 1] & safe[b >> 1];
      if (index === 0) flipped[0] = lits[0] ^ 1;
      else if (index < above) flipped[index] = miter.gate(this.flippedOf(a), this.flippedOf(b), AND);
    }
  }

  private flippedOf(local: number): number {
    return imageIn(local >> 1 < this.window.above ? this.flipped : this.lits, local);
  }

  private addCare(): void {
    const { miter, lits, flipped } = this;
    const { roots, nodes } = this.window;
    let care: number = FALSE;
    for (let i = 0; i < roots.length; i++) {
      const index = roots.items[i];
      const differs = index === 0 ? TRUE : miter.gate(lits[index], flipped[index], XOR);
      care = miter.gate(care, miter.gate(differs, this.externalDontCareOf(nodes.items[index]) ^ 1, AND), OR);
    }
    this.care = care;
  }

  /**
   * The condition under which a node is an external don't-care of every output that it feeds. It is false if a gate
   * reads the node.
   */
  private externalDontCareOf(node: NodeId): number {
    const { externalDontCares } = this;
    const { first, next } = this.fanouts;
    if (externalDontCares === undefined) return FALSE;
    let isDontCare: number = TRUE;
    for (let slot = first[node]; slot !== 0; slot = next[slot]) {
      if (this.network.isGate(slot >> 1)) return FALSE;
      isDontCare = this.miter.gate(isDontCare, externalDontCares.of(slot >> 1, this.miter), AND);
    }
    return isDontCare;
  }
}
