/**
 * The SAT encoding of exact synthesis: whether a Boolean chain of a given number of gates computes some functions
 * (Haaswijk, Soeken, Mishchenko and De Micheli, "SAT-Based Exact Synthesis: Encodings, Topology Families, and
 * Parallelism"). Each operand of a gate selects one earlier node, and has a value in every row of the truth table.
 *
 * All gates are normal, which means 0 in row 0. That loses nothing, since edges can be complemented.
 *
 * The nodes are the inputs, then for majorities the constant 0, and then the gates. The variables of one gate are:
 *
 *     operator: 4 | selections: arity × nodes | outputs that it drives | values: (arity + 1) × rows
 */
import { AND, XOR } from '../logic/gate.js';
import { IntList } from '../support/arrays.js';
import { Cdcl } from './cdcl.js';
import { ClauseWriter } from './clause-writer.js';
import { Answer } from './solver.js';

export enum Basis {
  And,
  AndXor,
  Majority,
}

export const MAX_CHAIN_INPUTS = 5;
export const MAX_CHAIN_GATES = 12;
/** In a chain, a gate is two operands and its kind, as in logic/gate.ts. */
export const CHAIN_GATE_WORDS = 3;

const OPERATOR_VARIABLES = 4;
// Truth tables of normal two-input operators. The other three that depend on both operands are ANDs.
const XOR_TABLE = 0b0110;
const OR_TABLE = 0b1110;

export class ChainSolver {
  private readonly solver = new Cdcl();
  private readonly writer: ClauseWriter;
  private readonly clause = new IntList();
  private readonly arity: number;
  // The size of the present problem.
  private inputs = 0;
  private firstGate = 0;
  private nodes = 0;
  private rows = 0;
  private outputs = 0;
  private variablesPerGate = 0;
  /** While a model is decoded: each node's literal in the chain. */
  private readonly images = new Int32Array(1 + MAX_CHAIN_INPUTS + MAX_CHAIN_GATES);

  constructor(private readonly basis: Basis) {
    this.arity = basis === Basis.Majority ? 3 : 2;
    this.writer = new ClauseWriter(this.solver);
  }

  /**
   * Looks for `gates` gates that compute `tables`. Each table depends on at least two inputs, and a single table on all.
   * If there is such a chain, it is appended to `chain`, in literals over the constant, the inputs and the gates:
   *
   *     a, b, kind of gate 0 | a, b, kind of gate 1 | ... | the literal of each table
   */
  solve(tables: IntList, inputs: number, gates: number, maxConflicts: number, chain: IntList): Answer {
    const { solver, arity } = this;
    this.inputs = inputs;
    this.firstGate = this.basis === Basis.Majority ? inputs + 1 : inputs;
    this.nodes = this.firstGate + gates;
    this.rows = 1 << inputs;
    this.outputs = tables.length;
    this.variablesPerGate = OPERATOR_VARIABLES + arity * this.nodes + this.outputs + (arity + 1) * this.rows;
    solver.reset();
    for (let i = 0; i < gates * this.variablesPerGate; i++) solver.newVariable();
    for (let gate = this.firstGate; gate < this.nodes; gate++) {
      if (this.basis === Basis.Majority) this.addMajority(gate);
      else this.addBinaryOperator(gate);
      for (let operand = 0; operand < arity; operand++) this.addOperand(gate, operand);
      this.requireFanout(gate);
    }
    if (tables.length === 1) for (let input = 0; input < inputs; input++) this.requireFanout(input);
    for (let output = 0; output < tables.length; output++) this.addOutput(output, tables.items[output]);
    this.clause.clear();
    const answer = solver.solve(this.clause, maxConflicts);
    if (answer === Answer.Satisfiable) this.decode(tables, chain);
    return answer;
  }

  // The solver's literals.

  /** For a two-input gate, bit `index` of its truth table. For a majority: operand `index - 1` is the complemented one. */
  private operator(gate: number, index: number): number {
    return 2 * ((gate - this.firstGate) * this.variablesPerGate + index);
  }

  private selects(gate: number, operand: number, node: number): number {
    return this.operator(gate, OPERATOR_VARIABLES + operand * this.nodes + node);
  }

  private drives(gate: number, output: number): number {
    return this.selects(gate, this.arity, output);
  }

  private operandValue(gate: number, operand: number, row: number): number {
    return this.drives(gate, this.outputs + operand * this.rows + row);
  }

  private gateValue(gate: number, row: number): number {
    return this.operandValue(gate, this.arity, row);
  }

  private addBinaryOperator(gate: number): void {
    const { writer } = this;
    writer.add(this.operator(gate, 0) ^ 1);
    for (let table = 0; table < 16; table += 2) {
      const isAnd = table === 2 || table === 4 || table === 8;
      if (isAnd || table === OR_TABLE || (table === XOR_TABLE && this.basis === Basis.AndXor)) continue;
      writer.add(
        this.operator(gate, 1) ^ ((table >> 1) & 1),
        this.operator(gate, 2) ^ ((table >> 2) & 1),
        this.operator(gate, 3) ^ (table >> 3),
      );
    }
    for (let row = 1; row < this.rows; row++) {
      for (let value = 0; value < 2; value++) {
        for (let bits = 0; bits < 4; bits++) {
          const a = this.operandValue(gate, 0, row) ^ (bits & 1);
          const b = this.operandValue(gate, 1, row) ^ (bits >> 1);
          writer.add(a, b, this.gateValue(gate, row) ^ value, this.operator(gate, bits) ^ value ^ 1);
        }
      }
    }
  }

