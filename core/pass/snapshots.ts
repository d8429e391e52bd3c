/** See `PassContext.kernelOnSnapshots`. */
import type { LevelMode } from '../analysis/levels.js';
import { imageOf } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import { bundleArrays } from '../support/array-bundle.js';
import type { OpenFork } from './fork.js';
import type { KernelCall } from './kernel-call.js';
import type { Kernel, KernelArguments, Reporter } from './kernel.js';
import { findLowerings } from './lowering.js';
import { stackKernel } from './stack.js';
import type { Workspace } from './workspace.js';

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
  /** The last one first. While the borders hold, the snapshots after the first are kept only part by part. */
  const wholes = [imageOf(fork.workspace.network)];
  const byPart: Int32Array[][] = [];
  const parts = fork.kernels.partsFor(fork.workspace, stackOf([]), 'snapshots');
  const bordersHold = (): boolean => parts !== undefined && fork.workspace.parts === parts;
  if (parts !== undefined) {
    byPart.push(await parts.images());
    parts.beforeEnd = (): void => {
      wholes.unshift(...byPart.slice(0, -1).map((images) => imageOf(parts.unionOf(images))));
    };
  }
  for (let branch = 0; branch < branches && reporter.progress(branch / (branches + 1)); branch++) {
    await fork.advance(branch);
    if (parts !== undefined && bordersHold()) byPart.unshift(await parts.images());
    else wholes.unshift(imageOf(lowered(fork.workspace.snapshot(), dialect, dialects)));
  }

  const last: Reporter = {
    progress: (share) => reporter.progress((branches + share) / (branches + 1)),
    count: (name, amount) => reporter.count(name, amount),
  };
  const callOn = (snapshots: number): KernelCall => workspace.callOf(kernel, [snapshots, ...args], mode);
  const call = callOn(byPart.length);
  if (parts === undefined || !bordersHold() || !fork.kernels.suits(parts, call)) {
    if (bordersHold()) fork.workspace.unite();
    for (const each of [stackOf(wholes), callOn(wholes.length)])
      workspace.runKernel(each.kernel, each.args, mode, last);
    return;
  }
  parts.beforeEnd = undefined;
  await parts.run((index) => stackOf(byPart.map((images) => images[index])), last);
  for (const [name, amount] of Object.entries(await parts.run(() => call, last))) reporter.count(name, amount);
  parts.isEdited = true;
  fork.workspace.unite(dialects.find(({ name }) => name === task.produces));
  workspace.reset(fork.workspace.network);
}
