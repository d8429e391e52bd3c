/** What a statement does, as logic: the value that it leaves in each net, and the condition under which each check runs. */
import type { Net, Signal } from '../../dialects/netlist/module.js';
import type { Check } from './checks.js';
import type { Choice, Statement } from './statements.js';
import type { Bit, Evaluator } from './values.js';

export type Assignments = Map<Net, Bit>;

/** Whether any `if` in the statement decides what it assigns. */
export function isConditional(statement: Statement): boolean {
  if (statement.kind === 'block') return statement.statements.some(isConditional);
  return statement.kind === 'choice' && holds(statement, 'assignment');
}

export function holds(statement: Statement, kind: 'assignment' | 'check'): boolean {
  if (statement.kind === 'block') return statement.statements.some((inner) => holds(inner, kind));
  if (statement.kind === 'choice') return statement.branches.some((inner) => holds(inner, kind));
  return statement.kind === kind;
}

export class Effects {
  constructor(
    private readonly evaluator: Evaluator,
    private readonly spend: (bits: number) => void,
  ) {}

  /** `before` gives the value that a net has if the statement leaves it alone. */
  assignmentsOf(statement: Statement, before: (net: Net) => Bit = (net): Signal => 2 * net): Assignments {
    if (statement.kind === 'assignment') return new Map(statement.nets.map((net, i) => [net, statement.bits[i]]));
    if (statement.kind === 'choice') return this.chosen(statement, before);
    const result: Assignments = new Map();
    if (statement.kind === 'check') return result;
    const sofar = (net: Net): Bit => result.get(net) ?? before(net);
    for (const inner of statement.statements) {
      const assignments = this.assignmentsOf(inner, sofar);
      this.spend(assignments.size);
      for (const [net, value] of assignments) result.set(net, value);
    }
    return result;
  }

  forEachCheck(statement: Statement, enable: Signal, visit: (check: Check, enable: Signal) => void): void {
    if (statement.kind === 'check') visit(statement.check, enable);
    if (statement.kind === 'block') for (const inner of statement.statements) this.forEachCheck(inner, enable, visit);
    if (statement.kind !== 'choice') return;
    const isTaken = this.branchConditions(statement.conditions);
    statement.branches.forEach((branch, i) => {
      if (holds(branch, 'check')) this.forEachCheck(branch, this.evaluator.and(enable, isTaken(i)), visit);
    });
  }

  /** Gives the signal that is 1 while a branch of a chain is the one taken. It makes the gates on demand. */
  private branchConditions(conditions: readonly Signal[]): (branch: number) => Signal {
    const { evaluator } = this;
    const reached = [1];
    const taken = new Map<number, Signal>();
    return (branch) => {
      for (let i = reached.length - 1; i < branch; i++) reached.push(evaluator.and(reached[i], conditions[i] ^ 1));
      const signal = taken.get(branch) ?? evaluator.and(reached[branch], conditions[branch] ?? 1);
      taken.set(branch, signal);
      return signal;
    };
  }

  /** A net gets one multiplexer for each branch that assigns it, so a long chain over many nets stays linear. */
  private chosen({ conditions, branches }: Choice, before: (net: Net) => Bit): Assignments {
    const { evaluator } = this;
    const arms = new Map<Net, { branch: number; value: Signal }[]>();
    branches.forEach((statement, branch) => {
      const assignments = this.assignmentsOf(statement, before);
      this.spend(assignments.size);
      for (const [net, bit] of assignments) {
        if (!arms.has(net)) arms.set(net, []);
        arms.get(net)?.push({ branch, value: evaluator.signal(bit) });
      }
    });
    const isTaken = this.branchConditions(conditions);
    const result: Assignments = new Map();
    for (const [net, own] of arms) {
      // While every earlier branch assigns the net too, the order of the multiplexers gives the priority.
      const value = own.reduceRight(
        (rest, arm, i) => evaluator.mux(arm.branch === i ? (conditions[i] ?? 1) : isTaken(arm.branch), arm.value, rest),
        own.length > conditions.length ? 0 : evaluator.signal(before(net)),
      );
      result.set(net, value);
    }
    return result;
  }
}
