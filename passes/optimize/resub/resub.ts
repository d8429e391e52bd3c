/**
 * Resubstitution (Mishchenko and Brayton, "Scalable Logic Synthesis using a Simple Circuit Structure"): express a gate
 * by other nodes of its window and at most a few new gates.
 *
 * A truth table over 12 leaves has 128 words, and nearly every search finds nothing. So the search runs on 64
 * sample points, and only a solution is checked on full tables. If it is wrong, the point that refutes it joins the
 * samples. Gates of the root's MFFC may be divisors too, at the cost of keeping them.
 */
import type { ReconvergentCut } from '../../../core/analysis/reconvergent-cut.js';
import { WindowTables } from '../../../core/analysis/window-tables.js';
import { FALSE, type NodeId, notIf } from '../../../core/ir/literal.js';
import { AND, XOR } from '../../../core/logic/gate.js';
import { variableWord } from '../../../core/logic/truth.js';
import { gateWords } from '../../../core/logic/vectors.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import type { Prices } from '../../../core/pass/sweep/prices.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import type { Generator } from '../../../core/pass/sweep/sweep.js';
import { lowestBit, randomWord } from '../../../core/support/bits.js';
import { checkModel, LEARNING_OPTIONS, learningSettingsOf } from '../learned/options.js';
import { hasLowFanoutFanin } from '../sweeps/exact-filters.js';
import { HASHED_DIALECTS } from '../sweeps/sweep-options.js';
import { SweepSetup } from '../sweeps/sweep-setup.js';
import { MajoritySearch, XorSearch } from './resub-links.js';
import { type Chain, MAJORITY, MAX_DIVISORS, MAX_NEW_GATES, ResubSearch, UNUSABLE } from './resub-search.js';

/** With up to six leaves the samples are the whole truth table. */
const EXACT_LEAVES = 6;
/** Larger windows cost much time for the few more literals that they save by unsharing. */
const UNSHARING_LEAVES = 8;
const MAX_WINDOW = 128;
const MAX_REFINEMENTS = 12;

class Resubstitutor implements Generator {
  private readonly tables: WindowTables;
  private readonly noise = new Int32Array(4 * MAX_DIVISORS);
  /** While samples are chosen: the points at which a node has been given a value. */
  private readonly decided = new Int32Array(2 * MAX_DIVISORS);
  /** For a solution: where the table of each of its literals begins. */
  private readonly starts = new Int32Array(2 * (MAX_NEW_GATES + 1));

  constructor(
    private readonly site: Site,
    private readonly prices: Prices,
    private readonly search: ResubSearch,
    private readonly cut: ReconvergentCut,
    private readonly cutSize: number,
    private readonly newGates: number,
  ) {
    this.tables = new WindowTables(site.window);
    for (let i = 0; i < this.noise.length; i++) this.noise[i] = randomWord(0, 0, i);
  }

  propose(root: NodeId): void {
    const { site, cut, search, tables } = this;
    const { window } = site;
    const { samples } = search;
    site.open(cut.leaves, cut.grow(root, this.cutSize));
    site.addDivisors(MAX_WINDOW);
    if (window.isTree() && !site.zeroGain) return;
    const mffcCost = this.prices.mffcCost(window);
    const isSingleGateMffc =
      this.cutSize > UNSHARING_LEAVES && !site.zeroGain && !hasLowFanoutFanin(site.network, root, 1);
    const budget = site.budget(isSingleGateMffc ? this.prices.of(window.kinds[window.root]) : mffcCost);
    this.describeDivisors();
    const exact = window.leafCount <= EXACT_LEAVES;
    if (exact) for (let i = 0; i < 2 * window.leafCount; i++) samples[i] = variableWord(i >> 1, i & 1);
    else this.chooseSamples();

    for (let round = 0; round < MAX_REFINEMENTS; round++) {
      this.simulate();
      const target0 = samples[2 * window.root];
      const target1 = samples[2 * window.root + 1];
      search.best.length = 0;
      const constant = target0 === target1 && (target0 === 0 || target0 === -1);
      if (!constant && !search.find(target0, target1, this.newGates, budget, site.maxLevel)) return;
      if (!exact && round === 0) tables.reset();
      const refutation = exact ? -1 : this.refute(search.best, target0);
      if (refutation < 0) {
        site.addCandidate(constant ? notIf(FALSE, target0 & 1) : search.best.build(site.builder, window.nodes));
        return;
      }
      for (let leaf = 0; leaf < window.leafCount; leaf++) {
        samples[2 * leaf] = (samples[2 * leaf] & ~(1 << round)) | (((refutation >> leaf) & 1) << round);
      }
    }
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

  private simulate(): void {
    const { fanins, kinds, leafCount } = this.site.window;
    const { samples, count } = this.search;
    for (let i = leafCount; i < count; i++) gateWords(samples, 2, i, fanins[2 * i], fanins[2 * i + 1], kinds[i]);
  }

  /** A minterm at which the chain differs from the root, or -1. An empty chain stands for the word `constant`. */
  private refute(chain: Chain, constant: number): number {
    const { tables, starts } = this;
    const { firsts, seconds, complements, kinds, length } = chain;
    const root = tables.startOf(this.site.window.root);
    for (let link = 0; link < length; link++) {
      starts[2 * link] = tables.startOf(firsts[link] >> 1);
      if (seconds[link] >= 0) starts[2 * link + 1] = tables.startOf(seconds[link] >> 1);
    }
    const { data, words } = tables;
    for (let w = 0; w < words; w++) {
      let value = length === 0 ? constant : -1;
      for (let link = length - 1; link >= 0; link--) {
        const first = data[starts[2 * link] + w] ^ -(firsts[link] & 1);
        const second = seconds[link] < 0 ? 0 : data[starts[2 * link + 1] + w] ^ -(seconds[link] & 1);
        if (kinds[link] === XOR) value ^= first;
        else if (kinds[link] === MAJORITY) value = (first & second) | (value & (first | second));
        else value = ((first | second) & value) ^ -complements[link];
      }
      if (value !== data[root + w]) return 32 * w + lowestBit(value ^ data[root + w]);
    }
    return -1;
  }
}

export function resubKernel(context: KernelContext, settings: Float64Array, cutSize: number, newGates: number): void {
  const setup = new SweepSetup(context, settings);
  const { prices } = setup;
  let search = new ResubSearch(prices.gate);
  if (context.network.dialect.xors === true) search = new XorSearch(prices.gate, prices.xor);
  else if (!context.network.binary) search = new MajoritySearch(prices.gate);
  setup.unshares = prices.shared > 0 && cutSize <= UNSHARING_LEAVES;
  setup.run(new Resubstitutor(setup.site, prices, search, setup.newCut(), cutSize, newGates), cutSize);
}

export const resub: Pass = definePass({
  name: 'resub',
  summary: 'Resubstitute: express each gate by nearby divisors and a few new gates',
  accepts: HASHED_DIALECTS,
  takesCostAndFilter: true,
  options: {
    'cut-size': option.integer('The most leaves of a window.', { default: 8, minimum: 2, maximum: 12 }),
    'new-gates': option.integer('The most gates that one replacement adds.', {
      default: 1,
      minimum: 0,
      maximum: MAX_NEW_GATES,
    }),
    ...LEARNING_OPTIONS,
  },
  check: (options, location) => checkModel('resub', options, location),
  run: (context, options) =>
    context.sweepKernel(
      resubKernel,
      learningSettingsOf(context, options, 'resub'),
      options['cut-size'],
      options['new-gates'],
    ),
});
