/** What an engine can find out about a machine. A finding is only a claim until `Verdicts` has checked it. */

/** A run that makes a property fail in its last cycle. */
export interface Trace {
  readonly frames: number;
  /** 0 or 1 for each register. */
  readonly initial: Int32Array;
  /** 0 or 1 for each input, cycle after cycle. */
  readonly inputs: Int32Array;
}

/**
 * Facts that hold in the first `depth` cycles, and in any cycle after `depth` in which they and the constraint held.
 * With them the proved properties cannot fail. A checker does best to take them in their order.
 */
export interface Proof {
  readonly depth: number;
  /** The two fanins of each further gate. These are numbered after the machine's nodes. */
  readonly gates: Int32Array;
  /** Pairs of literals that are equal. */
  readonly facts: Int32Array;
}

export type Finding = {
  readonly properties: readonly number[];
  /** The step that found it. */
  readonly by?: string;
} & ({ readonly trace: Trace } | { readonly proof: Proof });

export function emptyProof(): Proof {
  return { depth: 1, gates: new Int32Array(0), facts: new Int32Array(0) };
}
