import { extended, IntList } from '../../support/arrays.js';
import { UNASSIGNED } from '../trail.js';
import { OUTSIDE, type Propagator } from './propagator.js';

// How long a variable stays in the domain: for one query, or for all.
export const TEMPORARY = 1;
export const PERMANENT = 2;

/**
 * The cone of influence of a query: the variables on which the solver may decide and propagate. With each variable it
 * holds those that define it. It changes only at level 0.
 */
export class Domain {
  private lifetimes = new Uint8Array(0);
  /** For each variable, where its operands begin and end in `operands`. */
  private spans = new Int32Array(0);
  private readonly operands = new IntList();
  private readonly temporaries = new IntList();
  private readonly stack = new IntList();

  constructor(private readonly propagator: Propagator) {}

  reserve(variables: number): void {
    this.lifetimes = extended(this.lifetimes, variables);
    this.spans = extended(this.spans, 2 * variables);
  }

  /** Notes that `operand` helps to define `variable`. The calls for one variable must be consecutive. */
  addOperand(variable: number, operand: number): void {
    const { spans, operands } = this;
    if (operand === variable) return;
    if (spans[2 * variable + 1] === 0) spans[2 * variable] = operands.length;
    for (let at = spans[2 * variable]; at < operands.length; at++) if (operands.items[at] === operand) return;
    operands.push(operand);
    spans[2 * variable + 1] = operands.length;
  }

  admit(literals: IntList, lifetime: number): void {
    const { lifetimes, spans, stack, propagator } = this;
    const operands = this.operands.items;
    for (let i = 0; i < literals.length; i++) this.enter(literals.items[i] >> 1, lifetime);
    while (stack.length > 0) {
      const variable = stack.pop();
      for (let at = spans[2 * variable], end = spans[2 * variable + 1]; at < end; at++)
        if (lifetimes[operands[at]] < lifetime) this.enter(operands[at], lifetime);
      propagator.work += 2;
    }
  }

  /** Removes the temporary variables. */
  narrow(): void {
    const { lifetimes, temporaries, propagator } = this;
    for (let i = 0; i < temporaries.length; i++) {
      const variable = temporaries.items[i];
      if (lifetimes[variable] !== TEMPORARY) continue;
      lifetimes[variable] = 0;
      if (propagator.values[2 * variable] === UNASSIGNED) propagator.setBoth(variable, OUTSIDE);
    }
    temporaries.clear();
  }

  private enter(variable: number, lifetime: number): void {
    if (this.lifetimes[variable] >= lifetime) return;
    this.lifetimes[variable] = lifetime;
    if (this.propagator.values[2 * variable] === OUTSIDE) this.propagator.setBoth(variable, UNASSIGNED);
    if (lifetime === TEMPORARY) this.temporaries.push(variable);
    this.stack.push(variable);
  }
}
