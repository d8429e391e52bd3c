/** Runs kernels on other threads, which start when a pass first has work for them. One task serves every use: `runKernel`. */
import { AnalysisLedger } from '../analysis/cache.js';
import { Engine, type EngineBuild } from '../engine/engine.js';
import { breakUp, haveAllJoined, join, type Link, linksFor, outgrow } from '../engine/link.js';
import type { Value } from '../engine/marshal.js';
import { imageOf, readImage, sharedImage } from '../ir/image.js';
import type { Network } from '../ir/network.js';
import { OutOfMemoryError } from '../support/errors.js';
import { localDeadline, openPool, type Pool, postedDeadline } from '../support/pool.js';
import { type CompiledCall, CountingReporter, type Counts, type KernelResult } from './kernel-call.js';
import { sweepCompiledPart, type SweptPart } from './parts/sweep-part.js';

/** The network that a posted kernel works on. */
type Input =
  /** In the form of ir/part.ts. The swept part comes back. */
  | { readonly kind: 'part'; readonly words: Int32Array }
  /** An image. The result comes back, and so do the arguments, which the kernel may have written to. */
  | { readonly kind: 'network'; readonly words: Int32Array; readonly deadline: number }
  /** An image, for a member of a team. Nothing comes back, since only the result of member 0 counts. */
  | { readonly kind: 'team'; readonly words: Int32Array; readonly link: Link };

/** Threads share the module, and so its machine code. They run nothing else, so they need no plugin's JavaScript. */
interface PostedCall extends CompiledCall {
  readonly module: WebAssembly.Module;
  readonly input: Input;
}

interface Output {
  /** If set, the engine has run out of memory. A part then comes back as it was. */
  readonly outgrown?: true;
  readonly words: Int32Array;
  readonly values: readonly Value[];
  readonly counts: Counts;
}

export interface KernelTasks {
  readonly runKernel: (posted: PostedCall) => Output & Pick<AnalysisLedger, 'names' | 'rows'>;
}

export const MUST_KEEP_DIALECT = 'the kernel of a batch must keep the dialect of each network';

const NOTHING: Output = { words: new Int32Array(0), values: [], counts: {} };

function execute(call: CompiledCall, input: Input, engine: Engine): Output {
  if (input.kind === 'part') {
    const { part, counts } = sweepCompiledPart(call, input.words, engine);
    return { words: part, values: [], counts };
  }
  engine.loadImage(call.dialect, input.words);
  if (input.kind === 'team') {
    engine.run(call, new CountingReporter(), input.link);
    return NOTHING;
  }
  const deadline = localDeadline(input.deadline);
  const reporter = new CountingReporter(() => performance.now() < deadline);
  engine.run(call, reporter);
  if (!engine.holds(call.dialect)) throw new TypeError(MUST_KEEP_DIALECT);
  return { words: engine.saveImage(), values: call.values, counts: reporter.counts };
}

/** What each thread does. */
export function kernelTasks(): KernelTasks {
  const ledger = new AnalysisLedger();
  let engine: Engine | undefined;
  function attempt({ module, input, ...call }: PostedCall): Output {
    engine ??= new Engine({ module: () => module, contents: {} }, call.seed, ledger);
    try {
      if (input.kind === 'team') join(input.link);
      return execute(call, input, engine);
    } catch (error) {
      const isOutgrown = error instanceof OutOfMemoryError;
      if (input.kind === 'team') (isOutgrown ? outgrow : breakUp)(input.link);
      if (!isOutgrown) throw error;
      engine.discard();
      return { ...NOTHING, ...(input.kind === 'part' && { words: input.words }), outgrown: true };
    }
  }
  return {
    runKernel: (posted) => ({ ...attempt(posted), names: ledger.names.splice(0), rows: ledger.rows.splice(0) }),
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

  /** `part` moves to the other thread. If it outgrows the engine there, it comes back to `instead`. */
  async sweep(call: CompiledCall, part: Int32Array, instead: (part: Int32Array) => SweptPart): Promise<SweptPart> {
    this.partsUnderWay++;
    const { words, counts, outgrown } = await this.post(this.prepareForParts(), call, { kind: 'part', words: part });
    this.partsUnderWay--;
    return outgrown ? instead(words) : { part: words, counts };
  }

  /**
   * Runs a call on a copy of a network, as one of a batch. What the kernel writes to its arrays is copied back. The result
   * is undefined if the call outgrows the engine.
   */
  async run(
    call: CompiledCall,
    network: Network,
    batchSize: number,
    deadline?: number,
  ): Promise<KernelResult | undefined> {
    const pool = (this.networkPool ??= openPool(Math.min(this.count, Math.max(batchSize, FEWEST_NETWORK_THREADS))));
    const input: Input = { kind: 'network', words: imageOf(network), deadline: postedDeadline(deadline) };
    const { words, values, counts, outgrown } = await this.post(pool, call, input);
    if (outgrown) return undefined;
    call.values.forEach((own, i) => typeof own === 'object' && own.set(values[i] as typeof own));
    return { network: readImage(network.dialect, words, 0), counts };
  }

  /** Runs `lead` here as member 0, and the call as each other member. Their threads end with it, to free their memory. */
  async team(call: CompiledCall, network: Network, members: number, lead: (link: Link) => void): Promise<void> {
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

  private async post(pool: Pool<KernelTasks>, call: CompiledCall, input: Input): Promise<Output> {
    const { build, ledger } = this;
    const moved =
      input.kind === 'team'
        ? input.link.ports.filter((port) => port !== undefined)
        : [input.words.buffer as ArrayBuffer];
    const posted = { ...call, module: build.module(), input };
    const { names, rows, ...output } = await pool.run('runKernel', posted, moved);
    // The members of a team repeat the analyses of member 0.
    if (input.kind !== 'team')
      names.forEach((name, i) => ledger.add(name, rows[i].hits, rows[i].repairs, rows[i].recomputations));
    return output;
  }
}
