/**
 * One form for the gates of all hashed dialects, so that windows, candidates and libraries are written once. A gate is
 * two operands and a *kind*. A negative kind is an opcode. Any other makes the gate a majority, and is the literal of
 * its third operand.
 *
 *     a, b, AND      a, b, OR      a, b, XOR      a, b, c
 */

/** The kind of a two-input AND. */
export const AND = -1;
/** The kind of a two-input OR, which only a majority with the constant 1 has. */
export const OR = -2;
/** The kind of a two-input XOR. */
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
