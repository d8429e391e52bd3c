/**
 * Resubstitution of LUTs under don't-cares (Mishchenko, Brayton, Jiang and Jang, "Scalable Don't-Care-Based Logic
 * Optimization and Resynthesis"), as in ABC's `mfs`. A LUT, the pivot, is rewritten over nearby divisors without one of
 * its fanins, so that the fanin's MFFC is removed. The paper finds the new function by interpolation. Here it is read
 * off simulation, and the solver only checks it, so most attempts end before any clause is written.
 */
import { CareWindow } from '../../../core/analysis/care-window.js';
import { fanoutsAnalysis } from '../../../core/analysis/fanouts.js';
import type { Editor } from '../../../core/ir/editor.js';
import { type Lit, literal, type NodeId } from '../../../core/ir/literal.js';
import { MAX_NODES, type Network } from '../../../core/ir/network.js';
import { computeLevels, levelFromFanins, sortByLevel } from '../../../core/ir/traverse.js';
import { Isop } from '../../../core/logic/isop.js';
import { wordCount } from '../../../core/logic/truth.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { Answer } from '../../../core/sat/solver.js';
import { IntList } from '../../../core/support/arrays.js';
import { trimToSupport } from '../../../dialects/lut/from-aig.js';
import { MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';
import { CarePatterns } from './care-patterns.js';
import { SupportSearch } from './support-search.js';

/** The most divisors that take the place of one fanin. */
const MAX_NEW_FANINS = 3;
const MAX_GUESSES = 32;
const LEVELS_ABOVE = 2;
const MAX_ABOVE = 12;

/**
 * Visits the LUTs by rising level, and takes only visited ones as divisors. So no cycle can form, and no level is
 * stale.
 */
class LutResubstituter {
  private readonly network: Network;
  private readonly editor: Editor;
  private readonly window: CareWindow;
  private readonly patterns: CarePatterns;
  private readonly search: SupportSearch;
  private readonly isop = new Isop();
  private readonly levels: Int32Array;
  private readonly required: Int32Array;
  private readonly visited: Uint8Array;
  private readonly divisors = new IntList();
  /** The MFFC of the fanin at hand and its leaves, whose reference counts are lowered while divisors are collected. */
  private readonly released = new IntList();
  private readonly ones = new Int32Array(wordCount(MAX_LUT_INPUTS));
  private readonly zeros = new Int32Array(wordCount(MAX_LUT_INPUTS));
  private readonly table = new Int32Array(wordCount(MAX_LUT_INPUTS));

  constructor(
    private readonly context: KernelContext,
    private readonly k: number,
    private readonly below: number,
    private readonly edges: boolean,
  ) {
    const { network } = context;
    // Each replacement removes a LUT or an edge, and adds a node.
    const capacity = network.size + network.gateCount * MAX_LUT_INPUTS;
    this.network = network;
    this.editor = context.editor;
    this.window = new CareWindow(network, context.get(fanoutsAnalysis), LEVELS_ABOVE, MAX_ABOVE, false);
    this.patterns = new CarePatterns(network, this.window);
    this.search = new SupportSearch(this.patterns);
    this.levels = new Int32Array(capacity);
    this.required = new Int32Array(network.size);
    this.visited = new Uint8Array(capacity);
  }

  run(keepDepth: boolean): void {
    const { network, levels, required, visited } = this;
    const { reporter } = this.context;
    const gates = sortByLevel(network);
    const { inputs, outputs, margins, isPart } = network;
    const ownDepth = computeLevels(network, gates, levels);
    const depth = isPart ? margins[margins.length - 1] : ownDepth;
    required.fill(keepDepth ? depth : MAX_NODES);
    for (let i = 0; keepDepth && isPart && i < outputs.length; i++) {
      const driver = network.driver(i) >> 1;
      required[driver] = Math.min(required[driver], depth - margins[inputs.length + i]);
    }
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      for (let j = 0; j < network.arity(gate); j++) {
        const fanin = network.fanin(gate, j) >> 1;
        required[fanin] = Math.min(required[fanin], required[gate] - 1);
      }
    }
    for (let i = 0; i < network.inputs.length; i++) visited[network.inputs.items[i]] = 1;
    let replaced = 0;
    for (let i = 0; i < gates.length && ((i & 63) !== 0 || reporter.progress(i / gates.length)); i++) {
      let gate = gates.items[i];
      if (network.isDead(gate)) continue;
      for (let tries = 0; tries < MAX_LUT_INPUTS && visited[gate] === 0; tries++) {
        const better = this.improve(gate, required[gates.items[i]]);
        if (better === gate) break;
        gate = better;
        replaced++;
      }
      if (network.isGate(gate)) levels[gate] = levelFromFanins(network, levels, gate);
      visited[gate] = 1;
    }
    reporter.count('replaced', replaced);
  }

  private isInMffc(fanin: NodeId): boolean {
    return this.network.refs[fanin] === 1 && this.network.isGate(fanin);
  }

  /** Returns the node that has taken the pivot's place, or the pivot. */
  private improve(pivot: NodeId, maxLevel: number): NodeId {
    const { network, window } = this;
    const arity = network.arity(pivot);
    let worthwhile = this.edges;
    for (let i = 0; i < arity; i++) if (this.isInMffc(network.fanin(pivot, i) >> 1)) worthwhile = true;
    if (!worthwhile) return pivot;
    window.open(pivot, this.below);
    window.addDivisors(this.visited, window.nodes.length + this.below);
    this.patterns.simulate();
    for (let round = 0; round < (this.edges ? 2 : 1); round++) {
      for (let i = 0; i < arity; i++) {
        const fanin = network.fanin(pivot, i) >> 1;
        if (this.isInMffc(fanin) === (round === 1)) continue;
        this.divisors.clear();
        if (round === 0) this.collectDivisors(fanin, maxLevel);
        const result = this.tryWithoutFanin(pivot, i) ? this.commit(pivot) : pivot;
        if (result !== pivot) return result;
      }
    }
    return pivot;
  }

  private collectDivisors(fanin: NodeId, maxLevel: number): void {
    const { network, released } = this;
    const { nodes, above } = this.window;
    const { refs } = network;
    released.clear();
    released.push(fanin);
    for (let i = 0; i < released.length; i++) {
      const node = released.items[i];
      if (--refs[node] > 0 || this.window.indexOf(node) < 0) continue;
      for (let j = 0; j < network.arity(node); j++) released.push(network.fanin(node, j) >> 1);
    }
    for (let i = above; i < nodes.length; i++) {
      const node = nodes.items[i];
      const stays = refs[node] > 0 || !network.isGate(node);
      if (node !== fanin && stays && this.visited[node] === 1 && this.levels[node] < maxLevel) this.divisors.push(i);
    }
    for (let i = 0; i < released.length; i++) refs[released.items[i]]++;
  }

  /**
   * Looks for a function of the pivot without fanin number `dropped`. Leaves its support in `search`, and its table in
   * `table`.
   */
  private tryWithoutFanin(pivot: NodeId, dropped: number): boolean {
    const { network, search, ones, zeros, table } = this;
    for (let guess = 0; guess < MAX_GUESSES; guess++) {
      search.clear();
      for (let i = 0; i < network.arity(pivot); i++)
        if (i !== dropped) search.add(this.window.indexOf(network.fanin(pivot, i) >> 1));
      if (!this.extend(Math.min(this.k - search.support.length, MAX_NEW_FANINS))) return false;
      search.tabulate(ones, zeros);
      this.isop.between(ones, zeros, search.support.length, table);
      const answer = this.patterns.refute(table, search.support);
      if (answer !== Answer.Satisfiable) return answer === Answer.Unsatisfiable;
    }
    return false;
  }

  /** Adds up to `room` divisors, greedily, until the support is feasible. */
  private extend(room: number): boolean {
    const { search, divisors } = this;
    for (let left = room; left > 0 && !search.isFeasible && divisors.length > 0; left--) {
      let best = -1;
      for (let i = 0; i < divisors.length && best < 0; i++) if (search.completes(divisors.items[i])) best = i;
      if (best < 0 && left === 1) return false;
      for (let i = 0, fewest = best < 0 ? MAX_NODES : 0; i < divisors.length && fewest > 0; i++) {
        const pairs = search.pairsLeftBy(divisors.items[i]);
        if (pairs >= fewest) continue;
        fewest = pairs;
        best = i;
      }
      search.add(divisors.items[best]);
    }
    return search.isFeasible;
  }

  private commit(pivot: NodeId): NodeId {
    const { editor, ones } = this;
    const { support } = this.search;
    for (let i = 0; i < support.length; i++) support.items[i] = literal(this.window.nodes.items[support.items[i]]);
    const arity = trimToSupport(this.table, support.items, support.length, ones);
    // No LUT may read a constant. The fanouts drop this fanin when their turn comes.
    if (arity === 0) return pivot;
    const isWire = arity === 1 && (ones[0] & 1) === 0;
    const replacement = isWire ? (support.items[0] as Lit) : editor.tableGate(support.items, arity, ones);
    editor.replace(pivot, replacement);
    return replacement >> 1;
  }
}

