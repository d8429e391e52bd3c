/** An incremental SAT solver with clause learning, after Eén and Sörensson, "An Extensible SAT-solver". */
import { extended, IntList, Marks } from '../support/arrays.js';
import { Learner } from './learner.js';
import { Answer, type ReusableSolver } from './solver.js';
import { CLAUSE_HEADER, IS_FALSE, IS_TRUE, NO_CLAUSE, Trail, UNASSIGNED } from './trail.js';
import { VariableHeap } from './variable-heap.js';

const RESTART_UNIT = 64;
const MAX_LBD = 63;
const FIRST_MAX_LEARNED = 4000;

/** Term number `index`, from 1, of Luby's sequence 1, 1, 2, 1, 1, 2, 4, ... */
function luby(index: number): number {
  let rest = index;
  while ((rest & (rest + 1)) !== 0) rest -= (1 << (31 - Math.clz32(rest))) - 1;
  return (rest + 1) >> 1;
}

export class Cdcl implements ReusableSolver {
  private readonly trail = new Trail();
  private readonly order = new VariableHeap();
  private readonly learner: Learner;
  /** Phase saving: the last value of each variable, which a decision repeats. After a satisfiable call, the model. */
  private phases = new Uint8Array(0);
  private consistent = true;
  private learned = 0;
  private maxLearned = FIRST_MAX_LEARNED;
  private readonly clause = new IntList();
  private readonly inClause = new Marks();
  private readonly core = new Marks();

  constructor() {
    this.learner = new Learner(this.trail, this.order);
  }

  /** Keeps the memory, so that a small formula afterwards costs only its own size. */
  reset(): void {
    this.phases.fill(0, 0, this.trail.variables);
    this.order.reset(this.trail.variables);
    this.trail.reset();
    this.consistent = true;
    this.learned = 0;
    this.maxLearned = FIRST_MAX_LEARNED;
  }

  get variables(): number {
    return this.trail.variables;
  }

  newVariable(): number {
    const variable = this.trail.addVariable();
    if (variable === this.phases.length) {
      this.phases = extended(this.phases, this.trail.levels.length);
      this.order.reserve(this.phases.length);
    }
    this.order.insert(variable);
    return variable;
  }

  addClause(literals: IntList): void {
    if (this.isShortAndOpen(literals)) this.trail.attach(literals.items, 0, literals.length, 0);
    else this.add(literals.items, 0, literals.length, 0);
  }

  solve(assumptions: IntList, maxConflicts: number): Answer {
    this.core.reset(this.trail.values.length);
    let answer = Answer.Undecided;
    for (let round = 1, left = maxConflicts; answer === Answer.Undecided && left > 0; round++) {
      const conflicts = Math.min(left, RESTART_UNIT * luby(round));
      answer = this.consistent ? this.search(assumptions, conflicts) : Answer.Unsatisfiable;
      left -= conflicts;
      this.backtrack(0);
      if (this.learned > this.maxLearned) this.forget();
    }
    return answer;
  }

  isTrue(literal: number): boolean {
    const value = this.trail.values[literal];
    return value === UNASSIGNED ? this.phases[literal >> 1] !== (literal & 1) : value === IS_TRUE;
  }

  inCore(assumption: number): boolean {
    return this.core.has(assumption);
  }

  /**
   * Whether a clause has two or three distinct, unassigned variables. Most clauses of gates do, and need no
   * simplification.
   */
  private isShortAndOpen(literals: IntList): boolean {
    const { items, length } = literals;
    if (length < 2 || length > 3) return false;
    const { values } = this.trail;
    const a = items[0];
    const b = items[1];
    const last = items[length - 1];
    const closest = Math.min(Math.min(a ^ b, a ^ last), (b ^ last) | (2 * (3 - length)));
    return closest > 1 && (values[a] | values[b] | values[last]) === UNASSIGNED;
  }

  private add(literals: Int32Array, start: number, end: number, lbd: number): void {
    const { trail, clause, inClause } = this;
    const { values } = trail;
    clause.clear();
    inClause.reset(values.length);
    for (let at = start; at < end; at++) {
      const literal = literals[at];
      if (values[literal] === IS_TRUE || inClause.has(literal ^ 1)) return;
      if (values[literal] === UNASSIGNED && inClause.add(literal)) clause.push(literal);
    }
    if (clause.length === 0) this.consistent = false;
    else if (clause.length === 1) trail.assign(clause.items[0], NO_CLAUSE);
    else trail.attach(clause.items, 0, clause.length, lbd);
  }

  private search(assumptions: IntList, maxConflicts: number): Answer {
    const { trail } = this;
    for (let conflicts = 0; conflicts < maxConflicts;) {
      const conflict = trail.propagate();
      const level = trail.decisions.length;
      if (conflict !== NO_CLAUSE) {
        this.consistent = level > 0;
        if (!this.consistent) return Answer.Unsatisfiable;
        this.resolve(conflict);
        conflicts++;
        continue;
      }
      const literal = level < assumptions.length ? assumptions.items[level] : this.pick();
      if (literal < 0) return Answer.Satisfiable;
      if (trail.values[literal] === IS_FALSE) {
        this.core.add(literal);
        this.learner.findDecisions(literal ^ 1, this.core);
        return Answer.Unsatisfiable;
      }
      trail.decisions.push(trail.assigned.length);
      if (trail.values[literal] === UNASSIGNED) trail.assign(literal, NO_CLAUSE);
    }
    return Answer.Undecided;
  }

  private resolve(conflict: number): void {
    const { trail, learner } = this;
    const { clause } = learner;
    this.backtrack(learner.learn(conflict));
    trail.assign(
      clause.items[0],
      clause.length > 1 ? trail.attach(clause.items, 0, clause.length, Math.min(learner.lbd, MAX_LBD)) : NO_CLAUSE,
    );
    this.learned++;
    this.order.decay();
  }

  /** The next decision, or -1 if every variable has a value. */
  private pick(): number {
    while (this.order.size > 0) {
      const variable = this.order.pop();
      if (this.trail.values[2 * variable] === UNASSIGNED) return 2 * variable + 1 - this.phases[variable];
    }
    return -1;
  }

  private backtrack(level: number): void {
    const { trail } = this;
    if (trail.decisions.length <= level) return;
    while (trail.assigned.length > trail.decisions.items[level]) {
      const literal = trail.unassign();
      this.phases[literal >> 1] = 1 - (literal & 1);
      this.order.insert(literal >> 1);
    }
    trail.decisions.length = level;
  }

  /** Reduces the clause database: drops the half of the learned clauses with the highest LBD, the oldest first. */
  private forget(): void {
    const old = this.trail.detachAll();
    const { items } = old;
    const counts = new Int32Array(MAX_LBD + 1);
    for (let at = 0; at < old.length; at += CLAUSE_HEADER + items[at]) counts[items[at + 1]]++;
    for (let lbd = MAX_LBD, excess = this.learned >> 1; lbd >= 0; lbd--) {
      counts[lbd] = lbd > 2 ? Math.min(counts[lbd], excess) : 0;
      excess -= counts[lbd];
      this.learned -= counts[lbd];
    }
    for (let at = 0; at < old.length; at += CLAUSE_HEADER + items[at]) {
      const lbd = items[at + 1];
      if (counts[lbd] > 0) counts[lbd]--;
      else this.add(items, at + CLAUSE_HEADER, at + CLAUSE_HEADER + items[at], lbd);
    }
    this.maxLearned = Math.max(this.maxLearned + 500, this.learned + 2000);
  }
}
