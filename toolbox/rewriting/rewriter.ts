/**
 * Rewriting (Mishchenko, Chatterjee and Brayton, "DAG-Aware AIG Rewriting"): for each 4-input cut of a gate, try the
 * precomputed structures of its NPN class, and count only the gates that the network does not have yet.
 *
 * The paper finds existing gates by hashing, structure by structure. Here the few nodes over the cut are simulated and
 * matched by function. That finds a gate however it was built, and an index from functions to structures means that
 * only the structures which can pay are looked at.
 *
 * In an XAIG (Háleček, Fišer and Schmidt, "Towards AND/XOR Balanced Synthesis") each XOR of a structure is also tried as
 * three ANDs, in both ways, and decomposed where that is cheaper with the gates that exist.
 */
import { CUT_LEAVES } from '../../core/analysis/cuts.js';
import { ShapeCache } from '../../core/analysis/shape-cache.js';
import { imageIn } from '../../core/ir/copy.js';
import { FALSE, type Lit, type NodeId, notIf } from '../../core/ir/literal.js';
import { XOR } from '../../core/logic/gate.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';
import type { Generator } from '../../core/pass/sweep/sweep.js';
import { lowestBit, popCount } from '../../core/support/bits.js';
import type { StandardSweep } from '../sweep/standard-sweep.js';
import { MAX_NEAR_NODES, NearCone } from './near-cone.js';
import { type Libraries, librariesOf } from './rewrite-libraries.js';
import { keyOf, type StructureClass } from './rewrite-library.js';
import { MAX_CUTS, MAX_WINDOW_NODES, WindowCuts } from './window-cuts.js';
import { WindowMatcher, NODES } from './window-matcher.js';

const WHOLE = -1;

function operandTable(structures: StructureClass, offset: number, operand: number): number {
  const node = operand >> 1;
  return (node < CUT_LEAVES ? WORD_VARIABLES[node] : structures.tables[offset + node]) ^ -(operand & 1);
}

class CutRewriter extends WindowMatcher {
  /** For each cut: how many more gates its window has than a tree over its leaves would. */
  private readonly excesses = new Int32Array(MAX_CUTS);

  // For each node of the structure at hand: its literal in the builder, and its number of fanouts.
  private readonly lits = new Int32Array(NODES);
  private readonly fanoutCounts = new Int32Array(NODES);
  /** For an XOR: `WHOLE`, or 0 to make it of x & y and !x & !y, or 1 for the same with y complemented. */
  private readonly ways = new Int32Array(NODES);

  private readonly libraries: Libraries;
  private readonly cone: NearCone;
  /** For each shape of window: the set of cuts that have a candidate, unless levels rule it out. */
  private readonly shapes: ShapeCache | undefined = undefined;
  /** Whether the cut at hand has such a candidate. */
  private hasCandidate = false;

  constructor(sweep: StandardSweep) {
    super(sweep.site, new WindowCuts(sweep.site.window), sweep.levels, sweep.prices);
    this.libraries = librariesOf(sweep.site.network.dialect);
    this.cone = new NearCone(sweep.site.network);
    if (sweep.pricesFollowShape) this.shapes = new ShapeCache(sweep.site.network.gateCount);
  }

  propose(root: NodeId): void {
    const { site, cone, cuts } = this;
    cone.grow(root, CUT_LEAVES);
    site.openCone(cone);
    cuts.find();
    site.addScopedDivisors(MAX_WINDOW_NODES, cuts.scopes);
    site.footprint.levelsMatter = false;
    this.rewriteCuts();
  }

  /** See `Rewriter.proposeInWindow`. */
  proposeInWindow(): boolean {
    const { window } = this.site;
    if (window.root >= MAX_NEAR_NODES || window.size > MAX_WINDOW_NODES) return false;
    this.cuts.find();
    this.cuts.scopeDivisors();
    return this.rewriteCuts();
  }

