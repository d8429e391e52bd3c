/**
 * One description of the gates of all hashed dialects, so that windows, drafts and libraries are written once. A gate is
 * two operands and a *third*. For a majority that is one more literal; otherwise it says what is done with the two.
 */

export const AND = -1;
export const OR = -2;
export const XOR = -3;

/** The value of a gate over literals whose node n has its word at `stride * n + offset`. */
export function gateWord(
  words: Int32Array,
  stride: number,
  offset: number,
  a: number,
  b: number,
  kind: number,
): number {
  const x = words[(a >> 1) * stride + offset] ^ -(a & 1);
  const y = words[(b >> 1) * stride + offset] ^ -(b & 1);
  if (kind < 0) return kind === AND ? x & y : kind === XOR ? x ^ y : x | y;
  return (x & y) | ((x | y) & (words[(kind >> 1) * stride + offset] ^ -(kind & 1)));
}
