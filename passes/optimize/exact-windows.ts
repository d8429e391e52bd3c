/**
 * Exact synthesis of windows with several outputs (Reichl, Slivovsky and Szeider, "Circuit Minimization with QBF-Based
 * Exact Synthesis"). It finds savings for which two outputs must change together, as no sweep does. A window is a
 * stretch of consecutive gates in a random topological order, so its replacement cannot make a cycle.
 */
import { NodeIndex } from '../../core/analysis/node-index.js';
import { imageIn, Rebuild } from '../../core/ir/copy.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { shuffledGates } from '../../core/ir/shuffle.js';
import { FunctionTable } from '../../core/logic/function-table.js';
import { supportOf, WORD_VARIABLES } from '../../core/logic/truth.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext, Reporter } from '../../core/pass/kernel.js';
import { option } from '../../core/pass/options.js';
import {
  Basis,
  CHAIN_GATE_WORDS,
  ChainSolver,
  MAX_CHAIN_GATES,
  MAX_CHAIN_INPUTS,
} from '../../core/sat/chain-solver.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import { popCount } from '../../core/support/bits.js';
import { Random } from '../../core/support/random.js';

const MAX_OUTPUTS = 6;
/**
 * A problem's key in the cache is these eight words, interned as a truth table of so many variables.
 *
 *     gates | inputs | table 0, ... table 5
 */
const KEY_VARIABLES = 8;

class WindowReplacer {
  readonly rebuild: Rebuild;
  // The window at hand. Its inputs are numbered from 0, and its gates from `MAX_CHAIN_INPUTS`.
  private readonly index = new NodeIndex();
  private readonly inputs = new IntList();
  private readonly outputs = new IntList();
  private readonly tables = new IntList();
  private readonly values = new Int32Array(MAX_CHAIN_INPUTS + MAX_CHAIN_GATES);
  private readonly fanoutCounts = new Int32Array(MAX_CHAIN_INPUTS + MAX_CHAIN_GATES);

  /** The literal in the new network of each node of a chain. Node 0 is the constant. */
  private readonly chainImages = new Int32Array(1 + MAX_CHAIN_INPUTS + MAX_CHAIN_GATES);
  private readonly solver = new ChainSolver(Basis.And);
  private readonly key = new Int32Array(8);
  private readonly problems = new FunctionTable();
  /** For each problem: where its solution begins, or -1. */
  private readonly starts = new IntList();
  private readonly solutions = new IntList();

  constructor(
    private readonly network: Network,
    private readonly reporter: Reporter,
    private readonly gates: IntList,
    private readonly maxGates: number,
    private readonly conflicts: number,
  ) {
    this.rebuild = new Rebuild(network, network.dialect, network.size);
  }

  run(): void {
    const { network, gates, rebuild } = this;
    for (let start = 0, inTime = true; start < gates.length;) {
      const size = this.open(start);
      const isTried = inTime && this.isPromising(size);
      const solution = isTried ? this.solve(size - 1) : -1;
      if (isTried) inTime = this.reporter.progress(start / gates.length);
      if (solution >= 0) {
        this.build(solution, size - 1);
        this.reporter.count('replaced', 1);
        start += size;
        continue;
      }
      for (const end = start + (isTried ? size >> 1 : 1); start < end; start++) {
        const gate = gates.items[start];
        const first = rebuild.imageOf(network.fanin(gate, 0));
        rebuild.images[gate] = rebuild.editor.and(first, rebuild.imageOf(network.fanin(gate, 1)));
      }
    }
  }

