/** The way in and out for designs. */
import type { Design } from '../core/ir/design.js';
import type { Dialect } from '../core/ir/network.js';
import type { FormatDefinition } from '../core/pass/extensions.js';
import { describeProblem, InputError } from '../core/support/errors.js';
import { readFile, writeFileAtomically } from '../core/support/files.js';
import { packageNamed } from '../core/support/packages.js';
import { suggestion } from '../core/support/suggest.js';
import { aig } from '../dialects/aig/aig.js';
import { cmos } from '../dialects/cmos/cmos.js';
import { ff } from '../dialects/ff/ff.js';
import type { Library } from '../dialects/library/library.js';
import { lut } from '../dialects/lut/lut.js';
import { mig } from '../dialects/mig/mig.js';
import { xaig } from '../dialects/xaig/xaig.js';
import { withoutChoices } from './adapt.js';
import { readAiger } from './aiger/read.js';
import { writeAiger } from './aiger/write.js';
import { readBench } from './bench/read.js';
import { writeBench } from './bench/write.js';
import { readBlif } from './blif/read.js';
import { writeBlif } from './blif/write.js';
import { openingOf, sourceOf } from './content.js';
import { writeDimacs } from './dimacs.js';
import { writeDot } from './dot.js';
import { refuseForeign } from './foreign.js';
import type { Format } from './format.js';
import { readIr } from './ir/read.js';
import { writeIr } from './ir/write.js';
import { readJson } from './json/read.js';
import { writeJson } from './json/write.js';
import { readLibraries } from './library/read.js';
import { libraryFormatOf } from './library/recognise.js';
import { readPla } from './pla/read.js';
import { writePla } from './pla/write.js';
import { formatOf } from './plugin-formats.js';
import type { Source, Warn } from './source.js';
import { writeSpice } from './spice.js';
import { readVerilog } from './verilog/read.js';
import { writeVerilog } from './verilog/write.js';

