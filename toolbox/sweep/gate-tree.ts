import { FALSE, type Lit, NO_LIT, nodeOf, not, notIf, TRUE } from '../../core/ir/literal.js';
import type { FactoredForm } from '../../core/logic/factored-form.js';
import { AND, XOR } from '../../core/logic/gate.js';
import { newGateOf } from '../../core/pass/sweep/candidate-builder.js';
import type { Site } from '../../core/pass/sweep/site.js';
import { extended, IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { MinHeap } from '../../core/support/heap.js';

/** How many other operands each one is tried with in the search for existing gates. */
const PARTNERS = 24;

/**
 * Builds a many-input AND or XOR as a tree of least level that reuses as many of the network's gates as it can.
 *
 * Operands at levels l fit under a root at level L exactly if the sum of 2^(l - L) is at most 1 (Kraft's inequality).
 * So any pair whose gate exists may be joined while that sum allows it, and not only the two earliest.
 */
export class GateTree {
  private lits = new Int32Array(128);
  private levels = new Int32Array(128);
  private readonly sorter = new MinHeap();
  private readonly stack = new IntList();
  private count = 0;
  private kind = AND;
  /** The complements that were taken off the operands of an XOR. */
  private parity = 0;

  /** It builds with the site's builder. With `shareFirst` it reuses gates even where that makes the tree taller. */
  constructor(
    private readonly site: Site,
    private readonly shareFirst: boolean,
  ) {}

  /** The `AND` or the `XOR` of the literals from `start` up to `end` of `operands`. */
  build(operands: Int32Array, start: number, end: number, kind: number): Lit {
    if (end - start === 2) return this.site.builder.gate(operands[start] as Lit, operands[start + 1] as Lit, kind);
    this.kind = kind;
    this.parity = 0;
    if (!this.load(operands, start, end)) return FALSE;
    if (this.count > 2) this.share();
    return notIf(this.count > 0 ? this.joinEarliest() : kind === XOR ? FALSE : TRUE, this.parity);
  }

  /** A factored form, with the window's leaves as its variables; `NO_LIT` once the builder has more than `maxGates` gates. */
  buildForm(form: FactoredForm, maxGates: number): Lit {
    const { stack } = this;
    const { window, builder } = this.site;
    stack.clear();
    for (let term = 0, end = form.length; term < end; term++) {
      const variable = form.variable(term);
      if (variable >= 0) {
        stack.push(window.literalOf(2 * variable + form.phase(term)));
        continue;
      }
      const first = stack.length - form.operands(term);
      const conjunction = this.build(stack.items, first, stack.length, AND);
      if (builder.size > maxGates) return NO_LIT;
      stack.length = first;
      stack.push(notIf(conjunction, form.phase(term)));
    }
    return stack.length === 0 ? NO_LIT : (stack.pop() as Lit);
  }

  /** Sorts the distinct operands by level. Returns false if two contradict each other. */
  private load(operands: Int32Array, start: number, end: number): boolean {
    const { builder } = this.site;
    const { sorter } = this;
    const length = end - start;
    // By literal first, so that repeats and contradictions meet, and so that equal sets of operands give equal trees.
    for (let i = start; i < end; i++) sorter.push(operands[i], operands[i]);
    const lits = (this.lits = extended(this.lits, 2 * length));
    const levels = (this.levels = extended(this.levels, 2 * length));
    let count = 0;
    let contradicts = false;
    for (let previous = TRUE; sorter.size > 0;) {
      const lit = sorter.pop() as Lit;
      if (this.kind === XOR) {
        this.parity ^= lit & 1;
        if (count > 0 && lits[count - 1] === (lit & ~1)) count--;
        else if (lit > TRUE) lits[count++] = lit & ~1;
        continue;
      }
      if (lit === not(previous)) contradicts = true;
      if (lit !== previous) lits[count++] = lit;
      previous = lit;
    }
    for (let i = 0; i < count; i++) sorter.push(builder.level(lits[i] as Lit), lits[i]);
    for (let i = 0; i < count; i++) {
      lits[i] = sorter.pop();
      levels[i] = builder.level(lits[i] as Lit);
    }
    this.count = count;
    return !contradicts;
  }

  /** Joins the pairs of operands whose gate the network already has outside the MFFC. */
  private share(): void {
    const { lits, levels, count } = this;
    const top = levels[count - 1];
    let load: Real = 0;
    for (let i = 0; i < count; i++) load += weight(levels[i] - top);
    let room: Real = 1;
    while (room < load) room *= 2;
    let joined = 0;
    for (let i = 0; i < count; i++) {
      if (!this.mayBeShared(lits[i] as Lit)) continue;
      for (let j = i + 1; j < count && j <= i + PARTNERS; j++) {
        const extra =
          weight(Math.max(levels[i], levels[j]) + 1 - top) - weight(levels[i] - top) - weight(levels[j] - top);
        if (load + extra > room && !this.shareFirst) break;
        const gate = this.findShared(lits[i] as Lit, lits[j] as Lit);
        if (gate === NO_LIT) continue;
        load += extra;
        const level = Math.max(levels[i], levels[j]) + 1;
        for (; j + 1 < count && j <= i + PARTNERS && levels[j + 1] < level; j++) {
          lits[j] = lits[j + 1];
          levels[j] = levels[j + 1];
        }
        lits[j] = gate;
        levels[j] = level;
        lits[i] = NO_LIT;
        joined++;
        break;
      }
    }
    if (joined > 0) this.closeGaps();
  }

  /** False for a new gate, and for a leaf whose only fanout is in the MFFC. */
  private mayBeShared(lit: Lit): boolean {
    const { network, window } = this.site;
    if (newGateOf(lit) >= 0) return false;
    const allInMffc = window.mffcSize === window.size - window.leafCount;
    return !allInMffc || network.refs[nodeOf(lit)] > 1 || window.indexOf(nodeOf(lit)) < 0;
  }

  private findShared(a: Lit, b: Lit): Lit {
    const { window, builder } = this.site;
    const gate = this.mayBeShared(b) ? builder.find(a, b, this.kind) : NO_LIT;
    if (gate === NO_LIT || newGateOf(gate) >= 0) return gate;
    const index = window.indexOf(nodeOf(gate));
    return index >= 0 && window.inMffc[index] === 1 ? NO_LIT : gate;
  }

  private closeGaps(): void {
    const { lits } = this;
    let kept = 0;
    for (let i = 0; i < this.count; i++) if (lits[i] !== NO_LIT) lits[kept++] = lits[i];
    if (this.load(lits, 0, kept)) return;
    lits[0] = FALSE;
    this.count = 1;
  }

  /** Huffman's rule, with the joined operands in a second queue behind the sorted ones. */
  private joinEarliest(): Lit {
    const { lits, levels, count } = this;
    const { builder } = this.site;
    let sorted = 0;
    let joined = count;
    for (let end = count; end < 2 * count - 1; end++) {
      const a = joined === end || (sorted < count && levels[sorted] <= levels[joined]) ? sorted++ : joined++;
      const b = joined === end || (sorted < count && levels[sorted] <= levels[joined]) ? sorted++ : joined++;
      lits[end] = builder.gate(lits[a] as Lit, lits[b] as Lit, this.kind);
      levels[end] = Math.max(levels[a], levels[b]) + 1;
    }
    return lits[2 * count - 2] as Lit;
  }
}

/** 2 to the power of a small exponent, and never 0. */
function weight(exponent: number): Real {
  return (1 << Math.min(Math.max(exponent + 20, 0), 30)) / (1 << 20);
}
