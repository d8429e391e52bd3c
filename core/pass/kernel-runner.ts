import type { AnalysisLedger } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import { Engine, type EngineBuild, OUTGROWN } from '../engine/engine.js';
import type { Link } from '../engine/link.js';
import type { Network } from '../ir/network.js';
import { postedDeadline } from '../support/pool.js';
import type { PassContext } from './definition.js';
import {
  CountingReporter,
  type KernelBatch,
  type KernelCall,
  type KernelResult,
  withOwnArrays,
} from './kernel-call.js';
import { type Kernel, type KernelArguments, type Reporter, SILENT } from './kernel.js';
import { MUST_KEEP_DIALECT } from './kernel-tasks.js';
import { javaScriptShelves, type ResidentParts, type Shelves } from './parts/resident-parts.js';
import { localPort } from './parts/shelf.js';
import { isLarge, PART_GATES, partingOf, startsWhole } from './parts/sizes.js';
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
  /** Hears of work that runs as JavaScript although there is an engine. */
  readonly warn?: (message: string) => void;
}

/** Each member of a team has tables for the whole network, so these bound the memory. */
const MAX_MEMBERS = 8;
const MAX_TEAM_GATES = 8_000_000;
/** `teamKernelOn` is for kernels that take long for each gate, so a team pays early. */
const FEWEST_SLOW_GATES = 2048;

/** The engines and threads of a run, and which of them a kernel gets. */
export class KernelRunner {
  /** The engine for the network at hand. */
  readonly engine: Engine | undefined;
  private spareEngine: Engine | undefined = undefined;
  private readonly threads: Threads | undefined;

  /** The runner of a fork uses the threads of its `parent`. */
  constructor(
    private readonly settings: KernelSettings,
    private readonly ledger: AnalysisLedger,
    private readonly parent?: KernelRunner,
  ) {
    const { engine, seed, threads, warn } = settings;
    for (const warning of engine?.plugins?.warnings ?? []) warn?.(warning);
    this.engine = engine && new Engine(engine, seed, ledger, warn);
    this.threads = engine && threads > 1 ? (parent?.threads ?? new Threads(threads, engine)) : undefined;
  }

  close(): void {
    if (this.parent === undefined) this.threads?.close();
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
    const { kernel, items, fewestGates = 2 * this.partGates, inTime } = batch;
    const { threads, engine, settings } = this;
    const sizes = items.map(({ network }) => network.gateCount).toSorted((a, b) => b - a);
    const pays = sizes.slice(1).reduce((sum, size) => sum + size, 0) >= fewestGates;
    const here = ({ network, args }: (typeof items)[number], on: Engine | undefined): KernelResult => {
      const reporter = new CountingReporter(inTime);
      const scratch = new Workspace(network, on, settings.seed, this.ledger);
      scratch.runKernel(kernel, args, 0, reporter);
      if (scratch.dialect !== network.dialect) throw new TypeError(MUST_KEEP_DIALECT);
      return { network: scratch.network, counts: reporter.counts };
    };
    if (threads === undefined || engine === undefined || !pays) return items.map((item) => here(item, this.spare()));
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
        const result = await threads.run(call, network, this.ledger, settings.deadline);
        if (result === undefined) engine.warn(OUTGROWN);
        return result ?? here(item, undefined);
      }),
    );
  }

  /** See `PassContext.sweepKernel`. */
  async sweep<Arguments extends KernelArguments>(
    workspace: Workspace,
    { key: step, isSlow }: { readonly key: string; readonly isSlow: boolean },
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
    const call = withOwnArrays(workspace.callOf(kernel, args, mode));
    const parts = this.partsFor(workspace, call, isSlow ? 'slow sweep' : 'quick sweep');
    if (parts === undefined) {
      workspace.runKernel(kernel, args, mode, counting);
    } else {
      workspace.idle.clear();
      for (const [name, amount] of Object.entries(await parts.run(() => call, reporter))) counting.count(name, amount);
      parts.isEdited ||= replaced > 0;
      if (parts.isWorn) workspace.unite();
    }
    if (replaced === 0) for (const key of idle) workspace.idle.add(key);
  }

  /**
   * The parts on which `call` can run: the present ones, or else new ones if the network is large. For snapshots,
   * new ones stay until something needs the whole network.
   */
  partsFor(
    workspace: Workspace,
    call: KernelCall,
    use: 'quick sweep' | 'slow sweep' | 'snapshots',
  ): ResidentParts | undefined {
    if (workspace.parts !== undefined && this.suits(workspace.parts, call)) return workspace.parts;
    workspace.unite();
    if (!isLarge(workspace, this.partGates)) return undefined;
    const waits = use === 'quick sweep' && startsWhole(workspace, this.partGates);
    workspace.wasLarge = true;
    const parting = partingOf(workspace, this.partGates, use === 'snapshots');
    if (parting === undefined) return undefined;
    const isCompiled = this.engine?.compiled(call) !== undefined;
    if (isCompiled) this.threads?.prepare(Math.min(this.threads.size, parting.count) - 1);
    if (waits) return undefined;
    const shelves = (count: number): Shelves => (isCompiled ? this.shelves(count) : javaScriptShelves(this.ledger));
    return workspace.cut({ ...parting, call, isCompiled, shelves, deadline: postedDeadline(this.settings.deadline) });
  }

  suits(parts: ResidentParts, call: KernelCall): boolean {
    return parts.plan.isCompiled === (this.engine?.compiled(call) !== undefined);
  }

  /** See `PassContext.teamKernel`. */
  async team<Arguments extends KernelArguments>(
    workspace: Workspace,
    kernel: Kernel<Arguments>,
    args: Arguments,
    mode: LevelMode,
    reporter: Reporter,
    fewestGates = 2 * this.partGates,
  ): Promise<void> {
    workspace.unite();
    const members = Math.min(this.settings.threads, MAX_MEMBERS, Math.floor(MAX_TEAM_GATES / workspace.size));
    const lead = (link?: Link): void => workspace.runKernel(kernel, args, mode, reporter, link);
    const call = this.engine?.compiled(workspace.callOf(kernel, args, mode));
    if (workspace.size < fewestGates || members < 2 || call === undefined) lead();
    else await this.threads?.team(call, workspace.network, members, lead);
  }

  /** See `PassContext.teamKernelOn`. */
  teamOnOthers(mode: LevelMode, reporter: Reporter): PassContext['teamKernelOn'] {
    return async (network: Network, kernel, ...args) => {
      const scratch = new Workspace(network, this.spare(), this.settings.seed, this.ledger);
      await this.team(scratch, kernel, args, mode, reporter, FEWEST_SLOW_GATES);
      return scratch.network;
    };
  }

  private get partGates(): number {
    return this.settings.partGates ?? PART_GATES;
  }

  private shelves(parts: number): Shelves {
    const { threads, ledger } = this;
    const engine = this.engine as Engine;
    const others = Array.from({ length: Math.min(threads?.size ?? 1, parts) - 1 }, (_, i) => threads?.shelf(i, ledger));
    const ports = [localPort(engine.shelf()), ...others.filter((port) => port !== undefined)];
    return { ports, translate: (call) => engine.compiled(call) };
  }

  private spare(): Engine | undefined {
    const { engine, seed, warn } = this.settings;
    return (this.spareEngine ??= engine && new Engine(engine, seed, this.ledger, warn));
  }
}
