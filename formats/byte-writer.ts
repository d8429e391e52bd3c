/** A longer run is copied faster by the system. */
const LONG_RUN = 16;
const LONG_TEXT = 128;

function viewOf({ buffer, byteOffset, length }: Buffer): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** Builds a file in one growing buffer. Joining strings would be slower, and fails beyond 512 MB. */
export class ByteWriter {
  length = 0;
  bytes: Buffer;
  private view: DataView;

  constructor(capacity = 1024) {
    this.bytes = Buffer.allocUnsafe(Math.min(capacity, 1 << 30) + 64);
    this.view = viewOf(this.bytes);
  }

  byte(value: number): void {
    if (this.length === this.bytes.length) this.reserve(1);
    this.bytes[this.length++] = value;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    const { bytes, length } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f || text.length > LONG_TEXT) {
        this.length += bytes.write(text, length);
        return;
      }
      bytes[length + i] = code;
    }
    this.length += text.length;
  }

  /** A whole number below 2^31 in decimal. */
  integer(value: number): void {
    let digits = 1;
    for (let bound = 10; bound <= value; bound *= 10) digits++;
    this.reserve(digits);
    this.length += digits;
    for (let at = this.length - 1, rest = value; digits > 0; digits--, at--) {
      const quotient = (rest / 10) | 0;
      this.bytes[at] = 0x30 + rest - 10 * quotient;
      rest = quotient;
    }
  }

  append(source: Uint8Array): void {
    this.room(source.length).set(source, this.length);
    this.length += source.length;
  }

  /** Writes again what stands at `start`. */
  repeat(start: number, count: number): void {
    const { length } = this;
    if (length + count + 3 > this.bytes.length) this.reserve(count + 3);
    const { view } = this;
    if (count > LONG_RUN) this.bytes.copyWithin(length, start, start + count);
    else for (let i = 0; i < count; i += 4) view.setInt32(length + i, view.getInt32(start + i, true), true);
    this.length = length + count;
  }

  /** The buffer, with room for so many more bytes. The caller fills them and adds to `length`. */
  room(extra: number): Buffer {
    this.reserve(extra);
    return this.bytes;
  }

  finish(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(this.length + extra + (this.length >>> 1));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}

/** Where numbered pieces of text first stand in one `ByteWriter`. Copying one is faster than spelling it out again. */
export class Pieces {
  /** For each piece, its start and its length, which is 0 until it is written. */
  private readonly spans: Uint32Array;

  constructor(count: number) {
    this.spans = new Uint32Array(2 * count);
  }

  /** Returns false, and writes nothing, if the piece is new. Those from `count` on always are. */
  repeat(out: ByteWriter, piece: number): boolean {
    const { spans } = this;
    if (2 * piece >= spans.length || spans[2 * piece + 1] === 0) return false;
    out.repeat(spans[2 * piece], spans[2 * piece + 1]);
    return true;
  }

  /** The piece is what was written from `start` on. */
  note(out: ByteWriter, piece: number, start: number): void {
    if (2 * piece >= this.spans.length) return;
    this.spans[2 * piece] = start;
    this.spans[2 * piece + 1] = out.length - start;
  }

  /** `text` must be the same each time. */
  write(out: ByteWriter, piece: number, text: string): void {
    if (this.repeat(out, piece)) return;
    const start = out.length;
    out.text(text);
    this.note(out, piece, start);
  }
}

export const SPACE = 0x20;
export const NEWLINE = 0x0a;
export const RETURN = 0x0d;
