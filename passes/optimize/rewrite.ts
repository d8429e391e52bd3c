/**
 * Rewriting (Mishchenko, Chatterjee and Brayton, "DAG-Aware AIG Rewriting"): for each 4-input cut of a gate, try the
 * precomputed structures of its NPN class, and count only the gates that the network does not have yet.
 *
 * The paper finds existing gates by hashing, structure by structure. Here the few nodes over the cut are simulated and
 * matched by function. That finds a gate however it was built, and an index from functions to structures means that
 * only the structures which can pay are looked at.
 */
import { type Analysis, type CacheEntry } from '../../core/analysis/cache.js';
import { CUT_LEAVES, CUTS_PER_GATE, cutsAnalysis } from '../../core/analysis/cuts.js';
import { type Levels, levelsAnalysis } from '../../core/analysis/levels.js';
import { FALSE, type Lit, type NodeId, notIf } from '../../core/ir/literal.js';
import { FULL_TABLE, inputPhase, sourceOf } from '../../core/logic/npn.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { NodeCost } from '../../core/pass/sweep/costs.js';
import type { Site } from '../../core/pass/sweep/site.js';
import { type Generator, Sweeper } from '../../core/pass/sweep/sweep.js';
import { lowestBit } from '../../core/support/bits.js';
import { CutWindows, MAX_WINDOW_NODES } from './cut-windows.js';
import { keyOf, MAX_STRUCTURE_GATES, RewriteLibrary, type StructureClass } from './rewrite-library.js';
import { SWEEP_OPTIONS, sweepFlags } from './sweep-options.js';
import { exactFilter } from './twin-filter.js';

const NODES = CUT_LEAVES + MAX_STRUCTURE_GATES;

class Rewriter implements Generator {
  /** For each cut: how many more gates its window has than a tree over its leaves would. */
  private readonly excesses = new Int32Array(CUTS_PER_GATE);

  // The cut at hand.
  private readonly leaves = new Int32Array(CUT_LEAVES);
  private leafCount = 0;
  private freed = 0;
  /** For each member of its window: the function of the class's inputs, and the level. */
  private readonly tables = new Int32Array(MAX_WINDOW_NODES);
  private readonly levels = new Int32Array(MAX_WINDOW_NODES);
  /** For each key: `stamp` plus the local literal of a member that stays and has that function, or something lower. */
  private readonly holders = new Int32Array((FULL_TABLE + 1) >> 1);
  private stamp = 0;

  // For each node of the structure at hand: the local literal that provides it or a negative number, its level, and
  // its literal in the draft.
  private readonly sources = new Int32Array(NODES);
  private readonly nodeLevels = new Int32Array(NODES);
  private readonly lits = new Int32Array(NODES);

  constructor(
    private readonly site: Site,
    private readonly windows: CutWindows,
    private readonly networkLevels: Levels,
    private readonly library: RewriteLibrary,
  ) {}

  propose(root: NodeId): void {
    for (let rest = this.promising(this.windows.open(root)); rest !== 0; rest &= rest - 1)
      this.rewriteCut(lowestBit(rest));
  }

  /**
   * A window that is a bare tree is as small as it can be, and one that only adds such a tree below another window
   * offers nothing that the other does not. Without a gain, though, a tree of ANDs can still change its shape.
   */
  private promising(complete: number): number {
    const { excesses } = this;
    const { cutCount, leafCounts, sizes, members, within, fanins, freed, root } = this.windows;
    let cuts = 0;
    for (let cut = 0; cut < cutCount; cut++) {
      excesses[cut] = sizes[cut] - 2 * leafCounts[cut] + 1;
      if (excesses[cut] > 0) cuts |= 1 << cut;
    }
    for (let cut = 0; cut < cutCount && leafCounts[cut] < CUT_LEAVES; cut++) {
      let below = cuts & ~((2 << cut) - 1);
      for (let i = 0; i < leafCounts[cut]; i++) below &= within[members[MAX_WINDOW_NODES * cut + i]];
      for (; below !== 0; below &= below - 1) if (excesses[lowestBit(below)] === excesses[cut]) cuts ^= below & -below;
    }
    const a = fanins[2 * root];
    const b = fanins[2 * root + 1];
    if (this.site.zeroGain && ((freed[a >> 1] & ~a) | (freed[b >> 1] & ~b)) === 1) {
      for (let cut = 0; cut < cutCount; cut++) if (leafCounts[cut] === 3) cuts |= 1 << cut;
    }
    return cuts & complete;
  }

