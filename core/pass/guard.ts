import type { Interface } from '../ir/design.js';
import type { Workspace } from './workspace.js';

const BLOCKS = 2;

export function describeOutput(boundary: Interface, index: number): string {
  const name = boundary.outputs.at(index);
  return `output ${name === undefined ? index : `'${name}'`}`;
}

/**
 * Compares the network with the input of the run under 256 random patterns. That catches most faults of a pass at
 * almost no cost, and is no proof.
 */
export class SimulationGuard {
  private readonly expected: Int32Array;
  /** Not the run's seed: passes may have decided by the patterns of that one. */
  private readonly seed: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly boundary: Interface,
    seed: number,
  ) {
    this.seed = ~seed;
    this.expected = workspace.digests(this.seed, BLOCKS);
  }

  check(): void {
    const digests = this.workspace.digests(this.seed, BLOCKS);
    if (Buffer.from(digests.buffer).equals(Buffer.from(this.expected.buffer))) return;
    const wrong = this.expected.findIndex((word, i) => word !== digests[i]);
    throw new Error(`${describeOutput(this.boundary, wrong)} differs from the input's under simulation`);
  }
}
