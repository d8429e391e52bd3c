/**
 * Resubstitution (Mishchenko and Brayton, "Scalable Logic Synthesis using a Simple Circuit Structure"): express a gate
 * by other nodes of its window and at most a few new gates.
 *
 * A truth table over 12 leaves has 128 words, and nearly every search finds nothing. So the search runs on 64
 * sample points, and only a solution is checked on full tables. If it is wrong, the point that refutes it joins the
 * samples. Gates of the root's MFFC may be divisors too, at the cost of keeping them.
 */
import {
  AND,
  defineSweep,
  FALSE,
  type Generator,
  hasLowFanoutFanin,
  type KernelContext,
  lowestBit,
  type NodeId,
  notIf,
  option,
  type Pass,
  type Prices,
  randomWord,
  type ReconvergentCut,
  ShapeCache,
  type Site,
  StandardSweep,
  type SweepSettings,
  variableWord,
  XOR,
} from '../../../toolbox/index.js';
import { MajoritySearch, XorSearch } from './resub-links.js';
import { type Chain, MAJORITY, MAX_DIVISORS, MAX_NEW_GATES, ResubSearch, UNUSABLE } from './resub-search.js';

/** With up to six leaves the samples are the whole truth table. */
const EXACT_LEAVES = 6;
/** Larger windows cost much time for the few more literals that they save by unsharing. */
const UNSHARING_LEAVES = 8;
const MAX_WINDOW = 128;
const MAX_REFINEMENTS = 12;
const ANY_LEVEL = 0x1fffffff;

function searchFor(sweep: StandardSweep): ResubSearch {
  const { prices } = sweep;
  const { dialect } = sweep.site.network;
  if (dialect.xors === true) return new XorSearch(prices.gate, prices.xor);
  if (dialect.arity === 3) return new MajoritySearch(prices.gate);
  return new ResubSearch(prices.gate);
}

export class Resubstitutor implements Generator {
  private readonly noise = new Int32Array(4 * MAX_DIVISORS);
  /** While samples are chosen: the points at which a node has been given a value. */
  private readonly decided = new Int32Array(2 * MAX_DIVISORS);

  private readonly site: Site;
  private readonly prices: Prices;
  private readonly search: ResubSearch;
  private readonly cut: ReconvergentCut;
  /** For each shape of window: 1 if it has a solution at some level, else 0. */
  private readonly shapes: ShapeCache | undefined = undefined;
  private readonly cutSize: number;
  private readonly newGates: number;
  /** With an empty chain as the solution: the constant. */
  private constant = FALSE;

  constructor(sweep: StandardSweep, limits: ResubLimits) {
    this.search = searchFor(sweep);
    this.site = sweep.site;
    this.prices = sweep.prices;
    this.cut = sweep.newCut();
    this.cutSize = limits.cutSize;
    this.newGates = limits.newGates;
    if (sweep.pricesFollowShape) this.shapes = new ShapeCache(sweep.site.network.gateCount);
    for (let i = 0; i < this.noise.length; i++) this.noise[i] = randomWord(0, 0, i);
  }

  propose(root: NodeId): void {
    const { site, cut } = this;
    cut.grow(root, this.cutSize);
    site.openCone(cut);
    site.addDivisors(MAX_WINDOW);
    this.proposeInWindow();
  }

  /** Searches the window that is open. Returns false if no window of this shape has a candidate. */
  proposeInWindow(): boolean {
    const { site, search, shapes } = this;
    const { window } = site;
    const root = window.nodes[window.root];
    if (window.isTree() && !site.zeroGain) return false;
    const known = shapes === undefined ? -1 : shapes.get(window);
    if (known === 0) return false;
    const mffcCost = this.prices.mffcCost(window);
    const isSingleGateMffc =
      this.cutSize > UNSHARING_LEAVES && !site.zeroGain && !hasLowFanoutFanin(site.network, root, 1);
    const budget = site.budget(isSingleGateMffc ? this.prices.of(window.kinds[window.root]) : mffcCost);
    // Another generator's candidate tightens the budget, and a failure then says nothing of the shape.
    const isFirst = !site.hasCandidate;
    this.describeDivisors();
    // The first search ignores the required level, so that its failure holds for every window of this shape.
    const isSolved = this.solve(budget, ANY_LEVEL);
    if (shapes !== undefined && isFirst) shapes.set(Number(isSolved));
    if (!isSolved) return !isFirst;
    if (search.best.length === 0) site.addCandidate(this.constant);
    else if (search.bestLevel <= site.maxLevel || this.solve(budget, site.maxLevel))
      site.addCandidate(search.best.length === 0 ? this.constant : search.best.build(site.builder, window.nodes));
    return true;
  }

