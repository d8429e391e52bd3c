/**
 * One thread that runs the tasks of api/worker.ts in the order in which they are posted. Resident parts need what pool
 * libraries lack: a task for one particular thread, and an answer that can be waited for without the event loop.
 */
import { join } from 'node:path';
import type { MessagePort, Worker } from 'node:worker_threads';
import { distFolder, packageNamed } from './packages.js';

export type TaskOf<Run> = Run extends (task: infer Task) => unknown ? Task : never;
export type ResultOf<Run> = Run extends (task: never) => infer Result ? Awaited<Result> : never;
export type Transfers = readonly (MessagePort | ArrayBuffer)[];

/** The result of a task that has been posted. */
export interface Reply<T> {
  /** Resolves once `take` need not block. It never rejects. */
  arrival(): Promise<void>;
  /** Blocks until the task has ended, and throws if it has failed. */
  take(): T;
}

interface Connection {
  readonly port: MessagePort;
  /** In shared memory: the number of answers so far. */
  readonly answers: Int32Array;
}

interface Question {
  readonly id: number;
  readonly name: string;
  readonly task: unknown;
}

type Outcome = { readonly value: unknown } | { readonly error: unknown };

/** What the thread itself runs. */
export function serveTasks(tasks: Readonly<Record<string, (task: never) => unknown>>): void {
  const { port, answers } = packageNamed('node:worker_threads').workerData as Connection;
  async function answer({ id, name, task }: Question): Promise<void> {
    try {
      port.postMessage([id, { value: await tasks[name](task as never) }], []);
    } catch (error) {
      port.postMessage([id, { error: error instanceof Error ? error : new Error(String(error)) }], []);
    }
    Atomics.add(answers, 0, 1);
    Atomics.notify(answers, 0);
  }
  port.on('message', (question: Question) => void answer(question));
}

export class Thread<Tasks> {
  private readonly worker: Worker;
  private readonly connection: Connection;
  private readonly waiting = new Map<number, (outcome: Outcome) => void>();
  private posted = 0;
  /** Why the thread has ended, if it has. */
  private end: Outcome | undefined = undefined;

  /** Threads cannot load TypeScript, so they always run the built module. */
  constructor() {
    const { MessageChannel, Worker: NodeWorker } = packageNamed('node:worker_threads');
    const { port1, port2 } = new MessageChannel();
    const answers = new Int32Array(new SharedArrayBuffer(4));
    const workerData: Connection = { port: port2, answers };
    this.connection = { port: port1, answers };
    this.worker = new NodeWorker(join(distFolder(), 'worker.cjs'), { workerData, transferList: [port2], execArgv: [] });
    this.worker.on('error', (error) => this.fail(error));
    this.worker.on('exit', () => this.fail(new Error('a thread has ended')));
    port1.on('message', (answer: [number, Outcome]) => this.receive(answer));
    // Only an open task keeps the process alive.
    port1.unref();
    this.worker.unref();
  }

  /** Only the event loop tells of a thread that cannot start, so the first reply must be awaited by its `arrival`. */
  post<Name extends keyof Tasks & string>(
    name: Name,
    task: TaskOf<Tasks[Name]>,
    transfers: Transfers = [],
  ): Reply<ResultOf<Tasks[Name]>> {
    const id = this.posted++;
    let outcome: Outcome | undefined;
    this.connection.port.postMessage({ id, name, task } satisfies Question, transfers);
    const arrival = new Promise<void>((resolve) => {
      this.waiting.set(id, (arrived) => {
        outcome = arrived;
        resolve();
      });
    });
    if (this.end === undefined) this.worker.ref();
    else this.receive([id, this.end]);
    return {
      arrival: () => arrival,
      take: () => {
        while (outcome === undefined) this.receiveNow();
        if ('error' in outcome) throw outcome.error;
        return outcome.value as ResultOf<Tasks[Name]>;
      },
    };
  }

  /** Tasks that have not finished fail. */
  async close(): Promise<void> {
    this.fail(new Error('the thread was closed'));
    await this.worker.terminate();
  }

  private receiveNow(): void {
    const { port, answers } = this.connection;
    const seen = Atomics.load(answers, 0);
    const received = packageNamed('node:worker_threads').receiveMessageOnPort(port);
    if (received === undefined) Atomics.wait(answers, 0, seen);
    else this.receive(received.message as [number, Outcome]);
  }

  private receive([id, outcome]: [number, Outcome]): void {
    this.waiting.get(id)?.(outcome);
    this.waiting.delete(id);
    if (this.waiting.size === 0 && this.end === undefined) this.worker.unref();
  }

  private fail(error: unknown): void {
    this.end ??= { error };
    for (const id of this.waiting.keys()) this.receive([id, this.end]);
  }
}
