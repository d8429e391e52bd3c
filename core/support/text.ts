import { isUtf8 } from 'node:buffer';
import { InputError } from './errors.js';

/** A whole file may be too long for one string. */
const PIECE = 1 << 24;
const MAX_TEXT = 1 << 28;

/** Tells UTF-16 by its byte-order mark, or by the zeros in its first two characters. */
export function wideEncodingOf(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0)) return 'utf-16be';
  return undefined;
}

/** The bytes of a text file without a byte-order mark, and as UTF-8 if they were UTF-16. */
export function withoutWideEncoding(bytes: Buffer): Buffer {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  const encoding = wideEncodingOf(bytes);
  if (encoding === undefined) return bytes;
  const decoder = new TextDecoder(encoding);
  const pieces: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += PIECE)
    pieces.push(Buffer.from(decoder.decode(bytes.subarray(at, at + PIECE), { stream: true })));
  return Buffer.concat(pieces);
}

/** Decodes UTF-8, or Latin-1 where the bytes are not valid UTF-8. */
export function decodeText(bytes: Buffer, start = 0, end = bytes.length): string {
  if (end - start > MAX_TEXT) throw new InputError(`a word or line may have at most ${MAX_TEXT} bytes`);
  const text = bytes.toString('utf8', start, end);
  return text.includes('\uFFFD') && !isUtf8(bytes.subarray(start, end)) ? bytes.toString('latin1', start, end) : text;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
