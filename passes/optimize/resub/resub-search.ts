/**
 * Expresses a target over given divisors with up to three new gates, judged on 64 sample points. It decomposes by
 * unate divisors, as in Lee, Riener, Mishchenko, Brayton and De Micheli, "A Simulation-Guided Paradigm for Logic
 * Synthesis and Verification": a literal that is 1 on the whole on-set can be an input of a top AND, and what it does
 * not rule out is a smaller problem of the same kind.
 */
import {
  AND,
  type CandidateBuilder,
  FALSE,
  type Lit,
  literal,
  lowestBit,
  notIf,
  popCount,
  TRUE,
  uniformDivisors,
  XOR,
} from '../../../toolbox/index.js';

export const MAX_NEW_GATES = 3;
export const MAX_DIVISORS = 160;

/** How many of the unate literals, the most useful first, are tried as the input of a top gate. */
export const BRANCHES = 8;
/** How many divisors, the nearest first, are tried in sums of two. */
const PAIRED = 40;
const MAX_TERMS = MAX_DIVISORS * (MAX_NEW_GATES + 1);
export const NONE = -1;
/** The weight of a divisor that no budget can pay for. */
export const UNUSABLE = 0x10000;
/** A kind of link, beside `AND` and `XOR`. */
export const MAJORITY = 0;

/**
 * A chain of terms, each a literal or the OR of two, over divisor literals (2 * divisor + complement):
 *
 *     value(i) = (term(i) AND value(i + 1)) XOR complement(i),   and the last link has only its term.
 *
 * A link of another kind has an XOR for that AND, or is the majority of its two literals and the next value.
 */
export class Chain {
  length = 0;
  readonly firsts = new Int32Array(MAX_NEW_GATES + 1);
  /** Negative where the term is one literal. */
  readonly seconds = new Int32Array(MAX_NEW_GATES + 1);
  readonly complements = new Int32Array(MAX_NEW_GATES + 1);

  readonly kinds = new Int32Array(MAX_NEW_GATES + 1);

  set(link: number, first: number, second: number, complement: number, kind: number = AND): void {
    this.kinds[link] = kind;
    this.firsts[link] = first;
    this.seconds[link] = second;
    this.complements[link] = complement;
  }

  /** `nodes` has the network's node for each divisor. */
  build(builder: CandidateBuilder, nodes: Int32Array): Lit {
    const { firsts, seconds, complements, kinds } = this;
    let value = TRUE;
    for (let link = this.length - 1; link >= 0; link--) {
      const first = literal(nodes[firsts[link] >> 1], firsts[link] & 1);
      const second = seconds[link] < 0 ? FALSE : literal(nodes[seconds[link] >> 1], seconds[link] & 1);
      if (kinds[link] === XOR) value = builder.xor(first, value);
      else if (kinds[link] === MAJORITY) value = builder.majority(first, second, value);
      else value = notIf(builder.and(builder.or(first, second), value), complements[link]);
    }
    return value;
  }
}

export class ResubSearch {
  // The divisors, which the caller fills in.
  count = 0;
  /** Two words of samples each. */
  readonly samples = new Int32Array(2 * MAX_DIVISORS);
  readonly levels = new Int32Array(MAX_DIVISORS);
  /** The cost of using each divisor, such as that of the MFFC gates that it keeps alive. */
  readonly weights = new Int32Array(MAX_DIVISORS);
  /** The root's present fanins, whose gate does not count as a solution. */
  presentFirst = NONE;
  presentSecond = NONE;

  readonly best = new Chain();
  protected bestCost = 0;
  bestLevel = 0;
  protected maxLevel = 0;
  protected readonly current = new Chain();

  // A stack of lists of terms that cover an on-set, with the off-set samples that each lets through.
  private readonly terms = new Int32Array(MAX_TERMS);
  private readonly leaks = new Int32Array(2 * MAX_TERMS);

  /** The price of the cheapest kind of gate, which bounds what further gates cost. */
  protected leastPrice: number;

  /** `price` is that of a new AND. */
  constructor(protected readonly price: number) {
    this.leastPrice = price;
  }

  /** Leaves in `best` the cheapest chain, in prices plus weights, and among those the lowest. */
  find(target0: number, target1: number, maxGates: number, maxCost: number, maxLevel: number): boolean {
    this.best.length = 0;
    this.bestCost = maxCost;
    this.bestLevel = maxLevel + 1;
    this.maxLevel = maxLevel;
    this.findLiteral(target0, target1);
    for (let gates = 1; gates <= maxGates && gates * this.leastPrice <= this.bestCost; gates++) {
      if (this.best.length > 0 && gates * this.leastPrice === this.bestCost) break;
      this.decompose(target0, target1, ~target0, ~target1, 0, gates, 0, 0, 0);
    }
    return this.best.length > 0;
  }