  /** Makes a window of as many gates from `start` on as fit, and returns their number. */
  private open(start: number): number {
    const { network, gates, index, inputs, outputs, tables, values, fanoutCounts } = this;
    index.reset(MAX_CHAIN_INPUTS + MAX_CHAIN_GATES, network.size);
    inputs.clear();
    fanoutCounts.fill(0);
    let size = 0;
    for (; size < this.maxGates && start + size < gates.length; size++) {
      const gate = gates.items[start + size];
      const a = network.fanin(gate, 0);
      const b = network.fanin(gate, 1);
      if (inputs.length + Number(index.get(a >> 1) < 0) + Number(index.get(b >> 1) < 0) > MAX_CHAIN_INPUTS) break;
      const first = this.read(a >> 1) ^ -(a & 1);
      values[MAX_CHAIN_INPUTS + size] = first & (this.read(b >> 1) ^ -(b & 1));
      index.set(gate, MAX_CHAIN_INPUTS + size);
    }
    outputs.clear();
    tables.clear();
    for (let i = 0; i < size; i++) {
      if (fanoutCounts[MAX_CHAIN_INPUTS + i] === network.refs[gates.items[start + i]]) continue;
      outputs.push(gates.items[start + i]);
      tables.push(values[MAX_CHAIN_INPUTS + i]);
    }
    return size;
  }

  private read(node: NodeId): number {
    const { index, inputs } = this;
    if (index.get(node) < 0) {
      index.set(node, inputs.length);
      this.values[inputs.length] = WORD_VARIABLES[inputs.length];
      inputs.push(node);
    }
    this.fanoutCounts[index.get(node)]++;
    return this.values[index.get(node)];
  }

  /** A window with one output is for `exact`, and one with a trivial output for `resub`. */
  private isPromising(size: number): boolean {
    const { tables } = this;
    if (tables.length < 2 || tables.length > MAX_OUTPUTS || size <= tables.length) return false;
    for (let i = 0; i < tables.length; i++) {
      const support = popCount(supportOf(tables.items, i, MAX_CHAIN_INPUTS));
      if (support < 2 || support > size) return false;
    }
    return true;
  }

  private solve(gates: number): number {
    const { key, tables, starts, solutions } = this;
    key.fill(0);
    key[0] = gates;
    key[1] = this.inputs.length;
    for (let i = 0; i < tables.length; i++) key[2 + i] = tables.items[i];
    const problem = this.problems.intern(key, 0, KEY_VARIABLES);
    if (problem < starts.length) return starts.items[problem];
    const start = solutions.length;
    const answer = this.solver.solve(tables, this.inputs.length, gates, this.conflicts, solutions);
    this.reporter.count('calls', 1);
    if (answer === Answer.Undecided) this.reporter.count('undecided', 1);
    starts.push(answer === Answer.Satisfiable ? start : -1);
    return starts.top();
  }

  private build(solution: number, gates: number): void {
    const { inputs, outputs, chainImages } = this;
    const { editor, images } = this.rebuild;
    const { items } = this.solutions;
    let at = solution;
    for (let i = 0; i < inputs.length; i++) chainImages[1 + i] = images[inputs.items[i]];
    for (let gate = 0; gate < gates; gate++, at += CHAIN_GATE_WORDS)
      chainImages[1 + inputs.length + gate] = editor.and(
        imageIn(chainImages, items[at]),
        imageIn(chainImages, items[at + 1]),
      );
    for (let i = 0; i < outputs.length; i++) images[outputs.items[i]] = imageIn(chainImages, items[at + i]);
  }
}

export function exactWindowsKernel(context: KernelContext, seed: number, maxGates: number, conflicts: number): void {
  const { network, reporter } = context;
  const gates = shuffledGates(network, new Random(seed), maxGates);
  const replacer = new WindowReplacer(network, reporter, gates, maxGates, conflicts);
  replacer.run();
  context.result = replacer.rebuild.finish();
}

export const exactWindows: Pass = definePass({
  name: 'exact-windows',
  summary: 'Replace windows of up to five inputs and several outputs by fewer gates, found by SAT',
  description: 'The seed picks the windows. The result never has more gates, and may be deeper.',
  accepts: ['aig'],
  options: {
    gates: option.integer('The most gates of a window.', { default: 8, minimum: 3, maximum: MAX_CHAIN_GATES }),
    conflicts: option.integer('The budget for one window.', { default: 500, minimum: 1, maximum: 1 << 30 }),
  },
  statistics: {
    calls: 'Problems given to the solver.',
    undecided: 'Those that ran out of budget.',
    replaced: 'Windows that lost a gate.',
  },
  run: (context, { gates, conflicts }) => context.kernel(exactWindowsKernel, context.seed, gates, conflicts),
});
