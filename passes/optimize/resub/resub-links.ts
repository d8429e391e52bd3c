/** Resubstitution with XORs and majorities. A link of either kind may be followed by links of any kind. */
import { XOR } from '../../../toolbox/index.js';
import { BRANCHES, MAJORITY, NONE, ResubSearch } from './resub-search.js';

/** How many divisors, the nearest first, are tried in the top gate of a chain of one, and in any other gate. */
const TOP_DIVISORS = 48;
const INNER_DIVISORS = 16;

abstract class LinkSearch extends ResubSearch {
  /** Goes on from `link` with `gates` more gates. With none, it looks for a literal. */
  protected follow(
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
    if (cost + gates * this.leastPrice > this.bestCost || level > this.maxLevel) return;
    if (gates > 0) {
      this.decompose(on0, on1, off0, off1, link, gates, cost, level, start);
      return;
    }
    const { samples } = this;
    const care0 = on0 | off0;
    const care1 = on1 | off1;
    for (let d = 0; d < this.count; d++) {
      const wrong0 = (samples[2 * d] ^ on0) & care0;
      if (wrong0 !== 0 && wrong0 !== care0) continue;
      const wrong1 = (samples[2 * d + 1] ^ on1) & care1;
      const isSame = (wrong0 | wrong1) === 0;
      if (!isSame && (wrong0 !== care0 || wrong1 !== care1)) continue;
      this.current.set(link, 2 * d + (isSame ? 0 : 1), NONE, 0);
      this.record(link + 1, cost + this.weights[d], Math.max(level, this.levels[d] + link));
    }
  }

  protected divisorLimit(link: number, gates: number): number {
    return Math.min(this.count, link + gates === 1 ? TOP_DIVISORS : INNER_DIVISORS);
  }
}

/** Under an XOR with a divisor, the rest of the chain has on-set and off-set exchanged where the divisor is 1. */
export class XorSearch extends LinkSearch {
  constructor(
    price: number,
    private readonly xorPrice: number,
  ) {
    super(price);
    this.leastPrice = Math.min(price, xorPrice);
  }

  protected override decompose(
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
    super.decompose(on0, on1, off0, off1, link, gates, cost, level, start);
    const { samples } = this;
    for (let d = 0, end = this.divisorLimit(link, gates); d < end; d++) {
      const flip0 = samples[2 * d] & (on0 | off0);
      const flip1 = samples[2 * d + 1] & (on1 | off1);
      const total = cost + this.xorPrice + this.weights[d];
      const reached = Math.max(level, this.levels[d] + link + 1);
      this.current.set(link, 2 * d, NONE, 0, XOR);
      this.follow(on0 ^ flip0, on1 ^ flip1, off0 ^ flip0, off1 ^ flip1, link + 1, gates - 1, total, reached, start);
    }
  }
}

/** Two literals that are never wrong together can be operands of a majority. The third decides where they differ. */
export class MajoritySearch extends LinkSearch {
  protected override decompose(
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
    super.decompose(on0, on1, off0, off1, link, gates, cost, level, start);
    const { samples, weights, levels } = this;
    const care0 = on0 | off0;
    const care1 = on1 | off1;
    let tries = gates === 1 ? 8 * BRANCHES : BRANCHES;
    for (let a = 0, end = 2 * this.divisorLimit(link, gates); a < end; a++) {
      const a0 = (samples[a & ~1] ^ -(a & 1) ^ on0) & care0;
      const a1 = (samples[a | 1] ^ -(a & 1) ^ on1) & care1;
      for (let b = (a | 1) + 1; b < end; b++) {
        const b0 = (samples[b & ~1] ^ -(b & 1) ^ on0) & care0;
        if ((a0 & b0) !== 0) continue;
        const b1 = (samples[b | 1] ^ -(b & 1) ^ on1) & care1;
        const open0 = a0 | b0;
        const open1 = a1 | b1;
        const total = cost + this.price + weights[a >> 1] + weights[b >> 1];
        if ((a1 & b1) !== 0 || (open0 === care0 && open1 === care1) || total > this.bestCost) continue;
        const reached = Math.max(level, Math.max(levels[a >> 1], levels[b >> 1]) + link + 1);
        this.current.set(link, a, b, 0, MAJORITY);
        this.follow(on0 & open0, on1 & open1, off0 & open0, off1 & open1, link + 1, gates - 1, total, reached, start);
        if (--tries === 0) return;
      }
    }
  }
}
