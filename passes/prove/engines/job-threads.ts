/**
 * Spreads jobs over threads. The main thread is one of them, and alone runs the flow. A job goes to the thread that has
 * the fewest, and stays there. Shared memory tells it which properties are closed and when to stop.
 */
import type { MessagePort } from 'node:worker_threads';
import { packageNamed } from '../../../core/support/packages.js';
import { Pool } from '../../../core/support/pool.js';
import { machineWords, readMachine } from '../words.js';
import { type Control, runJob } from './run-job.js';
import { JobStarter, kernelNamed, nameOf, type Order, type Progress } from './host.js';

/** How often the main thread takes in the others' findings, and tells them of closed properties. */
const POLL_MILLISECONDS = 5;

interface PostedJob extends Pick<Order, 'settings'> {
  readonly id: number;
  readonly kernel: string;
  readonly share: number;
  readonly machine: Int32Array;
  /** In shared memory:  must stop | property 0 is closed | property 1 is closed | ... */
  readonly flags: Int32Array;
}

/** A reply without `progress` says that the job has ended. */
interface Reply {
  readonly id: number;
  readonly progress?: Progress;
}

interface RemoteJob {
  readonly control: Control;
  readonly flags: Int32Array;
  ticks: number;
  end(error?: unknown): void;
}

/** What each other thread does. */
export function serveJobs(port: MessagePort): Promise<never> {
  const starter = new JobStarter(true);
  return new Promise((_, reject) => {
    port.on('message', ({ id, kernel, machine, flags, share, ...rest }: PostedJob) => {
      const control: Control = {
        share,
        closed: () => flags.subarray(1),
        mustStop: () => Atomics.load(flags, 0) === 1,
        hear: (progress) => port.postMessage({ id, progress } satisfies Reply, []),
      };
      runJob(starter, { ...rest, kernel: kernelNamed(kernel), machine: readMachine(machine) }, control).then(
        () => port.postMessage({ id } satisfies Reply, []),
        reject,
      );
    });
  });
}

/** The main thread's end of one other thread. */
class JobThread {
  readonly jobs = new Map<number, RemoteJob>();
  private readonly pool = new Pool<{ serveJobs: typeof serveJobs }>(1);
  private readonly port: MessagePort;
  private count = 0;

  constructor() {
    const { port1, port2 } = new (packageNamed('node:worker_threads').MessageChannel)();
    this.port = port1.on('message', (reply: Reply) => this.receive(reply));
    this.pool.run('serveJobs', port2, [port2]).catch((error: unknown) => this.jobs.forEach((job) => job.end(error)));
  }

  run({ kernel, machine, settings }: Order, control: Control): Promise<void> {
    const id = this.count++;
    const flags = new Int32Array(new SharedArrayBuffer(4 + 4 * machine.bads.length));
    flags.set(control.closed(), 1);
    const posted: PostedJob = {
      id,
      kernel: nameOf(kernel),
      machine: machineWords(machine),
      settings,
      flags,
      share: control.share,
    };
    this.port.postMessage(posted, []);
    return new Promise((resolve, reject) => {
      const end = (error?: unknown): void => {
        Atomics.store(flags, 0, 1);
        this.jobs.delete(id);
        if (error === undefined) resolve();
        else reject(error);
      };
      this.jobs.set(id, { control, flags, ticks: 0, end });
    });
  }

  poll(): void {
    const { receiveMessageOnPort } = packageNamed('node:worker_threads');
    for (let next; (next = receiveMessageOnPort(this.port)) !== undefined;) this.receive(next.message as Reply);
    for (const job of this.jobs.values()) {
      if (job.control.mustStop(job.ticks)) job.end();
      else job.flags.set(job.control.closed(), 1);
    }
  }

  close(): Promise<void> {
    this.jobs.forEach((job) => job.end());
    this.port.close();
    return this.pool.close();
  }

  private receive({ id, progress }: Reply): void {
    const job = this.jobs.get(id);
    if (progress === undefined) job?.end();
    if (job === undefined || progress === undefined) return;
    job.ticks = progress.ticks;
    try {
      job.control.hear(progress);
    } catch (error) {
      job.end(error);
    }
  }
}

export class JobThreads {
  readonly count: number;
  private readonly starter: JobStarter;
  private readonly others: JobThread[] = [];
  private ownJobs = 0;
  private polledAt = 0;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** JavaScript engines all run on this thread. */
  constructor(threads: number, isCompiled: boolean) {
    this.count = isCompiled ? threads : 1;
    this.starter = new JobStarter(isCompiled);
  }

  async run(order: Order, control: Control): Promise<void> {
    const thread = this.pick();
    if (thread !== undefined) return thread.run(order, control);
    // A long query here must not keep the answers of other threads waiting.
    const mustStop = (ticks: number): boolean => {
      this.poll();
      return control.mustStop(ticks);
    };
    this.ownJobs++;
    return runJob(this.starter, order, { ...control, mustStop }).finally(() => this.ownJobs--);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all(this.others.map((thread) => thread.close()));
  }

  private pick(): JobThread | undefined {
    const { others, ownJobs } = this;
    if (ownJobs === 0) return undefined;
    if (others.length < this.count - 1 && others.every(({ jobs }) => jobs.size > 0)) {
      others.push(new JobThread());
      this.timer ??= setInterval(() => this.poll(), POLL_MILLISECONDS);
    }
    const fewest = Math.min(ownJobs, ...others.map(({ jobs }) => jobs.size));
    return others.find(({ jobs }) => jobs.size === fewest);
  }

  private poll(): void {
    if (this.others.length === 0 || performance.now() < this.polledAt + POLL_MILLISECONDS / 2) return;
    this.polledAt = performance.now();
    for (const thread of this.others) thread.poll();
  }
}
