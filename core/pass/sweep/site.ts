import type { Cursor } from '../../analysis/cursor.js';
import type { Levels } from '../../analysis/levels.js';
import { Window } from '../../analysis/window.js';
import type { Editor } from '../../ir/editor.js';
import { type Lit, NO_LIT, nodeOf, type NodeId, notIf } from '../../ir/literal.js';
import type { Network } from '../../ir/network.js';
import { extended, IntList, Marks } from '../../support/arrays.js';
import type { Real } from '../../support/bits.js';
import type { Cost, Trial } from './costs.js';
import { Draft, draftGateOf } from './draft.js';
import { Sight } from './sight.js';

/** The least gain that counts as one. */
const SOME_GAIN: Real = 1 / (1 << 20);

/**
 * What a generator works with: it opens a window on the root, drafts replacements, and offers them. The site measures
 * each offer, and the sweep has it carry out the best.
 */
export class Site {
  readonly network: Network;
  readonly window: Window;
  readonly draft: Draft;
  /** The highest level that a replacement may have. */
  maxLevel = 0;
  /** @internal */
  offers = 0;
  /** @internal */
  readonly sight = new Sight();

  private readonly trial: Trial;
  private root: NodeId = 0;
  private opened = false;
  private best = NO_LIT;
  private bestGain: Real = 0;
  private bestLevel = 0;
  private readonly bestFanins = new IntList();

  private readonly stack = new IntList();
  private readonly seenNodes = new Marks();
  private readonly seenGates = new Marks();
  private built = new Int32Array(64);

