/** The side of the prover that runs as WebAssembly. It holds one job at a time. host.ts is its only caller. */
import { Meter } from '../../../core/sat/cone/meter.js';
import { uninitialised } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import type { Machine } from '../machine.js';
import { readMachine } from '../words.js';
import type { Job } from './job.js';

declare function mustStop(ticks: Real): boolean;

class HostMeter extends Meter {
  override interrupts(): boolean {
    return mustStop(this.ticks);
  }
}

let held: Job | undefined = undefined;

export function newWords(length: number): Int32Array {
  return uninitialised(length);
}

export function newMeter(): Meter {
  return new HostMeter();
}

export function newMachine(words: Int32Array): Machine {
  return readMachine(words);
}

export function hold(job: Job | undefined): void {
  held = job;
}

/** Returns the findings. */
export function advance(closed: Int32Array, ticks: number): Int32Array {
  (held as Job).advance(closed, ticks);
  return (held as Job).outbox.take();
}

export function ticksSpent(): Real {
  return (held as Job).meter.ticks;
}

export function resultIfFinished(): Int32Array | undefined {
  return (held as Job).finished ? (held as Job).result : undefined;
}