  /** A normal majority has at most one complemented operand. Any two operands that agree give it their value. */
  private addMajority(gate: number): void {
    const { writer } = this;
    writer.add(this.operator(gate, 0), this.operator(gate, 1), this.operator(gate, 2), this.operator(gate, 3));
    for (let index = 1; index < OPERATOR_VARIABLES; index++)
      for (let other = 0; other < index; other++)
        writer.add(this.operator(gate, index) ^ 1, this.operator(gate, other) ^ 1);
    for (let row = 1; row < this.rows; row++) {
      for (let first = 0; first < 3; first++) {
        const second = (first + 1) % 3;
        const flipsFirst = this.operator(gate, 1 + first);
        const flipsSecond = this.operator(gate, 1 + second);
        for (let value = 0; value < 2; value++) {
          const a = this.operandValue(gate, first, row) ^ value;
          const b = this.operandValue(gate, second, row) ^ value;
          const result = this.gateValue(gate, row) ^ value ^ 1;
          writer.add(flipsFirst ^ 1, a ^ 1, b, result);
          writer.add(flipsSecond ^ 1, a, b ^ 1, result);
          writer.add(this.operator(gate, 0) ^ 1, a, b, result);
          writer.add(this.operator(gate, 1 + ((first + 2) % 3)) ^ 1, a, b, result);
        }
      }
    }
  }

  /** To break symmetries, the operands of a gate rise, and the last operand never falls from gate to gate. */
  private addOperand(gate: number, operand: number): void {
    const { clause, writer, firstGate } = this;
    const followsGate = operand === this.arity - 1 && gate > firstGate;
    for (let node = 0; node < gate; node++) {
      const unselected = this.selects(gate, operand, node) ^ 1;
      for (let row = 1; row < this.rows; row++) {
        const value = this.operandValue(gate, operand, row);
        if (node < firstGate) writer.add(unselected, value ^ 1 ^ ((row >> node) & 1));
        for (let flip = 0; flip < 2 && node >= firstGate; flip++)
          writer.add(unselected, value ^ flip, this.gateValue(node, row) ^ flip ^ 1);
      }
      for (let later = node; operand > 0 && later < gate; later++) {
        writer.add(unselected, this.selects(gate, operand - 1, later) ^ 1);
        if (later > node && followsGate) writer.add(unselected, this.selects(gate - 1, operand, later) ^ 1);
      }
    }
    clause.clear();
    for (let node = 0; node < gate; node++) clause.push(this.selects(gate, operand, node));
    this.solver.addClause(clause);
  }

  private requireFanout(node: number): void {
    const { clause, firstGate } = this;
    clause.clear();
    if (node >= firstGate) for (let output = 0; output < this.outputs; output++) clause.push(this.drives(node, output));
    for (let gate = Math.max(node + 1, firstGate); gate < this.nodes; gate++)
      for (let operand = 0; operand < this.arity; operand++) clause.push(this.selects(gate, operand, node));
    this.solver.addClause(clause);
  }

  /** Some gate has the table, or its complement if that is the normal one. */
  private addOutput(output: number, table: number): void {
    const { clause } = this;
    for (let gate = this.firstGate; gate < this.nodes; gate++) {
      for (let row = 1; row < this.rows; row++)
        this.writer.add(this.drives(gate, output) ^ 1, this.gateValue(gate, row) ^ 1 ^ (((table >> row) ^ table) & 1));
    }
    clause.clear();
    for (let gate = this.firstGate; gate < this.nodes; gate++) clause.push(this.drives(gate, output));
    this.solver.addClause(clause);
  }

  private decode(tables: IntList, chain: IntList): void {
    const { images, inputs, firstGate } = this;
    for (let node = 0; node < firstGate; node++) images[node] = node < inputs ? 2 * (1 + node) : 0;
    for (let gate = firstGate; gate < this.nodes; gate++) {
      images[gate] = 2 * (1 + inputs + gate - firstGate);
      if (this.basis === Basis.Majority) this.decodeMajority(gate, chain);
      else this.decodeBinaryOperator(gate, chain);
    }
    for (let output = 0; output < tables.length; output++) {
      let gate = firstGate;
      while (!this.solver.isTrue(this.drives(gate, output))) gate++;
      chain.push(images[gate] ^ (tables.items[output] & 1));
    }
  }

  /** An OR becomes an AND whose operands and result are complemented. */
  private decodeBinaryOperator(gate: number, chain: IntList): void {
    let table = 0;
    for (let bits = 1; bits < 4; bits++) if (this.solver.isTrue(this.operator(gate, bits))) table |= 1 << bits;
    const isOr = table === OR_TABLE;
    chain.push(this.selected(gate, 0) ^ (isOr || table === 4 ? 1 : 0));
    chain.push(this.selected(gate, 1) ^ (isOr || table === 2 ? 1 : 0));
    chain.push(table === XOR_TABLE ? XOR : AND);
    if (isOr) this.images[gate] ^= 1;
  }

  /** A constant operand goes last, in the place of the kind. */
  private decodeMajority(gate: number, chain: IntList): void {
    let constant = -1;
    for (let operand = 0; operand < 3; operand++) {
      const lit = this.selected(gate, operand) ^ (this.solver.isTrue(this.operator(gate, 1 + operand)) ? 1 : 0);
      if (lit < 2) constant = lit;
      else chain.push(lit);
    }
    if (constant >= 0) chain.push(constant);
  }

  /** The chain's literal for the node that an operand selects in the model. */
  private selected(gate: number, operand: number): number {
    let node = 0;
    while (!this.solver.isTrue(this.selects(gate, operand, node))) node++;
    return this.images[node];
  }
}
