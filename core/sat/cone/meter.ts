import type { Real } from '../../support/bits.js';

const TICKS_PER_POLL: Real = 100_000;

/** Counts work in ticks, each about one look at a clause, so that budgets do not depend on the machine's speed. */
export class Meter {
  ticks: Real = 0;
  /** Once set, it stays set, and every solver on this meter gives up. */
  stopped = false;
  private nextPoll: Real = 0;

  spend(ticks: number): void {
    this.ticks += ticks;
  }

  /** Asks `interrupts` now and then. */
  isStopped(): boolean {
    if (this.stopped || this.ticks < this.nextPoll) return this.stopped;
    this.nextPoll = this.ticks + TICKS_PER_POLL;
    this.stopped = this.interrupts();
    return this.stopped;
  }

  interrupts(): boolean {
    return false;
  }
}
