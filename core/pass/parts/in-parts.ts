/**
 * A sweep over a large network, part by part. A part and all its analyses fit the processor's cache, the memory that is
 * needed beside the network does not grow with it, and threads can take a part each. The parts follow from the network
 * alone, so the result does not depend on the number of threads.
 */
import type { Reporter } from '../kernel.js';
import type { Parts } from './partition.js';
import type { SweptPart } from './sweep-part.js';

export const PART_GATES = 1 << 15;
/** With fewer parts than this, starting threads and making the analyses anew for each pass cost more than they save. */
export const FEWEST_PARTS = 8;

/** Sweeps a part at once, or hands it to another thread. `remaining` more are to come. */
export type PartSweeper = (part: Int32Array, remaining: number) => SweptPart | Promise<SweptPart>;

export async function sweepInParts(parts: Parts, sweep: PartSweeper, reporter: Reporter): Promise<void> {
  const done = new Map<number, SweptPart>();
  const away: Promise<void>[] = [];
  let joined = 0;
  const joinDone = (): void => {
    for (let swept = done.get(joined); swept !== undefined; swept = done.get(joined)) {
      for (const [name, amount] of Object.entries(swept.counts)) reporter.count(name, amount);
      parts.join(swept.part);
      done.delete(joined++);
    }
  };
  for (let index = 0; index < parts.count; index++) {
    const part = parts.cut();
    const swept = reporter.progress(index / parts.count) ? sweep(part, parts.count - 1 - index) : { part, counts: {} };
    if (swept instanceof Promise) {
      const arrival = swept.then((result) => void done.set(index, result));
      // A failure is thrown below, where it is awaited.
      arrival.catch(() => {});
      away.push(arrival);
    } else {
      done.set(index, swept);
      // Lets in what the other threads have finished meanwhile.
      await new Promise(setImmediate);
      joinDone();
    }
  }
  for (const arrival of away) {
    await arrival;
    joinDone();
  }
}
