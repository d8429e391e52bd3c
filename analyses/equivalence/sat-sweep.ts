/**
 * SAT sweeping (Huang and Mishra, "SAT-based Combinational Equivalence Checking"). The network is rebuilt level by
 * level, and each new gate is compared with the earlier ones that simulate alike. What is proved is merged at once, so
 * the next proof is local again.
 */
import { Editor } from '../../core/ir/editor.js';
import { type Lit, NO_LIT, type NodeId, notIf } from '../../core/ir/literal.js';
import { MAX_NODES, Network } from '../../core/ir/network.js';
import { sortByLevel } from '../../core/ir/traverse.js';
import type { KernelContext, Reporter } from '../../core/pass/kernel.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import { Candidates } from './candidates.js';
import { CommonCut } from './common-cut.js';
import { PairSolver } from './pair-solver.js';

/** How many candidates a gate is compared with by truth tables, and how many it may leave undecided in the solver. */
const MAX_CANDIDATES = 4;
const MAX_UNDECIDED = 2;

/** With a limited effort, a proof by the solver earns this much more work. Equal gates seldom come alone. */
const REWARD = 200;

/** How hard a SAT sweep tries. */
export interface SweepLimits {
  /** The most signals under a pair that the solver looks at. */
  readonly window: number;
  /** For each call of the solver. */
  readonly conflicts: number;
  /**
   * The solver's work for each gate of the network, in encoded nodes, or 0 for any amount. Once that is used up, only truth
   * tables are tried until the next gates have earned more.
   */
  readonly effort: Real;
}

export class Reducer {
  readonly editor: Editor;
  private readonly gates: IntList;
  /**
   * For each gate that was built: the literal of its representative. A gate that is not its own representative has no
   * fanouts.
   */
  readonly forwards: Int32Array;
  /** For each gate that was built: the lowest gate of the source that it was built for. */
  readonly origins: Int32Array;
  /** For each node of the source: its literal in the result. */
  private readonly images: Int32Array;
  private readonly candidates: Candidates;
  private readonly cut: CommonCut;
  private readonly solver: PairSolver;
  private readonly found = new IntList();
  private readonly effort: Real;
  /** The work that the solver may still do. */
  private allowance: Real;
  private byTables = 0;
  private bySolver = 0;
  private refuted = 0;
  private undecided = 0;

  constructor(
    private readonly source: Network,
    private readonly reporter: Reporter,
    limits: SweepLimits,
    thrifty: boolean,
  ) {
    const target = new Network(source.dialect, source.size);
    const gates = sortByLevel(source);
    this.editor = new Editor(target);
    this.gates = gates;
    this.images = new Int32Array(source.size);
    this.forwards = new Int32Array(source.size);
    this.origins = new Int32Array(source.size);
    this.origins.fill(MAX_NODES);
    this.candidates = new Candidates(source);
    this.cut = new CommonCut(target, source.size);
    this.solver = new PairSolver(target, limits.window, limits.conflicts, thrifty);
    this.effort = limits.effort;
    // Half is granted at once, since the merges near the inputs bring on the others.
    this.allowance = limits.effort === 0 ? Infinity : (limits.effort * gates.length) / 2;
  }

  run(): void {
    const { source, editor, gates, images, forwards, reporter } = this;
    for (let i = 0; i < source.inputs.length; i++) {
      const input = editor.addInput();
      images[source.inputs.items[i]] = forwards[input >> 1] = input;
      this.candidates.addRepresentative(source.inputs.items[i]);
    }
    let inTime = true;
    let calls = -1;
    for (let i = 0; i < gates.length; i++) {
      const slowCalls = (i >> 10) + (this.bySolver >> 4) + (this.refuted >> 4) + this.undecided;
      if (inTime && slowCalls !== calls) inTime = reporter.progress(i / gates.length);
      calls = slowCalls;
      this.allowance += this.effort / 2;
      const gate = gates.items[i];
      const { size } = editor.network;
      const built = editor.and(this.imageOf(source.fanin(gate, 0)), this.imageOf(source.fanin(gate, 1)));
      if (editor.network.size > size) {
        const equal = inTime ? this.findEqual(gate, built) : NO_LIT;
        if (equal === NO_LIT) this.candidates.addRepresentative(gate);
        forwards[built >> 1] = equal === NO_LIT ? built : equal;
      }
      this.origins[built >> 1] = Math.min(this.origins[built >> 1], gate);
      images[gate] = forwards[built >> 1] ^ (built & 1);
    }
    for (let i = 0; i < source.outputs.length; i++) editor.addOutput(this.imageOf(source.driver(i)));
    reporter.count('by-tables', this.byTables);
    reporter.count('by-solver', this.bySolver);
    reporter.count('refuted', this.refuted);
    reporter.count('undecided', this.undecided);
  }

  /** After `run`, equal for the literals of the source that were proved equal. */
  imageOf(lit: Lit): Lit {
    return notIf(this.images[lit >> 1] as Lit, lit & 1);
  }

  private alignedWith(gate: NodeId, other: NodeId): Lit {
    const { phases } = this.candidates;
    return notIf(this.images[other] as Lit, phases[gate] ^ phases[other]);
  }

  /** An earlier literal that equals `built`, which is the new gate for `gate`. */
  private findEqual(gate: NodeId, built: Lit): Lit {
    const { found } = this;
    for (let answer = Answer.Satisfiable; answer === Answer.Satisfiable;) {
      this.candidates.find(gate, this.allowance < 0 ? 1 : MAX_CANDIDATES, found);
      for (let i = 0; i < found.length; i++) {
        if (!this.cut.proves(built, this.alignedWith(gate, found.items[i]))) continue;
        this.byTables++;
        return this.alignedWith(gate, found.items[i]);
      }
      if (this.allowance < 0) break;
      answer = Answer.Undecided;
      for (let i = 0; answer === Answer.Undecided && i < Math.min(found.length, MAX_UNDECIDED); i++) {
        const other = this.alignedWith(gate, found.items[i]);
        answer = this.solver.canDiffer(built, other);
        this.allowance -= this.solver.work;
        if (answer === Answer.Undecided) this.undecided++;
        if (answer !== Answer.Unsatisfiable) continue;
        this.allowance += REWARD;
        this.bySolver++;
        return other;
      }
      if (answer !== Answer.Satisfiable) break;
      this.refuted++;
      this.solver.reportTo(this.candidates);
    }
    return NO_LIT;
  }
}

export function fraigKernel(context: KernelContext, limits: SweepLimits): void {
  const reducer = new Reducer(context.network, context.reporter, limits, false);
  reducer.run();
  context.result = reducer.editor.network;
}
