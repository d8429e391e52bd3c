/**
 * A solver for very many small queries on one circuit. It decides and propagates only inside the cone of a query, after
 * Su et al., "Deeply Optimizing the SAT Solver for the IC3 Algorithm". That is complete, since the gates outside can
 * always be evaluated. `Cdcl` suits a formula that is built for one query.
 */
import { extended, IntList, Marks } from '../../support/arrays.js';
import type { Real } from '../../support/bits.js';
import { Answer, type Solver } from '../solver.js';
import { IS_FALSE, IS_TRUE, NO_CLAUSE, UNASSIGNED } from '../trail.js';
import { ConflictAnalysis } from './analysis.js';
import { Domain, PERMANENT, TEMPORARY } from './domain.js';
import type { Meter } from './meter.js';
import { Propagator } from './propagator.js';
import { VmtfQueue } from './queue.js';
import { ClauseStore, DEACTIVATED } from './store.js';

export const NO_LIMIT = 0x7fffffff;
const MIN_RUN = 16;
const RESTART_MARGIN: Real = 1.1;

export class ConeSolver implements Solver {
  /** The variable that the next clauses define as a function of their other ones. With 0, they hold in every query. */
  defining = 0;
  /** Whether the next query may keep the cone of the last, which saves time if they are alike. */
  keepsCone = false;
  private readonly propagator = new Propagator();
  private readonly queue = new VmtfQueue();
  private readonly analysis: ConflictAnalysis;
  private readonly domain: Domain;
  private readonly store: ClauseStore;
  private phases = new Uint8Array(0);
  private consistent = true;
  /** Fast and slow moving averages of the LBD, for restarts in the manner of Glucose. */
  private recentLbd: Real = 0;
  private usualLbd: Real = 0;
  private conflicts = 0;
  private readonly assumed = new IntList();
  private readonly clause = new IntList();
  private readonly inClause = new Marks();
  private readonly core = new Marks();

  constructor(private readonly meter: Meter) {
    this.analysis = new ConflictAnalysis(this.propagator);
    this.domain = new Domain(this.propagator);
    this.store = new ClauseStore(this.propagator);
    this.newVariable();
    this.propagator.setBoth(0, UNASSIGNED);
  }

  get variables(): number {
    return this.propagator.variables;
  }

  /** Variables count from 1, since 0 is the activation variable of temporary clauses. */
  newVariable(): number {
    const variable = this.propagator.addVariable();
    this.phases = extended(this.phases, this.propagator.levels.length);
    this.domain.reserve(this.phases.length);
    this.queue.add(variable);
    return variable;
  }

  addClause(literals: IntList): void {
    this.endQuery();
    if (this.defining === 0) this.domain.admit(literals, PERMANENT);
    else for (let i = 0; i < literals.length; i++) this.domain.addOperand(this.defining, literals.items[i] >> 1);
    this.add(literals, false);
    this.meter.spend(8 + 2 * literals.length);
  }

  solve(assumptions: IntList, maxConflicts: number): Answer {
    return this.solveWith(undefined, assumptions, maxConflicts);
  }

  /** Like `solve`, with a `temporary` clause that holds for this query alone. */
  solveWith(temporary: IntList | undefined, assumptions: IntList, maxConflicts: number): Answer {
    const { propagator, domain, assumed, queue } = this;
    this.endQuery();
    this.core.reset(propagator.values.length);
    if (!this.keepsCone) domain.narrow();
    this.keepsCone = false;
    domain.admit(assumptions, TEMPORARY);
    assumed.clear();
    if (temporary !== undefined) {
      domain.admit(temporary, TEMPORARY);
      this.add(temporary, true);
      assumed.push(DEACTIVATED ^ 1);
    }
    assumed.append(assumptions.items, 0, assumptions.length);
    queue.rewind();
    const answer = this.consistent ? this.search(maxConflicts) : Answer.Unsatisfiable;
    propagator.work += 30 + 2 * assumed.length + propagator.assigned - this.startOf(0);
    this.account();
    return answer;
  }

  /** A variable outside the cone has no value, so neither of its literals is true. */
  isTrue(literal: number): boolean {
    return this.propagator.values[literal] === IS_TRUE;
  }

