/**
 * Resubstitution of LUTs under don't-cares (Mishchenko, Brayton, Jiang and Jang, "Scalable Don't-Care-Based Logic
 * Optimization and Resynthesis"), as in ABC's `mfs`. A LUT, the pivot, is rewritten over nearby divisors without one of
 * its fanins, so that the fanin's MFFC is removed. The paper finds the new function by interpolation. Here it is read
 * off simulation, and the solver only checks it, so most attempts end before any clause is written.
 */
import { CareWindow } from '../../../core/analysis/care-window.js';
import { fanoutsAnalysis } from '../../../core/analysis/fanouts.js';
import type { Delays, LutLibrary } from '../../../core/ir/delays.js';
import type { Editor } from '../../../core/ir/editor.js';
import type { Fanouts } from '../../../core/ir/fanouts.js';
import { type Lit, literal, type NodeId } from '../../../core/ir/literal.js';
import { MAX_NODES, type Network } from '../../../core/ir/network.js';
import { computeLevels, levelFromFanins, sortByLevel } from '../../../core/ir/traverse.js';
import { Isop } from '../../../core/logic/isop.js';
import { trimToSupport, wordCount } from '../../../core/logic/truth.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext, Reporter } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { Answer } from '../../../core/sat/solver.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';
import { ResubTiming } from '../lut-timing/resub-timing.js';
import { lutTimingOf } from '../lut-timing/timed-passes.js';
import { CarePatterns } from './care-patterns.js';
import { SupportSearch } from './support-search.js';

/** The most divisors that take the place of one fanin. */
const MAX_NEW_FANINS = 3;
const ALL_FANINS = -1;
const MAX_GUESSES = 32;
const LEVELS_ABOVE = 2;
const MAX_ABOVE = 12;

/**
 * Visits the LUTs by rising level, and takes only visited ones as divisors. So no cycle can form, and no level is
 * stale.
 */
class LutResubstituter {
  private readonly network: Network;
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
  /** The most inputs that the pivot may have without the fanin at hand. */
  private room = 0;

  constructor(
    private readonly editor: Editor,
    fanouts: Fanouts,
    private readonly reporter: Reporter,
    private readonly k: number,
    private readonly settings: LutResubSettings,
    /** If given, its times take the place of the levels. */
    private readonly timing: ResubTiming | undefined,
  ) {
    const { network } = editor;
    // Each replacement removes a LUT or an edge, and adds a node.
    const capacity = network.size + network.gateCount * MAX_LUT_INPUTS;
    this.network = network;
    this.window = new CareWindow(network, fanouts, LEVELS_ABOVE, MAX_ABOVE, false);
    if (timing !== undefined) this.window.unobserved = timing.unobserved;
    this.patterns = new CarePatterns(network, this.window);
    this.search = new SupportSearch(this.patterns);
    this.levels = new Int32Array(capacity);
    this.required = new Int32Array(network.size);
    this.visited = timing === undefined ? new Uint8Array(capacity) : timing.readable;
  }

  run(): void {
    const { network, levels, required, visited, reporter, timing } = this;
    const gates = timing === undefined ? this.levelledGates() : timing.order;
    let replaced = 0;
    for (let i = 0; i < gates.length && ((i & 63) !== 0 || reporter.progress(i / gates.length)); i++) {
      let gate = gates.items[i];
      if (timing !== undefined && gate < 0) timing.finish(gate);
      if (gate < 0 || network.isDead(gate)) continue;
      if (timing !== undefined) timing.begin(gate);
      for (let tries = 0; tries < MAX_LUT_INPUTS && visited[gate] === 0; tries++) {
        const better = this.improve(gate, timing === undefined ? required[gates.items[i]] : MAX_NODES);
        if (better === gate) break;
        gate = better;
        replaced++;
      }
      if (timing !== undefined && visited[gate] === 0) timing.finish(gate);
      else if (timing === undefined && network.isGate(gate)) levels[gate] = levelFromFanins(network, levels, gate);
      visited[gate] = 1;
    }
    reporter.count('replaced', replaced);
  }

  /** Sets the levels and the required levels, and marks the inputs as visited. */
  private levelledGates(): IntList {
    const { keepDepth } = this.settings;
    const { network, levels, required, visited } = this;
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
    return gates;
  }

  private isInMffc(fanin: NodeId): boolean {
    return this.network.refs[fanin] === 1 && this.network.isGate(fanin);
  }

  /** Returns the node that has taken the pivot's place, or the pivot. */
  private improve(pivot: NodeId, maxLevel: number): NodeId {
    const { network, window } = this;
    const arity = network.arity(pivot);
    const { edgeRecovery } = this.settings;
    const below = this.settings.window;
    let worthwhile = edgeRecovery;
    for (let i = 0; i < arity; i++) if (this.isInMffc(network.fanin(pivot, i) >> 1)) worthwhile = true;
    if (!worthwhile) return pivot;
    window.open(pivot, below);
    window.addDivisors(this.visited, window.nodes.length + below);
    this.patterns.simulate();
    for (let round = 0, rounds = edgeRecovery ? 2 : 1; round < rounds; round++) {
      for (let i = 0; i < arity; i++) {
        const fanin = network.fanin(pivot, i) >> 1;
        if (this.isInMffc(fanin) === (round === 1)) continue;
        this.divisors.clear();
        this.room = this.k;
        if (round === 0) this.collectDivisors(pivot, fanin, maxLevel);
        const result = this.tryWithout(pivot, 1 << i) ? this.commit(pivot) : pivot;
        if (result !== pivot) return result;
      }
    }
    const { timing } = this;
    return timing !== undefined && this.trySmaller(pivot, timing) ? this.commit(pivot) : pivot;
  }

