import { type Lit, literal } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { Encoder } from '../../core/sat/encoder.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import type { Candidates } from './candidates.js';

const FIRST_WINDOW = 24;
/** A conflict takes about as long as encoding this many nodes. */
const NODES_PER_CONFLICT = 8;
/**
 * The budget for wide windows. A call that needs only the first window earns 1 credit. A wider call costs `PRICE` if it
 * stays undecided, and otherwise earns `REWARD`.
 */
const PRICE = 16;
const REWARD = 64;
const MAX_CREDIT = 8192;

/**
 * Asks whether two signals can differ. The solver starts empty for each pair and gets the gates nearest to it first, so
 * a call costs what its proof needs, however large the network is. Input i must be node i + 1.
 */
export class PairSolver {
  /** The work of the last call of `canDiffer`: the nodes of all its windows, and more if it ran out of conflicts. */
  work = 0;
  private readonly solver = new Cdcl();
  private readonly encoder: Encoder;
  private readonly assumptions = new IntList();
  private window = 0;
  private credit = MAX_CREDIT;

  constructor(
    private readonly network: Network,
    private readonly maxWindow: number,
    private readonly maxConflicts: number,
    /**
     * Whether wide windows are limited by the credit, so that most pairs get only the first while wider ones decide
     * little.
     */
    private readonly thrifty: boolean,
  ) {
    this.encoder = new Encoder(network, this.solver);
  }

  canDiffer(a: Lit, b: Lit): Answer {
    if (!this.thrifty) return this.search(a, b, this.maxWindow);
    const answer = this.search(a, b, this.credit >= PRICE ? this.maxWindow : FIRST_WINDOW);
    if (this.window === FIRST_WINDOW) this.credit++;
    else this.credit += answer === Answer.Undecided ? -PRICE : REWARD;
    this.credit = Math.min(this.credit, MAX_CREDIT);
    return answer;
  }

  private search(a: Lit, b: Lit, maxWindow: number): Answer {
    const { solver, encoder, assumptions } = this;
    this.work = 0;
    solver.reset();
    encoder.reset();
    const x = encoder.mention(a);
    const y = encoder.mention(b);
    this.window = Math.min(FIRST_WINDOW, maxWindow);
    for (let flip = 0; flip < 2;) {
      const complete = encoder.expand(this.window);
      assumptions.clear();
      assumptions.push(x ^ flip);
      assumptions.push(y ^ flip ^ 1);
      const answer = solver.solve(assumptions, this.maxConflicts);
      this.work +=
        encoder.nodes.length +
        (answer === Answer.Undecided ? NODES_PER_CONFLICT * Math.min(this.maxConflicts, 1 << 20) : 0);
      if (answer === Answer.Unsatisfiable) flip++;
      else if (complete) return answer;
      else if (answer === Answer.Undecided || this.window === maxWindow) return Answer.Undecided;
      else this.window = Math.min(4 * this.window, maxWindow);
    }
    return Answer.Unsatisfiable;
  }

  /** After a satisfiable call: hands the counterexample to `candidates`. */
  reportTo(candidates: Candidates): void {
    const { solver, encoder } = this;
    for (let i = 0; i < encoder.nodes.length; i++) {
      const node = encoder.nodes.items[i];
      if (node > 0 && node <= this.network.inputs.length)
        candidates.setInput(node - 1, solver.isTrue(encoder.mention(literal(node))));
    }
    candidates.endCounterexample(encoder.nodes.length);
  }
}
