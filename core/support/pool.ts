/** The one place where a run starts threads. passes/worker.ts lists their tasks. */
import type { MessagePort } from 'node:worker_threads';
import { packageNamed, resolvePackage } from './packages.js';

/** Runs the functions that the worker module exports, on other threads. */
export interface Pool<Tasks> {
  run<Name extends keyof Tasks & string>(
    name: Name,
    task: Tasks[Name] extends (task: infer Task) => unknown ? Task : never,
    transferList?: (MessagePort | ArrayBuffer)[],
  ): Promise<Tasks[Name] extends (task: never) => infer Result ? Awaited<Result> : never>;
  /** Ends the threads. Tasks that have not finished are rejected. */
  close(): Promise<void>;
}

/** Threads cannot load TypeScript, so they always run the built module. */
export function openPool<Tasks>(threads: number, tasksPerThread = 1): Pool<Tasks> {
  const { Piscina } = packageNamed('piscina');
  const filename = resolvePackage('#worker');
  const piscina = new Piscina({
    filename,
    minThreads: threads,
    maxThreads: threads,
    concurrentTasksPerWorker: tasksPerThread,
    execArgv: [],
  });
  return {
    run: (name, task, transferList) => piscina.run(task, { name, transferList }),
    close: () => piscina.destroy(),
  };
}

/** Each thread has its own `performance.now()`, so a deadline on that clock travels as milliseconds since 1970. */
export function postedDeadline(deadline = Infinity): number {
  return performance.timeOrigin + deadline;
}

/** A posted deadline on the clock of this thread. */
export function localDeadline(posted: number): number {
  return posted - performance.timeOrigin;
}