  /** After a satisfiable call, and until the next clause: 1, 0, or -1 outside the cone. */
  valueOf(literal: number): number {
    const value = this.propagator.values[literal];
    return value === IS_TRUE ? 1 : value === IS_FALSE ? 0 : -1;
  }

  inCore(assumption: number): boolean {
    return this.core.has(assumption);
  }

  private add(literals: IntList, isTemporary: boolean): void {
    const { propagator, clause, inClause } = this;
    const { values } = propagator;
    clause.clear();
    inClause.reset(values.length);
    for (let i = 0; i < literals.length; i++) {
      const literal = literals.items[i];
      if (values[literal] === IS_TRUE || inClause.has(literal ^ 1)) return;
      if (values[literal] !== IS_FALSE && inClause.add(literal)) clause.push(literal);
    }
    if (isTemporary) clause.push(DEACTIVATED);
    if (clause.length === 0) this.consistent = false;
    else if (clause.length === 1) propagator.assign(clause.items[0], NO_CLAUSE);
    else this.store.add(clause, 0);
  }

  private endQuery(): void {
    this.backtrack(0);
    this.store.dropTemporary();
    if (this.propagator.values[0] !== UNASSIGNED) this.propagator.retract(0);
  }

  private search(maxConflicts: number): Answer {
    const { propagator, assumed, store } = this;
    const { decisions, values } = propagator;
    for (let conflicts = 0, run = 0; conflicts <= maxConflicts;) {
      const conflict = propagator.propagate();
      const level = decisions.length;
      if (conflict !== NO_CLAUSE) {
        this.consistent = level > 0;
        if (!this.consistent) return Answer.Unsatisfiable;
        this.resolve(conflict);
        conflicts++;
        if (this.meter.isStopped()) break;
        if (++run < MIN_RUN || !(store.needsReduction || this.recentLbd > RESTART_MARGIN * this.usualLbd)) continue;
        run = 0;
        this.backtrack(store.needsReduction ? 0 : assumed.length);
      } else if (level === 0 && store.needsReduction) {
        store.reduce();
      } else {
        const literal = level < assumed.length ? assumed.items[level] : this.pick();
        if (literal < 0) return Answer.Satisfiable;
        if (values[literal] === IS_FALSE) {
          this.core.add(literal);
          this.analysis.findDecisions(literal ^ 1, this.core);
          return Answer.Unsatisfiable;
        }
        decisions.push(propagator.assigned);
        if (values[literal] === UNASSIGNED) propagator.assign(literal, NO_CLAUSE);
      }
    }
    return Answer.Undecided;
  }

  private resolve(conflict: number): void {
    const { analysis } = this;
    const { clause } = analysis;
    const level = analysis.learn(conflict);
    this.queue.bump(analysis.involved);
    this.backtrack(level);
    this.propagator.assign(clause.items[0], clause.length > 1 ? this.store.add(clause, analysis.lbd) : NO_CLAUSE);
    this.conflicts = Math.min(this.conflicts + 1, 4096);
    const lbd: Real = analysis.lbd;
    this.recentLbd += (lbd - this.recentLbd) / Math.min(this.conflicts, 32);
    this.usualLbd += (lbd - this.usualLbd) / this.conflicts;
    this.account();
  }

  private account(): void {
    const { propagator, queue } = this;
    this.meter.spend(propagator.work + (queue.work >> 2));
    propagator.work = queue.work = 0;
  }

  private pick(): number {
    const variable = this.queue.pick(this.propagator.values);
    return variable === 0 ? -1 : 2 * variable + 1 - this.phases[variable];
  }

  /** Where on the trail the level after `level` begins. */
  private startOf(level: number): number {
    const { decisions, assigned } = this.propagator;
    return level < decisions.length ? decisions.items[level] : assigned;
  }

  private backtrack(level: number): void {
    const { propagator, phases, queue } = this;
    if (propagator.decisions.length <= level) return;
    const { trail } = propagator;
    const start = this.startOf(level);
    for (let at = start; at < propagator.assigned; at++) {
      const variable = trail[at] >> 1;
      propagator.setBoth(variable, UNASSIGNED);
      phases[variable] = 1 - (trail[at] & 1);
      queue.reopen(variable);
    }
    propagator.assigned = start;
    propagator.propagated = Math.min(propagator.propagated, start);
    propagator.decisions.length = level;
  }
}