  /** See `Rewriter.proposeOverLeaves`. */
  proposeOverLeaves(): void {
    const { cuts } = this;
    const { window } = this.site;
    if (window.root >= MAX_NEAR_NODES || window.size > MAX_WINDOW_NODES) return;
    cuts.find();
    cuts.scopeDivisors();
    this.computeLevels();
    this.prices.mffcCost(window);
    for (let cut = 0; cut < cuts.count; cut++)
      if (cuts.leavesOf(cut) === (1 << window.leafCount) - 1) this.rewriteCut(cut);
  }

  /** Returns false if no window of this shape has a candidate. */
  private rewriteCuts(): boolean {
    const { shapes, site } = this;
    const known = shapes === undefined ? -1 : shapes.get(site.window);
    let cuts = known < 0 ? this.promising() : known;
    if (cuts !== 0) {
      this.computeLevels();
      this.prices.mffcCost(site.window);
    }
    for (let rest = cuts; rest !== 0; rest &= rest - 1) {
      // Once there is a candidate the budget is tighter, and a failure says nothing of the shape.
      this.hasCandidate = site.hasCandidate;
      this.rewriteCut(lowestBit(rest));
      if (!this.hasCandidate) cuts ^= rest & -rest;
    }
    if (shapes !== undefined && cuts !== known) shapes.set(cuts);
    return cuts !== 0;
  }

  /**
   * The set of cuts that are worth trying. A cut whose gates are a fanout-free tree is already minimal. A cut that only
   * extends a smaller cut by such a tree has the same candidates. With `zeroGain`, though, a tree of ANDs can still
   * change its shape.
   */
  private promising(): number {
    const { excesses, cuts } = this;
    const { count, scopes } = cuts;
    if (!this.site.network.binary) return (1 << count) - 1;
    const { fanins, inMffc, leafCount, root, size } = this.site.window;
    // A counter for each cut, with one word for each of the counters' bits.
    let ones = 0;
    let twos = 0;
    let fours = 0;
    let eights = 0;
    let many = 0;
    for (let i = leafCount; i < size; i++) {
      const member = scopes[fanins[2 * i] >> 1] & scopes[fanins[2 * i + 1] >> 1];
      many |= eights & fours & twos & ones & member;
      eights ^= fours & twos & ones & member;
      fours ^= twos & ones & member;
      twos ^= ones & member;
      ones ^= member;
    }
    let promising = many;
    let threes = 0;
    let small = 0;
    for (let cut = 0; cut < count; cut++) {
      const gates =
        ((ones >> cut) & 1) + 2 * ((twos >> cut) & 1) + 4 * ((fours >> cut) & 1) + 8 * ((eights >> cut) & 1);
      const leaves = popCount(cuts.leavesOf(cut));
      excesses[cut] = gates - leaves + 1;
      promising |= Number(gates >= leaves) << cut;
      threes |= Number(leaves === 3) << cut;
      small |= Number(leaves < CUT_LEAVES) << cut;
    }
    for (let rest = promising & small & ~many; rest !== 0; rest &= rest - 1) {
      const cut = lowestBit(rest);
      let below = promising & ~many & ~(1 << cut);
      for (let leaves = cuts.leavesOf(cut); leaves !== 0; leaves &= leaves - 1) below &= scopes[lowestBit(leaves)];
      for (; below !== 0; below &= below - 1)
        if (excesses[lowestBit(below)] === excesses[cut]) promising ^= below & -below;
    }
    const a = fanins[2 * root];
    const b = fanins[2 * root + 1];
    return this.site.zeroGain && ((inMffc[a >> 1] & ~a) | (inMffc[b >> 1] & ~b)) === 1 ? promising | threes : promising;
  }

