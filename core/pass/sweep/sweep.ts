/**
 * Local optimisation as one loop with four independent components, after Stok et al., "BooleDozer: Logic Synthesis for
 * ASICs". The *roots* say where to look (the paper's driver), the *generator* which candidates to try, the *cost function* what
 * pays, and the *filter* where not to try.
 */
import { Cursor } from '../../analysis/cursor.js';
import { fanoutsAnalysis } from '../../analysis/fanouts.js';
import { type Levels, levelsAnalysis } from '../../analysis/levels.js';
import { type Order, orderAnalysis } from '../../analysis/order.js';
import { type RequiredLevels, requiredLevelsAnalysis } from '../../analysis/required-levels.js';
import type { Editor } from '../../ir/editor.js';
import { NO_LIT, nodeOf, type NodeId } from '../../ir/literal.js';
import type { IntList } from '../../support/arrays.js';
import type { KernelContext } from '../kernel.js';
import type { Cost } from './costs.js';
import type { FailedVisitCache } from './failed-visits.js';
import type { Filter } from './filter.js';
import { Site } from './site.js';

/** Builds the candidates to replace a root. */
export interface Generator {
  /** Adds candidates for `root` to the site. It must not edit the network. */
  propose(root: NodeId): void;
}

/** Where a sweep looks, and what it accepts. */
export interface SweepRules {
  /** What a candidate gains. */
  readonly cost: Cost;
  /** Whether a replacement that gains nothing is taken. */
  readonly zeroGain: boolean;
  /** Whether the network must not get deeper. */
  readonly keepDepth: boolean;
  /** The gates to visit, by default all. A root is visited only after those in its cone. */
  readonly roots?: IntList;
}

const ANY_LEVEL = 0x1fffffff;
/** Gates between two reports of progress. */
const PROGRESS_INTERVAL = 512;
/**
 * Failed visits are not recorded while more than one visit in this many ends in a replacement: few windows would stay
 * untouched.
 */
const VISITS_PER_REPLACEMENT = 8;

/** A sweep under a kernel's own rules. `StandardSweep` takes them from the options. */
export class Sweeper {
  /** Where the generator adds its candidates. */
  readonly site: Site;
  /**
   * With this cache, the generator must add to the site's footprint every node that it reads outside the window and the
   * builder.
   * @internal
   */
  failedVisits: FailedVisitCache | undefined = undefined;
  private readonly editor: Editor;
  private readonly order: Order;
  private readonly levels: Levels;
  private readonly required: RequiredLevels | undefined;
  private readonly roots: IntList | undefined;
  private depth = 0;
  private readonly cursor: Cursor;
  private visited = 0;
  private skipped = 0;
  private replaced = 0;

  /** Prepares one sweep over the kernel's network, whose gates must be hashed. */
  constructor(
    private readonly context: KernelContext,
    rules: SweepRules,
  ) {
    const { editor, network } = context;
    const { cost, zeroGain, keepDepth, roots } = rules;
    if (!network.unique) throw new TypeError(`a sweep needs hashed gates, not the ${network.dialect.name} dialect`);
    // The order of the fanout lists can decide between equal candidates, so they are built at the same point in every
    // mode.
    context.get(fanoutsAnalysis);
    this.editor = editor;
    this.order = context.get(orderAnalysis);
    this.levels = context.get(levelsAnalysis);
    this.required = keepDepth ? context.get(requiredLevelsAnalysis) : undefined;
    this.roots = roots;
    this.cursor = new Cursor(network);
    this.site = new Site(editor, this.levels, this.cursor, cost, zeroGain);
  }

  /**
   * Replaces each root that the filter lets through by the generator's best candidate, until the time limit. Returns how
   * many it has replaced. It can be called again.
   */
  run(generator: Generator, filter: Filter): number {
    const { editor, cursor, levels, required, roots } = this;
    const { levelMode, reporter } = this.context;
    this.visited = this.skipped = this.replaced = this.site.candidates = 0;
    this.depth = levels.depth();
    const gates = this.order.sorted();
    cursor.start(roots === undefined ? gates : roots, gates);
    editor.subscribe(cursor);
    editor.subscribe(filter);
    levels.beginSweep(levelMode, cursor);
    if (required !== undefined) required.beginSweep(levelMode, cursor);
    while (this.advance(generator, filter, reporter.progress(cursor.progress)));
    editor.unsubscribe(cursor);
    editor.unsubscribe(filter);
    this.order.adopt(cursor.passed);
    levels.endSweep();
    if (required !== undefined) required.endSweep();
    reporter.count('visited', this.visited);
    reporter.count('skipped', this.skipped);
    reporter.count('offered', this.site.candidates);
    reporter.count('replaced', this.replaced);
    return this.replaced;
  }

  /** Moves the cursor on by `PROGRESS_INTERVAL` gates. Returns false at the end. */
  private advance(generator: Generator, filter: Filter, visiting: boolean): boolean {
    const { cursor } = this;
    this.site.footprint.isKept =
      this.failedVisits !== undefined && this.replaced <= Math.floor(this.visited / VISITS_PER_REPLACEMENT);
    for (let step = 0; step < PROGRESS_INTERVAL; step++) {
      const gate = cursor.next();
      if (gate === 0) return false;
      this.levels.reached(gate);
      if (visiting && cursor.wants(gate)) {
        if (filter.skips(gate)) this.skipped++;
        else if (this.improve(generator, filter, gate)) continue;
      }
      cursor.pass(gate);
    }
    return true;
  }

  /** Returns whether the root was replaced. */
  private improve(generator: Generator, filter: Filter, root: NodeId): boolean {
    const { editor, site, required, failedVisits } = this;
    const { version } = editor;
    const { gateCount } = editor.network;
    const maxLevel = required === undefined ? ANY_LEVEL : required.of(root, this.depth);
    const slack = required === undefined || failedVisits === undefined ? -1 : maxLevel - this.levels.of(root);
    if (failedVisits !== undefined && failedVisits.wouldFailAgain(root, slack)) {
      this.skipped++;
      return false;
    }
    this.visited++;
    site.begin(root, maxLevel);
    generator.propose(root);
    if (editor.version !== version) throw new Error('a generator must add candidates, not edit the network');
    const replacement = site.commit();
    if (failedVisits !== undefined && site.footprint.isKept && editor.version === version && replacement === NO_LIT)
      failedVisits.recordFailure(root, slack, site.footprint.nodes, site.footprint.levelsMatter);
    if (replacement === NO_LIT) return false;
    this.replaced++;
    filter.replaced(root, gateCount - editor.network.gateCount);
    this.cursor.pull(nodeOf(replacement));
    return true;
  }
}
