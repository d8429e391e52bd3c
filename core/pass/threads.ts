/** Runs kernels on other threads, which start when a pass first has work for them. One task serves every use: `runKernel`. */
import { AnalysisLedger } from '../analysis/cache.js';
import { Engine, type EngineBuild } from '../engine/engine.js';
import { breakUp, haveAllJoined, join, type Link, linksFor } from '../engine/link.js';
import { arraysIn } from '../engine/marshal.js';
import { imageOf, readImage, sharedImage } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import { localDeadline, openPool, type Pool, postedDeadline } from '../support/pool.js';
import { CountingReporter, type Counts, type KernelCall, type KernelResult } from './kernel-call.js';
import type { Kernel, KernelArguments } from './kernel.js';
import { sweepPart, type SweptPart } from './parts/sweep-part.js';
import { Workspace } from './workspace.js';

/** The network that a posted kernel works on. */
type Input =
  /** In the form of ir/part.ts. The swept part comes back. */
  | { readonly kind: 'part'; readonly words: Int32Array }
  /** An image. The result comes back, and so do the arguments, which the kernel may have written to. */
  | { readonly kind: 'network'; readonly words: Int32Array; readonly deadline: number }
  /** An image, for a member of a team. Nothing comes back, since only the result of member 0 counts. */
  | { readonly kind: 'team'; readonly words: Int32Array; readonly link: Link };

/** A call with the names of its kernel and dialect. Threads share the module, and so its compiled code. */
interface PostedCall extends Omit<KernelCall, 'kernel' | 'dialect'> {
  readonly module: WebAssembly.Module;
  readonly kernel: string;
  readonly dialect: string;
  readonly input: Input;
}

interface Output {
  readonly words: Int32Array;
  readonly args: KernelArguments;
  readonly counts: Counts;
}

export interface KernelTasks {
  readonly runKernel: (posted: PostedCall) => Output & Pick<AnalysisLedger, 'names' | 'rows'>;
}

function execute(call: KernelCall, input: Input, engine: Engine, ledger: AnalysisLedger): Output {
  if (input.kind === 'part') {
    const { part, counts } = sweepPart(call, input.words, engine, ledger);
    return { words: part, args: [], counts };
  }
  const { kernel, dialect, args, mode, seed } = call;
  const workspace = new Workspace(readImage(dialect, input.words, 0), engine, seed, ledger);
  if (input.kind === 'team') {
    workspace.runKernel(kernel, args, mode, new CountingReporter(), input.link);
    return { words: new Int32Array(0), args: [], counts: {} };
  }
  const deadline = localDeadline(input.deadline);
  const reporter = new CountingReporter(() => performance.now() < deadline);
  workspace.runKernel(kernel, args, mode, reporter);
  return { words: imageOf(workspace.network), args, counts: reporter.counts };
}

/** What each thread does. */
export function kernelTasksFor({ contents }: EngineBuild): KernelTasks {
  const ledger = new AnalysisLedger();
  let engine: Engine | undefined;
  return {
    runKernel({ module, input, ...posted }) {
      const [kernel, dialect] = [contents[posted.kernel], contents[posted.dialect]];
      const call = { ...posted, kernel: kernel as Kernel<KernelArguments>, dialect: dialect as Dialect };
      try {
        if (input.kind === 'team') join(input.link);
        engine ??= new Engine({ module: () => module, contents }, call.seed, ledger);
        return { ...execute(call, input, engine, ledger), names: ledger.names.splice(0), rows: ledger.rows.splice(0) };
      } catch (error) {
        if (input.kind === 'team') breakUp(input.link);
        throw error;
      }
    },
  };
}

/** Each thread holds further parts, so that it does not wait while the main one sweeps a part and joins others. */
const PARTS_PER_THREAD = 3;
/** The pool for whole networks is opened once, and later batches may be larger than the first. */
const FEWEST_NETWORK_THREADS = 4;

export class Threads {
  /** The main thread sweeps parts too, so this pool has one thread less than the run. */
  private partPool: Pool<KernelTasks> | undefined = undefined;
  /** A whole network takes too long for the thread that hands out the tasks, so this pool may have all the run's threads. */
  private networkPool: Pool<KernelTasks> | undefined = undefined;
  private partsUnderWay = 0;

  constructor(
    /** Including the main one. */
    private readonly count: number,
    private readonly build: EngineBuild,
    private readonly ledger: AnalysisLedger,
  ) {}

  /** Called early, it lets the threads start while there is other work. */
  prepareForParts(): Pool<KernelTasks> {
    return (this.partPool ??= openPool<KernelTasks>(this.count - 1, PARTS_PER_THREAD));
  }

  /** Near the end no thread gets a second part, which the main thread would have to wait for. */
  wantsPart(remaining: number): boolean {
    const others = this.count - 1;
    return this.partsUnderWay < Math.min(PARTS_PER_THREAD * others, others + remaining);
  }

  /** `part` moves to the other thread. */
  async sweep(call: KernelCall, part: Int32Array): Promise<SweptPart> {
    this.partsUnderWay++;
    const { words, counts } = await this.post(this.prepareForParts(), call, { kind: 'part', words: part });
    this.partsUnderWay--;
    return { part: words, counts };
  }

  /** Runs a call on a copy of a network, as one of a batch. What the kernel writes to its arguments is copied back. */
  async run(call: KernelCall, network: Network, batchSize: number, deadline?: number): Promise<KernelResult> {
    const pool = (this.networkPool ??= openPool(Math.min(this.count, Math.max(batchSize, FEWEST_NETWORK_THREADS))));
    const input: Input = { kind: 'network', words: imageOf(network), deadline: postedDeadline(deadline) };
    const { words, args, counts } = await this.post(pool, call, input);
    const written = arraysIn(args);
    arraysIn(call.args).forEach((own, i) => own.set(written[i]));
    return { network: readImage(call.dialect, words, 0), counts };
  }

  /** Runs `lead` here as member 0, and the call as each other member. Their threads end with it, to free their memory. */
  async team(call: KernelCall, network: Network, members: number, lead: (link: Link) => void): Promise<void> {
    const pool = openPool<KernelTasks>(members - 1);
    const [first, ...others] = linksFor(members);
    const words = sharedImage(network);
    const assisting = Promise.all(others.map((link) => this.post(pool, call, { kind: 'team', words, link })));
    try {
      // The pool needs the event loop to hand out its tasks.
      while (!haveAllJoined(first)) await Promise.race([assisting, new Promise((resolve) => setTimeout(resolve, 1))]);
      lead(first);
    } finally {
      assisting.catch(() => {});
      breakUp(first);
      for (const port of first.ports) port?.close();
      await pool.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.partPool?.close(), this.networkPool?.close()]);
  }

  private async post(pool: Pool<KernelTasks>, call: KernelCall, input: Input): Promise<Output> {
    const { build, ledger } = this;
    const [kernel, dialect] = [call.kernel, call.dialect].map(
      (content) => Object.keys(build.contents).find((name) => build.contents[name] === content) ?? '',
    );
    const moved =
      input.kind === 'team'
        ? input.link.ports.filter((port) => port !== undefined)
        : [input.words.buffer as ArrayBuffer];
    const posted = { ...call, kernel, dialect, module: build.module(), input };
    const { names, rows, ...output } = await pool.run('runKernel', posted, moved);
    // The members of a team repeat the analyses of member 0.
    if (input.kind !== 'team')
      names.forEach((name, i) => ledger.add(name, rows[i].hits, rows[i].repairs, rows[i].recomputations));
    return output;
  }
}
