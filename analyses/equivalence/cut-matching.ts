/**
 * Equivalence from the outputs backwards (Lee, "Optimizing Backward-Cut-Based EC and ECO Algorithms", chapter 4). Two
 * signals are equal if they are the same function of two cuts, and the cuts' nets are equal in pairs. Simulation
 * proposes the pairs. The solver assumes them all, and its unsatisfiable core picks the cut. So only the inner pairs
 * that an output needs are proved, where SAT sweeping tries every one.
 */
import { imageIn } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { type Lit, literal, NO_LIT, type NodeId } from '../../core/ir/literal.js';
import { MAX_NODES, Network } from '../../core/ir/network.js';
import type { KernelContext, Reporter } from '../../core/pass/kernel.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { Encoder } from '../../core/sat/encoder.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import { powerOfTwoAbove } from '../../core/support/bits.js';
import { Candidates } from './candidates.js';

const FIRST_WINDOW = 64;
const MAX_WINDOW = 1024;
/** How many cuts are tried for one pair, before it goes to the solver whole. */
const MAX_CUTS = 3;

/** Proves outputs constant by matching cuts. The network's gates must be numbered after their fanins. */
class BackwardProver {
  /** For each node: an earlier literal that is proved equal to it, or `NO_LIT`. */
  readonly equals: Int32Array;
  private readonly candidates: Candidates;
  private readonly solver = new Cdcl();
  private readonly encoder: Encoder;
  /** For each node: how many cuts it has tried. Above `MAX_CUTS`, its pair is given up. */
  private readonly attempts: Int32Array;
  /** Pairs that wait for a proof: a node, and then the earlier literal. */
  private readonly pending = new IntList();
  /** The pairs that the solver may assume, in the same form. */
  private readonly assumed = new IntList();
  private readonly assumptions = new IntList();
  private readonly clause = new IntList();
  private readonly earliest: Int32Array;

  constructor(
    private readonly network: Network,
    private readonly reporter: Reporter,
    private calls: number,
    private readonly conflicts: number,
  ) {
    this.equals = new Int32Array(network.size);
    this.equals.fill(NO_LIT);
    this.candidates = new Candidates(network);
    this.encoder = new Encoder(network, this.solver);
    this.attempts = new Int32Array(network.size);
    this.earliest = new Int32Array(powerOfTwoAbove(network.size));
  }

  /** Tries to prove a gate constant. */
  prove(gate: NodeId, value: number): void {
    const { pending, attempts, equals } = this;
    pending.clear();
    pending.push(gate);
    pending.push(value);
    while (pending.length > 0 && this.calls > 0) {
      const node = pending.items[pending.length - 2];
      const other = pending.top() as Lit;
      if (equals[node] !== NO_LIT || attempts[node] > MAX_CUTS) {
        pending.length -= 2;
      } else if (attempts[node] < MAX_CUTS && this.match(node, other)) {
        attempts[node]++;
      } else {
        if (this.compare(node, other, MAX_NODES, false)) equals[node] = other;
        attempts[node] = MAX_CUTS + 1;
      }
      if (!this.reporter.progress(0)) this.calls = 0;
    }
  }

  /**
   * Looks for matching cuts, and returns whether it found any. Their unproved pairs become pending; if there are none,
   * the pair itself is proved.
   */
  private match(node: NodeId, other: Lit): boolean {
    const { pending, assumed } = this;
    for (let window = FIRST_WINDOW; window <= MAX_WINDOW; window *= 4) {
      if (!this.compare(node, other, window, true)) continue;
      const before = pending.length;
      for (let i = 0; i < assumed.length; i += 2) {
        if (!this.solver.inCore(this.assumptions.items[1 + (i >> 1)])) continue;
        pending.push(assumed.items[i]);
        pending.push(assumed.items[i + 1]);
      }
      if (pending.length === before) this.equals[node] = other;
      return true;
    }
    return false;
  }

