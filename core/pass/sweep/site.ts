import type { Cursor } from '../../analysis/cursor.js';
import type { CutAndCone } from '../../analysis/cut-and-cone.js';
import type { Levels } from '../../analysis/levels.js';
import { Window } from '../../analysis/window.js';
import type { Editor } from '../../ir/editor.js';
import { type Lit, NO_LIT, nodeOf, type NodeId, notIf } from '../../ir/literal.js';
import type { Network } from '../../ir/network.js';
import { extended, IntList, Marks } from '../../support/arrays.js';
import type { Real } from '../../support/bits.js';
import { aliasFields } from '../../support/deprecated.js';
import { CandidateBuilder, type Draft, newGateOf } from './candidate-builder.js';
import type { Cost, Trial } from './costs.js';
import { Footprint } from './footprint.js';

/** The least gain that counts as one. */
const SOME_GAIN: Real = 1 / (1 << 20);

/**
 * A sweep's visit to one root. The generator opens a window, builds candidates with `builder`, and adds them. The site
 * measures each candidate, and at the end replaces the root by the best.
 */
export class Site {
  /** For reading only. */
  readonly network: Network;
  /** The window that was opened last. */
  readonly window: Window;
  /** Builds candidates without changing the network. */
  readonly builder: CandidateBuilder;
  /** @deprecated Use `builder`. */
  declare readonly draft: Draft;
  /** The highest level that a replacement may have. */
  maxLevel = 0;
  /** @internal */
  candidates = 0;
  /** @internal */
  readonly footprint = new Footprint();

  private readonly trial: Trial;
  private root: NodeId = 0;
  private opened = false;
  private best = NO_LIT;
  private bestGain: Real = 0;
  private bestLevel = 0;
  private readonly bestFanins = new IntList();
  private readonly bestTables = new IntList();

  private readonly stack = new IntList();
  private readonly seenNodes = new Marks();
  private readonly seenGates = new Marks();
  private built = new Int32Array(64);

  /** @internal */
  constructor(
    private readonly editor: Editor,
    private readonly levels: Levels,
    private readonly cursor: Cursor,
    private readonly costFunction: Cost,
    /** Whether a replacement that gains nothing is taken. */
    readonly zeroGain: boolean,
  ) {
    this.network = editor.network;
    this.window = new Window(editor.network);
    this.builder = new CandidateBuilder(editor, levels, this.footprint);
    this.trial = {
      window: this.window,
      builder: this.builder,
      replacement: NO_LIT,
      cost: 0,
      levelBefore: 0,
      levelAfter: 0,
      // oxlint-disable-next-line typescript/no-unsafe-class-instance-assignment -- `Draft` is only a type.
      draft: this.builder,
      get spent(): number {
        return this.cost;
      },
    };
  }

  /** @internal */
  begin(root: NodeId, maxLevel: number): void {
    this.root = root;
    this.maxLevel = maxLevel;
    this.trial.levelBefore = this.levels.of(root);
    this.opened = false;
    this.best = NO_LIT;
    this.bestGain = this.zeroGain ? 0 : SOME_GAIN;
    this.bestLevel = maxLevel + 1;
    this.builder.clear();
    const { network, footprint } = this;
    if (!footprint.isKept) return;
    footprint.begin();
    footprint.add(root);
    for (let slot = network.firstSlot(root), end = network.endSlot(root); slot < end; slot++)
      if (network.fanins[slot] > 1) footprint.add(network.fanins[slot] >> 1);
  }

  /** Opens the window over a cut of the root, and clears the builder. */
  open(leaves: ArrayLike<number>, count: number = leaves.length): void {
    this.builder.clear();
    this.window.open(this.root, leaves, count);
    this.opened = true;
    this.footprint.addAll(this.window.nodes, 0, this.window.root);
  }

  /** `open` for a cut of the root whose cone is known, such as a `ReconvergentCut`. That is faster. */
  openCone(cone: CutAndCone): void {
    if (cone.gates[0] !== this.root) throw new RangeError(`the cone is not that of node ${this.root}`);
    this.builder.clear();
    this.window.openCone(cone);
    this.opened = true;
    this.footprint.addAll(this.window.nodes, 0, this.window.root);
  }

  /**
   * Adds divisors to the window until it has `maxSize` nodes: gates outside the cone whose fanins are all in the
   * window.
   */
  addDivisors(maxSize: number): void {
    this.addScopedDivisors(maxSize, undefined);
  }

  /**
   * See `DivisorSearch.run`.
   * @internal
   */
  addScopedDivisors(maxSize: number, scopes: Int32Array | undefined): void {
    const { window } = this;
    window.divisorSearch(this.editor).run(maxSize, scopes);
    this.footprint.addAll(window.nodes, window.root + 1, window.size);
  }

  /** Whether any candidate was good enough so far. */
  get hasCandidate(): boolean {
    return this.best !== NO_LIT;
  }

  /**
   * Whether the sweep has passed the node. If so, the node does not depend on the root.
   * @internal
   */
  isBehind(node: NodeId): boolean {
    return this.cursor.isDone(node);
  }

  /** @internal */
  levelOf(node: NodeId): number {
    return this.levels.of(node);
  }

  /** The highest cost of a candidate that still matches the best one so far, for an MFFC of this cost. */
  budget(mffcCost: number): number {
    return this.costFunction.budget(mffcCost, this.bestGain);
  }

