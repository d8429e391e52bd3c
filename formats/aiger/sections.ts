/**
 * The sections of extended AIGER, in which Yosys and ABC exchange logic with boxes. They follow the `c` that begins the comments.
 *
 *     letter | length in bytes | content          words have 4 bytes, highest first; times are floats, lowest byte first
 *
 * The first inputs of the file are the ports and then the registers, and the boxes' outputs follow. The first outputs are the
 * boxes' inputs, and the ports and then the registers follow.
 */
import { counted } from '../../core/support/text.js';
import { type ByteWriter, NEWLINE } from '../byte-writer.js';
import type { Source } from '../source.js';

export const SECTIONS = {
  /** Version 1, the numbers of inputs and outputs with and without the boxes', the number of boxes, and four words for each. */
  boxes: 'h',
  /** The *holes*: an AIGER file with the outputs of all boxes. Its first inputs stand for those of whichever box is meant. */
  holes: 'a',
  /** A count, and the clock domain of each register. */
  domains: 'r',
  /** A count, and the start value of each register, where 2 is unknown. */
  resets: 's',
  arrivals: 'i',
  required: 'o',
  /** The number of LUTs and their most inputs. For each: its root, its size and its leaves from the fastest pin on, as variables. */
  luts: 'm',
  /** The types of cells with the names of their pins. For each instance: its type, and the literals at its output and inputs. */
  cells: 'M',
} as const;

/** Reads the words of one section in turn. */
export class Section {
  at: number;

  constructor(
    readonly source: Source,
    readonly letter: string,
    readonly start: number,
    readonly end: number,
  ) {
    this.at = start;
  }

  /** Blames the word that was read last. */
  fail(message: string): never {
    return this.source.fail(Math.max(this.at - 4, this.start), `in the section '${this.letter}': ${message}`);
  }

  word(what: string): number {
    if (this.at + 4 > this.end) this.fail(`it ends before ${what}`);
    this.at += 4;
    return this.source.bytes.readUInt32BE(this.at - 4);
  }

  expect(value: number, what: string): void {
    const found = this.word(what);
    if (found !== value) this.fail(`${what} must be ${value}, not ${found}`);
  }

  /** Fails unless just so many words are left. */
  expectWords(count: number): void {
    if (this.end - this.at !== 4 * count)
      this.fail(`expected ${counted(4 * count, 'more byte')}, found ${this.end - this.at}`);
  }

  /** Reads all that is left. */
  times(count: number): number[] {
    this.expectWords(count);
    return Array.from({ length: count }, () => {
      this.word('a time');
      const time = this.source.bytes.readFloatLE(this.at - 4);
      return Number.isFinite(time) ? time : this.fail(`a time must be finite, not ${time}`);
    });
  }
}

/**
 * The sections from `start` on, which is just after the `c`. Undefined if there is none with the boxes, as in a file with plain
 * comments. They end at the first thing that is no section: no length begins with a printable byte.
 */
export function sectionsAt(source: Source, start: number): Map<string, Section> | undefined {
  const { bytes } = source;
  const sections = new Map<string, Section>();
  let at = bytes[start] === NEWLINE ? start + 1 : start;
  while (/[a-z]/i.test(String.fromCharCode(bytes[at] ?? 0)) && bytes[at + 1] < 8) {
    source.binaryStart = Math.min(source.binaryStart, at);
    const letter = String.fromCharCode(bytes[at]);
    const end = at + 5 + (at + 5 > bytes.length ? 0 : bytes.readUInt32BE(at + 1));
    const isKnown = Object.values<string>(SECTIONS).includes(letter);
    if (end > bytes.length && !isKnown) break;
    if (end > bytes.length) source.fail(at, `the file ends inside the section '${letter}'`);
    if (sections.has(letter) && isKnown) source.fail(at, `there is a section '${letter}' already`);
    sections.set(letter, new Section(source, letter, at + 5, end));
    at = end;
  }
  if (sections.has(SECTIONS.holes) && !sections.has(SECTIONS.boxes))
    source.fail(at, `expected the section '${SECTIONS.boxes}', which lists the boxes`);
  return sections.has(SECTIONS.boxes) ? sections : undefined;
}

export function bytesOfWords(words: ArrayLike<number>): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  for (let i = 0; i < words.length; i++) bytes.writeUInt32BE(words[i], 4 * i);
  return bytes;
}

export function bytesOfTimes(times: Float64Array): Buffer {
  const bytes = Buffer.alloc(4 * times.length);
  times.forEach((time, i) => bytes.writeFloatLE(time, 4 * i));
  return bytes;
}

export function writeSection(out: ByteWriter, letter: string, content: Uint8Array): void {
  out.text(letter);
  out.append(bytesOfWords([content.length]));
  out.append(content);
}
