import { extended, IntList } from '../support/arrays.js';
import { assert } from '../support/assert.js';

export const UNASSIGNED = 0;
export const IS_TRUE = 1;
export const IS_FALSE = 2;
export const NO_CLAUSE = -1;
/**
 * A clause in the arena. The LBD is 0 unless it was learned, and the first two literals are watched.
 *
 *     size | LBD | literal 0, literal 1, ...
 */
export const CLAUSE_HEADER = 2;

/** The clauses of a solver, its partial assignment, and unit propagation over two watched literals. */
export class Trail {
  variables = 0;
  arena = new IntList(1024);
  /** By literal. */
  values = new Uint8Array(0);
  /** By variable. */
  levels = new Int32Array(0);
  reasons = new Int32Array(0);
  readonly assigned = new IntList();
  /** Where each decision level begins in `assigned`. */
  readonly decisions = new IntList();
  private propagated = 0;
  /** For each literal, its watches: pairs of a clause and a blocking literal. */
  private readonly watches: IntList[] = [];

  reset(): void {
    for (let literal = 0; literal < 2 * this.variables; literal++) this.watches[literal].clear();
    this.values.fill(UNASSIGNED, 0, 2 * this.variables);
    this.arena.clear();
    this.assigned.clear();
    this.decisions.clear();
    this.variables = this.propagated = 0;
  }

  addVariable(): number {
    const variable = this.variables++;
    if (2 * variable < this.watches.length) return variable;
    if (variable === this.levels.length) {
      this.values = extended(this.values, 4 * variable + 128);
      this.levels = extended(this.levels, 2 * variable + 64);
      this.reasons = extended(this.reasons, 2 * variable + 64);
    }
    this.watches.push(new IntList(8));
    this.watches.push(new IntList(8));
    return variable;
  }

  /** Stores a clause of two or more literals, and returns its place. */
  attach(literals: Int32Array, start: number, end: number, lbd: number): number {
    const { arena } = this;
    const clause = arena.length;
    arena.pushTwo(end - start, lbd);
    arena.append(literals, start, end - start);
    this.watches[literals[start]].pushTwo(clause, literals[start + 1]);
    this.watches[literals[start + 1]].pushTwo(clause, literals[start]);
    return clause;
  }

  /** Forgets all clauses and returns them. Only for decision level 0. */
  detachAll(): IntList {
    const { arena } = this;
    this.arena = new IntList(arena.length);
    for (let i = 0; i < 2 * this.variables; i++) this.watches[i].clear();
    return arena;
  }

  assign(literal: number, reason: number): void {
    assert(this.values[literal] !== IS_FALSE, 'a literal that is false is being made true');
    this.values[literal] = IS_TRUE;
    this.values[literal ^ 1] = IS_FALSE;
    this.levels[literal >> 1] = this.decisions.length;
    this.reasons[literal >> 1] = reason;
    this.assigned.push(literal);
  }

  /** Undoes the last assignment, and returns its literal. */
  unassign(): number {
    const literal = this.assigned.pop();
    this.values[literal] = UNASSIGNED;
    this.values[literal ^ 1] = UNASSIGNED;
    this.propagated = Math.min(this.propagated, this.assigned.length);
    return literal;
  }

  /** Returns a falsified clause, or `NO_CLAUSE`. A clause that implies a literal has it first. */
  propagate(): number {
    let conflict = NO_CLAUSE;
    while (conflict === NO_CLAUSE && this.propagated < this.assigned.length) {
      conflict = this.visitWatchers(this.assigned.items[this.propagated++] ^ 1);
    }
    return conflict;
  }

  private visitWatchers(falsified: number): number {
    const { values } = this;
    const clauses = this.arena.items;
    const list = this.watches[falsified];
    const { items, length } = list;
    let conflict = NO_CLAUSE;
    let kept = 0;
    for (let i = 0; i < length; i += 2) {
      const clause = items[i];
      let other = items[i + 1];
      if (values[other] !== IS_TRUE && conflict === NO_CLAUSE) {
        const first = clause + CLAUSE_HEADER;
        other = clauses[first] ^ clauses[first + 1] ^ falsified;
        if (values[other] !== IS_TRUE) {
          const end = first + clauses[clause];
          let at = first + 2;
          while (at < end && values[clauses[at]] === IS_FALSE) at++;
          clauses[first] = other;
          clauses[first + 1] = at < end ? clauses[at] : falsified;
          if (at < end) {
            clauses[at] = falsified;
            this.watches[clauses[first + 1]].pushTwo(clause, other);
            continue;
          }
          if (values[other] === IS_FALSE) conflict = clause;
          else this.assign(other, clause);
        }
      }
      items[kept++] = clause;
      items[kept++] = other;
    }
    list.length = kept;
    return conflict;
  }
}
