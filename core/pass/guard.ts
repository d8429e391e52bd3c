import { outputDigests } from '../analysis/simulator.js';
import type { Interface } from '../ir/design.js';
import type { Network } from '../ir/network.js';
import { WrongResult } from '../support/errors.js';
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
  /** The external don't-cares, once a pass has used them. */
  externalDontCares: Network | undefined = undefined;
  private expected: Int32Array;
  /** The input network, kept only if the design has external don't-cares. */
  private readonly input: Network | undefined;
  /** Not the run's seed: passes may have decided by the patterns of that one. */
  private readonly seed: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly boundary: Interface,
    seed: number,
  ) {
    this.seed = ~seed;
    this.input = boundary.dontCares && workspace.network;
    this.expected = workspace.digests(this.seed, BLOCKS);
  }

  /** From now on the guard compares only where the outputs matter. Returns `externalDontCares`. */
  useDontCares(): Network | undefined {
    this.externalDontCares = this.boundary.dontCares;
    if (this.input !== undefined) this.expected = outputDigests(this.input, this.seed, BLOCKS, this.externalDontCares);
    return this.externalDontCares;
  }

  /** Returns a function that restores the present don't-cares and expected digests. */
  checkpoint(): () => void {
    const { externalDontCares, expected } = this;
    return () => void Object.assign(this, { externalDontCares, expected });
  }

  check(): void {
    const { workspace, seed, externalDontCares } = this;
    const digests = externalDontCares
      ? outputDigests(workspace.network, seed, BLOCKS, externalDontCares)
      : workspace.digests(seed, BLOCKS);
    if (Buffer.from(digests.buffer).equals(Buffer.from(this.expected.buffer))) return;
    const wrong = this.expected.findIndex((word, i) => word !== digests[i]);
    throw new WrongResult(`${describeOutput(this.boundary, wrong)} differs from the input's under simulation`);
  }
}
