/** The threads of a run beside the main one, which start when a pass first has work for them. */
import { AnalysisLedger } from '../analysis/cache.js';
import { Engine, type EngineBuild } from '../engine/engine.js';
import { breakUp, haveAllJoined, join, type Link, linksFor } from '../engine/link.js';
import { readImage, sharedImage } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import { openPool, type Pool } from '../support/pool.js';
import { type Kernel, type KernelArguments, SILENT } from './kernel.js';
import { type Job, sweepPart, type SweptPart } from './parts/sweep-part.js';

/** A job with the names of its kernel and dialect. Threads share the module, and so its compiled code. */
type Posted = Omit<Job, 'kernel' | 'dialect'> & { kernel: string; dialect: string; module: WebAssembly.Module };

export interface Tasks {
  readonly sweep: (task: Posted & { part: Int32Array }) => SweptPart & Pick<AnalysisLedger, 'names' | 'rows'>;
  readonly assist: (task: Posted & { image: Int32Array; link: Link }) => void;
}

/** What each thread does. */
export function tasksFor({ contents }: EngineBuild): Tasks {
  const ledger = new AnalysisLedger();
  let engine: Engine | undefined;
  function received({ module, kernel, dialect, args, mode, seed }: Posted): [Engine, Job] {
    return [
      (engine ??= new Engine({ module: () => module, contents }, seed, ledger)),
      { kernel: contents[kernel] as Kernel<KernelArguments>, dialect: contents[dialect] as Dialect, args, mode, seed },
    ];
  }
  return {
    sweep(task) {
      const [own, job] = received(task);
      return { ...sweepPart(job, task.part, own, ledger), names: ledger.names.splice(0), rows: ledger.rows.splice(0) };
    },
    assist(task) {
      try {
        join(task.link);
        const [own, { kernel, dialect, args, mode }] = received(task);
        own.load(readImage(dialect, task.image, 0));
        own.run(kernel, args, mode, SILENT, task.link);
      } catch (error) {
        breakUp(task.link);
        throw error;
      }
    },
  };
}

/** Each thread holds further tasks, so that it does not wait while this one sweeps a part and joins others. */
const TASKS_PER_THREAD = 3;

export class Threads {
  private pool: Pool<Tasks> | undefined = undefined;
  private underWay = 0;

  constructor(
    readonly count: number,
    private readonly build: EngineBuild,
    private readonly ledger: AnalysisLedger,
  ) {}

  /** Towards the end none gets further tasks, which the main thread would have to wait for. */
  wantsWork(remaining: number): boolean {
    return this.underWay < Math.min(TASKS_PER_THREAD * this.count, this.count + remaining);
  }

  /** `part` moves to the other thread. */
  async sweep(job: Job, part: Int32Array): Promise<SweptPart> {
    this.underWay++;
    const { names, rows, ...swept } = await this.opened().run('sweep', { ...this.posted(job), part }, [
      part.buffer as ArrayBuffer,
    ]);
    this.underWay--;
    names.forEach((name, i) => this.ledger.add(name, rows[i].hits, rows[i].repairs, rows[i].recomputations));
    return swept;
  }

  /** Runs `lead` here as member 0, and the same job as the others. Their threads end with it, to free their memory. */
  async team(job: Job, network: Network, members: number, lead: (link: Link) => void): Promise<void> {
    const pool = openPool<Tasks>(members - 1);
    const [first, ...others] = linksFor(members);
    const image = sharedImage(network);
    const assisting = Promise.all(
      others.map((link) =>
        pool.run(
          'assist',
          { ...this.posted(job), image, link },
          link.ports.filter((port) => port !== undefined),
        ),
      ),
    );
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
    await this.pool?.close();
  }

  /** Called early, it lets the threads start while there is other work. */
  opened(): Pool<Tasks> {
    return (this.pool ??= openPool<Tasks>(this.count, TASKS_PER_THREAD));
  }

  private posted(job: Job): Posted {
    const { contents } = this.build;
    const [kernel, dialect] = [job.kernel, job.dialect].map(
      (content) => Object.keys(contents).find((name) => contents[name] === content) ?? '',
    );
    return { ...job, kernel, dialect, module: this.build.module() };
  }
}