export interface LutResubSettings {
  /** How many LUTs under each one are looked at. */
  readonly window: number;
  readonly keepDepth: boolean;
  readonly edgeRecovery: boolean;
}

export function lutResubKernel(context: KernelContext, settings: LutResubSettings): void {
  const { network } = context;
  let widest = 0;
  for (let node = 1; node < network.size; node++)
    if (network.isGate(node)) widest = Math.max(widest, network.arity(node));
  new LutResubstituter(context, widest, settings.window, settings.edgeRecovery).run(settings.keepDepth);
}

export const lutResub: Pass = definePass({
  name: 'lut-resub',
  summary: "Rewrite LUTs over nearby ones, using don't-cares, so that others are freed",
  description: 'No LUT gets more inputs than the widest one has.',
  accepts: ['lut'],
  isSlow: true,
  options: {
    window: option.integer('How many LUTs under each one are looked at.', { default: 30, minimum: 1, maximum: 1000 }),
    'keep-depth': option.flag('Never make the network deeper.', true),
    'edge-recovery': option.flag('Also drop fanins where that frees no LUT.', true),
  },
  statistics: { replaced: 'LUTs that lost a fanin.' },
  run: (context, options) =>
    context.sweepKernel(lutResubKernel, {
      window: options.window,
      keepDepth: options['keep-depth'],
      edgeRecovery: options['edge-recovery'],
    }),
});
