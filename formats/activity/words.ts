import { SPACE } from '../byte-writer.js';
import type { Source } from '../source.js';

/** Reads the words between white space. */
export class Words {
  /** Where the last word begins and ends. */
  start = 0;
  end = 0;

  constructor(readonly source: Source) {}

  /** Whether there is another word. */
  advance(): boolean {
    const { bytes } = this.source;
    let at = this.end;
    while (at < bytes.length && bytes[at] <= SPACE) at++;
    this.start = at;
    while (at < bytes.length && bytes[at] > SPACE) at++;
    this.end = at;
    return at > this.start;
  }

  /** The last word, without so many of its first bytes. */
  text(skipped = 0): string {
    return this.source.textAt(this.start + skipped, this.end);
  }

  /** The words from the next up to `$end`. */
  section(): string[] {
    const [opening, words] = [this.start, [] as string[]];
    while (this.advance()) {
      if (this.text() === '$end') return words;
      words.push(this.text());
    }
    return this.source.fail(opening, "this section has no '$end'");
  }
}
