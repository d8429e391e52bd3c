import { copyInts, extended, IntList } from '../../support/arrays.js';
import { assert } from '../../support/assert.js';
import { IS_FALSE, IS_TRUE, NO_CLAUSE, UNASSIGNED } from '../trail.js';

/** The value of an unassigned variable that the present query does not depend on. */
export const OUTSIDE = 4;
/**
 * A clause in the arena. The first two literals are watched.
 *
 *     size | LBD and flag, as `ClauseStore` packs them | literal 0, literal 1, ...
 */
export const HEADER = 2;

/** Clauses and unit propagation. Above level 0, a clause with a literal that is `OUTSIDE` counts as satisfied. */
export class Propagator {
  variables = 0;
  readonly arena = new IntList(256);
  /** By literal. */
  values = new Uint8Array(0);
  /** By variable. */
  levels = new Int32Array(0);
  reasons = new Int32Array(0);
  trail = new Int32Array(0);
  assigned = 0;
  propagated = 0;
  /** Where each decision level begins in `trail`. */
  readonly decisions = new IntList();
  /** Ticks that the solver has yet to charge to its meter. */
  work = 0;
  /**
   * Where each literal's watches are in `pool`, in words.
   *
   *     start | length | room | unused
   */
  private heads = new Int32Array(0);
  /**
   * The watch lists. In a binary clause the blocking literal is the other literal, so the arena is not read.
   *
   *     blocking literal | 2 * clause + isBinary
   */
  private pool = new Int32Array(256);
  private poolEnd = 0;

  addVariable(): number {
    const variable = this.variables++;
    if (variable === this.levels.length) {
      const room = 2 * variable + 64;
      this.values = extended(this.values, 2 * room);
      this.levels = extended(this.levels, room);
      this.reasons = extended(this.reasons, room);
      this.trail = extended(this.trail, room);
      this.heads = extended(this.heads, 8 * room);
    }
    this.setBoth(variable, OUTSIDE);
    return variable;
  }

  setBoth(variable: number, value: number): void {
    this.values[2 * variable] = value;
    this.values[2 * variable + 1] = value;
  }

  /** Stores a clause of two or more literals, and returns its place. */
  attach(literals: IntList, word: number): number {
    const { arena } = this;
    const clause = arena.length;
    arena.push(literals.length);
    arena.push(word);
    arena.append(literals.items, 0, literals.length);
    this.watchBoth(clause);
    return clause;
  }

  watchBoth(clause: number): void {
    const { items } = this.arena;
    const tag = 2 * clause + Number(items[clause] === 2);
    this.watch(items[clause + HEADER], items[clause + HEADER + 1], tag);
    this.watch(items[clause + HEADER + 1], items[clause + HEADER], tag);
  }

  detach(clause: number): void {
    const { heads, pool } = this;
    for (let i = 0; i < 2; i++) {
      const head = 4 * this.arena.items[clause + HEADER + i];
      heads[head + 1] -= 2;
      const last = heads[head] + heads[head + 1];
      let at = last;
      while (pool[at + 1] >> 1 !== clause) at -= 2;
      pool[at] = pool[last];
      pool[at + 1] = pool[last + 1];
    }
  }

  detachAll(): void {
    for (let literal = 0; literal < 2 * this.variables; literal++) this.heads[4 * literal + 1] = 0;
  }

  assign(literal: number, reason: number): void {
    assert(this.values[literal] !== IS_FALSE, 'a literal that is false is being made true');
    this.values[literal] = IS_TRUE;
    this.values[literal ^ 1] = IS_FALSE;
    this.levels[literal >> 1] = this.decisions.length;
    this.reasons[literal >> 1] = reason;
    this.trail[this.assigned++] = literal;
  }

  /** Takes back a variable of level 0 from which nothing was implied. */
  retract(variable: number): void {
    const { trail } = this;
    let at = --this.assigned;
    while (trail[at] >> 1 !== variable) at--;
    if (at < this.propagated) this.propagated--;
    for (; at < this.assigned; at++) trail[at] = trail[at + 1];
    this.setBoth(variable, UNASSIGNED);
  }

  /** Returns a falsified clause, or `NO_CLAUSE`. */
  propagate(): number {
    const { values, heads, trail } = this;
    const clauses = this.arena.items;
    const satisfies = this.decisions.length === 0 ? IS_TRUE : IS_TRUE | OUTSIDE;
    let { pool } = this;
    let conflict = NO_CLAUSE;
    while (conflict === NO_CLAUSE && this.propagated < this.assigned) {
      const falsified = trail[this.propagated++] ^ 1;
      const start = heads[4 * falsified];
      const end = start + heads[4 * falsified + 1];
      let kept = start;
      let at = start;
      while (at < end) {
        let other = pool[at];
        const tag = pool[at + 1];
        at += 2;
        pool[kept] = other;
        pool[kept + 1] = tag;
        kept += 2;
        if ((values[other] & satisfies) !== 0) continue;
        if ((tag & 1) === 0) {
          const first = (tag >> 1) + HEADER;
          other = clauses[first] ^ clauses[first + 1] ^ falsified;
          pool[kept - 2] = other;
          if ((values[other] & satisfies) !== 0) continue;
          const last = first + clauses[tag >> 1];
          let next = first + 2;
          while (next < last && values[clauses[next]] === IS_FALSE) next++;
          if (next < last) {
            const literal = clauses[next];
            clauses[first] = other;
            clauses[first + 1] = literal;
            clauses[next] = falsified;
            this.watch(literal, other, tag);
            pool = this.pool;
            kept -= 2;
            continue;
          }
        }
        if (values[other] === IS_FALSE) {
          conflict = tag >> 1;
          break;
        }
        this.assign(other, tag >> 1);
      }
      while (at < end) pool[kept++] = pool[at++];
      heads[4 * falsified + 1] = kept - start;
      this.work += 2 + ((end - start) >> 1);
    }
    return conflict;
  }

  private watch(literal: number, blocker: number, tag: number): void {
    const { heads } = this;
    const head = 4 * literal;
    if (heads[head + 1] === heads[head + 2]) this.relocate(head);
    const at = heads[head] + heads[head + 1];
    this.pool[at] = blocker;
    this.pool[at + 1] = tag;
    heads[head + 1] += 2;
  }

  private relocate(head: number): void {
    const { heads, poolEnd } = this;
    const room = Math.max(8, 2 * heads[head + 2]);
    if (poolEnd + room > this.pool.length) this.pool = extended(this.pool, 2 * (poolEnd + room));
    copyInts(this.pool, heads[head], this.pool, poolEnd, heads[head + 1]);
    heads[head] = poolEnd;
    heads[head + 2] = room;
    this.poolEnd += room;
  }
}
