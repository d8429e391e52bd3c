import { CUT_LEAVES } from '../../core/analysis/cuts.js';
import type { Levels } from '../../core/analysis/levels.js';
import { hasLowFanoutFanin } from '../../core/analysis/mffc.js';
import { AND, gateWord } from '../../core/logic/gate.js';
import { FULL_TABLE, inputPhase, sourceOf } from '../../core/logic/npn.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';
import type { Prices } from '../../core/pass/sweep/prices.js';
import type { Site } from '../../core/pass/sweep/site.js';
import { lowestBit } from '../../core/support/bits.js';
import { keyOf, MAX_STRUCTURE_GATES, type StructureClass } from './rewrite-library.js';
import { MAX_WINDOW_NODES, type WindowCuts } from './window-cuts.js';

/** The most nodes of a structure. */
export const NODES = CUT_LEAVES + MAX_STRUCTURE_GATES;

/**
 * Matches the window of one cut against library structures: finds the root's function, the cost of its MFFC, and the
 * functions that nodes outside the MFFC already compute.
 */
export class WindowMatcher {
  /**
   * The cut at hand, as indices into the site's window:
   *
   *     0        leafCount        coneEnd          memberCount
   *     | leaves | gates up to the root | divisors |
   */
  private readonly members = new Int32Array(MAX_WINDOW_NODES + 1);
  private leafCount = 0;
  private coneEnd = 0;
  private memberCount = 0;
  /** The cost of the root's MFFC above the cut. */
  protected mffcCost = 0;
  /** For each member: the function of the class's inputs, and the level. */
  protected readonly tables = new Int32Array(MAX_WINDOW_NODES);
  protected readonly levels = new Int32Array(MAX_WINDOW_NODES);
  /**
   * For each `keyOf` a function: `stamp` plus the local literal of a node outside the MFFC that computes it. A lower
   * value means none.
   */
  private readonly providers = new Int32Array((FULL_TABLE + 1) >> 1);
  private stamp = 0;
  private readonly providedKeys = new Int32Array(MAX_WINDOW_NODES);
  private providedCount = 0;

  // For each node of the structure at hand: the local literal that provides it or a negative number, and its level.
  protected readonly sources = new Int32Array(NODES);
  protected readonly nodeLevels = new Int32Array(NODES);

  constructor(
    protected readonly site: Site,
    protected readonly cuts: WindowCuts,
    private readonly networkLevels: Levels,
    protected readonly prices: Prices,
  ) {}

  /** Sets `levels`, for all cuts of the root. */
  protected computeLevels(): void {
    const { levels } = this;
    const { nodes, fanins, kinds, root, size } = this.site.window;
    const { values } = this.networkLevels;
    for (let i = 0; i <= root; i++) levels[i] = values[nodes[i]];
    // The network's levels are stale ahead of the sweep, where divisors may lie.
    for (let i = root + 1; i < size; i++) {
      const level = Math.max(levels[fanins[2 * i] >> 1], levels[fanins[2 * i + 1] >> 1]);
      levels[i] = 1 + (kinds[i] < 0 ? level : Math.max(level, levels[kinds[i] >> 1]));
    }
  }

  /** The root's truth table over a cut. Also sets `members` and `mffcCost`. */
  protected functionOf(cut: number): number {
    const { tables, members } = this;
    const { scopes } = this.cuts;
    const { inMffc, leafCount, root, size } = this.site.window;
    const leaves = this.cuts.leavesOf(cut);
    let count = 0;
    for (let rest = leaves; rest !== 0; rest &= rest - 1) {
      tables[lowestBit(rest)] = WORD_VARIABLES[count];
      members[count++] = lowestBit(rest);
    }
    this.leafCount = count;
    for (let i = leafCount; i <= root; i++) {
      members[count] = i;
      count += (scopes[i] >> cut) & ~(leaves >> i) & 1;
    }
    this.coneEnd = count;
    for (let i = root + 1; i < size; i++) {
      members[count] = i;
      count += (scopes[i] >> cut) & 1;
    }
    this.memberCount = count;
    let mffcSize = 0;
    for (let at = this.leafCount, end = this.coneEnd; at < end; at++) {
      this.simulate(members[at]);
      mffcSize += inMffc[members[at]];
    }
    this.mffcCost = this.prices.plain ? mffcSize : this.pricedMffc();
    return tables[root] & FULL_TABLE;
  }