  /** @internal */
  constructor(
    private readonly editor: Editor,
    private readonly levels: Levels,
    private readonly cursor: Cursor,
    private readonly cost: Cost,
    /** Whether a replacement that gains nothing is taken. */
    readonly zeroGain: boolean,
  ) {
    this.network = editor.network;
    this.window = new Window(editor.network);
    this.draft = new Draft(editor, levels, this.sight);
    this.trial = {
      window: this.window,
      draft: this.draft,
      replacement: NO_LIT,
      spent: 0,
      levelBefore: 0,
      levelAfter: 0,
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
    this.draft.clear();
    const { network, sight } = this;
    if (!sight.isKept) return;
    sight.begin();
    sight.add(root);
    for (let slot = network.firstSlot(root), end = network.endSlot(root); slot < end; slot++)
      if (network.fanins[slot] > 1) sight.add(network.fanins[slot] >> 1);
  }

  /** Opens the window over a cut of the root, and clears the draft. */
  open(leaves: ArrayLike<number>, count: number = leaves.length): void {
    this.draft.clear();
    this.window.open(this.root, leaves, count);
    this.opened = true;
    this.sight.addAll(this.window.nodes, 0, this.window.root);
  }

  /** Adds to the window the gates beside the cone that read only what is in it, until it has `maxSize` nodes. */
  addSideGates(maxSize: number): void {
    const { window } = this;
    window.addSideGates(this.editor, maxSize);
    this.sight.addAll(window.nodes, window.root + 1, window.size);
  }

  /**
   * Whether the sweep has passed the node, which so does not depend on the root.
   * @internal
   */
  isBehind(node: NodeId): boolean {
    return this.cursor.isDone(node);
  }

  /** @internal */
  levelOf(node: NodeId): number {
    return this.levels.of(node);
  }

  /**
   * The most gates that a replacement for `freed` gates can spend and still match the best offer so far.
   * @internal
   */
  budget(freed: number): number {
    return this.cost.budget(freed, this.bestGain);
  }

  /**
   * The highest level at which a replacement for `freed` gates that spends `spent` could win; else negative.
   * @internal
   */
  levelLimit(freed: number, spent: number): number {
    const budget = this.budget(freed);
    return spent < budget ? this.maxLevel : spent === budget ? this.bestLevel - 1 : -1;
  }

  /** Offers a literal of the draft or the network that has the root's function. Returns whether it is the best so far. */
  offer(replacement: Lit): boolean {
    if (!this.opened) throw new Error('a generator must open a window before it offers a replacement');
    this.offers++;
    this.trial.replacement = replacement;
    this.trial.levelAfter = this.draft.level(replacement);
    if (this.trial.levelAfter > this.maxLevel) this.sight.levelsMatter = true;
    if (this.trial.levelAfter > this.maxLevel || !this.countSpent(replacement)) return false;
    const gain = this.cost.gain(this.trial);
    if (gain < 0 || (gain === 0 && !this.zeroGain)) return false;
    const beaten = gain < this.bestGain || (gain === this.bestGain && this.trial.levelAfter >= this.bestLevel);
    if (this.best !== NO_LIT && beaten) return false;
    this.best = replacement;
    this.bestGain = gain;
    this.bestLevel = this.trial.levelAfter;
    const { fanins } = this.draft;
    this.bestFanins.clear();
    for (let i = 0; i < 3 * Math.max(draftGateOf(replacement) + 1, 0); i++) this.bestFanins.push(fanins.items[i]);
    return true;
  }

  /**
   * Replaces the root by the best offer. Returns the replacement, or `NO_LIT` if the root stays.
   * @internal
   */
  commit(): Lit {
    if (this.best === NO_LIT) return NO_LIT;
    const replacement = this.build();
    if (replacement !== NO_LIT) this.editor.replace(this.root, replacement);
    // Gates that the offer did not use, or that folded away, are unread.
    for (let gate = draftGateOf(this.best); gate >= 0; gate--) {
      if (this.built[gate] >= 0) this.editor.discard(this.built[gate] >> 1);
    }
    this.editor.recycle();
    return replacement;
  }

  /**
   * Sets `spent`. Returns false if the replacement is the root or depends on it. The walk ends at done gates that are
   * not freed, since nothing that depends on the root is done.
   */
  private countSpent(replacement: Lit): boolean {
    const { network, window, stack, seenNodes, seenGates } = this;
    const drafted = this.draft.fanins.items;
    seenNodes.reset(network.capacity);
    seenGates.reset(drafted.length);
    stack.clear();
    stack.push(replacement);
    let spent = 0;
    while (stack.length > 0) {
      const lit = stack.pop();
      const gate = draftGateOf(lit);
      if (gate >= 0) {
        if (!seenGates.add(gate)) continue;
        spent++;
        stack.push(drafted[3 * gate]);
        stack.push(drafted[3 * gate + 1]);
        if (drafted[3 * gate + 2] >= 0) stack.push(drafted[3 * gate + 2]);
        continue;
      }
      const node = lit >> 1;
      if (node === this.root) return false;
      const index = window.indexOf(node);
      const freed = index >= 0 && window.freed[index] === 1;
      if ((!freed && this.cursor.isDone(node)) || !seenNodes.add(node)) continue;
      if (freed) spent++;
      for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++)
        stack.push(network.fanins[slot]);
    }
    this.trial.spent = spent;
    return true;
  }

  private build(): Lit {
    const count = Math.max(draftGateOf(this.best) + 1, 0);
    const fanins = this.bestFanins.items;
    const built = (this.built = extended(this.built, fanins.length));
    const needed = -2;
    for (let gate = 0; gate < count; gate++) built[gate] = gate === count - 1 ? needed : NO_LIT;
    for (let gate = count - 1; gate >= 0; gate--) {
      for (let slot = 3 * gate; built[gate] === needed && slot < 3 * gate + 3; slot++)
        if (draftGateOf(fanins[slot]) >= 0) built[draftGateOf(fanins[slot])] = needed;
    }
    for (let gate = 0; gate < count; gate++) {
      if (built[gate] !== needed) continue;
      const lit = this.editor.make(
        this.resolve(fanins[3 * gate]),
        this.resolve(fanins[3 * gate + 1]),
        this.resolve(fanins[3 * gate + 2]),
      );
      // In a long draft, duplicates that it did not notice can fold so that the root itself turns up.
      if (nodeOf(lit) === this.root) return NO_LIT;
      built[gate] = lit;
    }
    return this.resolve(this.best);
  }

  private resolve(lit: number): Lit {
    const gate = draftGateOf(lit);
    return gate < 0 ? (lit as Lit) : notIf(this.built[gate] as Lit, lit & 1);
  }
}
