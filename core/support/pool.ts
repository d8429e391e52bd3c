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
