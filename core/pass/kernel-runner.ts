import type { AnalysisLedger } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import { Engine, type EngineBuild } from '../engine/engine.js';
import type { Link } from '../engine/link.js';
import type { PassContext } from './definition.js';
import { CountingReporter, type KernelBatch, type KernelCall, type KernelResult } from './kernel-call.js';
import { type Kernel, type KernelArguments, type Reporter, SILENT } from './kernel.js';
import { FEWEST_PARTS, PART_GATES, sweepInParts } from './parts/in-parts.js';
import { sweepPart, type SweptPart } from './parts/sweep-part.js';
import { Threads } from './threads.js';
import { Workspace } from './workspace.js';

export interface KernelSettings {
  readonly seed: number;
  /** Without an engine, kernels run as JavaScript, and on one thread. */
  readonly engine?: EngineBuild;
  readonly threads: number;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  /** The size of the parts in which large networks are swept. */
  readonly partGates?: number;
}

/** Each member of a team has tables for the whole network, so these bound the memory. */
const MAX_MEMBERS = 8;
const MAX_TEAM_GATES = 8_000_000;

/** The engines and threads of a run, and which of them a kernel gets. */
export class KernelRunner {
  /** The engine for the network at hand. */
  readonly engine: Engine | undefined;
  private spareEngine: Engine | undefined = undefined;
  private readonly threads: Threads | undefined;

  constructor(
    private readonly settings: KernelSettings,
    private readonly ledger: AnalysisLedger,
  ) {
    const { engine, seed, threads } = settings;
    this.engine = engine && new Engine(engine, seed, ledger);
    this.threads = engine && threads > 1 ? new Threads(threads, engine, ledger) : undefined;
  }

  async close(): Promise<void> {
    await this.threads?.close();
  }

  /** Runs kernels on networks other than the one at hand. */
  onOthers(mode: LevelMode, reporter: Reporter): PassContext['kernelOn'] {
    return (network, kernel, ...args) => {
      const scratch = new Workspace(network, this.spare(), this.settings.seed, this.ledger);
      scratch.runKernel(kernel, args, mode, reporter);
      return () => scratch.network;
    };
  }

  /**
   * Like `onOthers`, for kernels that only read, which may be given the network at hand too. Once there is a spare engine they run
   * there, since it has the lasting analyses.
   */
  inspecting(workspace: Workspace): PassContext['kernelOn'] {
    const elsewhere = this.onOthers(0, SILENT);
    return (network, kernel, ...args) =>
      this.spareEngine === undefined && workspace.inspect(network, kernel, args)
        ? () => network
        : elsewhere(network, kernel, ...args);
  }

  /** Runs a kernel on each of several networks, which stay as they are. No result depends on the thread that made it. */
  async onEach<Arguments extends KernelArguments>(batch: KernelBatch<Arguments>): Promise<KernelResult[]> {
    const { kernel, items, fewestGates, inTime } = batch;
    const { threads, engine, settings } = this;
    const sizes = items.map(({ network }) => network.gateCount).toSorted((a, b) => b - a);
    const isLarge = sizes.slice(1).reduce((sum, size) => sum + size, 0) >= fewestGates;
    const isCompiled = engine?.knows(kernel) === true && items.every(({ network }) => engine.canHold(network));
    if (threads !== undefined && isLarge && isCompiled)
      return Promise.all(
        items.map(({ network, args }) =>
          threads.run(this.callOf(network, kernel, args, 0), network, items.length, settings.deadline),
        ),
      );
    return items.map(({ network, args }) => {
      const reporter = new CountingReporter(inTime);
      return { network: this.onOthers(0, reporter)(network, kernel, ...args)(), counts: reporter.counts };
    });
  }

  /** See `PassContext.sweepKernel`. */
  async sweep<Arguments extends KernelArguments>(
    workspace: Workspace,
    step: string,
    kernel: Kernel<Arguments>,
    args: Arguments,
    mode: LevelMode,
    reporter: Reporter,
  ): Promise<void> {
    if (workspace.idle.has(step)) {
      for (const name of ['visited', 'skipped', 'offered', 'replaced'])
        reporter.count(name, name === 'skipped' ? workspace.size : 0);
      return;
    }
    const idle = [...workspace.idle, step];
    let replaced = 0;
    const counting: Reporter = {
      progress: (share) => reporter.progress(share),
      count(name, amount) {
        if (name === 'replaced') replaced += amount;
        reporter.count(name, amount);
      },
    };
    if (!this.isLarge(workspace)) {
      workspace.runKernel(kernel, args, mode, counting);
    } else {
      const call = this.callOf(workspace, kernel, args, mode);
      if (this.engine?.knows(call.dialect) === true) this.threads?.prepareForParts();
      const parts = workspace.split(this.settings.partGates ?? PART_GATES);
      await sweepInParts(parts, (part, rest) => this.sweepPart(call, part, rest), counting);
      parts.end(replaced > 0);
    }
    if (replaced === 0) for (const key of idle) workspace.idle.add(key);
  }

  /** See `PassContext.teamKernel`. */
  async team<Arguments extends KernelArguments>(
    workspace: Workspace,
    kernel: Kernel<Arguments>,
    args: Arguments,
    mode: LevelMode,
    reporter: Reporter,
  ): Promise<void> {
    const members = Math.min(this.settings.threads, MAX_MEMBERS, Math.floor(MAX_TEAM_GATES / workspace.size));
    const lead = (link?: Link): void => workspace.runKernel(kernel, args, mode, reporter, link);
    const call = this.callOf(workspace, kernel, args, mode);
    if (!this.isLarge(workspace) || members < 2 || this.engine?.knows(call.dialect) !== true) lead();
    else await this.threads?.team(call, workspace.network, members, lead);
  }

  private isLarge({ size }: Workspace): boolean {
    return size >= FEWEST_PARTS * (this.settings.partGates ?? PART_GATES);
  }

  private callOf(
    { dialect }: Pick<Workspace, 'dialect'>,
    kernel: Kernel,
    args: KernelArguments,
    mode: LevelMode,
  ): KernelCall {
    return { dialect, kernel: kernel as Kernel<KernelArguments>, args, mode, seed: this.settings.seed };
  }

  private sweepPart(call: KernelCall, part: Int32Array, remaining: number): SweptPart | Promise<SweptPart> {
    if (this.engine?.knows(call.dialect) !== true) return sweepPart(call, part, undefined, this.ledger);
    if (this.threads?.wantsPart(remaining) === true) return this.threads.sweep(call, part);
    return sweepPart(call, part, this.spare(), this.ledger);
  }

  private spare(): Engine | undefined {
    const { engine, seed } = this.settings;
    return (this.spareEngine ??= engine && new Engine(engine, seed, this.ledger));
  }
}
