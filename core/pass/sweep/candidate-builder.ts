import type { Levels } from '../../analysis/levels.js';
import type { Editor } from '../../ir/editor.js';
import { isTrivial, type Lit, literal, NO_LIT, nodeOf, not } from '../../ir/literal.js';
import { MAX_NODES, Op } from '../../ir/network.js';
import { AND, XOR } from '../../logic/gate.js';
import { IntList } from '../../support/arrays.js';
import type { Footprint } from './footprint.js';

/** How many of its latest gates the builder searches for a duplicate. */
const RECENT_GATES = 32;

/** The index of the new gate behind `lit` in its builder; negative if `lit` belongs to the network. */
export function newGateOf(lit: number): number {
  return (lit >> 1) - MAX_NODES;
}

/**
 * Builds candidates on top of a network without changing it. A gate that the network already has comes back as the
 * network's literal. A *new gate* gets a literal from node `MAX_NODES` on, which only this builder understands. A gate
 * that the dialect lacks is built from ANDs.
 */
export class CandidateBuilder {
  /**
   * The new gates, in the form of logic/gate.ts:
   *
   *     a, b, kind of gate 0 | a, b, kind of gate 1 | ...
   * @internal
   */
  readonly fanins = new IntList();
  private readonly gateLevels = new IntList();

  /** @internal */
  constructor(
    private readonly editor: Editor,
    private readonly levels: Levels,
    private readonly footprint: Footprint,
  ) {}

  get size(): number {
    return this.gateLevels.length;
  }

  /** @internal */
  clear(): void {
    this.fanins.clear();
    this.gateLevels.clear();
  }

  level(lit: Lit): number {
    const gate = newGateOf(lit);
    return gate < 0 ? this.levels.of(nodeOf(lit)) : this.gateLevels.items[gate];
  }

  /**
   * The literal of a gate of the dialect if it is trivial or exists, in the network or among the new gates; else
   * `NO_LIT`.
   * @internal
   */
  find(a: Lit, b: Lit, kind: number): Lit {
    let found = NO_LIT;
    if (kind >= 0) found = this.editor.findMajority(a, b, kind as Lit);
    else if ((newGateOf(a) < 0 && newGateOf(b) < 0) || isTrivial(a, b))
      found = this.editor.find(kind === XOR ? Op.Xor : Op.And, a, b);
    if (found !== NO_LIT) {
      if (found > 1 && newGateOf(found) < 0) this.footprint.add(nodeOf(found));
      return found;
    }
    const { items } = this.fanins;
    for (let gate = Math.max(0, this.size - RECENT_GATES); gate < this.size; gate++) {
      const first = items[3 * gate];
      if ((first !== a && first !== b) || (first ^ items[3 * gate + 1]) !== (a ^ b)) continue;
      if (items[3 * gate + 2] === kind) return literal(MAX_NODES + gate);
    }
    return NO_LIT;
  }

  and(a: Lit, b: Lit): Lit {
    return this.add(a, b, AND);
  }

  or(a: Lit, b: Lit): Lit {
    return not(this.add(not(a), not(b), AND));
  }

  xor(a: Lit, b: Lit): Lit {
    if (this.editor.network.dialect.xors === true) return this.add(a, b, XOR);
    return this.or(this.and(a, not(b)), this.and(not(a), b));
  }

  majority(a: Lit, b: Lit, c: Lit): Lit {
    const lowest = Math.min(a, Math.min(b, c)) as Lit;
    const highest = Math.max(a, Math.max(b, c)) as Lit;
    const middle = (a ^ b ^ c ^ lowest ^ highest) as Lit;
    if (lowest < 2) return lowest === 0 ? this.and(middle, highest) : this.or(middle, highest);
    if (this.editor.network.binary) return this.or(this.and(a, b), this.and(c, this.or(a, b)));
    return this.add(lowest, middle, highest);
  }

  /**
   * An AND, an XOR or a majority, as `kind` says.
   * @internal
   */
  gate(a: Lit, b: Lit, kind: number): Lit {
    return kind === AND ? this.and(a, b) : kind === XOR ? this.xor(a, b) : this.majority(a, b, kind as Lit);
  }

  private add(a: Lit, b: Lit, kind: number): Lit {
    const found = this.find(a, b, kind);
    if (found !== NO_LIT) return found;
    const level = Math.max(this.level(a), this.level(b));
    this.gateLevels.push(1 + (kind < 0 ? level : Math.max(level, this.level(kind as Lit))));
    this.fanins.push(a);
    this.fanins.push(b);
    this.fanins.push(kind);
    return literal(MAX_NODES + this.size - 1);
  }
}

/** @deprecated The type of `CandidateBuilder` under its name in release 0.1.0. */
export declare class Draft {
  get size(): number;
  level(lit: Lit): number;
  and(a: Lit, b: Lit): Lit;
  or(a: Lit, b: Lit): Lit;
  xor(a: Lit, b: Lit): Lit;
  majority(a: Lit, b: Lit, c: Lit): Lit;
}
