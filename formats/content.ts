/** From the bytes of a file to the text in them: compression, encodings, and what the text begins with. */
import { InputError, messageOf } from '../core/support/errors.js';
import { packageNamed } from '../core/support/packages.js';
import { withoutWideEncoding } from '../core/support/text.js';
import { NEWLINE, RETURN, SPACE } from './byte-writer.js';
import { Source } from './source.js';

/** Offsets into a file are 31-bit integers. */
const MAX_BYTES = 2 ** 31 - 1;

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Real files shrink by 5 to 20 times, and a bomb by 1,000. */
export function maxUnpacked(packed: number): number {
  return Math.max(2 ** 27, 64 * packed);
}

export function unpackingError(file: string, packed: number, error?: unknown): InputError {
  const tooLarge = error === undefined || (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
  const cause = tooLarge
    ? `it unpacks to over ${maxUnpacked(packed) >>> 20} MiB, too much for its ${packed} bytes; if it is sound, unpack it first`
    : `its gzip data is damaged or cut short (${messageOf(error)})`;
  return new InputError(`cannot read: ${cause}`, { file });
}

export function endsLinesInReturns(bytes: Buffer): boolean {
  return !bytes.includes(NEWLINE) && bytes.includes(RETURN);
}

export function withNewlines(bytes: Buffer): Buffer {
  return Buffer.from(bytes.map((byte) => (byte === RETURN ? NEWLINE : byte)));
}

export function sourceOf(content: Buffer, file: string): Source {
  let bytes = content;
  try {
    if (isGzip(bytes))
      bytes = packageNamed('node:zlib').gunzipSync(bytes, {
        maxOutputLength: Math.min(maxUnpacked(bytes.length), MAX_BYTES),
        chunkSize: 1 << 20,
      });
  } catch (error) {
    throw unpackingError(file, content.length, error);
  }
  bytes = withoutWideEncoding(bytes);
  return new Source(endsLinesInReturns(bytes) ? withNewlines(bytes) : bytes, file);
}

/** The place of the first thing that is not white space or a comment of any of the formats. */
export function openingOf(bytes: Buffer): number {
  let at = 0;
  while (at < bytes.length) {
    const slash = bytes[at] === 0x2f ? bytes[at + 1] : 0;
    const end = bytes[at] === 0x23 || slash === 0x2f ? '\n' : slash === 0x2a ? '*/' : undefined;
    if (end === undefined && (bytes[at] > SPACE || bytes[at] === 0)) break;
    const found = end === undefined ? at : bytes.indexOf(end, at + end.length);
    at = found < 0 ? bytes.length : found + (end?.length ?? 1);
  }
  return at;
}

/** The line from `start` on, against which the openings of formats are matched. */
export function openingLine(bytes: Buffer, start: number): string {
  return bytes.toString('latin1', start, start + 1024).replace(/\n[^]*/, '\n');
}
