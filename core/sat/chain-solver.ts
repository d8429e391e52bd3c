/**
 * Whether a function has a chain of so many gates, as a SAT problem (Haaswijk, Soeken, Mishchenko and De Micheli,
 * "SAT-Based Exact Synthesis: Encodings, Topology Families, and Parallelism").
 *
 * Every gate is a majority of three operands, each chosen among the constant, the inputs and the earlier gates, in either
 * phase. A two-input gate has the constant first, and may be an XOR instead where the basis has one. All gates are 0
 * where all inputs are, which loses nothing since edges can be complemented.
 */
import { XOR } from '../logic/gate.js';
import { IntList } from '../support/arrays.js';
import { Cdcl } from './cdcl.js';
import { Answer } from './solver.js';

export enum Basis {
  And,
  AndXor,
  Majority,
}

export const MAX_CHAIN_INPUTS = 5;
export const MAX_CHAIN_GATES = 12;

const NODES = 1 + MAX_CHAIN_INPUTS + MAX_CHAIN_GATES;
const ROWS = 1 << MAX_CHAIN_INPUTS;
/** The solver's literal that is always false. */
const NEVER = 0;

export class ChainSolver {
  private readonly solver = new Cdcl();
  private readonly clause = new IntList();
  private inputs = 0;
  private gates = 0;
  // The solver's literals. A slot is 3 * gate + operand, and node 0 is the constant.
  private readonly values = new Int32Array(NODES * ROWS);
  private readonly picks = new Int32Array(3 * MAX_CHAIN_GATES * NODES);
  private readonly phases = new Int32Array(3 * MAX_CHAIN_GATES);
  private readonly xors = new Int32Array(MAX_CHAIN_GATES);
  private readonly operands = new Int32Array(3);

  constructor(private readonly basis: Basis) {}

  /** `table` is 0 where all inputs are, and depends on all of them. */
  solve(table: number, inputs: number, gates: number, maxConflicts: number): Answer {
    const { values } = this;
    this.solver.reset();
    this.inputs = inputs;
    this.gates = gates;
    this.forbidPair(this.fresh(), NEVER);
    for (let row = 0; row < 1 << inputs; row++) {
      for (let node = 0; node <= inputs + gates; node++) {
        if (node <= inputs) values[ROWS * node + row] = ((2 * row) >> node) & 1;
        else
          values[ROWS * node + row] = node === inputs + gates ? (table >> row) & 1 : row === 0 ? NEVER : this.fresh();
      }
    }
    for (let gate = 0; gate < gates; gate++) this.addShape(gate);
    for (let gate = 0; gate < gates; gate++) for (let row = 0; row < 1 << inputs; row++) this.addRow(gate, row);
    for (let node = 1; node < inputs + gates; node++) this.addReader(node);
    this.clause.clear();
    return this.solver.solve(this.clause, maxConflicts);
  }

  /** After a satisfiable call: two operands and a gate kind for each gate, over the nodes. A majority's third operand may be the constant. */
  appendChain(target: IntList): void {
    const { solver } = this;
    for (let gate = 0; gate < this.gates; gate++) {
      for (let slot = 3 * gate + 2; slot >= 3 * gate; slot--) {
        let node = 0;
        while (!solver.isTrue(this.picks[NODES * slot + node])) node++;
        target.push(2 * node + (solver.isTrue(this.phases[slot]) ? 1 : 0));
      }
      if (solver.isTrue(this.xors[gate])) target.items[target.length - 1] = XOR;
    }
  }

  /** Operands rise within a gate, and the highest ones from gate to gate. */
  private addShape(gate: number): void {
    const { picks, clause } = this;
    const nodes = 1 + this.inputs + gate;
    const isXor = (this.xors[gate] = this.basis === Basis.AndXor ? this.fresh() : NEVER);
    for (let slot = 3 * gate; slot < 3 * gate + 3; slot++) {
      const isConstant = slot === 3 * gate && this.basis !== Basis.Majority;
      this.phases[slot] = this.fresh();
      this.forbidPair(isXor, this.phases[slot]);
      for (let node = 0; node < NODES; node++)
        picks[NODES * slot + node] = isConstant
          ? node === 0
            ? NEVER ^ 1
            : NEVER
          : node < nodes
            ? this.fresh()
            : NEVER;
      clause.clear();
      for (let node = 0; node < nodes; node++) clause.push(picks[NODES * slot + node]);
      this.solver.addClause(clause);
      for (let node = 0; node < nodes; node++) {
        const pick = picks[NODES * slot + node];
        for (let other = node; other < nodes; other++) {
          if (other > node) this.forbidPair(pick, picks[NODES * slot + other]);
          if (slot > 3 * gate) this.forbidPair(pick, picks[NODES * (slot - 1) + other]);
          if (slot === 3 * gate + 2 && gate > 0 && other > node)
            this.forbidPair(pick, picks[NODES * (slot - 3) + other]);
        }
      }
    }
  }

  private addRow(gate: number, row: number): void {
    const { operands, values } = this;
    for (let i = 0; i < 3; i++) {
      const slot = 3 * gate + i;
      const operand = (operands[i] = this.fresh());
      for (let node = 0; node <= this.inputs + gate; node++) {
        for (let bits = 0; bits < 4; bits++) {
          const value = values[ROWS * node + row] ^ (bits & 1);
          this.forbid(
            this.picks[NODES * slot + node],
            value,
            this.phases[slot] ^ (bits >> 1),
            operand ^ (bits & 1) ^ (bits >> 1),
          );
        }
      }
    }
    const result = values[ROWS * (1 + this.inputs + gate) + row];
    const isXor = this.xors[gate];
    for (let bit = 0; bit < 2; bit++) {
      for (let i = 0; i < 3; i++)
        this.forbid(isXor ^ 1, operands[i] ^ bit, operands[(i + 1) % 3] ^ bit, result ^ bit ^ 1);
      for (let other = 0; other < 2; other++)
        this.forbid(isXor, operands[1] ^ bit, operands[2] ^ other, result ^ bit ^ other);
    }
  }

  /** A smallest chain leaves no node unread. */
  private addReader(node: number): void {
    const { clause } = this;
    clause.clear();
    for (let slot = 0; slot < 3 * this.gates; slot++) clause.push(this.picks[NODES * slot + node]);
    this.solver.addClause(clause);
  }

  private fresh(): number {
    return 2 * this.solver.newVariable();
  }

  private forbidPair(a: number, b: number): void {
    this.forbid(a, b, a, b);
  }

  /** Not all four are true. */
  private forbid(a: number, b: number, c: number, d: number): void {
    const { clause } = this;
    clause.clear();
    clause.push(a ^ 1);
    clause.push(b ^ 1);
    clause.push(c ^ 1);
    clause.push(d ^ 1);
    this.solver.addClause(clause);
  }
}
