import { IntList } from '../support/arrays.js';
import { Cdcl } from './cdcl.js';
import { Answer } from './solver.js';

/**
 * Exact synthesis of ANDs for several functions of up to five inputs at once. Each side of a gate picks one earlier node,
 * and has a value in every row of the truth table. All gates are 0 in row 0, which loses nothing where edges can invert.
 * The nodes are the inputs and then the gates.
 */
export class WindowSolver {
  private readonly solver = new Cdcl();
  private readonly clause = new IntList();
  private inputs = 0;
  private nodes = 0;
  private rows = 0;
  private outputs = 0;

  /**
   * Looks for so many gates that compute `tables`, which depend on at least two inputs each. To `result` it appends two
   * operands for each gate, and then a literal for each table. Those are 2 * node + complement.
   */
  solve(tables: IntList, inputs: number, gates: number, conflicts: number, result: IntList): Answer {
    const { solver } = this;
    this.inputs = inputs;
    this.nodes = inputs + gates;
    this.rows = 1 << inputs;
    this.outputs = tables.length;
    solver.reset();
    for (let i = 0; i < gates * this.stride(); i++) solver.newVariable();
    for (let gate = inputs; gate < this.nodes; gate++) {
      this.addOperation(gate);
      for (let side = 0; side < 2; side++) this.addSide(gate, side);
      this.addUse(gate);
    }
    for (let output = 0; output < tables.length; output++) this.addOutput(output, tables.items[output]);
    this.clause.clear();
    const answer = solver.solve(this.clause, conflicts);
    if (answer === Answer.Satisfiable) this.decode(tables, result);
    return answer;
  }

  private stride(): number {
    return 4 + 2 * this.nodes + this.outputs + 3 * this.rows;
  }

  /** Whether the gate is 1 where its sides have the two bits of `sides`. */
  private operation(gate: number, sides: number): number {
    return 2 * ((gate - this.inputs) * this.stride() + sides);
  }

  private picks(gate: number, side: number, node: number): number {
    return this.operation(gate, 4 + side * this.nodes + node);
  }

  private drives(gate: number, output: number): number {
    return this.picks(gate, 2, output);
  }

  /** Of a side, or with 2 of the gate itself. */
  private value(gate: number, side: number, row: number): number {
    return this.drives(gate, this.outputs + side * this.rows + row);
  }

  /** It is 1 for exactly one of the three other values of its sides, or for all of them. */
  private addOperation(gate: number): void {
    this.emit(this.operation(gate, 0) ^ 1, -1, -1, -1);
    for (let mask = 0; mask < 8; mask++) {
      if (mask === 1 || mask === 2 || mask === 4 || mask === 7) continue;
      const third = this.operation(gate, 3) ^ (mask >> 2);
      this.emit(this.operation(gate, 1) ^ (mask & 1), this.operation(gate, 2) ^ ((mask >> 1) & 1), third, -1);
    }
    for (let row = 1; row < this.rows; row++) {
      for (let i = 0; i < 8; i++) {
        const first = this.value(gate, 0, row) ^ (i & 1);
        const second = this.value(gate, 1, row) ^ ((i >> 1) & 1);
        this.emit(first, second, this.value(gate, 2, row) ^ (i >> 2), this.operation(gate, i & 3) ^ (i >> 2) ^ 1);
      }
    }
  }

  /** Side 0 picks an earlier node than side 1, and from gate to gate the pick of side 1 never falls. */
  private addSide(gate: number, side: number): void {
    const { clause } = this;
    for (let node = 0; node < gate; node++) {
      const other = this.picks(gate, side, node) ^ 1;
      for (let row = 1; row < this.rows; row++) {
        const value = this.value(gate, side, row);
        if (node < this.inputs) this.emit(other, value ^ 1 ^ ((row >> node) & 1), -1, -1);
        for (let flip = 0; flip < 2 && node >= this.inputs; flip++)
          this.emit(other, value ^ flip, this.value(node, 2, row) ^ flip ^ 1, -1);
      }
      for (let later = node; side === 1 && later < gate; later++) {
        this.emit(other, this.picks(gate, 0, later) ^ 1, -1, -1);
        if (later > node && gate > this.inputs) this.emit(other, this.picks(gate - 1, 1, later) ^ 1, -1, -1);
      }
    }
    clause.clear();
    for (let node = 0; node < gate; node++) clause.push(this.picks(gate, side, node));
    this.solver.addClause(clause);
  }

  private addUse(gate: number): void {
    const { clause } = this;
    clause.clear();
    for (let output = 0; output < this.outputs; output++) clause.push(this.drives(gate, output));
    for (let reader = gate + 1; reader < this.nodes; reader++)
      for (let side = 0; side < 2; side++) clause.push(this.picks(reader, side, gate));
    this.solver.addClause(clause);
  }

  private addOutput(output: number, table: number): void {
    const { clause } = this;
    for (let gate = this.inputs; gate < this.nodes; gate++) {
      for (let row = 1; row < this.rows; row++)
        this.emit(this.drives(gate, output) ^ 1, this.value(gate, 2, row) ^ 1 ^ (((table >> row) ^ table) & 1), -1, -1);
    }
    clause.clear();
    for (let gate = this.inputs; gate < this.nodes; gate++) clause.push(this.drives(gate, output));
    this.solver.addClause(clause);
  }

  /** A gate that is an OR becomes an AND that is read complemented. */
  private decode(tables: IntList, result: IntList): void {
    const { solver } = this;
    let ors = 0;
    for (let gate = this.inputs; gate < this.nodes; gate++) {
      let ones = 0;
      for (let sides = 1; sides < 4; sides++) if (solver.isTrue(this.operation(gate, sides))) ones += sides;
      if (ones > 3) ors |= 1 << gate;
      for (let side = 0; side < 2; side++) {
        let node = 0;
        while (!solver.isTrue(this.picks(gate, side, node))) node++;
        result.push(2 * node + (((ors >> node) ^ (ones > 3 ? 1 : ~ones >> side)) & 1));
      }
    }
    for (let output = 0; output < tables.length; output++) {
      let gate = this.inputs;
      while (!solver.isTrue(this.drives(gate, output))) gate++;
      result.push(2 * gate + (((ors >> gate) ^ tables.items[output]) & 1));
    }
  }

  /** -1 stands for no literal. */
  private emit(a: number, b: number, c: number, d: number): void {
    const { clause } = this;
    clause.clear();
    clause.push(a);
    if (b >= 0) clause.push(b);
    if (c >= 0) clause.push(c);
    if (d >= 0) clause.push(d);
    this.solver.addClause(clause);
  }
}
