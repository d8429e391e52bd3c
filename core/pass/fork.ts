import { LevelMode } from '../analysis/levels.js';
import { cloneNetwork } from '../ir/image.js';
import type { Network } from '../ir/network.js';
import type { Fork } from './definition.js';
import { SILENT } from './kernel.js';
import type { KernelRunner } from './kernel-runner.js';
import type { Workspace } from './workspace.js';

/** A fork with what its own pass manager works on. */
export class OpenFork implements Fork {
  constructor(
    private readonly manager: { readonly workspace: Workspace; readonly kernels: KernelRunner },
    private readonly start: Network,
    private readonly branches: readonly (() => Promise<void>)[],
  ) {}

  get workspace(): Workspace {
    return this.manager.workspace;
  }

  get kernels(): KernelRunner {
    return this.manager.kernels;
  }

  readonly kernel: Fork['kernel'] = (kernel, ...args) =>
    this.workspace.runKernel(kernel, args, LevelMode.Bounded, SILENT);

  async advance(branch: number): Promise<void> {
    if (!(branch in this.branches)) throw new RangeError(`it holds no list of steps with the index ${branch}`);
    await this.branches[branch]();
  }

  readonly run = async (branch = 0): Promise<Network> => {
    await this.advance(branch);
    // The step may edit its snapshots, whereas `start` may be the caller's own, and resident parts keep their union.
    const snapshot = this.workspace.snapshot();
    return snapshot === this.start || this.workspace.parts !== undefined ? cloneNetwork(snapshot) : snapshot;
  };
}
