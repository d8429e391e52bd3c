/**
 * Simulation-guided resubstitution: finds a cheap formula for a given on-set and off-set of patterns. It decomposes by
 * unate divisors, after Lee et al., "A Simulation-Guided Paradigm for Logic Synthesis and Verification".
 */
import type { Simulation } from '../../../analyses/correspondence/simulation.js';
import type { Budget } from '../../../core/sat/budget.js';
import { mix, popCount, powerOfTwoAbove } from '../../../core/support/bits.js';
import type { Random } from '../../../core/support/random.js';
import { type Formula, gateOf, negatedIf } from './divisors.js';

/** How many of the best literals are tried in pairs. */
const MAX_UNATE = 40;
const MAX_BINATE = 24;
/** How many words are enough to hash or to rank a divisor. */
const SAMPLED_WORDS = 6;

export interface Found {
  readonly formula: Formula;
  readonly price: number;
}

/** A unate divisor: a literal or an AND of two that is 1 on `count` patterns of one side and on none of the other. */
interface Piece extends Found {
  readonly side: number;
  readonly count: number;
  readonly a: number;
  readonly b: number;
  merit: number;
}

/** The off-set and the on-set of a function, as masks of patterns. */
export type Sides = readonly [off: Int32Array, on: Int32Array];

export function countOf(bits: Int32Array): number {
  let count = 0;
  for (let word = 0; word < bits.length; word++) count += popCount(bits[word]);
  return count;
}

/** The few items of the highest merit, the best first. */
export class Best<T> {
  readonly items: T[] = [];
  private readonly merits: number[] = [];

  constructor(private readonly count: number) {}

  offer(item: T, merit: number): void {
    const { items, merits, count } = this;
    if (items.length === count && !(merits[count - 1] < merit)) return;
    let at = Math.min(items.length, count - 1);
    for (; at > 0 && merits[at - 1] < merit; at--) {
      items[at] = items[at - 1];
      merits[at] = merits[at - 1];
    }
    items[at] = item;
    merits[at] = merit;
  }
}

export class Resubstitution {
  private readonly prices: Float64Array;
  /** Open addressing, with a divisor and its hash in each slot. */
  private readonly table: Int32Array;

  constructor(
    private readonly simulation: Simulation,
    private readonly random: Random,
    private readonly budget: Budget,
    private readonly divisors: Int32Array,
    prices: Float64Array,
    private readonly gatePrice: number,
    private readonly xorPrice: number,
  ) {
    this.prices = prices.slice();
    this.table = new Int32Array(4 * powerOfTwoAbove(divisors.length));
  }

  /**
   * A formula that costs less than `limit`, with up to `depth` unate divisors split off and `breadth` choices for the
   * first.
   */
  find(sides: Sides, limit: number, depth: number, breadth: number): Found | undefined {
    const counts = sides.map(countOf);
    if (counts.includes(0)) return limit > 0 ? { formula: Number(counts[1] > 0), price: 0 } : undefined;
    const { pieces, binate } = this.classify(sides, limit);
    let best: Found | undefined;
    const offer = (formula: Formula, price: number): void => {
      if (price < (best?.price ?? limit)) best = { formula, price };
    };
    const canAfford = (gates: number): boolean => gates * this.gatePrice < (best?.price ?? limit);
    for (const { formula, price, side, count } of pieces)
      if (count === counts[side]) offer(negatedIf(formula, 1 - side), price);
    if (!canAfford(1)) return best;

    const rank = (list: Piece[]): Piece[] => {
      const top = new Best<Piece>(MAX_UNATE);
      for (const piece of list) {
        piece.merit =
          ((piece.count / counts[piece.side]) * (1 + 0.2 * this.random.share())) / (piece.price + 2 * this.gatePrice);
        top.offer(piece, piece.merit);
      }
      return top.items;
    };
    let ranked = rank(pieces);
    this.findXor(sides, limit, offer);
    if (canAfford(2)) ranked = [...ranked, ...rank(this.pairsOf(binate, sides))];
    this.findPairs(ranked, sides, counts, offer);
    if (depth === 0) return best;
    for (const piece of ranked.toSorted((x, y) => y.merit - x.merit).slice(0, breadth)) {
      const spent = piece.price + this.gatePrice;
      if (spent + this.gatePrice >= (best?.price ?? limit)) continue;
      const rest = this.findRest(piece, sides, (best?.price ?? limit) - spent, depth - 1);
      if (rest !== undefined) offer(joined(piece, negatedIf(rest.formula, 1 - piece.side)), spent + rest.price);
    }
    return best;
  }

