import { type Lit, literal } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { Encoder } from '../../core/sat/encoder.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import type { Candidates } from './candidates.js';

const FIRST_WINDOW = 24;

/**
 * Asks whether two signals can differ. The solver starts empty for each pair and gets the gates nearest to it first, so
 * a call costs what its proof needs, however large the network is. Input i must be node i + 1.
 */
export class PairSolver {
  private readonly solver = new Cdcl();
  private readonly encoder: Encoder;
  private readonly assumptions = new IntList();

  constructor(
    private readonly network: Network,
    /** Each node's value under one pattern. A search that starts from a consistent assignment meets fewer conflicts. */
    private readonly values: Uint8Array,
    private readonly maxWindow: number,
    private readonly maxConflicts: number,
  ) {
    this.encoder = new Encoder(network, this.solver);
  }

  canDiffer(a: Lit, b: Lit): Answer {
    const { solver, encoder, assumptions } = this;
    solver.reset();
    encoder.reset();
    const x = encoder.mention(a);
    const y = encoder.mention(b);
    let window = Math.min(FIRST_WINDOW, this.maxWindow);
    let seeded = 0;
    for (let flip = 0; flip < 2;) {
      const complete = encoder.expand(window);
      for (; seeded < encoder.nodes.length; seeded++)
        solver.prefer(2 * seeded + 1 - this.values[encoder.nodes.items[seeded]]);
      assumptions.clear();
      assumptions.push(x ^ flip);
      assumptions.push(y ^ flip ^ 1);
      const answer = solver.solve(assumptions, this.maxConflicts);
      if (answer === Answer.Unsatisfiable) flip++;
      else if (complete) return answer;
      else if (answer === Answer.Undecided || window === this.maxWindow) return Answer.Undecided;
      else window = Math.min(4 * window, this.maxWindow);
    }
    return Answer.Unsatisfiable;
  }

  /** After a satisfiable call. */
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
