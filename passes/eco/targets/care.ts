import { newAig } from '../../../analyses/correspondence/logic.js';
import { copyCones } from '../../../core/ir/cones.js';
import type { Editor } from '../../../core/ir/editor.js';
import { type Lit, not } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../core/sat/solver.js';
import { lowestBit } from '../../../core/support/bits.js';
import { assignmentOf } from '../search/verifier.js';
import type { Search } from '../search/search.js';
import { type Clash, MAX_KEYED, type Observations, Sample } from './sample.js';

const CONFLICTS = 10_000;
const CONFLICTS_IF_HARD = 300;
const REDRAWS = 12;
/** A guess needs a sample in which less than this share of the patterns have values that no other has. */
const MAX_UNSEEN = 0.03;
const MAX_APPROACHES = 12;

/**
 * A target's off-set and on-set, which are its two *sides*, and its divisors, numbered from 0. A set of divisors is a
 * *support* if no pattern of one side gives them the same values as a pattern of the other. A SAT query on two copies
 * of the logic decides that.
 *
 * Where arithmetic lies between the target and the outputs, the query is too hard. Then a set that is a support on the
 * sample passes as a guess, and the resulting patch has to be proved by itself.
 */
export class Care {
  /** Set once a query was undecided. */
  isHard = false;
  readonly solver: CircuitSolver;
  /** For each side, in its own copy: the condition, and then the divisors. */
  readonly copies: readonly (readonly Lit[])[];
  readonly editor: Editor;
  private readonly sample: Sample;
  /** The counterexample of the last test that failed, unless that was undecided. */
  private clash: Clash | undefined = undefined;
  private readonly inputs: number;
  /** The first copy ends here, and has both conditions. */
  private readonly end: number;
  private readonly conditions: readonly Lit[];

  constructor(
    private readonly search: Search,
    source: Network,
    sides: readonly Lit[],
    divisors: readonly Lit[],
  ) {
    const inputs = (this.inputs = source.inputs.length);
    const editor = (this.editor = newAig(2 * inputs));
    const [off, on, ...first] = copyCones(editor, source, [...sides, ...divisors]);
    this.end = editor.network.size;
    this.conditions = [off, on];
    this.copies = [
      [off, ...first],
      copyCones(
        editor,
        source,
        [sides[1], ...divisors],
        Array.from({ length: inputs }, (_, i) => 2 * (1 + inputs + i)),
      ),
    ];
    this.sample = new Sample(search, editor.network, inputs, this.end, this.conditions);
    this.solver = new CircuitSolver(editor.network, search.budget);
    search.budget.spend(30 * editor.network.size + 2 * source.size);
  }

  solve(): Answer {
    const answer = this.solver.solve(this.isHard ? CONFLICTS_IF_HARD : CONFLICTS);
    this.isHard ||= answer === Answer.Undecided;
    return answer;
  }

  /**
   * Tests a set of divisors. Returns those in the unsatisfiable core, or undefined if it is not taken for a support.
   */
  test(support: readonly number[]): number[] | undefined {
    const { solver, copies, editor } = this;
    if (this.observe(support, 0) === undefined) return undefined;
    const equals = support.map((divisor) => not(editor.xor(copies[0][1 + divisor], copies[1][1 + divisor])));
    for (const lit of [copies[0][0], copies[1][0], ...equals]) solver.assume(lit);
    const answer = this.solve();
    if (answer === Answer.Unsatisfiable) return support.filter((_, i) => solver.inCore(equals[i]));
    if (answer === Answer.Undecided) return this.guessFrom(support) && [...support];
    const { random } = this.search;
    const [low, high] = [1, 1 + this.inputs].map((first) => assignmentOf(solver, this.inputs, first));
    for (let i = 0; i < low.length; i++) {
      if (low[i] < 0) low[i] = high[i] < 0 ? random.below(2) : high[i];
      if (high[i] < 0) high[i] = low[i];
    }
    this.sample.keep((this.clash = [low, high]));
    return undefined;
  }