  private findLiteral(target0: number, target1: number): void {
    const { samples } = this;
    for (let first = 0; first < this.count; first += 32) {
      const count = Math.min(this.count - first, 32);
      for (let rest = uniformDivisors(samples, first, count, -1, -1, target0, target1); rest !== 0; rest &= rest - 1) {
        const d = first + lowestBit(rest);
        this.current.set(0, 2 * d + ((samples[2 * d] ^ target0) & 1), NONE, 0);
        this.record(1, this.weights[d], this.levels[d]);
      }
    }
  }

  /** Looks for exactly `gates` more gates from `link` on, given the cost and level of the links before it. */
  protected decompose(
    on0: number,
    on1: number,
    off0: number,
    off1: number,
    link: number,
    gates: number,
    cost: number,
    level: number,
    start: number,
  ): void {
    const { terms, leaks, current, price } = this;
    const restPrice = (gates - 1) * this.leastPrice;
    for (let complement = 0; complement < 2; complement++) {
      const keep0 = complement === 0 ? on0 : off0;
      const keep1 = complement === 0 ? on1 : off1;
      const drop0 = complement === 0 ? off0 : on0;
      const drop1 = complement === 0 ? off1 : on1;
      const end = this.listLiterals(keep0, keep1, drop0, drop1, this.bestCost - cost - price - restPrice, link, start);
      if (gates === 1) {
        this.pairLiterals(start, end, link, complement, cost + price, level);
        continue;
      }
      for (let t = start; t < end && t < start + BRANCHES; t++) {
        this.bringForward(t, end);
        const divisor = terms[t] >> 1;
        const total = cost + price + this.weights[divisor];
        if (total + restPrice > this.bestCost) continue;
        current.set(link, terms[t], NONE, complement);
        const reached = Math.max(level, this.levels[divisor] + link + 1);
        this.decompose(keep0, keep1, leaks[2 * t], leaks[2 * t + 1], link + 1, gates - 1, total, reached, end);
      }
      if (gates === 3) this.pairSums(keep0, keep1, drop0, drop1, complement, start);
    }
  }

  /** Lists from `start` the literals that are 1 on all of `keep` and 0 on some of `drop`. Returns the end. */
  private listLiterals(
    keep0: number,
    keep1: number,
    drop0: number,
    drop1: number,
    maxWeight: number,
    link: number,
    start: number,
  ): number {
    const { samples, terms, leaks } = this;
    let end = start;
    for (let first = 0; first < this.count; first += 32) {
      const count = Math.min(this.count - first, 32);
      for (let rest = uniformDivisors(samples, first, count, keep0, keep1, -1, -1); rest !== 0; rest &= rest - 1) {
        const d = first + lowestBit(rest);
        const word0 = samples[2 * d];
        const word1 = samples[2 * d + 1];
        const flip = ((keep0 & ~word0) | (keep1 & ~word1)) === 0 ? 0 : -1;
        const leak0 = drop0 & (word0 ^ flip);
        const leak1 = drop1 & (word1 ^ flip);
        if ((leak0 === drop0 && leak1 === drop1) || this.weights[d] > maxWeight) continue;
        if (this.levels[d] + link >= this.maxLevel) continue;
        leaks[2 * end] = leak0;
        leaks[2 * end + 1] = leak1;
        terms[end++] = 2 * d - flip;
      }
    }
    return end;
  }

  /** Swaps into place `t` the term, from there up to `end`, that leaks least. */
  private bringForward(t: number, end: number): void {
    const { terms, leaks } = this;
    let chosen = t;
    let fewest = 65;
    for (let other = t; other < end; other++) {
      const count = popCount(leaks[2 * other]) + popCount(leaks[2 * other + 1]);
      if (count >= fewest) continue;
      chosen = other;
      fewest = count;
    }
    swap(terms, t, chosen);
    swap(leaks, 2 * t, 2 * chosen);
    swap(leaks, 2 * t + 1, 2 * chosen + 1);
  }