  private wordOf({ a, b }: Piece, word: number): number {
    return this.simulation.word(a, word) & this.simulation.word(b, word);
  }

  private findRest(piece: Piece, sides: Sides, limit: number, depth: number): Found | undefined {
    const { prices } = this;
    const left = sides[piece.side].map((bits, word) => bits & ~this.wordOf(piece, word));
    const [a, b] = [prices[piece.a >> 1], prices[piece.b >> 1]];
    prices[piece.a >> 1] = prices[piece.b >> 1] = 0;
    const rest = this.find(piece.side === 1 ? [sides[0], left] : [left, sides[1]], limit, depth, 1);
    prices[piece.b >> 1] = b;
    prices[piece.a >> 1] = a;
    return rest;
  }

  private classify(sides: Sides, limit: number): { pieces: Piece[]; binate: number[] } {
    const { divisors, prices } = this;
    const { values, stride } = this.simulation;
    const [off, on] = sides;
    const busy = busyWords(on.map((bits, word) => bits | off[word]));
    const pieces: Piece[] = [];
    const binate: number[] = [];
    let work = 0;
    for (let i = 0; i < divisors.length; i++) {
      const node = divisors[i];
      if (prices[node] >= limit) continue;
      // Bit 2 * side + phase says that the literal is 1 somewhere on that side.
      let meets = 0;
      for (let at = 0; at < busy.length && meets !== 15; at++, work++) {
        const bits = values[stride * node + busy[at]];
        const zeros = off[busy[at]];
        const ones = on[busy[at]];
        meets |= Number((bits & zeros) !== 0) | (Number((~bits & zeros) !== 0) << 1);
        meets |= (Number((bits & ones) !== 0) << 2) | (Number((~bits & ones) !== 0) << 3);
      }
      if (meets === 15) binate.push(node);
      for (let bit = 0; bit < 4 && meets !== 15; bit++) {
        if (((meets >> bit) & 1) === 0 || ((meets >> (bit ^ 2)) & 1) === 1) continue;
        const lit = 2 * node + (bit & 1);
        const side = bit >> 1;
        const count = this.overlap(lit, lit, sides[side]);
        pieces.push({ formula: lit, price: prices[node], side, count, a: lit, b: lit, merit: 0 });
      }
    }
    this.budget.spend(500 + divisors.length + work + pieces.length * (10 + busy.length));
    return { pieces, binate };
  }

  private overlap(a: number, b: number, bits: Int32Array): number {
    const { simulation } = this;
    let count = 0;
    for (let word = 0; word < bits.length; word++)
      if (bits[word] !== 0) count += popCount(simulation.word(a, word) & simulation.word(b, word) & bits[word]);
    return count;
  }

  private misses(a: number, b: number, bits: Int32Array): boolean {
    const { simulation } = this;
    for (let word = 0; word < bits.length; word++)
      if ((simulation.word(a, word) & simulation.word(b, word) & bits[word]) !== 0) return false;
    return true;
  }

  private cover(first: Piece, second: Piece, bits: Int32Array): boolean {
    for (let word = 0; word < bits.length; word++)
      if ((bits[word] & ~this.wordOf(first, word) & ~this.wordOf(second, word)) !== 0) return false;
    return true;
  }

  /** The unate ANDs of two binate divisors, among those that tell the sides apart best. */
  private pairsOf(binate: readonly number[], sides: Sides): Piece[] {
    const { prices, gatePrice } = this;
    const { values, stride } = this.simulation;
    const scores = new Float64Array(binate.length);
    sides.forEach((bits, side) => {
      const words = thinned(busyWords(bits));
      const weight = (2 * side - 1) / words.reduce((sum, word) => sum + popCount(bits[word]), 0);
      for (let i = 0; i < binate.length; i++) {
        let count = 0;
        for (let at = 0; at < words.length; at++)
          count += popCount(values[stride * binate[i] + words[at]] & bits[words[at]]);
        scores[i] += weight * count;
      }
    });
    const best = new Best<number>(MAX_BINATE);
    for (let i = 0; i < binate.length; i++)
      best.offer(binate[i], (Math.abs(scores[i]) + 0.1 * this.random.share()) / (prices[binate[i]] + 3 * gatePrice));
    const lits = best.items.flatMap((node) => [2 * node, 2 * node + 1]);
    const pieces: Piece[] = [];
    for (let i = 0; i < lits.length; i++) {
      for (let j = (i | 1) + 1; j < lits.length; j++) {
        const a = lits[i];
        const b = lits[j];
        const side: number = this.misses(a, b, sides[0]) ? 1 : this.misses(a, b, sides[1]) ? 0 : -1;
        const count = side < 0 ? 0 : this.overlap(a, b, sides[side]);
        const price = prices[a >> 1] + prices[b >> 1] + gatePrice;
        if (count > 0) pieces.push({ formula: gateOf(a, b), price, side, count, a, b, merit: 0 });
      }
    }
    this.budget.spend(4 * binate.length + 2 * lits.length ** 2);
    return pieces;
  }