  /**
   * Under a library: looks for a LUT of less area over other divisors, or over one in place of two fanins. That may be a wire, or
   * an inverter where a second phase is wanted.
   */
  private trySmaller(pivot: NodeId, timing: ResubTiming): boolean {
    const { divisors, search } = this;
    const { nodes, above } = this.window;
    const arity = this.network.arity(pivot);
    this.room = Math.min(timing.widestBelow(timing.areaOf(pivot)), arity);
    divisors.clear();
    for (let i = above; i < nodes.length; i++)
      if (this.visited[nodes.items[i]] === 1 && timing.admits(nodes.items[i])) divisors.push(i);
    if (this.tryWithout(pivot, ALL_FANINS))
      return search.support.length > 1 || (this.table[0] & 1) === 0 || timing.exceedsInverter(pivot);
    for (let i = 1; this.room === arity - 1 && arity > MAX_NEW_FANINS + 1 && i < arity; i++)
      for (let j = 0; j < i; j++) if (this.tryWithout(pivot, (1 << i) | (1 << j))) return true;
    return false;
  }

  private collectDivisors(pivot: NodeId, fanin: NodeId, maxLevel: number): void {
    const { network, released, timing } = this;
    const { nodes, above } = this.window;
    const { refs } = network;
    released.clear();
    released.push(fanin);
    let freed: Real = 0;
    for (let i = 0; i < released.length; i++) {
      const node = released.items[i];
      if (--refs[node] > 0 || this.window.indexOf(node) < 0) continue;
      if (timing !== undefined) freed += timing.areaOf(node);
      for (let j = 0; j < network.arity(node); j++) released.push(network.fanin(node, j) >> 1);
    }
    for (let i = above; i < nodes.length; i++) {
      const node = nodes.items[i];
      const stays = refs[node] > 0 || !network.isGate(node);
      if (node === fanin || !stays || this.visited[node] === 0) continue;
      if (timing === undefined ? this.levels[node] < maxLevel : timing.admits(node)) this.divisors.push(i);
    }
    if (timing !== undefined) this.room = Math.min(this.k, timing.widestBelow(timing.areaOf(pivot) + freed));
    for (let i = 0; i < released.length; i++) refs[released.items[i]]++;
  }

  /**
   * Looks for a function of the pivot without the fanins in the mask `dropped`. Leaves its support in `search`, and its table in
   * `table`.
   */
  private tryWithout(pivot: NodeId, dropped: number): boolean {
    const { network, search, ones, zeros, table, timing } = this;
    for (let guess = 0; guess < MAX_GUESSES; guess++) {
      search.clear();
      for (let i = 0; i < network.arity(pivot); i++)
        if (((dropped >> i) & 1) === 0) search.add(this.window.indexOf(network.fanin(pivot, i) >> 1));
      if (!this.extend(Math.min(this.room - search.support.length, MAX_NEW_FANINS))) return false;
      if (timing !== undefined && !timing.isInTime(search.support, this.window.nodes)) return false;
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

function widestLutOf(network: Network): number {
  let widest = 0;
  for (let node = 1; node < network.size; node++)
    if (network.isGate(node)) widest = Math.max(widest, network.arity(node));
  return widest;
}

export function lutResubKernel(context: KernelContext, settings: LutResubSettings): void {
  const { editor, reporter, network } = context;
  const fanouts = context.get(fanoutsAnalysis);
  new LutResubstituter(editor, fanouts, reporter, widestLutOf(network), settings, undefined).run();
}

/** If a LUT is wider than any of the library, its size goes to `found` and nothing changes. */
export function timedResubKernel(
  context: KernelContext,
  delays: Delays,
  library: LutLibrary,
  settings: LutResubSettings,
  found: Int32Array,
): void {
  const { reporter, network } = context;
  const widest = widestLutOf(network);
  if (widest > library.widest) {
    found[0] = widest;
    return;
  }
  const timing = new ResubTiming(network, delays, library, settings.keepDepth);
  new LutResubstituter(timing.editor, timing.editor.fanouts(), reporter, widest, settings, timing).run();
  context.result = timing.result();
}

export const lutResub: Pass = definePass({
  name: 'lut-resub',
  summary: "Rewrite LUTs over nearby ones, using don't-cares, so that others are freed",
  description:
    'No LUT gets more inputs than the widest one has. With a LUT library or boxes it saves their area, keeps the delay in place of the depth, and knows the functions of white boxes.',
  accepts: ['lut'],
  isSlow: true,
  options: {
    window: option.integer('How many LUTs under each one are looked at.', { default: 30, minimum: 1, maximum: 1000 }),
    'keep-depth': option.flag('Never make the network deeper.', true),
    'edge-recovery': option.flag('Also drop fanins where that frees no LUT.', true),
  },
  statistics: { replaced: 'LUTs that lost a fanin.' },
  async run(context, options) {
    const settings = {
      window: options.window,
      keepDepth: options['keep-depth'],
      edgeRecovery: options['edge-recovery'],
    };
    const timing = lutTimingOf(context, MAX_LUT_INPUTS);
    if (timing === undefined) {
      await context.sweepKernel(lutResubKernel, settings);
      return;
    }
    const found = new Int32Array(1);
    context.surroundings.useBoxLogic();
    context.kernel(timedResubKernel, timing.delays, timing.library, settings, found);
    if (found[0] > 0) context.warn(`skipped, since the library has no LUT of ${found[0]} inputs`);
  },
});