/** The first whose opening matches reads a file. If none does, the extension decides. */
const FORMATS: readonly Format[] = [
  {
    name: 'AIGER',
    extensions: ['.aig', '.aag', '.xaig'],
    opening: /^(a[ia]g|xaig)\b(?!\s*=)/,
    signature: "'aig', 'aag' or 'xaig'",
    read: readAiger,
    write: writeAiger,
  },
  {
    name: 'PLA',
    extensions: ['.pla'],
    opening: /^\.(i|o|p|ilb|ob|type|mv|phase|pair)\s/,
    read: readPla,
    write: writePla,
  },
  { name: 'BLIF', extensions: ['.blif', '.eblif'], opening: /^\.[a-z]/, read: readBlif, write: writeBlif },
  {
    name: 'Verilog',
    extensions: ['.v', '.sv'],
    opening: /^(`|\(\*|(macromodule|module|primitive)\b(?!\s*=))/,
    read: readVerilog,
    write: writeVerilog,
  },
  { name: 'text IR', extensions: ['.gfir'], opening: /^gatefold-ir\b/, read: readIr, write: writeIr },
  {
    name: "Yosys's JSON",
    extensions: ['.json'],
    opening: /^(\{(?![^\s="]*\s*=)|\[\s*(["{[\]]|$))/,
    read: readJson,
    write: writeJson,
  },
  {
    name: 'bench',
    extensions: ['.bench'],
    opening: /^((in|out)put\s*\(|[^\s=]+\s*=\s*\w+(\s*\(|\s+0x|\s*$))/im,
    read: readBench,
    write: writeBench,
  },
  { name: 'SPICE', extensions: ['.sp', '.spice', '.cir'], write: writeSpice },
  { name: 'DIMACS', extensions: ['.cnf', '.dimacs'], write: writeDimacs },
  { name: 'DOT', extensions: ['.dot', '.gv'], write: writeDot },
];

export interface FileOptions {
  /** Told of each thing that is read or written other than as it stands. Without it, that is an error. */
  readonly onWarning?: (message: string) => void;
  /** Dialects of plugins. */
  readonly dialects?: Iterable<Dialect>;
  /** Formats of plugins. They are asked before the built-in ones. */
  readonly formats?: readonly FormatDefinition[];
}

export interface ReadOptions extends FileOptions {
  /** The cells that the design uses, from `readLibrary`. */
  readonly library?: Library;
  /** The module to read, where a file has several. */
  readonly top?: string;
  /** Verilog macros, each with its text. */
  readonly defines?: Readonly<Record<string, string>>;
}

function warnerOf({ onWarning }: FileOptions, file: string): Warn {
  return (message, location = { file }) => {
    if (onWarning === undefined) throw new InputError(`${message} (give onWarning to allow this)`, location);
    onWarning(describeProblem({ message, location }));
  };
}

function dialectsOf({ dialects = [] }: FileOptions): Map<string, Dialect> {
  return new Map([aig, xaig, mig, ff, lut, cmos, ...dialects].map((dialect) => [dialect.name, dialect]));
}

function formatsOf({ formats = [] }: FileOptions): Format[] {
  return [...formats.map(formatOf), ...FORMATS];
}

/** In lower case, with the dot and without `.gz`. */
function extensionOf(file: string): string {
  return /\.[^./\\]+$/.exec(file.replace(/\.gz$/i, ''))?.[0].toLowerCase() ?? '';
}

/** Plugins are asked first, so that one may read a format that Gatefold only recognises. */
function readerFor(source: Source, options: ReadOptions): NonNullable<Format['read']> {
  const { bytes, file } = source;
  const start = openingOf(bytes);
  const opening = bytes.toString('latin1', start, start + 1024).replace(/\n[^]*/, '\n');
  const readable = formatsOf(options).filter((format) => format.read !== undefined);
  const hasExtension = ({ extensions }: Format): boolean => extensions.includes(extensionOf(file));
  const recognised = readable.find((format) => format.opening?.test(opening) ?? hasExtension(format));
  if (recognised === undefined || FORMATS.includes(recognised)) refuseForeign(source, start, options.top);
  if (recognised?.read !== undefined) return recognised.read;
  if (libraryFormatOf(bytes) !== undefined)
    source.fail(start, 'this is a cell library, not a circuit; give it with --lib');
  if (start === bytes.length) source.fail(0, bytes.length === 0 ? 'the file is empty' : 'the file has only comments');
  const named = readable.find(hasExtension);
  if (named?.signature !== undefined)
    source.fail(start, `expected ${named.signature}, with which ${named.name} begins`);
  const names = readable.map(({ name }) => name);
  return named?.read ?? source.fail(start, `not in a format that can be read (${names.join(', ')})`);
}

/** Reads a design from the content of a file. `file` locates errors, and names a design that has no name. */
export function parseDesign(content: Uint8Array | string, file = 'design', options: ReadOptions = {}): Design {
  const source = sourceOf(
    typeof content === 'string'
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length),
    file,
  );
  return readerFor(source, options)(source, {
    library: options.library,
    top: options.top,
    defines: options.defines ?? {},
    dialects: dialectsOf(options),
    warn: warnerOf(options, file),
  });
}

export function readDesign(file: string, options?: ReadOptions): Design {
  return parseDesign(readFile(file), file, options);
}

/** Reads genlib or Liberty files into one library. Of two cells with one name, the first counts. */
export function readLibrary(files: string | readonly string[], options: FileOptions = {}): Promise<Library> {
  return readLibraries([files].flat(), warnerOf(options, ''));
}

/** The format that the extension of `file` asks for. */
export function formatFor(
  file: string,
  options: FileOptions = {},
): { format: Format; extension: string; packed: boolean } {
  const packed = /\.gz$/i.test(file);
  const [extension, formats] = [extensionOf(file), formatsOf(options)];
  const format = formats.find(({ extensions }) => extensions.includes(extension));
  if (format !== undefined) return { format, extension, packed };
  const cause = extension === '' ? 'an output needs an extension' : `cannot write '${extension}' files`;
  throw new InputError(
    `${cause}; ${suggestion(
      extension,
      formats.flatMap(({ extensions }) => extensions),
    )}`,
    { file },
  );
}

/** The content of `file` for a design, in the format that its extension names. */
export function formatDesign(design: Design, file: string, options: FileOptions = {}): Uint8Array {
  const { format, extension, packed } = formatFor(file, options);
  const bytes = format.write(withoutChoices(design), {
    file,
    extension,
    dialects: dialectsOf(options),
    warn: warnerOf(options, file),
  });
  return packed ? packageNamed('node:zlib').gzipSync(bytes) : bytes;
}

/** The file is replaced whole or not at all. */
export function writeDesign(design: Design, file: string, options?: FileOptions): void {
  writeFileAtomically(file, formatDesign(design, file, options));
}