  private rewriteCut(cut: number): void {
    const { site, tables, libraries } = this;
    const { window } = site;
    const table = this.functionOf(cut);
    if (site.budget(this.mffcCost) < 0) return;
    this.assignInputs(libraries.npn.transformOf(table));
    this.matchGates();
    const equivalent = keyOf(table) === 0 ? 0 : this.provider(tables[window.root]);
    if (equivalent >= 0) {
      this.hasCandidate = true;
      site.addCandidate(keyOf(table) === 0 ? notIf(FALSE, table & 1) : window.literalOf(equivalent));
      return;
    }
    for (let i = 0; i < libraries.all.length; i++) {
      const structures = libraries.all[i].classOf(libraries.npn.representativeOf(table));
      for (let rest = this.affordableStructures(structures); rest !== 0; rest &= rest - 1)
        this.tryStructure(structures, lowestBit(rest));
    }
  }

  private tryStructure(structures: StructureClass, structure: number): void {
    const { site, sources, nodeLevels, mffcCost, prices } = this;
    const { operands, kinds, tables } = structures;
    const offset = structures.starts[structure] - CUT_LEAVES;
    const top = structures.starts[structure + 1] - 1 - offset;
    const budget = site.budget(mffcCost);
    let needed = 1 << top;
    let cost = 0;
    for (let open = needed; open >= 1 << CUT_LEAVES;) {
      const node = 31 - Math.clz32(open);
      if ((sources[node] = this.provider(tables[offset + node])) < 0) {
        const kind = kinds[offset + node];
        cost += kind === XOR ? this.chooseWay(structures, offset, node) : prices.gate;
        if (cost > budget) return;
        if (kind >= 0) needed |= 1 << (kind >> 1);
        needed |= (1 << (operands[2 * (offset + node)] >> 1)) | (1 << (operands[2 * (offset + node) + 1] >> 1));
      }
      open = needed & ((1 << node) - 1);
    }
    if (prices.shared > 0) cost += this.sharingOf(structures, offset, needed);
    if (cost > budget || (cost === mffcCost && this.keepsFanins(structures, offset, top))) return;
    this.hasCandidate = true;
    for (let rest = needed & (-1 << CUT_LEAVES); rest !== 0; rest &= rest - 1) {
      const node = lowestBit(rest);
      const slot = 2 * (offset + node);
      nodeLevels[node] =
        sources[node] >= 0
          ? this.levels[sources[node] >> 1]
          : 1 + Math.max(nodeLevels[operands[slot] >> 1], nodeLevels[operands[slot + 1] >> 1]);
    }
    if (nodeLevels[top] <= site.levelLimit(mffcCost, cost)) this.addCandidate(structures, offset, needed);
    else site.footprint.levelsMatter = true;
  }

  /** Settles the cheapest way to make an XOR, and returns its price. */
  private chooseWay(structures: StructureClass, offset: number, node: number): number {
    const { prices } = this;
    let least = prices.xor;
    this.ways[node] = WHOLE;
    for (let way = 0; way < 2 && least > prices.gate; way++) {
      let price = prices.gate;
      for (let half = 0; half < 2; half++)
        if (this.halfOf(structures, offset, node, way, half) < 0) price += prices.gate;
      if (price >= least) continue;
      least = price;
      this.ways[node] = way;
    }
    return least;
  }

  /** The provider of one of the two lower ANDs of a decomposed XOR. */
  private halfOf(structures: StructureClass, offset: number, node: number, way: number, half: number): number {
    const slot = 2 * (offset + node);
    const x = operandTable(structures, offset, structures.operands[slot] ^ half);
    return this.provider(x & operandTable(structures, offset, structures.operands[slot + 1] ^ half ^ way));
  }

  /** The price of the nodes that a structure would make shared. */
  private sharingOf(structures: StructureClass, offset: number, needed: number): number {
    const { fanoutCounts, sources } = this;
    const { window } = this.site;
    let price = 0;
    for (let rest = needed; rest !== 0; rest &= rest - 1) fanoutCounts[lowestBit(rest)] = 0;
    for (let rest = needed; rest !== 0;) {
      const node = 31 - Math.clz32(rest);
      rest ^= 1 << node;
      const source = sources[node] >> 1;
      const before = source < 0 ? 0 : this.prices.outerFanoutsOf(window, source);
      if (
        before < 2 &&
        before + fanoutCounts[node] >= 2 &&
        (source < 0 || this.site.network.isGate(window.nodes[source]))
      )
        price += this.prices.shared;
      if (source >= 0) continue;
      const kind = structures.kinds[offset + node];
      fanoutCounts[structures.operands[2 * (offset + node)] >> 1]++;
      fanoutCounts[structures.operands[2 * (offset + node) + 1] >> 1]++;
      if (kind >= 0) fanoutCounts[kind >> 1]++;
    }
    return price;
  }

