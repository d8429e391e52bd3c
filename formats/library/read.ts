import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { InputError, type Location } from '../../core/support/errors.js';
import { onFile } from '../../core/support/files.js';
import { packageNamed } from '../../core/support/packages.js';
import { wideEncodingOf, withoutWideEncoding } from '../../core/support/text.js';
import { type Cell, type Library, UNITLESS } from '../../dialects/library/library.js';
import {
  endsLinesInReturns,
  isGzip,
  maxUnpacked,
  openingOf,
  sourceOf,
  unpackingError,
  withNewlines,
} from '../content.js';
import type { ReadContext } from '../format.js';
import { quotedList, type Warn } from '../source.js';
import { readGenlib } from './genlib.js';
import { LibertyParser } from './liberty-syntax.js';
import { libraryOf, WANTED_GROUPS } from './liberty.js';
import { beginsAsVerilog, libraryFormatOf } from './recognise.js';
import { isStubLibrary, readStubLibrary } from './stubs.js';

const CHUNK_BYTES = 1 << 20;
/** Of a file that is read in one piece, which Liberty is not. */
const MAX_WHOLE_BYTES = 1 << 26;

/** A chunk holds only until the next is asked for. Fresh memory for each would cost more than reading it. */
function* plainChunks(file: string): Generator<Buffer> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const descriptor = onFile('read', file, () => openSync(file, 'r'));
  try {
    for (let length = CHUNK_BYTES; length > 0;) {
      length = onFile('read', file, () => readSync(descriptor, chunk));
      if (length > 0) yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

async function* unpackedChunks(file: string): AsyncGenerator<Buffer> {
  const chunks = plainChunks(file);
  const first = (chunks.next().value as Buffer | undefined) ?? Buffer.alloc(0);
  let packed = 0;
  function* all(): Generator<Buffer> {
    for (
      let chunk: Buffer | undefined = first;
      chunk !== undefined;
      chunk = chunks.next().value as Buffer | undefined
    ) {
      packed += chunk.length;
      yield Buffer.from(chunk);
    }
  }
  try {
    if (!isGzip(first)) {
      yield first;
      return yield* chunks;
    }
    const { pipeline } = packageNamed('node:stream');
    let total = 0;
    for await (const chunk of pipeline(
      all(),
      packageNamed('node:zlib').createGunzip({ chunkSize: CHUNK_BYTES }),
      () => {},
    ) as AsyncIterable<Buffer>) {
      total += chunk.length;
      if (total > maxUnpacked(packed)) throw unpackingError(file, packed);
      yield chunk;
    }
    return undefined;
  } catch (error) {
    throw error instanceof InputError ? error : unpackingError(file, packed, error);
  } finally {
    chunks.return(undefined);
  }
}

/** The content of a file as UTF-8, unpacked, a piece at a time. */
async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  let decoder: TextDecoder | undefined;
  let isFirst = true;
  let hasReturns = false;
  for await (const chunk of unpackedChunks(file)) {
    const encoding = isFirst ? wideEncodingOf(chunk) : undefined;
    if (encoding !== undefined) decoder = new TextDecoder(encoding);
    let text = chunk;
    if (decoder !== undefined) text = Buffer.from(decoder.decode(chunk, { stream: true }));
    else if (isFirst) text = withoutWideEncoding(chunk);
    if (isFirst) hasReturns = endsLinesInReturns(text);
    yield hasReturns ? withNewlines(text) : text;
    isFirst = false;
  }
}

function refuse(message: string, location?: Location): never {
  throw new InputError(message, location);
}

/** Liberty is parsed as it arrives, since real files outgrow a string. */
export async function parseLibrary(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  file: string,
  warn: Warn = refuse,
  defines: ReadContext['defines'] = {},
): Promise<Library> {
  let head: Buffer[] = [];
  let size = 0;
  let parser: LibertyParser | undefined;
  let format: ReturnType<typeof libraryFormatOf> | 'Verilog';
  const recognise = (): void => {
    const bytes = Buffer.concat(head);
    format = libraryFormatOf(bytes) ?? (beginsAsVerilog(bytes) ? 'Verilog' : undefined);
    if (format === undefined)
      sourceOf(bytes, file).fail(openingOf(bytes), 'this is neither a Liberty nor a genlib file, nor Verilog');
    if (format !== 'liberty') return;
    parser = new LibertyParser(file, WANTED_GROUPS);
    parser.push(bytes);
    head = [];
  };
  for await (const chunk of chunks) {
    if (parser !== undefined) {
      parser.push(chunk);
      continue;
    }
    head.push(Buffer.from(chunk));
    size += chunk.length;
    if (format === undefined && size >= CHUNK_BYTES) recognise();
    if (size > MAX_WHOLE_BYTES)
      throw new InputError(`a ${format} library may have at most ${MAX_WHOLE_BYTES} bytes`, { file });
  }
  if (format === undefined) recognise();
  if (parser !== undefined) return libraryOf(parser.end(), warn);
  const source = sourceOf(Buffer.concat(head), file);
  return format === 'Verilog' ? readStubLibrary(source, { defines, warn }) : readGenlib(source);
}

/**
 * Reads genlib, Liberty or Verilog files into one library. Of two cells with one name the first counts, but a stub from Verilog gives
 * way to any other cell.
 */
export async function readLibraries(
  files: readonly string[],
  warn: Warn,
  defines: ReadContext['defines'] = {},
): Promise<Library> {
  const parts: { file: string; library: Library }[] = [];
  for (const file of files) parts.push({ file, library: await parseLibrary(chunksOf(file), file, warn, defines) });
  parts.sort((a, b) => Number(isStubLibrary(a.library)) - Number(isStubLibrary(b.library)));
  const cells = new Map<string, Cell>();
  for (const { file, library } of parts) {
    const repeated = isStubLibrary(library) ? [] : [...library.cells.keys()].filter((name) => cells.has(name));
    if (repeated.length > 0)
      warn(`an earlier library has ${quotedList(repeated)} already, and the first of each name counts`, { file });
    for (const [name, cell] of library.cells) if (!cells.has(name)) cells.set(name, cell);
  }
  return {
    name: parts.map(({ library }) => library.name).join(' + '),
    electrical: parts.at(0)?.library.electrical ?? UNITLESS,
    cells,
  };
}

/** Whether a file begins as a cell library does. */
export async function beginsAsLibrary(file: string): Promise<boolean> {
  // A pipe cannot be read twice.
  if (!onFile('read', file, () => statSync(file)).isFile()) return false;
  for await (const chunk of chunksOf(file)) return libraryFormatOf(chunk) !== undefined;
  return false;
}
