/** Runs the functions that the worker module exports, on other threads. */
export interface Pool<Tasks> {
  run<Name extends keyof Tasks & string>(
    name: Name,
    task: Tasks[Name] extends (task: infer Task) => unknown ? Task : never,
  ): Promise<Tasks[Name] extends (task: never) => infer Result ? Awaited<Result> : never>;
  /** Ends the threads. Tasks that have not finished are rejected. */
  close(): Promise<void>;
}

/** Threads cannot load TypeScript, so they always run the built module. */
export async function openPool<Tasks>(threads: number): Promise<Pool<Tasks>> {
  const { Piscina } = await import('piscina');
  const { createRequire } = await import('node:module');
  const filename = createRequire(import.meta.url).resolve('#worker');
  const piscina = new Piscina({ filename, minThreads: threads, maxThreads: threads, execArgv: [] });
  return { run: (name, task) => piscina.run(task, { name }), close: () => piscina.destroy() };
}
