/** The way in and out for designs. */
import type { Design } from '../core/ir/design.js';
import type { Dialect } from '../core/ir/network.js';
import type { FormatContext, FormatDefinition } from '../core/pass/format.js';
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
import { hasTimes } from './aiger/libraries.js';
import { keepsTimes } from './aiger/write.js';
import { builtinFormats } from './builtin.js';
import { openingLine, openingOf, sourceOf } from './content.js';
import { refuseForeign } from './foreign.js';
import { isReadable, readWith, writeWith } from './invoke.js';
import { readLibraries } from './library/read.js';
import { libraryFormatOf } from './library/recognise.js';
import type { Source, Warn } from './source.js';

export interface FileOptions {
  /** Told of each thing that is read or written other than as it stands. Without it, that is an error. */
  readonly onWarning?: (message: string) => void;
  /** The macros for Verilog files that are read, each with its text. */
  readonly defines?: Readonly<Record<string, string>>;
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
  /**
   * Whether the gates of a netlist without locations get the lines that define them.
   * @internal
   */
  readonly definingLines?: boolean;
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

/** In the order in which they are asked. The built-in ones come last, so that a plugin can take the place of any. */
function formatsOf({ formats = [] }: FileOptions): FormatDefinition[] {
  return [...formats.filter((format) => !builtinFormats.includes(format)), ...builtinFormats];
}

/** In lower case, with the dot and without `.gz`. */
function extensionOf(file: string): string {
  return /\.[^./\\]+$/.exec(file.replace(/\.gz$/i, ''))?.[0].toLowerCase() ?? '';
}

function contextOf(file: string, options: FileOptions): FormatContext {
  return { file, extension: extensionOf(file), dialects: dialectsOf(options), warn: warnerOf(options, file) };
}

/** The first format whose opening matches. If none does, the extension decides. */
function formatOfContent(source: Source, options: ReadOptions): FormatDefinition {
  const { bytes, file } = source;
  const start = openingOf(bytes);
  const opening = openingLine(bytes, start);
  const readable = formatsOf(options).filter(isReadable);
  const hasExtension = ({ extensions }: FormatDefinition): boolean => extensions.includes(extensionOf(file));
  const recognised = readable.find((format) => format.opening?.test(opening) ?? hasExtension(format));
  if (recognised !== undefined) return recognised;
  refuseForeign(source, start, options.top);
  if (libraryFormatOf(bytes) !== undefined)
    source.fail(start, 'this is a cell library, not a circuit; give it with --lib');
  if (start === bytes.length) source.fail(0, bytes.length === 0 ? 'the file is empty' : 'the file has only comments');
  const names = readable.map(({ name }) => name);
  return readable.find(hasExtension) ?? source.fail(start, `not in a format that can be read (${names.join(', ')})`);
}

/** Reads a design from the content of a file. `file` locates errors, and names a design that has no name. */
export function parseDesign(content: Uint8Array | string, file = 'design', options: ReadOptions = {}): Design {
  const source = sourceOf(
    typeof content === 'string'
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length),
    file,
  );
  const { library, top, defines = {}, definingLines } = options;
  const context = { ...contextOf(file, options), library, top, defines, definingLines };
  return readWith(formatOfContent(source, options), source.bytes, context);
}

/** Reads a file in any format that Gatefold knows. Throws an `InputError` for a bad one. */
export function readDesign(file: string, options?: ReadOptions): Design {
  return parseDesign(readFile(file), file, options);
}

/** Reads genlib, Liberty or Verilog files into one library. Of two cells with one name, the first counts. */
export function readLibrary(files: string | readonly string[], options: FileOptions = {}): Promise<Library> {
  return readLibraries([files].flat(), warnerOf(options, ''), options.defines);
}

/** The format that the extension of `file` asks for. */
export function formatFor(file: string, options: FileOptions = {}): FormatDefinition {
  const [extension, formats] = [extensionOf(file), formatsOf(options)];
  const format = formats.find(({ extensions }) => extensions.includes(extension));
  if (format !== undefined) return format;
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
  const [format, context] = [formatFor(file, options), contextOf(file, options)];
  if (hasTimes(design) && !keepsTimes(design, context.extension))
    context.warn('only binary AIGER holds the times and clock domains of extended AIGER; they are left out');
  const bytes = writeWith(format, withoutChoices(design), context);
  return /\.gz$/i.test(file) ? packageNamed('node:zlib').gzipSync(bytes) : bytes;
}

/** The file is replaced whole or not at all. */
export function writeDesign(design: Design, file: string, options?: FileOptions): void {
  writeFileAtomically(file, formatDesign(design, file, options));
}
