/** Ways to find inputs under which an output of an AIG is 1. */
import { SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import { type Lit, literal } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { variableWord } from '../../core/logic/truth.js';
import { Encoder } from '../../core/sat/encoder.js';
import { Answer, type ReusableSolver } from '../../core/sat/solver.js';
import { IntList, Marks } from '../../core/support/arrays.js';
import { lowestBit } from '../../core/support/bits.js';

/** A block of patterns holds all values of this many inputs. */
const BLOCK_INPUTS = 7;
const MAX_EXHAUSTIVE_INPUTS = 35;

/** An answer, and for a satisfiable one the input nodes that are 1. */
export interface Finding {
  readonly answer: Answer;
  readonly ones?: readonly number[];
}

/** Gates must be numbered after their fanins, and input i must be node i + 1. */
export class OutputSearch {
  private readonly simulator: Simulator;
  private gates: Int32Array | undefined = undefined;
  private readonly marks = new Marks();
  private readonly encoders = new Map<ReusableSolver, Encoder>();

  constructor(
    private readonly network: Network,
    private readonly inTime: () => boolean,
  ) {
    this.simulator = new Simulator(network, network.size);
  }

  /** The outputs that are 1 under any of a block of patterns. */
  raisedBy(patterns: Int32Array, outputs: readonly number[]): number[] {
    const { network, simulator } = this;
    simulator.values.set(patterns, SIMULATION_WORDS);
    const gates = (this.gates ??= sortGates(network).view());
    for (let i = 0; i < gates.length; i++) simulator.evaluateAnd(gates[i]);
    return outputs.filter((output) => this.firstPatternWith(network.driver(output)) >= 0);
  }

  /** Tries every pattern, if that takes at most `budget` evaluations of a gate on a block. */
  exhaust(output: number, budget: number): Finding {
    const { network, simulator } = this;
    const root = network.driver(output);
    const cone = this.coneOf(root);
    const inputs = cone?.filter((node) => !network.isGate(node));
    const blocks = 2 ** Math.max((inputs?.length ?? 0) - BLOCK_INPUTS, 0);
    if (cone === undefined || inputs === undefined || blocks * cone.length > budget)
      return { answer: Answer.Undecided };
    const gates = cone.subarray(inputs.length);
    for (let block = 0; block < blocks; block++) {
      if (block % 256 === 0 && !this.inTime()) return { answer: Answer.Undecided };
      for (let i = 0; i < inputs.length; i++) {
        for (let w = 0; w < SIMULATION_WORDS; w++)
          simulator.values[SIMULATION_WORDS * inputs[i] + w] = variableWord(i, SIMULATION_WORDS * block + w);
      }
      for (let i = 0; i < gates.length; i++) simulator.evaluateAnd(gates[i]);
      const pattern = this.firstPatternWith(root);
      if (pattern < 0) continue;
      const ones = [...inputs].filter((node) => (simulator.word(literal(node), pattern >> 5) >> (pattern & 31)) & 1);
      return { answer: Answer.Satisfiable, ones };
    }
    return { answer: Answer.Unsatisfiable };
  }

  solve(output: number, solver: ReusableSolver, maxConflicts: number): Finding {
    const { network, encoders } = this;
    const encoder = encoders.get(solver) ?? new Encoder(network, solver);
    encoders.set(solver, encoder);
    solver.reset();
    encoder.reset();
    const unit = new IntList();
    unit.push(encoder.encode(network.driver(output)));
    solver.addClause(unit);
    const answer = solver.solve(new IntList(), maxConflicts);
    if (answer !== Answer.Satisfiable) return { answer };
    const isOne = (node: number): boolean => !network.isGate(node) && solver.isTrue(encoder.mention(literal(node)));
    return { answer, ones: [...encoder.nodes.view()].filter(isOne) };
  }

  /** The nodes of a cone in ascending order; undefined if it has too many inputs. */
  private coneOf(root: Lit): Int32Array | undefined {
    const { network, marks } = this;
    const cone = new IntList();
    marks.reset(network.size);
    if (root > 1) cone.push(root >> 1);
    for (let i = 0, inputs = 0; i < cone.length; i++) {
      const node = cone.items[i];
      if (!network.isGate(node) && ++inputs > MAX_EXHAUSTIVE_INPUTS) return undefined;
      for (let slot = network.firstSlot(node); slot < network.endSlot(node); slot++)
        if (marks.add(network.fanins[slot] >> 1)) cone.push(network.fanins[slot] >> 1);
    }
    return cone.view().toSorted();
  }

  private firstPatternWith(lit: Lit): number {
    for (let w = 0; w < SIMULATION_WORDS; w++) {
      const word = this.simulator.word(lit, w);
      if (word !== 0) return 32 * w + lowestBit(word);
    }
    return -1;
  }
}