  /** Whether the two are equal within a window, given the proved pairs in it and perhaps the likely ones. */
  private compare(node: NodeId, other: Lit, window: number, assuming: boolean): boolean {
    const { solver, encoder, assumptions } = this;
    this.calls--;
    solver.reset();
    encoder.reset();
    const x = encoder.mention(literal(node));
    const y = encoder.mention(other);
    encoder.expand(window);
    assumptions.clear();
    this.assumed.clear();
    assumptions.push(this.equalIfAssumed(x, y ^ 1));
    if (assuming) this.assumeLikely(node);
    for (let i = 0; i < encoder.nodes.length; i++) {
      const inner = encoder.nodes.items[i];
      if (this.equals[inner] !== NO_LIT)
        this.tie(encoder.mention(literal(inner)), encoder.mention(this.equals[inner] as Lit), -1);
      if (!assuming) encoder.expand(window);
    }
    return solver.solve(assumptions, this.conflicts) === Answer.Unsatisfiable;
  }

  /** Pairs each gate of the window below `root` with the earliest one there that simulates alike. */
  private assumeLikely(root: NodeId): void {
    const { encoder, earliest, candidates } = this;
    const { nodes } = encoder;
    const { keys, phases } = candidates;
    const mask = earliest.length - 1;
    for (let i = 0; i < nodes.length; i++) earliest[keys[nodes.items[i]] & mask] = root;
    for (let i = 0; i < nodes.length; i++) {
      const bucket = keys[nodes.items[i]] & mask;
      earliest[bucket] = Math.min(earliest[bucket], nodes.items[i]);
    }
    for (let i = 0; i < nodes.length; i++) {
      const node = nodes.items[i];
      const candidate = earliest[keys[node] & mask];
      // Rarely true signals all look constant, which says nothing of their being equal.
      if (node >= root || candidate >= node || keys[candidate] !== keys[node] || keys[node] === keys[0]) continue;
      if (!this.network.isGate(node) || this.equals[node] !== NO_LIT || this.attempts[node] > MAX_CUTS) continue;
      const other = literal(candidate, phases[node] ^ phases[candidate]);
      this.assumed.push(node);
      this.assumed.push(other);
      this.assumptions.push(this.equalIfAssumed(encoder.mention(literal(node)), encoder.mention(other)));
    }
  }

  private equalIfAssumed(x: number, y: number): number {
    const assumption = 2 * this.solver.newVariable();
    this.tie(x, y, assumption);
    return assumption;
  }

  /** Makes two literals of the solver equal where `condition` holds, or always if that is negative. */
  private tie(x: number, y: number, condition: number): void {
    const { clause } = this;
    for (let flip = 0; flip < 2; flip++) {
      clause.clear();
      clause.push(x ^ flip);
      clause.push(y ^ flip ^ 1);
      if (condition >= 0) clause.push(condition ^ 1);
      this.solver.addClause(clause);
    }
  }
}

/** Tries to prove that the outputs of a miter are 0, and merges the nodes that it proves equal on the way. */
export function matchCutsKernel(context: KernelContext, calls: number, conflicts: number): void {
  const { network } = context;
  const prover = new BackwardProver(network, context.reporter, calls, conflicts);
  for (let i = 0; i < network.outputs.length; i++) {
    const driver = network.driver(i);
    if (network.isGate(driver >> 1)) prover.prove(driver >> 1, driver & 1);
  }
  const editor = new Editor(new Network(network.dialect, network.size));
  const images = new Int32Array(network.size);
  for (let i = 0; i < network.inputs.length; i++) images[network.inputs.items[i]] = editor.addInput();
  for (let node = 1; node < network.size; node++) {
    if (!network.isGate(node)) continue;
    const equal = prover.equals[node];
    if (equal !== NO_LIT) images[node] = imageIn(images, equal);
    else images[node] = editor.and(imageIn(images, network.fanin(node, 0)), imageIn(images, network.fanin(node, 1)));
  }
  for (let i = 0; i < network.outputs.length; i++) editor.addOutput(imageIn(images, network.driver(i)));
  context.result = editor.network;
}
