import { isOutOfMemory } from '../../../core/support/errors.js';
import type { JobStarter, Order, Progress } from './host.js';

/** Jobs on one thread take turns. One whose share is 1 gets so many ticks a turn, which is some ten milliseconds. */
const FULL_TURN = 1_000_000;
const LEAST_TURN = 50_000;

/** How a job's owner steers it and receives its progress. */
export interface Control {
  /** The job's share of the run's time, up to 1. */
  readonly share: number;
  /** 1 for each property that needs no more work. */
  closed(): Int32Array;
  /** `ticks` are all that the job has spent. */
  mustStop(ticks: number): boolean;
  hear(progress: Progress): void;
}

/** Runs a job on this thread until it finishes, must stop, or has no more memory. */
export async function runJob(starter: JobStarter, order: Order, control: Control): Promise<void> {
  let isStopped = false;
  const stop = (ticks: number): boolean => (isStopped ||= control.mustStop(ticks));
  try {
    const job = starter.start(order, stop);
    for (let ticks = 0, isDone = false; !isDone && !stop(ticks);) {
      const progress = job.advance(control.closed(), Math.max(LEAST_TURN, Math.round(FULL_TURN * control.share)));
      // A job that was stopped in the middle of a query may take that for an answer.
      control.hear(isStopped ? { ticks: progress.ticks, findings: new Int32Array(0), result: undefined } : progress);
      [ticks, isDone] = [progress.ticks, progress.result !== undefined];
      if (!isDone) await new Promise(setImmediate);
    }
    job.end();
  } catch (error) {
    if (!isOutOfMemory(error)) throw error;
  }
}
