/**
 * Spreads jobs over threads. The main thread is one of them, and alone runs the flow. A job goes to the thread that has
 * the fewest, and stays there. Shared memory tells it which properties are closed and when to stop.
 */
import type { MessagePort } from 'node:worker_threads';
import { packageNamed } from '../../../core/support/packages.js';
import { openPool, type Pool } from '../../../core/support/pool.js';
import { machineWords, readMachine } from '../words.js';
import { type Control, drive } from './drive.js';
import { Host, kernelNamed, nameOf, type Order, type Progress } from './host.js';

const TEND_MILLISECONDS = 5;

interface Posted extends Pick<Order, 'data' | 'numbers'> {
  readonly id: number;
  readonly kernel: string;
  readonly share: number;
  readonly machine: Int32Array;
  /** Whether to stop, and then whether each property is closed. */
  readonly flags: Int32Array;
}

/** Without progress, the job has ended. */
interface Reply {
  readonly id: number;
  readonly progress?: Progress;
}

interface Remote {
  readonly control: Control;
  readonly flags: Int32Array;
  ticks: number;
  end(error?: unknown): void;
}

/** What each other thread does. */
export function serveJobs(port: MessagePort): Promise<never> {
  const host = new Host(true);
  return new Promise((_, reject) => {
    port.on('message', ({ id, kernel, machine, flags, share, ...rest }: Posted) => {
      const control: Control = {
        share,
        closed: () => flags.subarray(1),
        mustStop: () => Atomics.load(flags, 0) === 1,
        hear: (progress) => port.postMessage({ id, progress } satisfies Reply, []),
      };
      drive(host, { ...rest, kernel: kernelNamed(kernel), machine: readMachine(machine) }, control).then(
        () => port.postMessage({ id } satisfies Reply, []),
        reject,
      );
    });
  });
}

class Lane {
  readonly jobs = new Map<number, Remote>();
  private readonly pool: Pool<{ serveJobs: typeof serveJobs }> = openPool(1);
  private readonly port: MessagePort;
  private count = 0;

  constructor() {
    const { port1, port2 } = new (packageNamed('node:worker_threads').MessageChannel)();
    this.port = port1.on('message', (reply: Reply) => this.receive(reply));
    this.pool.run('serveJobs', port2, [port2]).catch((error: unknown) => this.jobs.forEach((job) => job.end(error)));
  }

  run({ kernel, machine, data, numbers }: Order, control: Control): Promise<void> {
    const id = this.count++;
    const flags = new Int32Array(new SharedArrayBuffer(4 + 4 * machine.bads.length));
    flags.set(control.closed(), 1);
    const posted: Posted = {
      id,
      kernel: nameOf(kernel),
      machine: machineWords(machine),
      data,
      numbers,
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

  tend(): void {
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

export class Lanes {
  readonly count: number;
  private readonly host: Host;
  private readonly others: Lane[] = [];
  private ownJobs = 0;
  private tendedAt = 0;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** JavaScript engines all run on this thread. */
  constructor(threads: number, isCompiled: boolean) {
    this.count = isCompiled ? threads : 1;
    this.host = new Host(isCompiled);
  }

  async run(order: Order, control: Control): Promise<void> {
    const lane = this.pick();
    if (lane !== undefined) return lane.run(order, control);
    // A long query here must not keep the answers of other threads waiting.
    const mustStop = (ticks: number): boolean => {
      this.tend();
      return control.mustStop(ticks);
    };
    this.ownJobs++;
    return drive(this.host, order, { ...control, mustStop }).finally(() => this.ownJobs--);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all(this.others.map((lane) => lane.close()));
  }

  private pick(): Lane | undefined {
    const { others, ownJobs } = this;
    if (ownJobs === 0) return undefined;
    if (others.length < this.count - 1 && others.every(({ jobs }) => jobs.size > 0)) {
      others.push(new Lane());
      this.timer ??= setInterval(() => this.tend(), TEND_MILLISECONDS);
    }
    const fewest = Math.min(ownJobs, ...others.map(({ jobs }) => jobs.size));
    return others.find(({ jobs }) => jobs.size === fewest);
  }

  private tend(): void {
    if (this.others.length === 0 || performance.now() < this.tendedAt + TEND_MILLISECONDS / 2) return;
    this.tendedAt = performance.now();
    for (const lane of this.others) lane.tend();
  }
}
