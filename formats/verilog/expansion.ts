/** The preprocessor's output, with a map from each of its bytes back to a place in the user's files. */
import { IntList } from '../../core/support/arrays.js';
import type { Location } from '../../core/support/errors.js';
import { Source } from '../source.js';

/** A run of bytes that the preprocessor scans: a file, or the text of a macro. */
export interface Text {
  readonly bytes: Buffer;
  /** The file itself, or the file that uses the macro. */
  readonly source: Source;
  /** For a macro's text: the offset of the outermost macro use, which is where messages about the text point. */
  readonly usedAt?: number;
}

export function failIn({ source, usedAt }: Text, offset: number, message: string): never {
  return source.fail(usedAt ?? offset, message);
}

/** Collects the output piece by piece. */
export class Expansion {
  private bytes: Buffer;
  private length = 0;
  /** For each piece: its start in the output, its file, and its start in that file (complemented for a macro's text). */
  private readonly starts = new IntList();
  private readonly sources: Source[] = [];
  private readonly origins = new IntList();

  constructor(private readonly main: Source) {
    this.bytes = Buffer.allocUnsafe(main.bytes.length);
  }

  append({ bytes, source, usedAt }: Text, start: number, end: number): void {
    const length = this.length + end - start;
    if (length > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes.subarray(0, this.length)], Math.min(2 * length, 2 ** 31 - 1));
    this.starts.push(this.length);
    this.sources.push(source);
    this.origins.push(usedAt === undefined ? start : ~usedAt);
    bytes.copy(this.bytes, this.length, start, end);
    this.length = length;
  }

  /** `size` is the number of bytes in all the files that were read. */
  finish(size: number): Source {
    return new ExpandedSource(this.bytes.subarray(0, this.length), this.main.file, size, (at) => this.locate(at));
  }

  private locate(offset: number): Location {
    const starts = this.starts.items;
    let [low, high] = [0, this.starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle;
    }
    const origin = this.origins.items[low];
    return this.sources[low].locate(origin < 0 ? ~origin : origin + offset - starts[low]);
  }
}

class ExpandedSource extends Source {
  constructor(
    bytes: Buffer,
    file: string,
    size: number,
    private readonly originOf: (offset: number) => Location,
  ) {
    super(bytes, file, size);
  }

  override locate(offset: number): Location {
    return this.originOf(offset);
  }
}
