/** A call of a kernel as data, so that it can run on this thread or on another. */
import type { LevelMode } from '../analysis/levels.js';
import type { Value } from '../engine/marshal.js';
import type { Dialect, Network } from '../ir/network.js';
import { type Kernel, type KernelArguments, KernelContext, type Reporter } from './kernel.js';
import type { NetworkState } from './state.js';

/** All that a kernel needs beside its network. */
export interface KernelCall {
  readonly dialect: Dialect;
  readonly kernel: Kernel<KernelArguments>;
  readonly args: KernelArguments;
  readonly mode: LevelMode;
  readonly seed: number;
}

/** A call in the terms of a compiled module, which are all that a thread needs: names of exports, and flat arguments. */
export interface CompiledCall extends Pick<KernelCall, 'mode' | 'seed'> {
  readonly dialect: string;
  readonly kernel: string;
  readonly values: readonly Value[];
}

/** A copy of some arguments, in which `replace` stands for each array. */
function copyOf(value: unknown, replace: (array: Int32Array | Float64Array) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Int32Array || value instanceof Float64Array) return replace(value);
  if (Array.isArray(value)) return value.map((item) => copyOf(item, replace));
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key], replace);
  return copy;
}

/** The call with copies of its arrays. An array that it has twice stays one. */
export function withOwnArrays(call: KernelCall): KernelCall {
  const copies = new Map<unknown, unknown>();
  const args = copyOf(call.args, (array) => copies.get(array) ?? copies.set(array, array.slice()).get(array));
  return { ...call, args: args as KernelArguments };
}

/** Returns the network that the kernel has built, if any. As in the engine, it shares the caller's arrays but not the records. */
export function runAsJavaScript(call: KernelCall, state: NetworkState, reporter: Reporter): Network | undefined {
  const context = new KernelContext(state, call.mode, reporter);
  call.kernel(context, ...(copyOf(call.args, (array) => array) as KernelArguments));
  return context.result;
}

/** The statistics that a kernel reported, by name. */
export type Counts = Readonly<Record<string, number>>;

/** What a kernel has made of one network of a batch. */
export interface KernelResult {
  readonly network: Network;
  /** They are not added to the statistics of the step. */
  readonly counts: Counts;
}

/** Networks on which one kernel is to run, each with its own arguments. The kernel must keep their dialect. */
export interface KernelBatch<Arguments extends KernelArguments> {
  readonly kernel: Kernel<Arguments>;
  readonly items: readonly { readonly network: Network; readonly args: Arguments }[];
  /**
   * With fewer gates than this beside those of the largest network, starting threads would take longer than the work. The
   * default suits a kernel that is as quick as a sweep.
   */
  readonly fewestGates?: number;
  /**
   * See `PassContext.progress`. Other threads cannot ask it, and go by the run's time limit.
   * @internal
   */
  readonly inTime?: () => boolean;
}

export class CountingReporter implements Reporter {
  readonly counts: Record<string, number> = {};

  constructor(readonly progress: Reporter['progress'] = () => true) {}

  count(name: string, amount: number): void {
    this.counts[name] = (this.counts[name] ?? 0) + amount;
  }
}
