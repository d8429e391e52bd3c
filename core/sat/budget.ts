import { Meter } from './cone/meter.js';

export interface Limits {
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
  /** Ends the search as the deadline does, whereas `signal` throws. */
  readonly finish?: AbortSignal;
}

const TICKS_PER_PAUSE = 3e6;

/**
 * The work that an ECO strategy may do. It is counted in ticks, so that without a deadline every run gives the same
 * patch.
 */
export class Budget extends Meter {
  /** Whether the work has gone on for too long without progress. That ends it as the limit does. */
  isIdle = (): boolean => false;
  private pausedAt = 0;
  /** The tick and the time at which the innermost `share` ends. */
  private limit: number;
  private until: number;

  constructor(
    /** In ticks. A solver's call that has begun is not cut short by it. */
    readonly effort: number,
    readonly limits: Limits,
  ) {
    super();
    this.limit = effort;
    this.until = limits.deadline ?? Infinity;
  }

  override interrupts(): boolean {
    const { deadline = Infinity, signal, finish } = this.limits;
    signal?.throwIfAborted();
    return finish?.aborted === true || performance.now() > deadline;
  }

  isSpent(): boolean {
    return (
      this.ticks >= this.limit ||
      this.isIdle() ||
      this.isStopped() ||
      (this.until < Infinity && performance.now() > this.until)
    );
  }

  /** Yields to the event loop now and then, so that Ctrl-C is heard. Returns whether any budget is left. */
  async lasts(): Promise<boolean> {
    if (this.ticks > this.pausedAt + TICKS_PER_PAUSE) {
      this.pausedAt = this.ticks;
      await new Promise(setImmediate);
    }
    return !this.isSpent();
  }

  /** Runs `work` with this fraction of the remaining ticks and time. */
  async share<T>(share: number, work: () => Promise<T>): Promise<T> {
    const { limit, until } = this;
    const now = performance.now();
    this.until = now + share * Math.max(until - now, 0);
    this.limit = this.ticks + share * Math.max(limit - this.ticks, 0);
    try {
      return await work();
    } finally {
      this.limit = limit;
      this.until = until;
    }
  }
}
