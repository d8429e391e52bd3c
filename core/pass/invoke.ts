/** Gives one pass its context, runs it, and sees to it that what it leaves behind keeps the rules. */
import { LEVEL_MODES, type LevelMode } from '../analysis/levels.js';
import type { Editor } from '../ir/editor.js';
import type { Network } from '../ir/network.js';
import { verifyNetwork } from '../ir/verify.js';
import type { Pass, PassContext, Surroundings } from './definition.js';
import { type StepCall, stepKey } from './journal.js';
import { KernelContext, type Reporter } from './kernel.js';
import type { KernelRunner } from './kernel-runner.js';
import { runSweep } from './sweep/describe.js';
import type { Workspace } from './workspace.js';

/** What the pass manager provides for one call. */
export interface Invocation extends Pick<PassContext, 'seed' | 'statistics' | 'warn' | 'branches' | 'forkWith'> {
  readonly workspace: Workspace;
  readonly kernels: KernelRunner;
  readonly reporter: Reporter;
  readonly surroundings: Surroundings;
}

function boundaryOf({ inputs, outputs }: Network): string {
  return `${inputs.length}/${outputs.length}`;
}

export async function invoke(call: StepCall<Pass>, invocation: Invocation): Promise<void> {
  const { pass, options } = call;
  const { workspace, kernels, reporter, seed, statistics, warn, surroundings, branches, forkWith } = invocation;
  const mode: LevelMode = (LEVEL_MODES as readonly unknown[]).indexOf(options.levels);
  const dialect = pass.produces ?? workspace.dialect.name;
  let opened: { context: KernelContext; boundary: string } | undefined;
  const open = (): KernelContext => {
    if (opened !== undefined) return opened.context;
    const state = workspace.editable();
    if (pass.preserves !== undefined) state.analyses().preserve(pass.preserves);
    opened = { context: new KernelContext(state, mode, reporter), boundary: boundaryOf(state.network) };
    return opened.context;
  };
  const context: PassContext = {
    get network(): Network {
      return open().network;
    },
    get editor(): Editor {
      return open().editor;
    },
    seed,
    statistics,
    get: (analysis) => open().get(analysis),
    sweep: (sweep) => runSweep(open(), sweep),
    sweepWith(cost, filter) {
      Object.assign(open(), { cost, filter });
      context.sweepKernel = async (kernel, ...args): Promise<void> => kernel(open(), ...args);
    },
    progress: (share) => reporter.progress(share),
    kernel: (kernel, ...args) => workspace.runKernel(kernel, args, mode, reporter),
    sweepKernel: (kernel, ...args) => kernels.sweep(workspace, stepKey(call), kernel, args, mode, reporter),
    teamKernel: (kernel, ...args) => kernels.team(workspace, kernel, args, mode, reporter),
    kernelOn: kernels.onOthers(mode, reporter),
    depth: () => workspace.depth(),
    branches,
    fork: () => forkWith({}),
    forkWith,
    warn,
    boundary: surroundings.boundary,
    useDontCares: () => surroundings.useDontCares(),
    surroundings,
  };
  const result = (await pass.run(context, options)) ?? undefined;
  if (result !== undefined || opened !== undefined) {
    const network = result ?? open().network;
    if (typeof network.isGate !== 'function') throw new TypeError('it must return a network or nothing');
    open();
    if (boundaryOf(network) !== opened?.boundary) throw new RangeError('it changed the number of inputs or outputs');
    // Kernels and writers rely on the rules of the IR, so what other code leaves behind is always verified.
    verifyNetwork(network);
    workspace.edited(result);
  }
  if (workspace.dialect.name !== dialect) throw new TypeError(`it must leave a network in the ${dialect} dialect`);
}
