import type { Levels } from '../../analysis/levels.js';
import type { Editor } from '../../ir/editor.js';
import { isTrivial, type Lit, literal, NO_LIT, nodeOf, not, notIf } from '../../ir/literal.js';
import { MAX_NODES, Op } from '../../ir/network.js';
import { AND_TABLE, MAJORITY_TABLE, NormalGate, XOR_TABLE } from '../../logic/gate-set.js';
import { AND, OR, XOR } from '../../logic/gate.js';
import { IntList } from '../../support/arrays.js';
import type { Footprint } from './footprint.js';

/** How many of its latest gates the builder searches for a duplicate. */
const RECENT_GATES = 32;

/** The index of the new gate behind `lit` in its builder; negative if `lit` belongs to the network. */
export function newGateOf(lit: number): number {
  return (lit >> 1) - MAX_NODES;
}

function tableOfKind(kind: number): number {
  return kind === AND ? AND_TABLE : kind === XOR ? XOR_TABLE : MAJORITY_TABLE;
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
  /**
   * In a dialect with gates of its own: the function of each new gate over a, b and its third operand, if it has one.
   * @internal
   */
  readonly tables = new IntList();
  private readonly gateLevels = new IntList();
  private readonly normal = new NormalGate();

  /** @internal */
  constructor(
    private readonly editor: Editor,
    private readonly levels: Levels,
    private readonly footprint: Footprint,
  ) {}

  /** The number of new gates since the window was opened. */
  get size(): number {
    return this.gateLevels.length;
  }

  /** Forgets the new gates, whose literals then mean nothing. Opening a window does that too. */
  clear(): void {
    this.fanins.clear();
    this.tables.clear();
    this.gateLevels.clear();
  }

  /** The level of a literal, be it new or the network's. */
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
    if (this.editor.network.gateSet !== undefined)
      return this.findOwn(tableOfKind(kind), a, b, Math.max(kind, 0) as Lit);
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

  /** The AND of two literals. */
  and(a: Lit, b: Lit): Lit {
    return this.add(a, b, AND);
  }

  /** The OR of two literals. */
  or(a: Lit, b: Lit): Lit {
    return not(this.add(not(a), not(b), AND));
  }

  /** The XOR of two literals. */
  xor(a: Lit, b: Lit): Lit {
    const { network } = this.editor;
    if (network.dialect.xors === true || network.hasOwnGate(XOR_TABLE)) return this.add(a, b, XOR);
    return this.or(this.and(a, not(b)), this.and(not(a), b));
  }

  /** The majority of three literals. */
  majority(a: Lit, b: Lit, c: Lit): Lit {
    const lowest = Math.min(a, Math.min(b, c)) as Lit;
    const highest = Math.max(a, Math.max(b, c)) as Lit;
    const middle = (a ^ b ^ c ^ lowest ^ highest) as Lit;
    if (lowest < 2) return lowest === 0 ? this.and(middle, highest) : this.or(middle, highest);
    const { network } = this.editor;
    if (network.dialect.arity === 3 || network.hasOwnGate(MAJORITY_TABLE)) return this.add(lowest, middle, highest);
    return this.or(this.and(a, b), this.and(c, this.or(a, b)));
  }

  /** Like `Editor.ownGate`. */
  ownGate(table: number, a: Lit, b: Lit, c: Lit): Lit {
    const found = this.findOwn(table, a, b, c);
    if (found !== NO_LIT) return found;
    const { nodes, count } = this.normal;
    this.tables.push(this.normal.table);
    return this.append(literal(nodes[0]), literal(nodes[1]), count === 2 ? AND : literal(nodes[2]));
  }

  /** Whether a literal is that of a new gate, which the network does not have. */
  isNew(lit: Lit): boolean {
    return newGateOf(lit) >= 0;
  }

  /** The operation of a literal's node, be it new or the network's. */
  op(lit: Lit): Op {
    const { network } = this.editor;
    if (!this.isNew(lit)) return Math.min(network.op(nodeOf(lit)), Op.Table);
    if (!network.binary) return network.hashed ? Op.Majority : Op.Table;
    return this.fanins.items[3 * newGateOf(lit) + 2] === XOR ? Op.Xor : Op.And;
  }

  /** The number of operands of a literal's node. */
  arity(lit: Lit): number {
    const { network } = this.editor;
    return this.isNew(lit) ? (network.binary ? 2 : 3) : network.arity(nodeOf(lit));
  }

  /** One operand of a literal's node. Where three are needed and two would do, the third is a constant. */
  fanin(lit: Lit, index: number): Lit {
    if (!this.isNew(lit)) return this.editor.network.fanin(nodeOf(lit), index);
    return Math.max(this.fanins.items[3 * newGateOf(lit) + index], 0) as Lit;
  }

  /** The gate of this kind: `AND`, `OR`, `XOR`, or the third operand of a majority. */
  gate(a: Lit, b: Lit, kind: number): Lit {
    if (kind === AND) return this.and(a, b);
    return kind === XOR ? this.xor(a, b) : kind === OR ? this.or(a, b) : this.majority(a, b, kind as Lit);
  }

  private add(a: Lit, b: Lit, kind: number): Lit {
    if (this.editor.network.gateSet !== undefined)
      return this.ownGate(tableOfKind(kind), a, b, Math.max(kind, 0) as Lit);
    const found = this.find(a, b, kind);
    return found === NO_LIT ? this.append(a, b, kind) : found;
  }

  /** `find` for `ownGate`. It leaves the gate's normal form in `normal`. */
  private findOwn(table: number, a: Lit, b: Lit, c: Lit): Lit {
    const { normal, tables } = this;
    const found = this.editor.findOwn(table, a, b, c);
    if (found > 1 && newGateOf(found) < 0) this.footprint.add(nodeOf(found));
    if (found !== NO_LIT) return found;
    normal.read(table, a, b, c);
    for (let gate = Math.max(0, this.size - RECENT_GATES); gate < this.size; gate++) {
      const lit = literal(MAX_NODES + gate);
      const difference = tables.items[gate] ^ normal.table;
      let same = 0;
      while (same < 3 && nodeOf(this.fanin(lit, same)) === normal.nodes[same]) same++;
      if (same === 3 && (difference === 0 || difference === 0xff)) return notIf(lit, difference & 1);
    }
    return NO_LIT;
  }

  private append(a: Lit, b: Lit, kind: number): Lit {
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
