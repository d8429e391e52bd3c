import { writeSync } from 'node:fs';

/**
 * Writes at once. Passes do not yield to the event loop, so a stream could hold their progress back until the end.
 * A reader that has gone away, as `head` does, is no reason to stop the work.
 */
export function write(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(descriptor, bytes, at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}
