import type { StudyJob, Outcome, Paths, Task } from '../task.js';
import { Supervisor } from './supervisor.js';

/** Runs tasks somewhere, and reports each of their jobs once. */
export type Backend = (
  tasks: Iterator<Task>,
  paths: Paths,
  report: (task: Task, job: StudyJob, outcome: Outcome) => void,
) => Promise<void>;

export function localBackend(workers: number, directory: string): Backend {
  return async (tasks, paths, report) => {
    const supervisors = Array.from({ length: workers }, () => new Supervisor(directory));
    const work = async (supervisor: Supervisor): Promise<void> => {
      for (let next = tasks.next(); next.done !== true; next = tasks.next()) {
        const task = next.value;
        await supervisor.run(task, paths, (job, outcome) => report(task, job, outcome));
      }
    };
    try {
      await Promise.all(supervisors.map(work));
    } finally {
      tasks.return?.();
      await Promise.all(supervisors.map((supervisor) => supervisor.close()));
    }
  };
}
