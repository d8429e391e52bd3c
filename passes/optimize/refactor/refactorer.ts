import type { ReconvergentCut } from '../../../core/analysis/reconvergent-cut.js';
import { WindowTables } from '../../../core/analysis/window-tables.js';
import { type Lit, NO_LIT, type NodeId, notIf } from '../../../core/ir/literal.js';
import { MAX_NODES } from '../../../core/ir/network.js';
import { complementOf, operandsOf } from '../../../core/logic/factor.js';
import { FactoredForms } from '../../../core/logic/factored-forms.js';
import { FunctionTable } from '../../../core/logic/function-table.js';
import { AND } from '../../../core/logic/gate.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import type { Generator } from '../../../core/pass/sweep/sweep.js';
import { IntList } from '../../../core/support/arrays.js';
import { hasLowFanoutFanin } from '../sweeps/exact-filters.js';
import { GateTree } from '../sweeps/gate-tree.js';

/** A cover with more cubes than this practically never factors into fewer gates than a window holds. */
const MAX_CUBES = 16;
/** The cache of factored forms starts afresh when its truth tables pass this many words. */
const MAX_CACHED_WORDS = 1 << 20;

const LEAF = 1;

/** Proposes the factored form of one large cone. */
export class Refactorer implements Generator {
  private readonly tables: WindowTables;
  private readonly tree: GateTree;
  private readonly stack = new IntList();
  private readonly loose = new Uint8Array(256);
  private functions = new FunctionTable();
  private forms: FactoredForms;

  constructor(
    private readonly site: Site,
    private readonly cut: ReconvergentCut,
    private readonly cutSize: number,
    /** Whether fanout-free trees are tried too. They cannot get smaller, only shallower. */
    private readonly reshapes: boolean,
    /** Whether the cost is the number of gates, so that a candidate can be dropped once it is larger than the MFFC. */
    private readonly countsGates: boolean,
  ) {
    this.tables = new WindowTables(site.window);
    this.forms = new FactoredForms(this.functions, MAX_CUBES);
    this.tree = new GateTree(site, false);
  }

  propose(root: NodeId): void {
    const { site, cut, tables } = this;
    const { window } = site;
    if (!hasLowFanoutFanin(site.network, root, 1)) return;
    const count = cut.grow(root, this.cutSize);
    // The cache of failed visits needs the window even of a tree.
    if (cut.reconvergences === 0 && site.network.binary && !this.reshapes && !site.footprint.isKept) return;
    site.open(cut.leaves, count);
    if (window.isTree() && !this.reshapes) return;
    this.trim();
    const gates = window.size - window.leafCount;
    if (this.functions.words.length > MAX_CACHED_WORDS) {
      this.functions = new FunctionTable();
      this.forms = new FactoredForms(this.functions, MAX_CUBES);
    }
    tables.reset();
    const table = tables.startOf(window.root);
    const start = this.forms.start(this.functions.intern(tables.data, table, window.leafCount));
    if (this.forms.literals(start) - 1 > gates) return;
    const replacement = this.build(start, this.countsGates ? site.budget(window.mffcSize) : MAX_NODES);
    if (replacement !== NO_LIT) site.addCandidate(replacement);
  }

  /**
   * Moves the cut above the fanout-free trees outside the MFFC. Factoring could only rebuild them, from a larger table.
   */
  private trim(): void {
    const { site, cut, loose } = this;
    const { fanins, kinds, inMffc, fanoutCounts, nodes, leafCount, root } = site.window;
    for (let i = 0; i < leafCount; i++) loose[i] = LEAF;
    for (let i = leafCount; i <= root; i++) {
      const a = fanins[2 * i] >> 1;
      const b = fanins[2 * i + 1] >> 1;
      const hangs =
        inMffc[i] === 0 &&
        kinds[i] < 0 &&
        loose[a] === LEAF &&
        loose[b] === LEAF &&
        fanoutCounts[a] === 1 &&
        fanoutCounts[b] === 1;
      loose[i] = hangs ? LEAF : 0;
      if (hangs) loose[a] = loose[b] = 0;
    }
    let count = 0;
    for (let i = 0; i < root; i++) if (loose[i] === LEAF) cut.leaves[count++] = nodes[i];
    if (count < leafCount) site.open(cut.leaves, count);
  }

  /** `NO_LIT` if it takes more new gates than `budget`. */
  private build(start: number, budget: number): Lit {
    const { forms, stack } = this;
    stack.clear();
    for (let at = start, end = forms.end(start); at < end; at++) {
      const token = forms.data.items[at];
      if (token >= 0) {
        stack.push(this.site.window.literalOf(token));
        continue;
      }
      const first = stack.length - operandsOf(token);
      const conjunction = this.tree.build(stack.items, first, stack.length, AND);
      if (this.site.builder.size > budget) return NO_LIT;
      stack.length = first;
      stack.push(notIf(conjunction, complementOf(token)));
    }
    return stack.pop() as Lit;
  }
}