  /** Whether the top gate reads the functions that the root reads now. Changes below them are for other roots to make. */
  private keepsFanins(structures: StructureClass, offset: number, top: number): boolean {
    const { fanins, kinds, root } = this.site.window;
    if (kinds[root] >= 0 || structures.kinds[offset + top] >= 0) return false;
    const first = keyOf(this.tables[fanins[2 * root] >> 1]);
    const second = keyOf(this.tables[fanins[2 * root + 1] >> 1]);
    for (let side = 0; side < 2; side++) {
      const key = keyOf(operandTable(structures, offset, structures.operands[2 * (offset + top) + side]));
      if (key !== first && key !== second) return false;
    }
    return true;
  }

  /** Builds the set `needed` of a structure's nodes, and adds the result as a candidate. */
  private addCandidate(structures: StructureClass, offset: number, needed: number): void {
    const { site, lits, sources } = this;
    const { window } = site;
    site.builder.clear();
    let node = 0;
    for (let rest = needed; rest !== 0; rest &= rest - 1) {
      node = lowestBit(rest);
      if (sources[node] >= 0) {
        lits[node] = window.literalOf(sources[node]);
        continue;
      }
      const a = imageIn(lits, structures.operands[2 * (offset + node)]);
      const b = imageIn(lits, structures.operands[2 * (offset + node) + 1]);
      const kind = structures.kinds[offset + node];
      if (kind === XOR && this.ways[node] !== WHOLE) lits[node] = this.decomposeXor(structures, offset, node, a, b);
      else lits[node] = site.builder.gate(a, b, kind < 0 ? kind : imageIn(lits, kind));
    }
    site.addCandidate(notIf(lits[node] as Lit, (structures.tables[offset + node] ^ this.tables[window.root]) & 1));
  }

  private decomposeXor(structures: StructureClass, offset: number, node: number, a: Lit, b: Lit): Lit {
    const { builder } = this.site;
    const way = this.ways[node];
    let same = FALSE;
    for (let half = 0; half < 2; half++) {
      const source = this.halfOf(structures, offset, node, way, half);
      same = builder.or(
        same,
        source >= 0 ? this.site.window.literalOf(source) : builder.and(notIf(a, half), notIf(b, half ^ way)),
      );
    }
    return notIf(same, 1 - way);
  }
}

/** The generator of `rewrite`, for an AIG, XAIG or MIG: it proposes the library's structures for each 4-input cut. */
export class Rewriter implements Generator {
  private readonly rewriter: CutRewriter;

  /** It prunes by the sweep's prices. */
  constructor(sweep: StandardSweep) {
    const { dialect } = sweep.site.network;
    if (dialect.arity === 0) throw new TypeError(`there is no library of structures for the ${dialect.name} dialect`);
    this.rewriter = new CutRewriter(sweep);
  }

  /** Adds the candidates for a root to the sweep's site. */
  propose(root: NodeId): void {
    this.rewriter.propose(root);
  }

  /**
   * Adds the candidates for the cuts inside the window that is open. It passes over a window with more than 32 nodes up to the root, or 96 in
   * all. Returns false if no window of this shape has a candidate.
   */
  proposeInWindow(): boolean {
    return this.rewriter.proposeInWindow();
  }

  /** Like `proposeInWindow`, but only for the cut of all the window's leaves. */
  proposeOverLeaves(): void {
    this.rewriter.proposeOverLeaves();
  }
}
