import type { Network } from '../../../core/ir/network.js';
import { Covers } from '../../../core/logic/covers.js';
import { Isop } from '../../../core/logic/isop.js';
import { MAX_VARIABLES } from '../../../core/logic/truth.js';
import { Cdcl } from '../../../core/sat/cdcl.js';
import { Answer } from '../../../core/sat/solver.js';
import { extended, IntList } from '../../../core/support/arrays.js';
import { lowestBit } from '../../../core/support/bits.js';
import { patternWord } from '../../../core/analysis/simulator.js';
import type { CareWindow } from '../../../core/analysis/care-window.js';

export const WORDS = 8;
/** The last so many words start as random patterns, and counterexamples overwrite them. */
const COUNTEREXAMPLE_WORDS = 3;
const CONFLICTS = 200;
/** Results must not depend on the seed of a run. */
const SEED = 1;

/**
 * Simulates a don't-care window of LUTs, and finds the pivot's care set. A SAT solver checks a function that was
 * guessed from the patterns, and its counterexample becomes a pattern. The pivot's transitive fanout has a second copy,
 * in which the pivot is complemented. A node's number is also its variable.
 *
 *     pivot, transitive fanout | other nodes of the window | second copy
 *
 * AIGs have `Miter` for this; "Two of a kind" in docs/architecture.md says why.
 */
export class CarePatterns {
  values = new Int32Array(0);
  readonly care = new Int32Array(WORDS);
  private readonly onSets: Covers;
  private readonly offSets: Covers;
  private readonly isop = new Isop();
  private readonly solver = new Cdcl();
  private encoded = false;
  private counterexamples = 0;
  private random = new Int32Array(0);
  private readonly operands = new Int32Array(MAX_VARIABLES);
  private readonly clause = new IntList();
  private readonly assumptions = new IntList();

  constructor(
    private readonly network: Network,
    private readonly window: CareWindow,
  ) {
    this.onSets = new Covers(network.functions, 0);
    this.offSets = new Covers(network.functions, 1);
  }

