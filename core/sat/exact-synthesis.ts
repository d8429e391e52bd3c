import { FunctionTable } from '../logic/function-table.js';
import { flipVariable, shrinkToSupport, supportOf, swapVariables, WORD_VARIABLES } from '../logic/truth.js';
import { IntList } from '../support/arrays.js';
import { lowestBit, popCount } from '../support/bits.js';
import { Basis, CHAIN_GATE_WORDS, ChainSolver, MAX_CHAIN_INPUTS } from './chain-solver.js';
import { Answer } from './solver.js';

/**
 * Finds smallest Boolean chains for functions of up to five inputs. Sizes are tried in rising order, each within a
 * budget of conflicts, and none twice. Results are cached by a semi-canonical NPN form.
 */
export class ExactSynthesis {
  // What the last call of `find` found. Its nodes are the constant, the inputs and the gates.
  inputCount = 0;
  /** For each input: 2 * variable + complement. */
  readonly inputs = new Int32Array(MAX_CHAIN_INPUTS);
  /** Whether the function is the complement of the last node. */
  complement = 0;
  /** Where in `chains` its gates begin. See `ChainSolver.solve`. */
  start = 0;
  readonly chains = new IntList();

  calls = 0;
  /** Calls that ran out of budget. While there are none, every chain is proved smallest. */
  undecided = 0;

  private readonly solver: ChainSolver;
  private readonly functions = new FunctionTable();
  /** For each function: the size to try next, or that of its chain; and the start of its chain, or -1. */
  private readonly sizes = new IntList();
  private readonly starts = new IntList();
  /** The function at hand in normal form, as the one table that the solver is given. */
  private readonly tables = new IntList();

  constructor(
    private readonly basis: Basis,
    private readonly maxConflicts: number,
  ) {
    this.solver = new ChainSolver(basis);
    this.tables.push(0);
  }

  /** The size of a chain of at most `maxGates` gates for the truth table `word`, or -1 if none was found. */
  find(word: number, maxGates: number): number {
    const { sizes, starts, tables, chains } = this;
    const count = this.normalise(word);
    if (count < 2) return 0;
    const id = this.functions.intern(tables.items, 0, count);
    if (id === sizes.length) {
      sizes.push(this.basis === Basis.Majority ? count >> 1 : count - 1);
      starts.push(-1);
    }
    while (starts.items[id] < 0 && sizes.items[id] <= maxGates) {
      const start = chains.length;
      const answer = this.solver.solve(tables, count, sizes.items[id], this.maxConflicts, chains);
      this.calls++;
      if (answer === Answer.Undecided) this.undecided++;
      if (answer === Answer.Satisfiable) starts.items[id] = start;
      else sizes.items[id]++;
    }
    if (sizes.items[id] > maxGates) return -1;
    this.start = starts.items[id];
    // After an undecided size, the output may be an earlier gate than the last.
    const output = chains.items[this.start + CHAIN_GATE_WORDS * sizes.items[id]];
    this.complement ^= output & 1;
    return (output >> 1) - count;
  }

  /** Drops unused variables, and settles phases and order by counting the ones in each cofactor. */
  private normalise(word: number): number {
    const { inputs } = this;
    const table = this.tables.items;
    this.complement = popCount(word) > 16 ? 1 : 0;
    table[0] = word ^ -this.complement;
    const support = supportOf(table, 0, MAX_CHAIN_INPUTS);
    shrinkToSupport(table, 0, support, table);
    let count = 0;
    for (let rest = support; rest !== 0; rest &= rest - 1, count++) {
      inputs[count] = 2 * lowestBit(rest);
      if (2 * this.weightOf(count) < popCount(table[0])) {
        flipVariable(table, MAX_CHAIN_INPUTS, count);
        inputs[count] ^= 1;
      }
      for (let at = count; at > 0 && this.weightOf(at - 1) > this.weightOf(at); at--) {
        swapVariables(table, MAX_CHAIN_INPUTS, at - 1, at);
        const moved = inputs[at];
        inputs[at] = inputs[at - 1];
        inputs[at - 1] = moved;
      }
    }
    this.complement ^= table[0] & 1;
    table[0] ^= -(table[0] & 1);
    return (this.inputCount = count);
  }

  private weightOf(variable: number): number {
    return popCount(this.tables.items[0] & WORD_VARIABLES[variable]);
  }
}
