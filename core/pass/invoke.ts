/** Gives one pass its context, runs it, and sees to it that what it leaves behind keeps the rules. */
import { LEVEL_MODES, type LevelMode } from '../analysis/levels.js';
import type { Editor } from '../ir/editor.js';
import type { Network } from '../ir/network.js';
import { verifyNetwork } from '../ir/verify.js';
import type { Pass, PassContext, Surroundings } from './definition.js';
import { KernelContext, type Reporter } from './kernel.js';
import type { KernelRunner } from './kernel-runner.js';
import type { OptionValues } from './options.js';
import { runSweep } from './sweep/describe.js';
import type { Workspace } from './workspace.js';

/** A pass with all its options settled. */
export interface PassCall {
  readonly pass: Pass;
  readonly options: OptionValues;
  readonly text: string;
  readonly inserted: boolean;
  /** See `Surroundings.recurring`. */
  readonly recurring?: number;
}

/** Equal for calls that do the same. */
export function stepKey({ pass, options }: PassCall): string {
  return JSON.stringify([pass.name, options]);
}

export interface Setting extends Pick<PassContext, 'seed' | 'statistics' | 'warn'> {
  readonly workspace: Workspace;
  readonly kernels: KernelRunner;
  readonly reporter: Reporter;
  readonly surroundings: Surroundings;
}

function boundaryOf({ inputs, outputs }: Network): string {
  return `${inputs.length}/${outputs.length}`;
}

export async function invoke(call: PassCall, setting: Setting): Promise<void> {
  const { pass, options } = call;
  const { workspace, kernels, reporter, seed, statistics, warn, surroundings } = setting;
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
    warn,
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

/** Tells of each gate that `work` has the editor replace. The editor has no such event, which every sweep would pay for. */
export async function watchingReplacements(
  editor: Editor,
  hear: (number: number) => void,
  work: () => Promise<void>,
): Promise<void> {
  const replace = editor.replace.bind(editor);
  let count = 0;
  editor.replace = (gate, replacement): void => {
    replace(gate, replacement);
    hear(++count);
  };
  try {
    await work();
  } finally {
    Reflect.deleteProperty(editor, 'replace');
  }
}