  private pairLiterals(
    start: number,
    end: number,
    link: number,
    complement: number,
    cost: number,
    level: number,
  ): void {
    const { terms, leaks, weights, levels, current } = this;
    // One of the two must stop the sample that the fewest stop, which leaves few to try for that one.
    const sample = end - start < 2 ? NONE : this.hardestSample(start, end);
    for (let s = start; s < end && sample !== NONE; s++) {
      if ((leaks[2 * s + (sample >> 5)] >> sample) & 1) continue;
      for (let t = start; t < end; t++) {
        if (((leaks[2 * s] & leaks[2 * t]) | (leaks[2 * s + 1] & leaks[2 * t + 1])) !== 0 || s === t) continue;
        const a = terms[s];
        const b = terms[t];
        if (link === 0 && this.isPresent(a) && this.isPresent(b)) continue;
        current.set(link, a, NONE, complement);
        current.set(link + 1, b, NONE, 0);
        const reached = Math.max(level, Math.max(levels[a >> 1], levels[b >> 1]) + link + 1);
        this.record(link + 2, cost + weights[a >> 1] + weights[b >> 1], reached);
      }
    }
  }

  /** A sample that nearly all the listed terms let through, or `NONE` if there is one that all do. */
  private hardestSample(start: number, end: number): number {
    const { leaks } = this;
    let sample = 0;
    let rank = 4;
    for (let word = 0; word < 2; word++) {
      let leaked = 0;
      let once = 0;
      let twice = 0;
      let thrice = 0;
      for (let t = start; t < end; t++) {
        const stops = ~leaks[2 * t + word];
        leaked |= ~stops;
        thrice |= twice & stops;
        twice |= once & stops;
        once |= stops;
      }
      if (once !== -1) return NONE;
      const reached = twice !== -1 ? 1 : thrice !== -1 ? 2 : 3;
      if (leaked === 0 || reached >= rank) continue;
      rank = reached;
      sample = 32 * word + lowestBit(reached === 1 ? ~twice : reached === 2 ? ~thrice : leaked);
    }
    return sample;
  }

  private isPresent(lit: number): boolean {
    return lit === this.presentFirst || lit === this.presentSecond;
  }

  /** Tries (a OR b) AND (c OR d), the one shape of three gates that is not a chain of literals. */
  private pairSums(
    keep0: number,
    keep1: number,
    drop0: number,
    drop1: number,
    complement: number,
    start: number,
  ): void {
    const { samples, terms, leaks, weights, levels, current } = this;
    const literals = 2 * Math.min(this.count, PAIRED);
    let end = start;
    for (let a = 0; a < literals && end < start + 2 * MAX_DIVISORS; a++) {
      const a0 = samples[a & ~1] ^ -(a & 1);
      const a1 = samples[a | 1] ^ -(a & 1);
      if (((keep0 & ~a0) | (keep1 & ~a1)) === 0) continue;
      for (let b = (a | 1) + 1; b < literals; b++) {
        const b0 = samples[b & ~1] ^ -(b & 1);
        const b1 = samples[b | 1] ^ -(b & 1);
        if (((keep0 & ~a0 & ~b0) | (keep1 & ~a1 & ~b1)) !== 0 || ((keep0 & ~b0) | (keep1 & ~b1)) === 0) continue;
        leaks[2 * end] = drop0 & (a0 | b0);
        leaks[2 * end + 1] = drop1 & (a1 | b1);
        if (leaks[2 * end] !== drop0 || leaks[2 * end + 1] !== drop1) terms[end++] = (a << 16) | b;
      }
    }
    for (let s = start; s < end; s++) {
      for (let t = s + 1; t < end; t++) {
        if (((leaks[2 * s] & leaks[2 * t]) | (leaks[2 * s + 1] & leaks[2 * t + 1])) !== 0) continue;
        current.set(0, terms[s] >> 16, terms[s] & 0xffff, complement);
        current.set(1, terms[t] >> 16, terms[t] & 0xffff, 0);
        let cost = 3 * this.price;
        let level = 0;
        for (let i = 0; i < 4; i++) {
          const divisor = (i < 2 ? current.firsts[i] : current.seconds[i - 2]) >> 1;
          cost += weights[divisor];
          level = Math.max(level, levels[divisor] + 2);
        }
        this.record(2, cost, level);
      }
    }
  }

  protected record(length: number, cost: number, level: number): void {
    if (level > this.maxLevel || cost > this.bestCost || (cost === this.bestCost && level >= this.bestLevel)) return;
    const { best, current } = this;
    this.bestCost = cost;
    this.bestLevel = level;
    best.length = length;
    for (let i = 0; i < length; i++)
      best.set(i, current.firsts[i], current.seconds[i], current.complements[i], current.kinds[i]);
  }
}

function swap(array: Int32Array, i: number, j: number): void {
  const held = array[i];
  array[i] = array[j];
  array[j] = held;
}