  private simulate(gate: number): number {
    const { tables } = this;
    const { fanins, kinds } = this.site.window;
    const a = fanins[2 * gate];
    const b = fanins[2 * gate + 1];
    const kind = kinds[gate];
    const table =
      kind === AND ? (tables[a >> 1] ^ -(a & 1)) & (tables[b >> 1] ^ -(b & 1)) : gateWord(tables, 1, 0, a, b, kind);
    tables[gate] = table;
    return table;
  }

  /** An upper bound of `Prices.mffcCost` for a window over the cut. */
  private pricedMffc(): number {
    const { prices, members } = this;
    const { network, window } = this.site;
    const { nodes, kinds, inMffc, root } = window;
    // Unsharing a fanin of a root whose MFFC is only the root is left to `resub`.
    if (!this.site.zeroGain && !hasLowFanoutFanin(network, nodes[root], 1)) return prices.of(kinds[root]);
    let cost = 0;
    for (let i = 0; i < this.coneEnd; i++) {
      const member = members[i];
      const node = nodes[member];
      if (i >= this.leafCount && inMffc[member] === 1) cost += prices.of(kinds[member]);
      if (
        member !== root &&
        prices.outerFanoutsOf(window, member) < 2 &&
        network.refs[node] >= 2 &&
        network.isGate(node)
      )
        cost += prices.shared;
    }
    return cost;
  }

  /** Gives the leaves the functions under which the root computes its class's representative or the complement. */
  protected assignInputs(transform: number): void {
    const { members, levels } = this;
    this.stamp += 2 * MAX_WINDOW_NODES;
    if (this.stamp > 0x30000000) {
      this.providers.fill(0);
      this.stamp = 2 * MAX_WINDOW_NODES;
    }
    for (let input = 0; input < CUT_LEAVES; input++) {
      const position = sourceOf(transform, input);
      if (position >= this.leafCount) {
        // A structure may read an input that its function does not depend on. Any signal will do for that.
        this.sources[input] = 2 * members[0];
        this.nodeLevels[input] = levels[members[0]];
        continue;
      }
      const leaf = members[position];
      this.tables[leaf] = WORD_VARIABLES[input] ^ -inputPhase(transform, input);
      this.sources[input] = 2 * leaf + inputPhase(transform, input);
      this.providers[keyOf(WORD_VARIABLES[input])] = this.stamp + this.sources[input];
      this.nodeLevels[input] = levels[leaf];
    }
  }

  /** Simulates the cut's gates, and fills `providers` and `providedKeys`. */
  protected matchGates(): void {
    const { members, levels, providers, stamp, providedKeys } = this;
    const { inMffc } = this.site.window;
    let provided = 0;
    for (let at = this.leafCount, end = this.memberCount; at < end; at++) {
      const gate = members[at];
      const table = this.simulate(gate);
      if (inMffc[gate] === 1) continue;
      const key = keyOf(table);
      const rival = providers[key] - stamp;
      if (rival >= 0) {
        this.site.footprint.levelsMatter = true;
        if (levels[rival >> 1] <= levels[gate]) continue;
      }
      providers[key] = stamp + 2 * gate + (table & 1);
      providedKeys[provided++] = key;
    }
    this.providedCount = provided;
  }

  /** The set of structures that have enough of their gates in the window to fit the budget. */
  protected affordableStructures(structures: StructureClass): number {
    const { prices } = this;
    const { upTo } = structures;
    const price = this.site.budget(this.mffcCost);
    if (prices.xor < prices.gate) return upTo[upTo.length - 1];
    const budget = Math.min(prices.plain ? price : Math.floor(price / prices.gate), MAX_STRUCTURE_GATES);
    if (budget <= 0) return 0;
    // The inner ANDs of a decomposed XOR are not indexed, so every structure has to be tried.
    if (prices.xor > prices.gate) return upTo[upTo.length - 1];
    // The sets of structures that have at least one, two and three gates in the window.
    let once = 0;
    let twice = 0;
    let thrice = 0;
    for (let i = 0; i < this.providedCount; i++) {
      const users = structures.using(this.providedKeys[i]);
      thrice |= twice & users;
      twice |= once & users;
      once |= users;
    }
    return upTo[budget] | (once & upTo[budget + 1]) | (twice & upTo[budget + 2]) | thrice;
  }

  /** The local literal of a node outside the MFFC that computes `table`, or a negative number. */
  protected provider(table: number): number {
    return (this.providers[keyOf(table)] - this.stamp) ^ (table & 1);
  }
}
