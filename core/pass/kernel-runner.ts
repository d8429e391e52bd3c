import type { AnalysisLedger } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import { Engine, type EngineBuild, OUTGROWN } from '../engine/engine.js';
import type { Link } from '../engine/link.js';
import { OutOfMemoryError } from '../support/errors.js';
import type { PassContext } from './definition.js';
import {
  type CompiledCall,
  CountingReporter,
  type KernelBatch,
  type KernelCall,
  type KernelResult,
} from './kernel-call.js';
import { type Kernel, type KernelArguments, type Reporter, SILENT } from './kernel.js';
import { FEWEST_PARTS, PART_GATES, type PartSweeper, sweepInParts } from './parts/in-parts.js';
import { sweepCompiledPart, sweepPart, type SweptPart } from './parts/sweep-part.js';
import { MUST_KEEP_DIALECT, Threads } from './threads.js';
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
  /** Hears of work that runs as JavaScript although there is an engine. */
  readonly warn?: (message: string) => void;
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
    const { engine, seed, threads, warn } = settings;
    for (const warning of engine?.plugins?.warnings ?? []) warn?.(warning);
    this.engine = engine && new Engine(engine, seed, ledger, warn);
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
    const { kernel, items, fewestGates = this.largeSize, inTime } = batch;
    const { threads, engine, settings } = this;
    const sizes = items.map(({ network }) => network.gateCount).toSorted((a, b) => b - a);
    const isLarge = sizes.slice(1).reduce((sum, size) => sum + size, 0) >= fewestGates;
    const here = ({ network, args }: (typeof items)[number], on: Engine | undefined): KernelResult => {
      const reporter = new CountingReporter(inTime);
      const scratch = new Workspace(network, on, settings.seed, this.ledger);
      scratch.runKernel(kernel, args, 0, reporter);
      if (scratch.dialect !== network.dialect) throw new TypeError(MUST_KEEP_DIALECT);
      return { network: scratch.network, counts: reporter.counts };
    };
    if (threads === undefined || engine === undefined || !isLarge) return items.map((item) => here(item, this.spare()));
    return Promise.all(
      items.map(async (item) => {
        const { network, args } = item;
        const { dialect } = network;
        const call = engine.compiled({
          dialect,
          kernel: kernel as Kernel as Kernel<KernelArguments>,
          args,
          mode: 0,
          seed: settings.seed,
        });
        if (call === undefined) return here(item, undefined);
        const result = await threads.run(call, network, items.length, settings.deadline);
        if (result === undefined) engine.warn(OUTGROWN);
        return result ?? here(item, undefined);
      }),
    );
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
      const sweeper = this.partSweeper(workspace.callOf(kernel, args, mode));
      await workspace.inParts(this.settings.partGates ?? PART_GATES, async (parts) => {
        const attempt = new CountingReporter((share) => reporter.progress(share));
        await sweepInParts(parts, sweeper, attempt);
        parts.end(attempt.counts.replaced > 0);
        for (const [name, amount] of Object.entries(attempt.counts)) counting.count(name, amount);
      });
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
    const call = this.engine?.compiled(workspace.callOf(kernel, args, mode));
    if (!this.isLarge(workspace) || members < 2 || call === undefined) lead();
    else await this.threads?.team(call, workspace.network, members, lead);
  }

  private isLarge({ size }: Workspace): boolean {
    return size >= this.largeSize;
  }

  private get largeSize(): number {
    return FEWEST_PARTS * (this.settings.partGates ?? PART_GATES);
  }

  /** Once a part has outgrown an engine, it and the later ones are swept here, as JavaScript. */
  private partSweeper(call: KernelCall): PartSweeper {
    const { threads, ledger } = this;
    let compiled: CompiledCall | undefined = this.engine?.compiled(call);
    const outgrown = (part: Int32Array): SweptPart => {
      compiled = undefined;
      this.spare()?.discard();
      return sweepPart(call, part, ledger);
    };
    if (compiled !== undefined) threads?.prepareForParts();
    return (part, remaining) => {
      if (compiled === undefined) return sweepPart(call, part, ledger);
      if (threads?.wantsPart(remaining) === true) return threads.sweep(compiled, part, outgrown);
      try {
        return sweepCompiledPart(compiled, part, this.spare() as Engine);
      } catch (error) {
        if (error instanceof OutOfMemoryError) return outgrown(part);
        throw error;
      }
    };
  }

  private spare(): Engine | undefined {
    const { engine, seed, warn } = this.settings;
    return (this.spareEngine ??= engine && new Engine(engine, seed, this.ledger, warn));
  }
}
