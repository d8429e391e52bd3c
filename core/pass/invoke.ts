/** Gives one pass its context, runs it, and sees to it that what it leaves behind keeps the rules. */
import { LEVEL_MODES, type LevelMode } from '../analysis/levels.js';
import type { Editor } from '../ir/editor.js';
import type { Network } from '../ir/network.js';
import { verifyNetwork } from '../ir/verify.js';
import type { ForkSettings, Pass, PassContext, Surroundings } from './definition.js';
import type { OpenFork } from './fork.js';
import { type StepCall, stepKey } from './journal.js';
import { type Kernel, type KernelArguments, KernelContext, type Reporter } from './kernel.js';
import type { KernelRunner } from './kernel-runner.js';
import { runOnSnapshots } from './snapshots.js';
import type { NetworkState } from './state.js';
import { runSweep } from './sweep/describe.js';
import type { Workspace } from './workspace.js';

/** What the pass manager provides for one call. */
export interface Invocation extends Pick<
  PassContext,
  'seed' | 'statistics' | 'warn' | 'branches' | 'namedNets' | 'kernelOnEach'
> {
  readonly forkWith: (settings: ForkSettings) => OpenFork;
  readonly workspace: Workspace;
  readonly kernels: KernelRunner;
  readonly reporter: Reporter;
  readonly surroundings: Surroundings;
}

/** The network as a pass has it outside the engine. */
interface Opened {
  readonly state: NetworkState;
  readonly context: KernelContext;
  /** The editor's version when the workspace last knew of all edits. */
  version: number;
}

/** Two kernels may have one name, or none. */
const kernelNumbers = new WeakMap<Kernel, number>();
let numberedKernels = 0;

/** Unlike JSON, it tells the infinities and NaN apart. */
function spelled(value: unknown): string {
  if (typeof value !== 'object' || value === null)
    return typeof value === 'string' ? JSON.stringify(value) : String(value);
  return `[${Object.values(value).map(spelled).join()}]`;
}

/** Equal for sweeps that do the same. One pass may run several. */
function sweepKey(call: StepCall, kernel: Kernel, args: KernelArguments): string {
  if (!kernelNumbers.has(kernel)) kernelNumbers.set(kernel, numberedKernels++);
  return `${stepKey(call)}${kernelNumbers.get(kernel)}${spelled(args)}`;
}

function versionOf({ cache }: NetworkState): number {
  return cache?.editor.version ?? 0;
}

export async function invoke(call: StepCall<Pass>, invocation: Invocation): Promise<void> {
  const { pass, options } = call;
  const { workspace, kernels, reporter, seed, statistics, warn, surroundings, branches, forkWith } = invocation;
  const mode: LevelMode = (LEVEL_MODES as readonly unknown[]).indexOf(options.levels);
  const dialect = pass.produces ?? workspace.dialect.name;
  const ports = workspace.ports.join();
  const expectPorts = (now: readonly number[]): void => {
    if (now.join() !== ports) throw new RangeError('it changed the number of inputs or outputs');
  };
  /** A kernel may replace the network, so a pass that calls kernels may open several. */
  const opened: Opened[] = [];
  const current = (): Opened | undefined => opened.find(({ state }) => workspace.holds(state));
  const edited = (): Opened | undefined => {
    const own = current();
    return own !== undefined && versionOf(own.state) !== own.version ? own : undefined;
  };
  const open = (): KernelContext => {
    const found = current();
    if (found !== undefined) return found.context;
    const state = workspace.editable();
    if (pass.preserves !== undefined) state.analyses().preserve(pass.preserves);
    const context = new KernelContext(state, mode, reporter);
    opened.push({ state, context, version: versionOf(state) });
    return context;
  };
  /** Kernels and writers rely on the rules of the IR, so what other code leaves behind is always verified. */
  const close = (result: Network | undefined): void => {
    const network = result ?? open().network;
    if (typeof network.isGate !== 'function') throw new TypeError('it must return a network or nothing');
    open();
    expectPorts([network.inputs.length, network.outputs.length]);
    verifyNetwork(network);
    workspace.edited(result);
  };
  /** Hands the pass's own edits over to a kernel. */
  const withEdits = <T>(runKernel: () => T): T => {
    const own = current();
    if (edited() !== undefined) close(undefined);
    const result = runKernel();
    if (own !== undefined) own.version = versionOf(own.state);
    return result;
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
    kernel: (kernel, ...args) => withEdits(() => workspace.runKernel(kernel, args, mode, reporter)),
    sweepKernel: (kernel, ...args) =>
      withEdits(() => {
        const step = { key: sweepKey(call, kernel, args), isSlow: pass.isSlow === true };
        return kernels.sweep(workspace, step, kernel, args, mode, reporter);
      }),
    teamKernel: (kernel, ...args) => withEdits(() => kernels.team(workspace, kernel, args, mode, reporter)),
    kernelOn: kernels.onOthers(mode, reporter),
    teamKernelOn: kernels.teamOnOthers(mode, reporter),
    kernelOnSnapshots: (kernel, ...args) =>
      withEdits(() => {
        const { dialects } = surroundings;
        const task = { workspace, fork: forkWith({ seed: 0 }), branches, dialects, produces: dialect, mode, reporter };
        return runOnSnapshots(task, kernel, args);
      }),
    kernelOnEach: invocation.kernelOnEach,
    // The engine's copy lacks the pass's own edits.
    depth: () => edited()?.state.depth() ?? workspace.depth(),
    branches,
    fork: () => forkWith({}),
    forkWith,
    warn,
    boundary: surroundings.boundary,
    namedNets: invocation.namedNets,
    useDontCares: () => surroundings.useDontCares(),
    surroundings,
  };
  const result = (await pass.run(context, options)) ?? undefined;
  if (opened.some(({ state, version }) => !workspace.holds(state) && versionOf(state) !== version))
    throw new Error('it used an editor from before a kernel; take context.editor anew after each kernel');
  if (result !== undefined || current() !== undefined) close(result);
  else expectPorts(workspace.ports);
  if (workspace.dialect.name !== dialect) throw new TypeError(`it must leave a network in the ${dialect} dialect`);
}