  private rewriteCut(cut: number): void {
    const { site, tables, library, windows } = this;
    const start = MAX_WINDOW_NODES * cut;
    const table = this.functionOf(cut);
    if (site.budget(this.freed) < 0) return;
    const structures = library.classOf(library.npn.representativeOf(table));
    this.assignInputs(start, library.npn.transformOf(table));
    const candidates = this.matchGates(cut, structures);
    const twin = keyOf(table) === 0 ? 0 : this.provider(tables[windows.root]);
    if (twin >= 0) {
      site.open(this.leaves, this.leafCount);
      site.offer(keyOf(table) === 0 ? notIf(FALSE, table & 1) : windows.literalOf(twin));
      return;
    }
    for (let rest = candidates; rest !== 0; rest &= rest - 1) this.tryStructure(structures, lowestBit(rest));
  }

  /** The root's truth table over a cut. Also sets `leafCount` and `freed`. */
  private functionOf(cut: number): number {
    const { tables } = this;
    const { members, fanins, freed, leafCounts, coneEnds, root } = this.windows;
    const start = MAX_WINDOW_NODES * cut;
    const leafCount = (this.leafCount = leafCounts[cut]);
    let freedCount = 0;
    for (let i = 0; i < leafCount; i++) tables[members[start + i]] = WORD_VARIABLES[i];
    for (let at = start + leafCount, end = start + coneEnds[cut]; at < end; at++) {
      const gate = members[at];
      const a = fanins[2 * gate];
      const b = fanins[2 * gate + 1];
      tables[gate] = (tables[a >> 1] ^ -(a & 1)) & (tables[b >> 1] ^ -(b & 1));
      freedCount += freed[gate];
    }
    this.freed = freedCount;
    return tables[root] & FULL_TABLE;
  }

  /** Gives the leaves the functions under which the root computes its class's representative or the complement. */
  private assignInputs(start: number, transform: number): void {
    const { members, nodes } = this.windows;
    this.stamp += 2 * MAX_WINDOW_NODES;
    if (this.stamp > 0x30000000) {
      this.holders.fill(0);
      this.stamp = 2 * MAX_WINDOW_NODES;
    }
    for (let input = 0; input < CUT_LEAVES; input++) {
      const position = sourceOf(transform, input);
      if (position >= this.leafCount) continue;
      const leaf = members[start + position];
      this.leaves[position] = nodes[leaf];
      this.tables[leaf] = WORD_VARIABLES[input] ^ -inputPhase(transform, input);
      this.sources[input] = 2 * leaf + inputPhase(transform, input);
      this.holders[keyOf(WORD_VARIABLES[input])] = this.stamp + this.sources[input];
      this.nodeLevels[input] = this.levels[leaf] = this.networkLevels.values[nodes[leaf]];
    }
  }

  /** Simulates the window's gates and fills `holders`. Returns the structures that have enough of them to fit the budget. */
  private matchGates(cut: number, structures: StructureClass): number {
    const { tables, levels, holders, stamp } = this;
    const { members, fanins, freed, sizes } = this.windows;
    const start = MAX_WINDOW_NODES * cut;
    // The sets of structures that have at least one, two and three gates in the window.
    let once = 0;
    let twice = 0;
    let thrice = 0;
    for (let at = start + this.leafCount, end = start + sizes[cut]; at < end; at++) {
      const gate = members[at];
      const a = fanins[2 * gate];
      const b = fanins[2 * gate + 1];
      const table = (tables[gate] = (tables[a >> 1] ^ -(a & 1)) & (tables[b >> 1] ^ -(b & 1)));
      const level = (levels[gate] = 1 + Math.max(levels[a >> 1], levels[b >> 1]));
      if (freed[gate] === 1) continue;
      const key = keyOf(table);
      const rival = holders[key] - stamp;
      if (rival >= 0 && levels[rival >> 1] <= level) continue;
      holders[key] = stamp + 2 * gate + (table & 1);
      const users = structures.using(key);
      thrice |= twice & users;
      twice |= once & users;
      once |= users;
    }
    const budget = Math.min(this.site.budget(this.freed), MAX_STRUCTURE_GATES);
    if (budget === 0) return 0;
    const { upTo } = structures;
    return upTo[budget] | (once & upTo[budget + 1]) | (twice & upTo[budget + 2]) | thrice;
  }

