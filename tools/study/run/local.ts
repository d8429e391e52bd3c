import { Lane } from './lane.js';
import type { Job, Outcome, Paths, Task } from '../task.js';

/** Runs tasks somewhere, and reports each of their jobs once. */
export type Backend = (
  tasks: Iterator<Task>,
  paths: Paths,
  report: (task: Task, job: Job, outcome: Outcome) => void,
) => Promise<void>;

export function localBackend(workers: number, directory: string): Backend {
  return async (tasks, paths, report) => {
    const lanes = Array.from({ length: workers }, () => new Lane(directory));
    const work = async (lane: Lane): Promise<void> => {
      for (let next = tasks.next(); next.done !== true; next = tasks.next()) {
        const task = next.value;
        await lane.run(task, paths, (job, outcome) => report(task, job, outcome));
      }
    };
    try {
      await Promise.all(lanes.map(work));
    } finally {
      tasks.return?.();
      await Promise.all(lanes.map((lane) => lane.close()));
    }
  };
}
