/** The index of a node. Plain integers convert to it; literals do not. */
export type NodeId = number & { readonly brand?: 'node' };

/** An edge: 2 * node + complement. */
export type Lit = number & { readonly brand: 'literal' };

/** The constant 0, which is node 0 of every network. */
export const FALSE = 0 as Lit;
/** The constant 1. */
export const TRUE = 1 as Lit;
/** Stands for no literal at all. */
export const NO_LIT = -1 as Lit;

/** The literal of a node, complemented if `complement` is 1. */
export function literal(node: NodeId, complement = 0): Lit {
  return ((node << 1) | complement) as Lit;
}

/** The node of a literal. */
export function nodeOf(lit: Lit): NodeId {
  return lit >> 1;
}

/** 1 for a complemented literal, else 0. */
export function phaseOf(lit: Lit): number {
  return lit & 1;
}

/** The complement of a literal. */
export function not(lit: Lit): Lit {
  return (lit ^ 1) as Lit;
}

/** Complements `lit` if `complement` is 1. */
export function notIf(lit: Lit, complement: number): Lit {
  return (lit ^ complement) as Lit;
}

/** Whether an operand is constant, or both are on one node. A gate over them is a constant or a wire. */
export function isTrivial(a: Lit, b: Lit): boolean {
  return a < 2 || b < 2 || (a ^ b) < 2;
}