  /**
   * The highest level at which a candidate of this `cost` could still win; negative if it cannot.
   * @internal
   */
  levelLimit(mffcCost: number, cost: number): number {
    const budget = this.budget(mffcCost);
    return cost < budget ? this.maxLevel : cost === budget ? this.bestLevel - 1 : -1;
  }

  /**
   * Adds a candidate: a literal of the builder or the network that has the root's function. Returns whether it is the
   * best so far.
   */
  addCandidate(replacement: Lit): boolean {
    if (!this.opened) throw new Error('a generator must open a window before it adds a candidate');
    this.candidates++;
    this.trial.replacement = replacement;
    this.trial.levelAfter = this.builder.level(replacement);
    if (this.trial.levelAfter > this.maxLevel) this.footprint.levelsMatter = true;
    if (this.trial.levelAfter > this.maxLevel || !this.computeCost(replacement)) return false;
    const gain = this.costFunction.gain(this.trial);
    if (gain < 0 || (gain === 0 && !this.zeroGain)) return false;
    const beaten = gain < this.bestGain || (gain === this.bestGain && this.trial.levelAfter >= this.bestLevel);
    if (this.best !== NO_LIT && beaten) return false;
    this.best = replacement;
    this.bestGain = gain;
    this.bestLevel = this.trial.levelAfter;
    const { fanins } = this.builder;
    const { tables } = this.builder;
    if (tables.length > 0) this.bestTables.assign(tables.items, 0, tables.length);
    this.bestFanins.clear();
    for (let i = 0; i < 3 * Math.max(newGateOf(replacement) + 1, 0); i++) this.bestFanins.push(fanins.items[i]);
    return true;
  }

  /** @deprecated Use `addCandidate`. */
  offer(replacement: Lit): boolean {
    return this.addCandidate(replacement);
  }

  /** @deprecated Use `addDivisors`. */
  addSideGates(maxSize: number): void {
    this.addDivisors(maxSize);
  }

  /**
   * Replaces the root by the best candidate. Returns the replacement, or `NO_LIT` if the root stays.
   * @internal
   */
  commit(): Lit {
    if (this.best === NO_LIT) return NO_LIT;
    const replacement = this.build();
    if (replacement !== NO_LIT) this.editor.replace(this.root, replacement);
    // Gates that the candidate did not use, or that folded away, are dangling.
    for (let gate = newGateOf(this.best); gate >= 0; gate--) {
      if (this.built[gate] >= 0) this.editor.discard(this.built[gate] >> 1);
    }
    this.editor.recycle();
    return replacement;
  }

  /**
   * Sets `trial.cost`. Returns false if the candidate is the root or depends on it. The walk ends at done gates outside
   * the MFFC, since nothing that depends on the root is done.
   */
  private computeCost(replacement: Lit): boolean {
    const { network, window, stack, seenNodes, seenGates } = this;
    const newFanins = this.builder.fanins.items;
    seenNodes.reset(network.capacity);
    seenGates.reset(newFanins.length);
    stack.clear();
    stack.push(replacement);
    let cost = 0;
    while (stack.length > 0) {
      const lit = stack.pop();
      const gate = newGateOf(lit);
      if (gate >= 0) {
        if (!seenGates.add(gate)) continue;
        cost++;
        stack.push(newFanins[3 * gate]);
        stack.push(newFanins[3 * gate + 1]);
        if (newFanins[3 * gate + 2] >= 0) stack.push(newFanins[3 * gate + 2]);
        continue;
      }
      const node = lit >> 1;
      if (node === this.root) return false;
      const index = window.indexOf(node);
      const inMffc = index >= 0 && window.inMffc[index] === 1;
      if ((!inMffc && this.cursor.isDone(node)) || !seenNodes.add(node)) continue;
      if (inMffc) cost++;
      for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++)
        stack.push(network.fanins[slot]);
    }
    this.trial.cost = cost;
    return true;
  }

  private build(): Lit {
    const count = Math.max(newGateOf(this.best) + 1, 0);
    const fanins = this.bestFanins.items;
    const built = (this.built = extended(this.built, fanins.length));
    const needed = -2;
    for (let gate = 0; gate < count; gate++) built[gate] = gate === count - 1 ? needed : NO_LIT;
    for (let gate = count - 1; gate >= 0; gate--) {
      for (let slot = 3 * gate; built[gate] === needed && slot < 3 * gate + 3; slot++)
        if (newGateOf(fanins[slot]) >= 0) built[newGateOf(fanins[slot])] = needed;
    }
    for (let gate = 0; gate < count; gate++) {
      if (built[gate] !== needed) continue;
      const a = this.resolve(fanins[3 * gate]);
      const b = this.resolve(fanins[3 * gate + 1]);
      const kind = this.resolve(fanins[3 * gate + 2]);
      const lit = this.network.hashed
        ? this.editor.make(a, b, kind)
        : this.editor.ownGate(this.bestTables.items[gate], a, b, Math.max(kind, 0) as Lit);
      // In a large candidate, duplicates that the builder did not notice can fold so that the root itself turns up.
      if (nodeOf(lit) === this.root) return NO_LIT;
      built[gate] = lit;
    }
    return this.resolve(this.best);
  }

  private resolve(lit: number): Lit {
    const gate = newGateOf(lit);
    return gate < 0 ? (lit as Lit) : notIf(this.built[gate] as Lit, lit & 1);
  }
}

aliasFields(Site, { draft: 'builder' });
