/** The progress of long work, on standard error. */
import type { Instrumentation, PassRun } from '../../core/pass/instrumentation.js';
import { describeRun } from '../report/pass-run.js';
import { note, onTerminal, status } from './terminal.js';

const WIDTH = 24;
const TERMINAL_MILLISECONDS = 80;
const LOG_MILLISECONDS = 30_000;

/** A terminal shows the progress in its last line, which is erased afterwards. A log gets a line twice a minute. */
export class Progress {
  private readonly onTerminal = onTerminal();
  private readonly interval = this.onTerminal ? TERMINAL_MILLISECONDS : LOG_MILLISECONDS;
  private due = performance.now() + this.interval;
  private isShown = false;

  /** `line` is called only if it is time for one. */
  show(line: () => string): void {
    if (performance.now() < this.due) return;
    this.due = performance.now() + this.interval;
    if (!this.onTerminal) return note(line());
    this.isShown = true;
    // A line that wraps could not be erased.
    return status(line().slice(0, (process.stderr.columns || 80) - 1));
  }

  /** Erases the line, and restarts the delay before the next one. */
  clear(): void {
    if (this.isShown) status('');
    this.isShown = false;
    this.due = performance.now() + this.interval;
  }
}

/** A bar for the running pass. */
export class PassProgress extends Progress implements Instrumentation {
  readonly readsDesigns = false;

  beforePass(): void {
    this.clear();
  }

  progress(run: PassRun, share: number): void {
    this.show(() => {
      const part = Math.min(Math.max(share || 0, 0), 1);
      const bar = '#'.repeat(Math.round(WIDTH * part)).padEnd(WIDTH, '.');
      return `${String(run.number).padStart(3)}  [${bar}] ${(100 * part).toFixed(0).padStart(3)}%  ${describeRun(run)}`;
    });
  }

  afterPass(): void {
    this.clear();
  }
}