  simulate(): void {
    const { window, care } = this;
    const { gates, roots, above } = window;
    const size = window.nodes.length;
    const values = (this.values = extended(this.values, WORDS * (size + above)));
    this.reserveRandom(WORDS * size);
    for (let at = 0; at < WORDS * size; at++) values[at] = this.random[at];
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      this.evaluate(gate, 0);
      if (gate === 0) for (let w = 0; w < WORDS; w++) values[WORDS * size + w] = ~values[w];
      else if (gate < above) this.evaluate(gate, size);
    }
    for (let w = 0; w < WORDS; w++) {
      care[w] = 0;
      for (let i = 0; i < roots.length; i++)
        care[w] |= values[WORDS * roots.items[i] + w] ^ values[WORDS * (size + roots.items[i]) + w];
    }
    this.encoded = false;
    this.counterexamples = 0;
  }

  /** Whether the pivot can differ, in its care set, from `table` over the nodes `support`. */
  refute(table: Int32Array, support: IntList): Answer {
    const { solver, isop, operands, assumptions } = this;
    if (this.counterexamples === 32 * COUNTEREXAMPLE_WORDS) return Answer.Undecided;
    if (!this.encoded) this.encode();
    const guess = 2 * solver.newVariable();
    for (let i = 0; i < support.length; i++) operands[i] = support.items[i];
    // Where `guess` is assumed, the table is the complement of the pivot.
    for (let complement = 0; complement < 2; complement++) {
      isop.compute(table, 0, support.length, complement);
      for (let i = 0; i < isop.cubes.length; i++) this.addCube(isop.cubes.items[i], complement ^ 1, guess ^ 1);
    }
    assumptions.clear();
    assumptions.push(guess);
    const answer = solver.solve(assumptions, CONFLICTS);
    if (answer === Answer.Satisfiable) this.addPattern();
    assumptions.items[0] ^= 1;
    solver.addClause(assumptions);
    return answer;
  }

  private reserveRandom(length: number): void {
    const known = this.random.length;
    if (known >= length) return;
    this.random = extended(this.random, 2 * length);
    for (let at = known; at < 2 * length; at++) {
      const word = at % WORDS;
      this.random[at] = patternWord(SEED, at - word, word < 4 ? word : 4 * word - (word & 1));
    }
  }

  /** Fills `operands` for a gate. `offset` is where its copy begins. Returns its function. */
  private load(gate: number, offset: number): number {
    const { network, window } = this;
    const node = window.nodes.items[gate];
    for (let i = 0, arity = network.arity(node); i < arity; i++) {
      const operand = window.indexOf(network.fanin(node, i) >> 1);
      this.operands[i] = operand < window.above ? operand + offset : operand;
    }
    return network.functionOf(node);
  }

  private evaluate(gate: number, offset: number): void {
    const { values, operands, onSets, offSets } = this;
    const id = this.load(gate, offset);
    const complement = offSets.count(id) < onSets.count(id) ? -1 : 0;
    const covers = complement === 0 ? onSets : offSets;
    const cubes = covers.cubes.items;
    const start = covers.start(id);
    const end = covers.end(id);
    // Four words at a time, which stay in registers.
    for (let w = 0; w < WORDS; w += 4) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (let cube = start; cube < end; cube++) {
        let p = -1;
        let q = -1;
        let r = -1;
        let s = -1;
        for (let rest = cubes[cube]; rest !== 0; rest &= rest - 1) {
          const at = WORDS * operands[lowestBit(rest) >> 1] + w;
          const flip = -(lowestBit(rest) & 1);
          p &= values[at] ^ flip;
          q &= values[at + 1] ^ flip;
          r &= values[at + 2] ^ flip;
          s &= values[at + 3] ^ flip;
        }
        a |= p;
        b |= q;
        c |= r;
        d |= s;
      }
      const target = WORDS * (gate + offset) + w;
      values[target] = a ^ complement;
      values[target + 1] = b ^ complement;
      values[target + 2] = c ^ complement;
      values[target + 3] = d ^ complement;
    }
  }

  private encode(): void {
    const { solver, window, clause, assumptions } = this;
    const { gates, roots, above } = window;
    const size = window.nodes.length;
    solver.reset();
    for (let i = 0; i < size + above; i++) solver.newVariable();
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      this.encodeGate(gate, 0);
      if (gate > 0 && gate < above) this.encodeGate(gate, size);
    }
    assumptions.clear();
    for (let i = -1; i < roots.length; i++) {
      const node = i < 0 ? 0 : roots.items[i];
      const differs = 2 * solver.newVariable();
      for (let flip = 0; flip < 2; flip++) {
        clause.clear();
        clause.push(2 * node + flip);
        clause.push(2 * (size + node) + flip);
        if (i >= 0) clause.push(differs ^ 1);
        solver.addClause(clause);
      }
      if (i >= 0) assumptions.push(differs);
    }
    solver.addClause(assumptions);
    this.encoded = true;
  }

  private encodeGate(gate: number, offset: number): void {
    const id = this.load(gate, offset);
    for (let complement = 0; complement < 2; complement++) {
      const covers = complement === 0 ? this.onSets : this.offSets;
      for (let cube = covers.start(id), end = covers.end(id); cube < end; cube++)
        this.addCube(covers.cubes.items[cube], 2 * (gate + offset) + complement, -1);
    }
  }

  /** A cube over `operands` implies a literal, or else `escape` holds, unless that is negative. */
  private addCube(cube: number, implied: number, escape: number): void {
    const { clause } = this;
    clause.clear();
    clause.push(implied);
    if (escape >= 0) clause.push(escape);
    for (let rest = cube; rest !== 0; rest &= rest - 1)
      clause.push(2 * this.operands[lowestBit(rest) >> 1] + 1 - (lowestBit(rest) & 1));
    this.solver.addClause(clause);
  }

  private addPattern(): void {
    const { values, solver } = this;
    const word = WORDS - 1 - (this.counterexamples >> 5);
    const bit = 1 << (this.counterexamples++ & 31);
    for (let node = 0, at = word; node < this.window.nodes.length; node++, at += WORDS)
      values[at] = solver.isTrue(2 * node) ? values[at] | bit : values[at] & ~bit;
    this.care[word] |= bit;
  }
}