  /** Leaves a solution that holds on the full truth tables in `search.best`, and returns whether there is one. */
  private solve(budget: number, maxLevel: number): boolean {
    const { search } = this;
    const { window } = this.site;
    const { samples } = search;
    const exact = window.leafCount <= EXACT_LEAVES;
    if (exact) for (let i = 0; i < 2 * window.leafCount; i++) samples[i] = variableWord(i >> 1, i & 1);
    else this.chooseSamples();

    for (let round = 0; round < MAX_REFINEMENTS; round++) {
      window.simulate(samples, 2, search.count);
      const target0 = samples[2 * window.root];
      const target1 = samples[2 * window.root + 1];
      search.best.length = 0;
      this.constant = notIf(FALSE, target0 & 1);
      const isConstant = target0 === target1 && (target0 === 0 || target0 === -1);
      if (!isConstant && !search.find(target0, target1, this.newGates, budget, maxLevel)) return false;
      const refutation = exact ? -1 : this.refute(search.best, target0);
      if (refutation < 0) return true;
      for (let leaf = 0; leaf < window.leafCount; leaf++) {
        samples[2 * leaf] = (samples[2 * leaf] & ~(1 << round)) | (((refutation >> leaf) & 1) << round);
      }
    }
    return false;
  }

  private describeDivisors(): void {
    const { window, builder } = this.site;
    const { fanins, kinds, inMffc, leafCount, root } = window;
    const { search, prices } = this;
    const { levels, weights } = search;
    const count = (search.count = Math.min(window.size, MAX_DIVISORS));
    for (let i = 0; i < leafCount; i++) {
      levels[i] = builder.level(window.literalOf(2 * i));
      weights[i] = prices.surcharge(window, i);
    }
    for (let i = leafCount; i < count; i++) {
      const a = fanins[2 * i] >> 1;
      const b = fanins[2 * i + 1] >> 1;
      const c = kinds[i] >> 1;
      levels[i] = 1 + Math.max(Math.max(levels[a], levels[b]), c < 0 ? 0 : levels[c]);
      weights[i] =
        inMffc[i] === 0
          ? prices.surcharge(window, i)
          : Math.min(prices.of(kinds[i]) + weights[a] + weights[b] + (c < 0 ? 0 : weights[c]), UNUSABLE);
    }
    weights[root] = UNUSABLE;
    search.presentFirst = fanins[2 * root];
    search.presentSecond = fanins[2 * root + 1];
  }

  /**
   * Picks the sample points. Uniform ones would seldom give the root its rarer value. These ask for both values equally
   * often and justify them towards the leaves, mostly with a single controlling input, so that nearly correct solutions
   * fail on them.
   */
  private chooseSamples(): void {
    const { fanins, kinds, leafCount, root } = this.site.window;
    const { samples } = this.search;
    const { noise, decided } = this;
    for (let i = 0; i < 2 * root + 2; i++) {
      samples[i] = noise[i];
      decided[i] = 0;
    }
    for (let i = 2 * root + 1; i >= 2 * leafCount; i--) {
      if (kinds[i >> 1] !== AND) continue;
      const word = i & 1;
      const choice = noise[2 * MAX_DIVISORS + i];
      const single = noise[i + 2] | noise[i + 4] | noise[i + 6];
      for (let side = 0; side < 2; side++) {
        const fanin = fanins[(i & ~1) + side];
        const at = (fanin & ~1) + word;
        const wanted = (samples[i] | (single & (choice ^ -side))) ^ -(fanin & 1);
        // A 1 at an AND fixes both inputs. A 0 fixes one, and a later gate may still set the other.
        const binding = samples[i] | (choice ^ -side ^ -1);
        samples[at] = (samples[at] & decided[at]) | (wanted & ~decided[at]);
        decided[at] |= binding;
      }
    }
  }

  /** A minterm at which the chain differs from the root, or -1. An empty chain stands for the word `constant`. */
  private refute(chain: Chain, constant: number): number {
    const { window } = this.site;
    const { firsts, seconds, complements, kinds, length } = chain;
    for (let w = 0, words = window.wordCount; w < words; w++) {
      let value = length === 0 ? constant : -1;
      for (let link = length - 1; link >= 0; link--) {
        const first = window.word(firsts[link], w);
        const second = seconds[link] < 0 ? 0 : window.word(seconds[link], w);
        if (kinds[link] === XOR) value ^= first;
        else if (kinds[link] === MAJORITY) value = (first & second) | (value & (first | second));
        else value = ((first | second) & value) ^ -complements[link];
      }
      const wrong = value ^ window.word(2 * window.root, w);
      if (wrong !== 0) return 32 * w + lowestBit(wrong);
    }
    return -1;
  }
}

export interface ResubLimits {
  readonly cutSize: number;
  readonly newGates: number;
}

export function resubKernel(context: KernelContext, settings: SweepSettings, limits: ResubLimits): void {
  const { cutSize } = limits;
  const sweep = new StandardSweep(context, settings);
  const unshares = sweep.prices.shared > 0 && cutSize <= UNSHARING_LEAVES;
  sweep.run(new Resubstitutor(sweep, limits), { cutSize, unshares });
}

export const resub: Pass = defineSweep({
  name: 'resub',
  summary: 'Resubstitute: express each gate by nearby divisors and a few new gates',
  classifier: 'resub',
  isSlow: true,
  options: {
    'cut-size': option.integer('The most leaves of a window.', { default: 8, minimum: 2, maximum: 12 }),
    'new-gates': option.integer('The most gates that one replacement adds.', {
      default: 1,
      minimum: 0,
      maximum: MAX_NEW_GATES,
    }),
  },
  run: (context, settings, options) =>
    context.sweepKernel(resubKernel, settings, { cutSize: options['cut-size'], newGates: options['new-gates'] }),
});
