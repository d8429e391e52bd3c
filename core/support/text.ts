import { isUtf8 } from 'node:buffer';

/** The bytes of a text file as UTF-8 without a byte-order mark. Anything that is not marked or UTF-16 is unchanged. */
export function withoutWideEncoding(bytes: Buffer): Buffer {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  const littleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0);
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0);
  if (!littleEndian && !bigEndian) return bytes;
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return Buffer.from((bigEndian ? units.swap16() : units).toString('utf16le').replace(/^\uFEFF/, ''));
}

/** Decodes UTF-8, or Latin-1 where the bytes are not valid UTF-8. */
export function decodeText(bytes: Buffer, start = 0, end = bytes.length): string {
  const text = bytes.toString('utf8', start, end);
  return text.includes('\uFFFD') && !isUtf8(bytes.subarray(start, end)) ? bytes.toString('latin1', start, end) : text;
}
