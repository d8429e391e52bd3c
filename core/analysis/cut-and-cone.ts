/** The most gates of a `CutAndCone`, and the most leaves. */
export const MAX_CONE_GATES = 48;
export const MAX_CONE_LEAVES = 32;

/** A cut of a hashed gate, with the gates above it. */
export class CutAndCone {
  /** The leaves of the cut. */
  readonly leaves = new Int32Array(MAX_CONE_LEAVES + 2);
  /** The number of leaves. */
  leafCount = 0;
  /**
   * The root first, and then each gate after one of its fanouts.
   * @internal
   */
  readonly gates = new Int32Array(MAX_CONE_GATES + 1);
  /** The number of gates above the leaves, with the root. */
  gateCount = 0;

  /** One of the gates above the leaves. The root is number 0. */
  gate(index: number): number {
    return this.gates[index];
  }
}
