/** See `PassContext.kernelOnSnapshots`. */
import type { LevelMode } from '../analysis/levels.js';
import { imageOf } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import { bundleArrays } from '../support/array-bundle.js';
import type { Fork } from './definition.js';
import type { KernelCall } from './kernel-call.js';
import type { KernelRunner } from './kernel-runner.js';
import type { Kernel, KernelArguments, Reporter } from './kernel.js';
import { findLowerings } from './lowering.js';
import { stackKernel } from './stack.js';
import type { Workspace } from './workspace.js';

/** A fork with what its manager works on. */
export interface OpenFork extends Fork {
  readonly workspace: Workspace;
  readonly kernels: KernelRunner;
}

export interface SnapshotTask {
  readonly workspace: Workspace;
  readonly fork: OpenFork;
  readonly branches: number;
  readonly dialects: readonly Dialect[];
  /** The name of the dialect of the kernel's result. */
  readonly produces: string;
  readonly mode: LevelMode;
  readonly reporter: Reporter;
}

function lowered(network: Network, to: Dialect, dialects: readonly Dialect[]): Network {
  const steps = findLowerings(new Map(dialects.map((each) => [each.name, each])), network.dialect.name, to.name);
  if (steps === undefined) throw new TypeError(`the ${network.dialect.name} dialect has no lowering to ${to.name}`);
  return steps.reduce((source, { run }) => run(source), network);
}

export async function runOnSnapshots(task: SnapshotTask, kernel: Kernel, args: KernelArguments): Promise<void> {
  const { workspace, fork, branches, dialects, mode, reporter } = task;
  const { dialect } = workspace;
  if (dialect.arity === 0) throw new TypeError(`snapshots need hashed gates, not the ${dialect.name} dialect`);
  const stackOf = (images: readonly Int32Array[]): KernelCall =>
    workspace.callOf(stackKernel, [bundleArrays(images)], mode);
  const wholes = [imageOf(fork.workspace.network)];
  const parts = fork.kernels.partsFor(fork.workspace, stackOf([]), true);
  const byPart = parts === undefined ? [] : [await parts.images()];
  const bordersHold = (): boolean => parts !== undefined && fork.workspace.parts === parts;
  for (let branch = 0; branch < branches && reporter.progress(branch / (branches + 1)); branch++) {
    wholes.unshift(imageOf(lowered(await fork.run(branch), dialect, dialects)));
    if (parts !== undefined && bordersHold()) byPart.unshift(await parts.images());
  }

  const last: Reporter = {
    progress: (share) => reporter.progress((branches + share) / (branches + 1)),
    count: (name, amount) => reporter.count(name, amount),
  };
  const call = workspace.callOf(kernel, [wholes.length, ...args], mode);
  if (parts === undefined || !bordersHold() || !fork.kernels.suits(parts, call)) {
    for (const each of [stackOf(wholes), call]) workspace.runKernel(each.kernel, each.args, mode, last);
    return;
  }
  await parts.run((index) => stackOf(byPart.map((images) => images[index])), last);
  for (const [name, amount] of Object.entries(await parts.run(() => call, last))) reporter.count(name, amount);
  parts.isEdited = true;
  fork.workspace.unite(dialects.find(({ name }) => name === task.produces));
  workspace.reset(fork.workspace.network);
}
