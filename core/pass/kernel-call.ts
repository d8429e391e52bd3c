/** A call of a kernel as data, so that it can run on this thread or on another. */
import type { LevelMode } from '../analysis/levels.js';
import type { Dialect, Network } from '../ir/network.js';
import type { Kernel, KernelArguments, Reporter } from './kernel.js';

/** All that a kernel needs beside its network. */
export interface KernelCall {
  readonly dialect: Dialect;
  readonly kernel: Kernel<KernelArguments>;
  readonly args: KernelArguments;
  readonly mode: LevelMode;
  readonly seed: number;
}

/** The statistics that a kernel reported, by name. */
export type Counts = Readonly<Record<string, number>>;

export interface KernelResult {
  readonly network: Network;
  readonly counts: Counts;
}

/** Networks on which one kernel is to run, each with its own arguments. The kernel must keep their dialect. */
export interface KernelBatch<Arguments extends KernelArguments> {
  readonly kernel: Kernel<Arguments>;
  readonly items: readonly { readonly network: Network; readonly args: Arguments }[];
  /** With fewer gates than this beside those of the largest network, starting threads would take longer than the work. */
  readonly fewestGates: number;
  /** See `PassContext.progress`. Other threads cannot ask it, and go by the run's time limit. */
  readonly inTime: () => boolean;
}

export class CountingReporter implements Reporter {
  readonly counts: Record<string, number> = {};

  constructor(readonly progress: () => boolean = () => true) {}

  count(name: string, amount: number): void {
    this.counts[name] = (this.counts[name] ?? 0) + amount;
  }
}
