import type { Levels } from '../../analysis/levels.js';
import type { Editor } from '../../ir/editor.js';
import { type Lit, literal, NO_LIT, nodeOf, not } from '../../ir/literal.js';
import { MAX_NODES, Op } from '../../ir/network.js';
import { IntList } from '../../support/arrays.js';

/** How far back a draft looks for a gate that it already has. */
const RECENT_GATES = 32;

/** The number within its draft of the gate behind `lit`; negative if `lit` belongs to the network. */
export function draftGateOf(lit: number): number {
  return (lit >> 1) - MAX_NODES;
}

/**
 * Builds logic on top of a network without changing it. A gate that the network already has comes back as the
 * network's literal. Any other gets a literal that only this draft understands.
 */
export class Draft {
  /** The operands of gate g, at 2g and 2g + 1. */
  readonly fanins = new IntList();
  private readonly gateLevels = new IntList();

  constructor(
    private readonly editor: Editor,
    private readonly levels: Levels,
  ) {}

  get size(): number {
    return this.gateLevels.length;
  }

  clear(): void {
    this.fanins.clear();
    this.gateLevels.clear();
  }

  level(lit: Lit): number {
    const gate = draftGateOf(lit);
    return gate < 0 ? this.levels.of(nodeOf(lit)) : this.gateLevels.items[gate];
  }

  /** The AND if it is trivial or exists, in the network or in the draft; else `NO_LIT`. */
  find(a: Lit, b: Lit): Lit {
    const inNetwork = draftGateOf(a) < 0 && draftGateOf(b) < 0;
    if (inNetwork || a < 2 || b < 2 || (a ^ b) < 2) {
      const found = this.editor.find(Op.And, a, b);
      if (found !== NO_LIT) return found;
    }
    const { items } = this.fanins;
    for (let gate = Math.max(0, this.size - RECENT_GATES); gate < this.size; gate++) {
      const first = items[2 * gate];
      if ((first === a || first === b) && (first ^ items[2 * gate + 1]) === (a ^ b)) return literal(MAX_NODES + gate);
    }
    return NO_LIT;
  }

  and(a: Lit, b: Lit): Lit {
    const found = this.find(a, b);
    if (found !== NO_LIT) return found;
    this.gateLevels.push(1 + Math.max(this.level(a), this.level(b)));
    this.fanins.push(a);
    this.fanins.push(b);
    return literal(MAX_NODES + this.size - 1);
  }

  or(a: Lit, b: Lit): Lit {
    return not(this.and(not(a), not(b)));
  }
}
