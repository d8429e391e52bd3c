/** A floating-point number. In compiled code a plain `number` is a 32-bit integer. */
export type Real = number;

/** `Math.max` and `Math.min` without a branch, for hot loops. Where neither is greater, as with NaN, they give `a`. */
export function greater(a: Real, b: Real): Real {
  return a < b ? b : a;
}

export function lesser(a: Real, b: Real): Real {
  return b < a ? b : a;
}

/** The number of ones in a word. */
export function popCount(word: number): number {
  let sums = word - ((word >>> 1) & 0x55555555);
  sums = (sums & 0x33333333) + ((sums >>> 2) & 0x33333333);
  return Math.imul((sums + (sums >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The position of the lowest set bit of a word that is not zero. */
export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** The smallest power of two that is at least `count`, and at least 2. */
export function powerOfTwoAbove(count: number): number {
  return 2 << (31 - Math.clz32(Math.max(count, 2) - 1));
}

/** Folds `word` into a running hash. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** 32 pseudo-random bits, addressed by position, so that no result depends on the order of the draws. */
export function randomWord(seed: number, row: number, column: number): number {
  return mix(mix(mix(mix(0x2545f491, seed), row), column), 0x6c8e9cf5);
}
