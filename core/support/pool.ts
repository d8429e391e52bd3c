/** The one place where a run starts threads. api/worker.ts lists their tasks. */
import { type ResultOf, type TaskOf, Thread, type Transfers } from './thread.js';

/** Up to `size` threads, each started when it first gets a task. */
export class Pool<Tasks> {
  private readonly threads: Thread<Tasks>[] = [];
  private readonly busy = new Set<number>();
  /** The tasks that wait for a thread. */
  private readonly queue: ((index: number) => void)[] = [];
  private isClosed = false;

  constructor(readonly size: number) {}

  /** For tasks that belong to one thread. */
  thread(index: number): Thread<Tasks> {
    if (this.isClosed) throw new Error('the threads were closed');
    return (this.threads[index] ??= new Thread());
  }

  /** Runs a task on the first thread that is free. */
  async run<Name extends keyof Tasks & string>(
    name: Name,
    task: TaskOf<Tasks[Name]>,
    transfers?: Transfers,
  ): Promise<ResultOf<Tasks[Name]>> {
    let index = 0;
    while (this.busy.has(index)) index++;
    if (index < this.size) this.busy.add(index);
    else index = await new Promise((resolve) => this.queue.push(resolve));
    try {
      const reply = this.thread(index).post(name, task, transfers);
      await reply.arrival();
      return reply.take();
    } finally {
      const next = this.queue.shift();
      if (next === undefined) this.busy.delete(index);
      else next(index);
    }
  }

  /** Ends the threads. Tasks that have not finished are rejected. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}

/** Each thread has its own `performance.now()`, so a deadline on that clock travels as milliseconds since 1970. */
export function postedDeadline(deadline = Infinity): number {
  return performance.timeOrigin + deadline;
}

/** A posted deadline on the clock of this thread. */
export function localDeadline(posted: number): number {
  return posted - performance.timeOrigin;
}
