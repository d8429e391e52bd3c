import type { Window } from '../core/analysis/window.js';
import { imageIn } from '../core/ir/copy.js';
import { type Lit, notIf } from '../core/ir/literal.js';
import type { Dialect } from '../core/ir/network.js';
import type { TruthTable } from '../core/logic/truth-table.js';
import type { CandidateBuilder } from '../core/pass/sweep/candidate-builder.js';
import { Basis, CHAIN_GATE_WORDS, MAX_CHAIN_GATES, MAX_CHAIN_INPUTS } from '../core/sat/chain-solver.js';
import { ExactSynthesis } from '../core/sat/exact-synthesis.js';

function basisOf(dialect: Dialect): Basis {
  return dialect.xors === true ? Basis.AndXor : dialect.arity === 3 ? Basis.Majority : Basis.And;
}

/**
 * Finds by SAT the fewest gates of an AIG, XAIG or MIG for a function of up to five variables, and caches the results.
 * In the chain that it finds, node 0 is the constant 0, nodes 1 to 5 are the variables, and the gates follow from 6 on.
 */
export class ExactSynthesizer {
  private readonly synthesis: ExactSynthesis;
  private readonly lits = new Int32Array(1 + MAX_CHAIN_INPUTS + MAX_CHAIN_GATES);
  private gates = -1;

  /** `conflicts` is the budget for one size of one function. For any other dialect it finds ANDs. */
  constructor(dialect: Dialect, conflicts: number) {
    this.synthesis = new ExactSynthesis(basisOf(dialect), conflicts);
  }

  /** The number of problems that went to the solver. */
  get calls(): number {
    return this.synthesis.calls;
  }

  /** Those that ran out of budget. While there are none, every chain is proved smallest. */
  get undecided(): number {
    return this.synthesis.undecided;
  }

  /** Looks for a chain of at most `maxGates` gates, and never more than 12. Returns its size, or -1. */
  find(table: TruthTable, maxGates: number): number {
    if (table.variables > MAX_CHAIN_INPUTS) throw new RangeError('exact synthesis takes at most five variables');
    this.gates = this.synthesis.find(table.words[0], Math.min(maxGates, MAX_CHAIN_GATES));
    return this.gates;
  }

  /** Operand 0 or 1 of a gate of the last chain, as a literal of the chain. Gates count from 0. */
  operand(gate: number, index: number): number {
    const { chains, start } = this.synthesis;
    return this.inChain(chains.items[start + CHAIN_GATE_WORDS * gate + index]);
  }

  /** `AND`, `XOR`, or for a majority its third operand. */
  kind(gate: number): number {
    const { chains, start } = this.synthesis;
    const kind = chains.items[start + CHAIN_GATE_WORDS * gate + 2];
    return kind < 0 ? kind : this.inChain(kind);
  }

  /** The literal of the last chain that has the function. */
  get output(): number {
    const { synthesis } = this;
    if (this.gates < 0) throw new RangeError('exact synthesis has found no chain');
    return this.inChain(2 * (synthesis.inputCount + this.gates) + synthesis.complement);
  }

  /** Builds the last chain as a candidate, with the window's leaves as the variables. */
  build(builder: CandidateBuilder, window: Window): Lit {
    const { lits, output } = this;
    for (let i = 0; i < Math.min(window.leafCount, MAX_CHAIN_INPUTS); i++) lits[1 + i] = window.literalOf(2 * i);
    for (let gate = 0; gate < this.gates; gate++) {
      const a = imageIn(lits, this.operand(gate, 0));
      const b = imageIn(lits, this.operand(gate, 1));
      const kind = this.kind(gate);
      lits[1 + MAX_CHAIN_INPUTS + gate] = builder.gate(a, b, kind < 0 ? kind : imageIn(lits, kind));
    }
    return notIf(lits[output >> 1] as Lit, output & 1);
  }

  /** Renumbers a literal of the cached chain, which is over the used variables in their normal order. */
  private inChain(lit: number): number {
    const { inputs, inputCount } = this.synthesis;
    const node = lit >> 1;
    if (node === 0) return lit;
    return node <= inputCount ? (inputs[node - 1] + 2) ^ (lit & 1) : lit + 2 * (MAX_CHAIN_INPUTS - inputCount);
  }
}
