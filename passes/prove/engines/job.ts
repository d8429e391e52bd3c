import type { Meter } from '../../../core/sat/cone/meter.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Trace } from '../finding.js';
import type { Machine } from '../machine.js';
import { WordWriter } from '../words.js';

/** A query that needs more conflicts is taken up again in the next step, with all that it has learned. */
export const CONFLICTS_PER_STEP = 300;

/** One run of a proof engine on a machine. It can pause between its steps, so that several share a thread. */
export abstract class ProverJob {
  finished = false;
  /** The counterexamples and proofs that it has found and not yet reported. */
  readonly outbox = new WordWriter();
  /** Any other result, once it has finished. */
  result: Int32Array = new Int32Array(0);
  /** 1 for each property that has an answer, from this job or another. */
  closed: Int32Array;

  constructor(
    readonly meter: Meter,
    readonly machine: Machine,
  ) {
    this.closed = new Int32Array(machine.bads.length);
  }

  /** Works for about so many ticks. */
  advance(closed: Int32Array, ticks: number): void {
    const { meter } = this;
    for (let i = 0; i < closed.length; i++) this.closed[i] |= closed[i];
    const until = meter.ticks + ticks;
    while (!this.finished && meter.ticks < until && !meter.isStopped()) {
      meter.spend(10);
      this.step();
    }
  }

  abstract step(): void;

  /** The first open property from `start` on, or the number of properties. */
  nextOpen(start: number): number {
    let property = start;
    while (property < this.closed.length && this.closed[property] === 1) property++;
    return property;
  }

  openProperties(): IntList {
    const open = new IntList();
    for (let property = 0; property < this.closed.length; property++)
      if (this.closed[property] === 0) open.push(property);
    return open;
  }

  refute(property: number, trace: Trace): void {
    const properties = new Int32Array(1);
    properties[0] = property;
    this.refuteAll(properties, trace);
  }

  refuteAll(properties: Int32Array, trace: Trace): void {
    this.outbox.putTrace(properties, trace);
    this.meter.spend(4 * (trace.inputs.length + trace.initial.length));
    for (let i = 0; i < properties.length; i++) this.closed[properties[i]] = 1;
    if (this.nextOpen(0) === this.closed.length) this.finished = true;
  }
}

/** Makes a job from a record of settings, as a kernel of a pass takes one. The compiled prover exports these. */
export type JobKernel<Settings extends object = never> = (
  meter: Meter,
  machine: Machine,
  settings: Settings,
) => ProverJob;
