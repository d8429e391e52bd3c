/** The side of the queue that has the study. */
import { readFile } from '../../core/support/files.js';
import type { Backend } from './run/local.js';
import { Exchange } from './queue.js';
import { dataOf, digestOf, failure, type StudyJob, needsRerun, type Paths, type Task } from './task.js';

/** Roughly the most jobs that are in the queue at once. */
const WINDOW = 2000;
const POLL_MILLISECONDS = 100;
const POLLS_PER_REVIEW = 30;

class Dispatcher {
  private readonly open = new Map<string, { task: Task; job: StudyJob }>();

  constructor(
    private readonly exchange: Exchange,
    private readonly paths: Paths,
    private readonly report: Parameters<Backend>[2],
    private readonly retries: boolean,
    private readonly warn: (message: string) => void,
  ) {}

  async run(tasks: Iterator<Task>): Promise<void> {
    let isAlone = false;
    for (let poll = 1, next = tasks.next(); next.done !== true || this.open.size > 0; poll++) {
      for (; next.done !== true && this.open.size < WINDOW; next = tasks.next()) await this.submit(next.value);
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      await this.collect();
      if (poll % POLLS_PER_REVIEW !== 0) continue;
      await this.review();
      const wasAlone = isAlone;
      isAlone = (await this.exchange.countWorkers()) === 0;
      if (isAlone && !wasAlone) this.warn("no worker serves the queue; start one with 'gatefold worker --queue …'");
    }
  }

  /** Jobs that a worker finished for an earlier, killed run of the study are not run again. */
  private async submit(task: Task): Promise<void> {
    const { exchange } = this;
    const outcomes = await exchange.getOutcomes(task.jobs.map(({ key }) => key));
    for (const [i, job] of task.jobs.entries()) {
      const outcome = outcomes[i];
      if (outcome !== undefined && needsRerun(outcome, task.limits, this.retries)) await exchange.dropOutcome(job.key);
      this.open.set(job.key, { task, job });
    }
    await this.enqueue(task);
  }

  /** A task that is in the queue already is left as it is. */
  private async enqueue(task: Task): Promise<void> {
    for (const { digest } of dataOf(task)) await this.exchange.putFile(digest, () => readFile(this.paths[digest]));
    await this.exchange.queue.add('task', task, { jobId: idOf(task), removeOnComplete: true });
  }

  private async collect(): Promise<void> {
    const open = [...this.open.values()];
    const outcomes = await this.exchange.getOutcomes(open.map(({ job }) => job.key));
    for (const [i, outcome] of outcomes.entries()) {
      if (outcome === undefined) continue;
      this.open.delete(open[i].job.key);
      this.report(open[i].task, open[i].job, outcome);
    }
  }

  /** Looks after the tasks that no longer wait, which the queue may have given up or lost. */
  private async review(): Promise<void> {
    const tasks = new Set([...this.open.values()].map(({ task }) => task));
    for (const task of tasks) {
      const queued = await this.exchange.queue.getJob(idOf(task));
      if (queued === undefined) await this.enqueue(task);
      else if (await queued.isWaiting()) return;
      else if (await queued.isFailed()) {
        await queued.remove();
        await this.collect();
        for (const job of task.jobs)
          if (this.open.delete(job.key)) this.report(task, job, failure('refused', queued.failedReason));
      }
    }
  }
}

function idOf({ jobs, limits }: Task): string {
  return `task-${digestOf(JSON.stringify([limits, jobs.map(({ key }) => key)]))}`;
}

/** With `retries`, jobs that have failed on a worker before run again. */
export function queueBackend(url: string, retries: boolean, warn: (message: string) => void): Backend {
  return async (tasks, paths, report) => {
    const exchange = await Exchange.open(url, warn);
    await exchange.use(() => new Dispatcher(exchange, paths, report, retries, warn).run(tasks));
  };
}