  private findPairs(
    pieces: readonly Piece[],
    sides: Sides,
    counts: readonly number[],
    offer: (formula: Formula, price: number) => void,
  ): void {
    for (let i = 0; i < pieces.length; i++) {
      const first = pieces[i];
      const bits = sides[first.side];
      for (let j = i + 1; j < pieces.length; j++) {
        const second = pieces[j];
        if (second.side !== first.side || first.count + second.count < counts[first.side]) continue;
        if (this.cover(first, second, bits))
          offer(joined(first, second.formula), first.price + second.price + this.gatePrice);
      }
    }
    this.budget.spend(pieces.length ** 2);
  }

  /** Two divisors make the function if their values on the patterns that matter differ by it. A hash finds them. */
  private findXor([off, on]: Sides, limit: number, offer: (formula: Formula, price: number) => void): void {
    const { divisors, prices, simulation, table } = this;
    const { values, stride } = simulation;
    const care = on.map((bits, word) => bits | off[word]);
    const busy = busyWords(care);
    const sampled = thinned(busy);
    const first = busy[0];
    const firstCareBit = care[first] & -care[first];
    const mask = (table.length >> 1) - 1;
    // The hash is linear, so that of the XOR of two divisors follows from theirs.
    const hashOf = (words: Int32Array, at: number): number => {
      const flip = (words[at + first] & firstCareBit) === 0 ? 0 : -1;
      let hash = 0;
      for (let i = 0; i < sampled.length; i++)
        hash = ((hash << 7) | (hash >>> 25)) ^ ((words[at + sampled[i]] ^ flip) & care[sampled[i]]);
      return hash;
    };
    const slotOf = (hash: number): number => {
      let slot = mix(hash, 0) & mask;
      while (table[2 * slot] !== 0 && table[2 * slot + 1] !== hash) slot = (slot + 1) & mask;
      return 2 * slot;
    };
    const goal = hashOf(on, 0);
    table.fill(0);
    for (let i = 0; i < divisors.length; i++) {
      const node = divisors[i];
      if (prices[node] + this.xorPrice >= limit) continue;
      const hash = hashOf(values, stride * node);
      const other = table[slotOf(hash ^ goal)];
      if (other !== 0) {
        const complement = Number(
          ((values[stride * node + first] ^ values[stride * other + first] ^ on[first]) & firstCareBit) !== 0,
        );
        let at = 0;
        for (; at < busy.length; at++) {
          const word = busy[at];
          if (
            ((values[stride * node + word] ^ values[stride * other + word] ^ on[word] ^ -complement) & care[word]) !==
            0
          )
            break;
        }
        if (at === busy.length)
          offer(gateOf(2 * node + complement, 2 * other, 1), prices[node] + prices[other] + this.xorPrice);
      }
      const slot = slotOf(hash);
      if (table[slot] !== 0 && prices[table[slot]] <= prices[node]) continue;
      table[slot] = node;
      table[slot + 1] = hash;
    }
    this.budget.spend(3 * divisors.length);
  }
}

function busyWords(bits: Int32Array): number[] {
  const words: number[] = [];
  for (let word = 0; word < bits.length; word++) if (bits[word] !== 0) words.push(word);
  return words;
}

function thinned(words: readonly number[]): number[] {
  const step = Math.ceil(words.length / SAMPLED_WORDS);
  return words.filter((_, i) => i % step === 0);
}

/** The function that has the value of the piece's side where the piece or `rest` is 1. */
function joined(piece: Piece, rest: Formula): Formula {
  return negatedIf(gateOf(negatedIf(piece.formula, 1), negatedIf(rest, 1)), piece.side);
}
