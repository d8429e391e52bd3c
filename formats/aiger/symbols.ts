import type { Interface, Name } from '../../core/ir/design.js';
import { type ByteWriter, SPACE } from '../byte-writer.js';
import type { Warn } from '../source.js';
import { type Header, PROPERTY_SECTIONS } from './header.js';
import type { Scanner } from './scanner.js';
import { type Section, sectionsAt } from './sections.js';

/** Lines are joined by the runtime, in runs of this many: a loop of our own would be over before V8 had optimised it. */
export const LINES_AT_ONCE = 4096;

export interface Symbols {
  /** By the letter of the section. */
  readonly names: ReadonlyMap<string, readonly Name[]>;
  readonly comments: readonly string[];
  /** Those of extended AIGER, by their letters. */
  readonly sections?: ReadonlyMap<string, Section>;
}

function unnamed(count: number): Name[] {
  // oxlint-disable-next-line unicorn/no-new-array -- Array.from is twenty times slower on a million ports.
  return new Array<Name>(count).fill(undefined);
}

/** The most text that is decoded at once. */
const PIECE = 1 << 20;
const PLAIN_SYMBOL = /([a-z])(\d{1,9}) ([ -~]+)\n/y;

/** Reads the symbols that are plainly written, up to the first that is not. A pattern does that several times as fast. */
function readPlainSymbols(scanner: Scanner, names: ReadonlyMap<string, Name[]>): void {
  for (let length = -1; length !== 0; scanner.at += length) {
    const text = scanner.bytes.toString('latin1', scanner.at, scanner.at + PIECE);
    length = PLAIN_SYMBOL.lastIndex = 0;
    for (let match = PLAIN_SYMBOL.exec(text); match !== null; match = PLAIN_SYMBOL.exec(text)) {
      const section = names.get(match[1]);
      const index = Number(match[2]);
      if (section === undefined || index >= section.length || section[index] !== undefined) break;
      section[index] = match[3];
      length = PLAIN_SYMBOL.lastIndex;
    }
  }
}

/** Reads all that follows the gates. */
export function readSymbols(scanner: Scanner, header: Header): Symbols {
  const names = new Map<string, Name[]>([
    ['i', unnamed(header.inputs)],
    ['l', unnamed(header.latches)],
    ['o', unnamed(header.outputs)],
    ...PROPERTY_SECTIONS.map(([, letter], i): [string, Name[]] => [letter, unnamed(header.properties[i])]),
  ]);
  const { bytes } = scanner;
  readPlainSymbols(scanner, names);
  for (scanner.skipEmptyLines(); !scanner.ended; scanner.skipEmptyLines()) {
    const start = scanner.at;
    const letter = String.fromCharCode(bytes[start]);
    const section = names.get(letter) ?? scanner.expected("a symbol such as 'i0 name', or 'c' to begin the comments");
    scanner.at++;
    if (letter === 'c' && !(bytes[scanner.at] >= 0x30 && bytes[scanner.at] <= 0x39)) {
      const sections = sectionsAt(scanner.source, scanner.at);
      return { names, comments: sections === undefined ? readComments(scanner) : [], sections };
    }
    const index = scanner.number('the position of a symbol');
    if (index >= section.length)
      scanner.fail(`the symbol ${letter}${index} names nothing: the header gives ${section.length}`);
    if (section[index] !== undefined) scanner.fail(`${letter}${index} has a name already`, start);
    if (bytes[scanner.at] !== SPACE && bytes[scanner.at] !== 0x09) scanner.expected('a space and a name');
    scanner.at++;
    section[index] = scanner.restOfLine() || undefined;
  }
  return { names, comments: [] };
}

/** ABC keeps binary records of its own in this section. Lines that hold such data are not comments. */
function readComments(scanner: Scanner): string[] {
  const lines: string[] = [];
  const extension = scanner.restOfLine() !== '';
  while (!scanner.ended) lines.push(scanner.restOfLine());
  return lines.filter((line) => !line.includes('\0') && !(extension && /[^\t -~]/.test(line)));
}

export function writeSymbols(out: ByteWriter, boundary: Interface, warn: Warn): void {
  const legal = (name: string): string => {
    const text = name.replace(/[\n\r]/g, '_');
    if (text !== name) warn(`AIGER cannot hold the name ${JSON.stringify(name)}; it is written as '${text}'`);
    return text;
  };
  const section = (letter: string, names: readonly Name[]): void => {
    for (let start = 0; start < names.length; start += LINES_AT_ONCE) {
      const some = names.slice(start, start + LINES_AT_ONCE);
      const all = some.join('');
      if (all === '') continue;
      const texts = /[\n\r]/.test(all) ? some.map((name) => name && legal(name)) : some;
      out.text(texts.map((name, i) => (name ? `${letter}${start + i} ${name}\n` : '')).join(''));
    }
  };
  section('i', boundary.inputs);
  section(
    'l',
    boundary.registers.map(({ name }) => name),
  );
  section('o', boundary.outputs);
  for (const [kind, letter] of PROPERTY_SECTIONS) {
    section(
      letter,
      boundary.properties.filter((property) => property.kind === kind).map(({ name }) => name),
    );
  }
  if (boundary.comments.length > 0) out.text(`c\n${boundary.comments.join('\n')}\n`);
}