  /** The target's values under those of a support, if a large sample has shown nearly all of them. */
  guessFrom(support: readonly number[]): Observations | undefined {
    const seen = this.observe(support, REDRAWS);
    const counts = [...(seen?.values() ?? [])].map(({ count }) => count);
    const unseen = counts.filter((count) => count === 1).length / counts.reduce((sum, count) => sum + count, 1);
    return support.length <= MAX_KEYED && unseen < MAX_UNSEEN ? seen : undefined;
  }

  private observe(support: readonly number[], redraws: number): Observations | undefined {
    const { sample } = this;
    const signals = support.map((divisor) => this.copies[0][1 + divisor]);
    const seen: Observations = new Map();
    for (let draw = 0; draw <= redraws; draw++) {
      if (draw > 0) sample.redraw();
      this.clash = sample.observe(signals, seen);
      if (this.clash !== undefined && draw > 0) sample.keep(this.clash);
      if (this.clash !== undefined) return undefined;
    }
    return seen;
  }

  /**
   * After a test that failed: the divisors that tell its two patterns apart, of which every support has one. The fewer they
   * are the more that says, so the patterns are first moved towards each other, 16 tries at a time.
   */
  separators(support: readonly number[], prices: Float64Array, bound: number): Int32Array {
    const { random, budget } = this.search;
    const { inputs, end, conditions, copies } = this;
    const { fanins } = this.editor.network;
    if (this.clash === undefined)
      return Int32Array.from(prices.keys()).filter((divisor) => prices[divisor] < bound && !support.includes(divisor));
    const [low, high] = this.clash;
    const values = new Int32Array(end);
    const valueOf = (lit: number): number => values[lit >> 1] ^ -(lit & 1);
    const splitBy = (divisor: number): number => {
      const bits = valueOf(copies[0][1 + divisor]);
      return (bits ^ (bits >>> 16)) & 0xffff;
    };
    for (let round = 0, share = 1; ; round++) {
      for (let i = 0; i < inputs; i++) {
        values[1 + i] = (-low[i] & 0xffff) | (-high[i] << 16);
        let moves = 0xfffe;
        for (let draw = 0; draw < share && low[i] !== high[i]; draw++) moves &= random.word();
        if (low[i] !== high[i]) values[1 + i] ^= (moves & 0xaaaa) | ((moves & 0x5555) << 16);
        else if ((round & 1) === 1)
          values[1 + i] ^= Math.imul(moves & random.word() & random.word() & random.word() & random.word(), 0x10001);
      }
      for (let node = 1 + 2 * inputs; node < end; node++)
        values[node] = valueOf(fanins[2 * node]) & valueOf(fanins[2 * node + 1]);
      let valid = valueOf(conditions[0]) & (valueOf(conditions[1]) >>> 16) & 0xffff;
      for (const divisor of support) valid &= ~splitBy(divisor);
      const counts = new Float64Array(16);
      for (let divisor = 0; divisor < prices.length; divisor++) {
        if (prices[divisor] >= bound) continue;
        for (let rest = splitBy(divisor) & valid; rest !== 0; rest &= rest - 1)
          counts[lowestBit(rest)] += 1 / (prices[divisor] + 1);
      }
      budget.spend(200 + (end >> 1) + prices.length + 3 * inputs);
      let bit = 0;
      for (let other = 1; other < 16; other++)
        if (((valid >> other) & 1) === 1 && counts[other] < counts[bit]) bit = other;
      if (bit === 0) share++;
      if (round === MAX_APPROACHES || share > 6)
        return Int32Array.from(
          [...prices.keys()].filter((divisor) => prices[divisor] < bound && ((splitBy(divisor) >> bit) & 1) === 1),
        );
      for (let i = 0; i < inputs; i++)
        [low[i], high[i]] = [(values[1 + i] >> bit) & 1, (values[1 + i] >> (16 + bit)) & 1];
    }
  }
}
