/** The lines of standard input. A blocking read gets a request sooner than a stream does, which shows in steps of under a millisecond. */
import fs from 'node:fs';
import { readSome } from '../../core/support/files.js';

const STANDARD_INPUT = 0;
const NEWLINE = 10;

export class InputLines {
  hasEnded = false;
  private unread = Buffer.alloc(0);
  private readonly chunk = Buffer.allocUnsafe(1 << 16);
  private reading: Promise<void> | undefined = undefined;

  /** Undefined at the end. */
  async next(): Promise<string | undefined> {
    let end: number;
    while ((end = this.unread.indexOf(NEWLINE)) < 0 && !this.hasEnded) {
      if (this.reading === undefined) this.append(readSome(STANDARD_INPUT, this.chunk));
      else await this.reading;
    }
    const { unread } = this;
    if (unread.length === 0) return undefined;
    this.unread = unread.subarray(end < 0 ? unread.length : end + 1);
    return unread.toString('utf8', 0, end < 0 ? unread.length : end);
  }

  /** Reads in the background, so that `hasEnded` turns true while a request is still at work. */
  readAhead(): void {
    if (this.hasEnded) return;
    this.reading ??= new Promise((resolve) =>
      fs.read(STANDARD_INPUT, this.chunk, 0, this.chunk.length, null, (error, length) => {
        this.reading = undefined;
        // The blocking read meets the error again.
        if (error === null) this.append(length);
        resolve();
      }),
    );
  }

  private append(length: number): void {
    this.hasEnded = length === 0;
    this.unread = Buffer.concat([this.unread, this.chunk.subarray(0, length)]);
  }
}
