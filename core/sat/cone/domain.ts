import { extended, IntList } from '../../support/arrays.js';
import { UNASSIGNED } from '../trail.js';
import { OUTSIDE, type Propagator } from './propagator.js';

export const FOR_NOW = 1;
export const FOR_GOOD = 2;

/** The variables that a query depends on. With a variable it has those that define it. Changed only at level 0. */
export class Domain {
  private terms = new Uint8Array(0);
  /** For each variable, where its operands begin and end in `operands`. */
  private spans = new Int32Array(0);
  private readonly operands = new IntList();
  private readonly visitors = new IntList();
  private readonly stack = new IntList();

  constructor(private readonly propagator: Propagator) {}

  reserve(variables: number): void {
    this.terms = extended(this.terms, variables);
    this.spans = extended(this.spans, 2 * variables);
  }

  /** The calls for one variable must come in a row. */
  addOperand(variable: number, operand: number): void {
    const { spans, operands } = this;
    if (operand === variable) return;
    if (spans[2 * variable + 1] === 0) spans[2 * variable] = operands.length;
    for (let at = spans[2 * variable]; at < operands.length; at++) if (operands.items[at] === operand) return;
    operands.push(operand);
    spans[2 * variable + 1] = operands.length;
  }

  admit(literals: IntList, term: number): void {
    const { terms, spans, stack, propagator } = this;
    const operands = this.operands.items;
    for (let i = 0; i < literals.length; i++) this.enter(literals.items[i] >> 1, term);
    while (stack.length > 0) {
      const variable = stack.pop();
      for (let at = spans[2 * variable], end = spans[2 * variable + 1]; at < end; at++)
        if (terms[operands[at]] < term) this.enter(operands[at], term);
      propagator.work += 2;
    }
  }

  /** Lets go of those that were admitted for now. */
  narrow(): void {
    const { terms, visitors, propagator } = this;
    for (let i = 0; i < visitors.length; i++) {
      const variable = visitors.items[i];
      if (terms[variable] !== FOR_NOW) continue;
      terms[variable] = 0;
      if (propagator.values[2 * variable] === UNASSIGNED) propagator.setBoth(variable, OUTSIDE);
    }
    visitors.clear();
  }

  private enter(variable: number, term: number): void {
    if (this.terms[variable] >= term) return;
    this.terms[variable] = term;
    if (this.propagator.values[2 * variable] === OUTSIDE) this.propagator.setBoth(variable, UNASSIGNED);
    if (term === FOR_NOW) this.visitors.push(variable);
    this.stack.push(variable);
  }
}