  /** The local literal of a member that stays and computes `table`, or a negative number. */
  private provider(table: number): number {
    return (this.holders[keyOf(table)] - this.stamp) ^ (table & 1);
  }

  private tryStructure(structures: StructureClass, structure: number): void {
    const { site, sources, nodeLevels, freed } = this;
    const { operands, tables } = structures;
    const offset = structures.starts[structure] - CUT_LEAVES;
    const top = structures.starts[structure + 1] - 1 - offset;
    const budget = site.budget(freed);
    let needed = 1 << top;
    let spent = 0;
    for (let open = needed; open >= 1 << CUT_LEAVES;) {
      const node = 31 - Math.clz32(open);
      if ((sources[node] = this.provider(tables[offset + node])) < 0) {
        if (++spent > budget) return;
        needed |= (1 << (operands[2 * (offset + node)] >> 1)) | (1 << (operands[2 * (offset + node) + 1] >> 1));
      }
      open = needed & ((1 << node) - 1);
    }
    if (spent === freed && this.keepsFanins(structures, offset, top)) return;
    for (let rest = needed & (-1 << CUT_LEAVES); rest !== 0; rest &= rest - 1) {
      const node = lowestBit(rest);
      const slot = 2 * (offset + node);
      nodeLevels[node] =
        sources[node] >= 0
          ? this.levels[sources[node] >> 1]
          : 1 + Math.max(nodeLevels[operands[slot] >> 1], nodeLevels[operands[slot + 1] >> 1]);
    }
    if (nodeLevels[top] <= site.levelLimit(freed, spent)) this.offer(structures, offset, needed);
  }

  /** Whether the top gate reads the functions that the root reads now. Changes below them are for other roots to make. */
  private keepsFanins(structures: StructureClass, offset: number, top: number): boolean {
    const { fanins, root } = this.windows;
    const first = keyOf(this.tables[fanins[2 * root] >> 1]);
    const second = keyOf(this.tables[fanins[2 * root + 1] >> 1]);
    for (let side = 0; side < 2; side++) {
      const node = structures.operands[2 * (offset + top) + side] >> 1;
      const key = keyOf(node < CUT_LEAVES ? WORD_VARIABLES[node] : structures.tables[offset + node]);
      if (key !== first && key !== second) return false;
    }
    return true;
  }

  /** Drafts the set of nodes that a structure needs. */
  private offer(structures: StructureClass, offset: number, needed: number): void {
    const { site, lits, sources, windows } = this;
    site.open(this.leaves, this.leafCount);
    let node = 0;
    for (let rest = needed; rest !== 0; rest &= rest - 1) {
      node = lowestBit(rest);
      if (sources[node] >= 0) {
        lits[node] = windows.literalOf(sources[node]);
        continue;
      }
      const a = structures.operands[2 * (offset + node)];
      const b = structures.operands[2 * (offset + node) + 1];
      lits[node] = site.draft.and(notIf(lits[a >> 1] as Lit, a & 1), notIf(lits[b >> 1] as Lit, b & 1));
    }
    site.offer(notIf(lits[node] as Lit, (structures.tables[offset + node] ^ this.tables[windows.root]) & 1));
  }
}

/** No edit can outdate the library. As an analysis it is decoded once for a network, without global state. */
const libraryAnalysis: Analysis<RewriteLibrary> = {
  name: 'rewrite-library',
  compute: (context: CacheEntry): RewriteLibrary => context.keep(new RewriteLibrary()),
};

export function rewriteKernel(context: KernelContext, zeroGain: boolean, keepDepth: boolean, filtered: boolean): void {
  const sweeper = new Sweeper(context, new NodeCost(), zeroGain, keepDepth);
  const windows = new CutWindows(context.editor, context.get(cutsAnalysis));
  const rewriter = new Rewriter(sweeper.site, windows, context.get(levelsAnalysis), context.get(libraryAnalysis));
  sweeper.run(rewriter, exactFilter(context, filtered, zeroGain));
}

export const rewrite: Pass = definePass({
  name: 'rewrite',
  summary: 'Replace 4-input cones by smaller structures from a library',
  accepts: ['aig'],
  options: SWEEP_OPTIONS,
  run: (context, options) => context.kernel(rewriteKernel, ...sweepFlags(options)),
});
