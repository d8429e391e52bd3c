import { patternWord } from '../../../core/analysis/simulator.js';
import { AND, OR, XOR } from '../../../core/logic/gate.js';
import { variableWord } from '../../../core/logic/truth.js';
import { gateWords } from '../../../core/logic/vectors.js';
import { Cdcl } from '../../../core/sat/cdcl.js';
import { ClauseWriter } from '../../../core/sat/clause-writer.js';
import { Answer } from '../../../core/sat/solver.js';
import { copyFew, extended, IntList } from '../../../core/support/arrays.js';
import { lowestBit } from '../../../core/support/bits.js';
import type { Random } from '../../../core/support/random.js';

export const WORDS = 16;
/** With up to this many leaves, simulation is exhaustive. */
const EXHAUSTIVE_LEAVES = 9;
const NOISE_ROWS = 251;

/** What `findPattern` returns if there is no such pattern, and if the solver gave up. */
export const NO_PATTERN = -1;
export const UNDECIDED = -2;

/**
 * A scratch circuit of ANDs and XORs that is asked whether a signal can be 1. It looks in its simulation patterns
 * first, then asks the SAT solver, whose models become patterns. Node 0 is the constant, the leaves follow, and then
 * the gates.
 */
export class Miter {
  /** `WORDS` simulation words for each node. A pattern's number is that of its bit in them. */
  values = new Int32Array(WORDS * 256);
  size = 1;
  calls = 0;
  private leaves = 0;
  /**
   * For each node:
   *
   *     operand a | operand b | gate kind
   */
  private operands = new Int32Array(3 * 256);
  /** One more than the solver's variable for each node, or 0. */
  private variables = new Int32Array(256);
  private isLoaded = false;
  private nextWord = 0;
  private readonly noise = new Int32Array(WORDS * NOISE_ROWS);
  private readonly solver = new Cdcl();
  private readonly writer: ClauseWriter;
  private readonly assumptions = new IntList();
  private readonly pending = new IntList();

  constructor(
    private readonly random: Random,
    private readonly conflicts: number,
  ) {
    this.writer = new ClauseWriter(this.solver);
    const seed = random.word();
    for (let i = 0; i < this.noise.length; i++) this.noise[i] = patternWord(seed, i >> 4, i & 15);
  }

  /** Starts afresh with so many leaves. */
  reset(leaves: number): void {
    const row = this.random.below(NOISE_ROWS);
    this.size = 1;
    this.leaves = leaves;
    this.isLoaded = false;
    this.variables[0] = 0;
    for (let leaf = 0; leaf < leaves; leaf++) {
      const start = WORDS * this.addNode();
      if (leaves > EXHAUSTIVE_LEAVES)
        copyFew(this.noise, WORDS * ((row + leaf) % NOISE_ROWS), this.values, start, WORDS);
      else for (let w = 0; w < WORDS; w++) this.values[start + w] = variableWord(leaf, w);
    }
  }

  /** `kind` is `AND`, `OR` or `XOR`. */
  gate(a: number, b: number, kind: number): number {
    if (kind === OR) return this.addGate(a ^ 1, b ^ 1, AND) ^ 1;
    return this.addGate(a, b, kind);
  }

  word(lit: number, word: number): number {
    return this.values[WORDS * (lit >> 1) + word] ^ -(lit & 1);
  }

  bit(lit: number, pattern: number): number {
    return (this.word(lit, pattern >> 5) >> pattern) & 1;
  }

  /** A simulated pattern under which the literal is 1. */
  knownPatternWith(lit: number): number {
    for (let w = 0; w < WORDS; w++) if (this.word(lit, w) !== 0) return 32 * w + lowestBit(this.word(lit, w));
    return NO_PATTERN;
  }

  /**
   * A pattern under which the literal is 1. `NO_PATTERN` is a proof that there is none. It may overwrite one word of
   * patterns.
   */
  findPattern(lit: number): number {
    const known = this.knownPatternWith(lit);
    if (known >= 0 || this.leaves <= EXHAUSTIVE_LEAVES) return known;
    const { solver, assumptions } = this;
    if (!this.isLoaded) solver.reset();
    this.isLoaded = true;
    const assumption = this.encode(lit);
    assumptions.clear();
    assumptions.push(assumption);
    this.calls++;
    const answer = solver.solve(assumptions, this.conflicts);
    if (answer === Answer.Satisfiable) return this.adoptModel();
    return answer === Answer.Unsatisfiable ? NO_PATTERN : UNDECIDED;
  }

  private addNode(): number {
    const node = this.size++;
    if (node === this.variables.length) {
      this.variables = extended(this.variables, 2 * node);
      this.operands = extended(this.operands, 6 * node);
      this.values = extended(this.values, 2 * WORDS * node);
    }
    this.variables[node] = 0;
    return node;
  }

  private addGate(a: number, b: number, kind: number): number {
    if (kind === AND && (a === 1 || b === 1)) return a ^ b ^ 1;
    const node = this.addNode();
    this.operands[3 * node] = a;
    this.operands[3 * node + 1] = b;
    this.operands[3 * node + 2] = kind;
    gateWords(this.values, WORDS, node, a, b, kind);
    return 2 * node;
  }

  /** Overwrites one word with the model and 31 patterns near it, which tend to refute the next guesses too. */
  private adoptModel(): number {
    const { values, variables, operands, random } = this;
    const word = (this.nextWord = (this.nextWord + 1) % WORDS);
    for (let leaf = 1; leaf <= this.leaves; leaf++) {
      const at = WORDS * leaf + word;
      if (variables[leaf] === 0) continue;
      const noise = random.word();
      values[at] = (this.solver.isTrue(2 * variables[leaf] - 2) ? -1 : 0) ^ (((1 << noise) | (1 << (noise >> 5))) & ~1);
    }
    for (let node = this.leaves + 1; node < this.size; node++)
      gateWords(values, WORDS, node, operands[3 * node], operands[3 * node + 1], operands[3 * node + 2]);
    return 32 * word;
  }

  /** Gives the solver the clauses of the literal's cone. */
  private encode(lit: number): number {
    const { pending, operands, writer } = this;
    const result = this.literalOf(lit);
    while (pending.length > 0) {
      const node = pending.pop();
      const y = this.literalOf(2 * node);
      if (node === 0) writer.add(y ^ 1);
      if (node <= this.leaves) continue;
      const a = this.literalOf(operands[3 * node]);
      const b = this.literalOf(operands[3 * node + 1]);
      if (operands[3 * node + 2] === XOR) {
        for (let row = 0; row < 4; row++) writer.add(a ^ (row & 1), b ^ (row >> 1), y ^ 1 ^ (row & 1) ^ (row >> 1));
      } else {
        writer.add(y ^ 1, a);
        writer.add(y ^ 1, b);
        writer.add(y, a ^ 1, b ^ 1);
      }
    }
    return result;
  }

  private literalOf(lit: number): number {
    if (this.variables[lit >> 1] === 0) {
      this.variables[lit >> 1] = 1 + this.solver.newVariable();
      this.pending.push(lit >> 1);
    }
    return 2 * this.variables[lit >> 1] - 2 + (lit & 1);
  }
}
