import { LevelMode } from '../analysis/levels.js';
import { outputDigests } from '../analysis/simulator.js';
import type { Delays } from '../ir/delays.js';
import type { Interface } from '../ir/design.js';
import type { Network } from '../ir/network.js';
import { withOpenBoxes } from '../ir/through-boxes.js';
import { copyFew } from '../support/arrays.js';
import { WrongResult } from '../support/errors.js';
import { type KernelContext, SILENT } from './kernel.js';
import type { Workspace } from './workspace.js';

const BLOCKS = 2;

export function openDigestsKernel(context: KernelContext, delays: Delays, seed: number, digests: Int32Array): void {
  copyFew(outputDigests(withOpenBoxes(context.network, delays), seed, BLOCKS), 0, digests, 0, digests.length);
}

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
  /** The boxes, once a pass has used their logic. */
  openBoxes: Delays | undefined = undefined;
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

  /** From now on the guard compares with the logic of the white boxes in place. */
  useBoxLogic(delays: Delays | undefined): void {
    if (this.openBoxes !== undefined || delays === undefined || delays.logic.length === 0) return;
    this.check();
    this.openBoxes = delays;
    this.expected = this.digests();
  }

  /** Returns a function that restores the present don't-cares and expected digests. */
  checkpoint(): () => void {
    const { externalDontCares, openBoxes, expected } = this;
    return () => void Object.assign(this, { externalDontCares, openBoxes, expected });
  }

  check(): void {
    const digests = this.digests();
    if (Buffer.from(digests.buffer).equals(Buffer.from(this.expected.buffer))) return;
    const wrong = this.expected.findIndex((word, i) => word !== digests[i]);
    throw new WrongResult(`${describeOutput(this.boundary, wrong)} differs from the input's under simulation`);
  }

  private digests(): Int32Array {
    const { workspace, seed, externalDontCares, openBoxes } = this;
    if (externalDontCares !== undefined) return outputDigests(workspace.network, seed, BLOCKS, externalDontCares);
    if (openBoxes === undefined) return workspace.digests(seed, BLOCKS);
    const digests = new Int32Array(this.expected.length);
    workspace.runKernel(openDigestsKernel, [openBoxes, seed, digests], LevelMode.Bounded, SILENT);
    return digests;
  }
}
