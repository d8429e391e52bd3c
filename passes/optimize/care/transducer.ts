import { imageIn } from '../../../core/ir/copy.js';
import { FALSE, type NodeId, notIf, TRUE } from '../../../core/ir/literal.js';
import { AND, OR, XOR } from '../../../core/logic/gate.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import type { Generator } from '../../../core/pass/sweep/sweep.js';
import { extended } from '../../../core/support/arrays.js';
import type { Random } from '../../../core/support/random.js';
import { MAX_DIVISORS, NONE, ResubSearch, UNUSABLE } from '../resub/resub-search.js';
import type { DontCareWindow } from './dont-care-window.js';
import { NO_PATTERN, UNDECIDED, WORDS } from './miter.js';

const MAX_GUESSES = 40;
/** A sweep that need not keep the depth allows more levels than this. */
const ANY_LEVEL = 0x10000000;

/**
 * Counterexample-guided resubstitution: guesses a replacement from 64 patterns of the care set, and adds each pattern
 * that refutes a guess, until one is proved.
 */
export class Transducer implements Generator {
  private readonly search = new ResubSearch(1);
  // For each divisor of the search.
  private readonly nodes = new Int32Array(MAX_DIVISORS);
  private readonly lits = new Int32Array(MAX_DIVISORS);
  /** For each gate of the root's MFFC: how many gates of the MFFC stay if it is used as a divisor. */
  private weights = new Int32Array(0);
  /** The root's values at the sample patterns. */
  private readonly target = new Int32Array(2);

  constructor(
    private readonly site: Site,
    private readonly dcWindow: DontCareWindow,
    private readonly random: Random,
    private readonly maxDivisors: number,
    private readonly newGates: number,
  ) {}

  propose(root: NodeId): void {
    const { site, dcWindow, search, target } = this;
    const { miter } = dcWindow;
    dcWindow.open(root, this.maxDivisors >> 2);
    site.open(dcWindow.leaves.items, dcWindow.leaves.length);
    this.describeDivisors(root);
    let pattern = miter.findPattern(dcWindow.care);
    if (pattern === NO_PATTERN) site.addCandidate(FALSE);
    if (pattern < 0) return;
    this.gatherSamples(pattern);
    const budget = site.budget(site.window.mffcSize);
    for (let guess = 0; guess < MAX_GUESSES; guess++) {
      const isConstant = target[0] === target[1] && (target[0] === 0 || target[0] === -1);
      if (!isConstant && !search.find(target[0], target[1], this.newGates, budget, site.maxLevel)) return;
      const differs = miter.gate(isConstant ? target[0] & 1 : this.guessInMiter(), dcWindow.root, XOR);
      pattern = miter.findPattern(miter.gate(differs, dcWindow.care, AND));
      if (pattern === UNDECIDED) return;
      if (pattern === NO_PATTERN) {
        site.addCandidate(isConstant ? notIf(FALSE, target[0] & 1) : search.best.build(site.builder, this.nodes));
        return;
      }
      this.copySample(pattern, guess & 1, 1 << (guess >> 1));
    }
  }

  private describeDivisors(root: NodeId): void {
    const { site, search, nodes, lits } = this;
    const { window, network } = site;
    const { divisors, divisorLits } = this.dcWindow;
    const weights = (this.weights = extended(this.weights, window.nodes.length));
    for (let i = 0; i <= window.root; i++) {
      weights[i] = 0;
      if (window.inMffc[i] === 1)
        weights[i] = Math.min(
          1 + weights[window.fanins[2 * i] >> 1] + weights[window.fanins[2 * i + 1] >> 1],
          UNUSABLE,
        );
    }
    // Among equal candidates the search takes the shallowest, so random levels make it pick one at random.
    const isRandomWalk = site.zeroGain && site.maxLevel > ANY_LEVEL;
    search.count = Math.min(divisors.length, this.maxDivisors);
    search.presentFirst = search.presentSecond = NONE;
    for (let d = 0; d < search.count; d++) {
      const node = (nodes[d] = divisors.items[d]);
      const index = window.indexOf(node);
      lits[d] = divisorLits.items[d];
      search.weights[d] = index < 0 ? 0 : weights[index];
      search.levels[d] = isRandomWalk ? this.random.below(1024) : site.levelOf(node);
      if (node === network.fanin(root, 0) >> 1) search.presentFirst = 2 * d + (network.fanin(root, 0) & 1);
      if (node === network.fanin(root, 1) >> 1) search.presentSecond = 2 * d + (network.fanin(root, 1) & 1);
    }
  }

  /**
   * Fills one word with care patterns where the root is 0, and one where it is 1. `pattern` fills the bits that are
   * left over.
   */
  private gatherSamples(pattern: number): void {
    const { lits, target } = this;
    const { miter, care, root } = this.dcWindow;
    const { samples, count } = this.search;
    for (let half = 0; half < 2; half++) {
      this.copySample(pattern, half, -1);
      for (let w = 0, open = -1; w < WORDS && open !== 0; w++) {
        const taken = open & miter.word(care, w) & miter.word(root ^ half ^ 1, w);
        if (taken === 0) continue;
        open ^= taken;
        target[half] ^= (target[half] ^ -half) & taken;
        for (let d = 0; d < count; d++)
          samples[2 * d + half] ^= (samples[2 * d + half] ^ miter.word(lits[d], w)) & taken;
      }
    }
  }

  private copySample(pattern: number, half: number, places: number): void {
    const { lits, target } = this;
    const { miter, root } = this.dcWindow;
    const { samples, count } = this.search;
    target[half] ^= (target[half] ^ -miter.bit(root, pattern)) & places;
    for (let d = 0; d < count; d++)
      samples[2 * d + half] ^= (samples[2 * d + half] ^ -miter.bit(lits[d], pattern)) & places;
  }

  private guessInMiter(): number {
    const { lits } = this;
    const { miter } = this.dcWindow;
    const { firsts, seconds, complements, length } = this.search.best;
    let value: number = TRUE;
    for (let link = length - 1; link >= 0; link--) {
      const term = miter.gate(
        imageIn(lits, firsts[link]),
        seconds[link] < 0 ? FALSE : imageIn(lits, seconds[link]),
        OR,
      );
      value = miter.gate(term, value, AND) ^ complements[link];
    }
    return value;
  }
}
