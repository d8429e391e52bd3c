/** The side of the prover that runs as WebAssembly. It holds one job at a time. host.ts is its only caller. */
import { Meter } from '../../../core/sat/cone/meter.js';
import type { Real } from '../../../core/support/bits.js';
import type { Machine } from '../machine.js';
import { readMachine } from '../words.js';
import type { ProverJob } from './job.js';

declare function mustStop(ticks: Real): boolean;

class HostMeter extends Meter {
  override interrupts(): boolean {
    return mustStop(this.ticks);
  }
}

let held: ProverJob | undefined = undefined;

export function newMeter(): Meter {
  return new HostMeter();
}

export function newMachine(words: Int32Array): Machine {
  return readMachine(words);
}

export function hold(job: ProverJob | undefined): void {
  held = job;
}

/** Returns the findings. */
export function advance(closed: Int32Array, ticks: number): Int32Array {
  (held as ProverJob).advance(closed, ticks);
  return (held as ProverJob).outbox.take();
}

export function ticksSpent(): Real {
  return (held as ProverJob).meter.ticks;
}

export function resultIfFinished(): Int32Array | undefined {
  return (held as ProverJob).finished ? (held as ProverJob).result : undefined;
}
