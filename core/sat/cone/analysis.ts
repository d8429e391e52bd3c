import { extended, IntList, type Marks } from '../../support/arrays.js';
import { NO_CLAUSE } from '../trail.js';
import { HEADER, type Propagator } from './propagator.js';

const SEEN = 1;
const IMPLIED = 2;
const NEEDED = 3;
const MAX_DEPTH = 40;
/** The flag in a clause's header which says that it took part in a conflict. */
export const USED = 1;

/** Learns the clause at the first unique implication point (1UIP), with recursive minimisation. */
export class ConflictAnalysis {
  /** The learned clause. Its asserting literal comes first, and one of the next highest level second. */
  readonly clause = new IntList();
  /** The variables that took part in the conflict, which the solver bumps. */
  readonly involved = new IntList();
  /** The clause's literal block distance (LBD): the number of its decision levels. */
  lbd = 0;
  private states = new Uint8Array(0);
  private readonly visited = new IntList();
  /** For each level, the last conflict whose clause had it. */
  private stamps = new Int32Array(0);
  private conflicts = 0;

  constructor(private readonly propagator: Propagator) {}

  /** Fills `clause`, and returns the backjump level. */
  learn(conflict: number): number {
    const { clause, involved, propagator } = this;
    const { levels, reasons, trail } = propagator;
    const clauses = propagator.arena.items;
    const level = propagator.decisions.length;
    const states = (this.states = extended(this.states, levels.length));
    if (level >= this.stamps.length) this.stamps = extended(this.stamps, 2 * level + 64);
    this.conflicts++;
    involved.clear();
    clause.clear();
    clause.push(0);
    let open = 0;
    let position = propagator.assigned;
    let reason = conflict;
    do {
      clauses[reason + 1] |= USED;
      propagator.work += clauses[reason];
      for (let at = reason + HEADER, end = at + clauses[reason]; at < end; at++) {
        const variable = clauses[at] >> 1;
        if (states[variable] !== 0 || levels[variable] === 0) continue;
        states[variable] = SEEN;
        involved.push(variable);
        this.stamps[levels[variable]] = this.conflicts;
        if (levels[variable] === level) open++;
        else clause.push(clauses[at]);
      }
      position--;
      while (states[trail[position] >> 1] === 0) position--;
      reason = reasons[trail[position] >> 1];
    } while (--open > 0);
    clause.items[0] = trail[position] ^ 1;
    const back = this.minimise();
    for (let i = 0; i < involved.length; i++) states[involved.items[i]] = 0;
    this.forget();
    propagator.work += 4 * involved.length;
    return back;
  }

  /** Adds to `found` the decisions from which a true literal follows. */
  findDecisions(literal: number, found: Marks): void {
    const { visited, propagator } = this;
    const { levels, reasons, values } = propagator;
    const clauses = propagator.arena.items;
    const states = (this.states = extended(this.states, levels.length));
    if (levels[literal >> 1] > 0) visited.push(literal >> 1);
    for (let i = 0; i < visited.length; i++) {
      const variable = visited.items[i];
      const reason = reasons[variable];
      states[variable] = SEEN;
      if (reason === NO_CLAUSE) {
        found.add(2 * variable + (values[2 * variable + 1] & 1));
        continue;
      }
      for (let at = reason + HEADER, end = at + clauses[reason]; at < end; at++) {
        const other = clauses[at] >> 1;
        if (states[other] !== 0 || levels[other] === 0) continue;
        states[other] = SEEN;
        visited.push(other);
      }
    }
    this.forget();
  }

  private forget(): void {
    const { visited, states } = this;
    this.propagator.work += 3 * visited.length;
    while (visited.length > 0) states[visited.pop()] = 0;
  }

  private minimise(): number {
    const { clause, stamps } = this;
    const { items } = clause;
    const { levels } = this.propagator;
    let kept = 1;
    for (let i = 1; i < clause.length; i++) if (!this.follows(items[i] >> 1, 0)) items[kept++] = items[i];
    clause.length = kept;
    this.lbd = 1;
    for (let i = 1; i < kept; i++) {
      const literal = items[i];
      const level = levels[literal >> 1];
      if (stamps[level] !== 0) this.lbd++;
      stamps[level] = 0;
      if (level <= levels[items[1] >> 1]) continue;
      items[i] = items[1];
      items[1] = literal;
    }
    return kept > 1 ? levels[items[1] >> 1] : 0;
  }

  /** Whether the reason of a variable leads only to others of the clause. */
  private follows(variable: number, depth: number): boolean {
    const { states, propagator } = this;
    const { levels } = propagator;
    const clauses = propagator.arena.items;
    const reason = propagator.reasons[variable];
    if (reason === NO_CLAUSE || depth > MAX_DEPTH) return false;
    for (let at = reason + HEADER, end = at + clauses[reason]; at < end; at++) {
      const other = clauses[at] >> 1;
      if (other === variable || levels[other] === 0) continue;
      if (states[other] === 0) {
        const isImplied = this.stamps[levels[other]] === this.conflicts && this.follows(other, depth + 1);
        states[other] = isImplied ? IMPLIED : NEEDED;
        this.visited.push(other);
      }
      if (states[other] === NEEDED) return false;
    }
    return true;
  }
}
