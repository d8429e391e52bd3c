import type { Instrumentation, PassRun } from '../../core/pass/instrumentation.js';
import { describeRun } from '../report/pass-run.js';
import { status } from './terminal.js';

const WIDTH = 24;
const INTERVAL_MS = 80;

/** Shows how far the running pass has come, on the last line of a terminal. */
export class ProgressBar implements Instrumentation {
  private due = 0;
  private shown = false;

  beforePass(): void {
    this.due = performance.now() + INTERVAL_MS;
  }

  progress(run: PassRun, share: number): void {
    if (performance.now() < this.due) return;
    this.due = performance.now() + INTERVAL_MS;
    const part = Math.min(Math.max(share || 0, 0), 1);
    const bar = '#'.repeat(Math.round(WIDTH * part)).padEnd(WIDTH, '.');
    const line = `${String(run.number).padStart(3)}  [${bar}] ${(100 * part).toFixed(0).padStart(3)}%  ${describeRun(run)}`;
    // A line that wraps could not be taken back.
    status(line.slice(0, (process.stderr.columns || 80) - 1));
    this.shown = true;
  }

  afterPass(): void {
    this.clear();
  }

  clear(): void {
    if (this.shown) status('');
    this.shown = false;
  }
}
