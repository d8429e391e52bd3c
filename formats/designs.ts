/** The way in and out for designs: picks the format, and lowers a design to the dialect that its writer needs. */
import { extname } from 'node:path';
import type { Design } from '../core/ir/design.js';
import type { Dialect } from '../core/ir/network.js';
import { findLowerings } from '../core/pass/lowering.js';
import { InputError } from '../core/support/errors.js';
import { readFile, writeFileAtomically } from '../core/support/files.js';
import { suggestion } from '../core/support/suggest.js';
import { withoutWideEncoding } from '../core/support/text.js';
import { aig } from '../dialects/aig/aig.js';
import { lut } from '../dialects/lut/lut.js';
import { asciiAiger, binaryAiger } from './aiger/aiger.js';
import { blif } from './blif/blif.js';
import type { Format, Warn } from './format.js';

export const FORMATS: readonly Format[] = [binaryAiger, asciiAiger, blif];

export interface WriteOptions {
  /** Told of each name or property that the format cannot hold as it is. Without it, such a design is refused. */
  readonly onWarning?: Warn;
}

/** Reads a design from the content of a file. `file` names the design and locates errors. */
export function parseDesign(content: Uint8Array | string, file = 'design'): Design {
  const raw =
    typeof content === 'string'
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length);
  const bytes = withoutWideEncoding(raw);
  const reader = FORMATS.find((format) => format.reader?.recognises(bytes))?.reader;
  if (reader !== undefined) return reader.read(bytes, file);
  const readable = FORMATS.filter((format) => format.reader !== undefined).map((format) => format.summary);
  const cause = bytes.length === 0 ? 'the file is empty' : `not in a format that can be read (${readable.join(', ')})`;
  throw new InputError(cause, { file, line: 1, column: 1 });
}

export function readDesign(file: string): Design {
  return parseDesign(readFile(file), file);
}

/** The writer that the extension of `file` asks for. */
export function writerFor(file: string): NonNullable<Format['writer']> {
  const extension = (extname(file) || /\.\w+$/.exec(file)?.[0] || '').toLowerCase();
  const writable = FORMATS.filter((format) => format.writer !== undefined);
  const writer = writable.find((format) => format.extensions.includes(extension))?.writer;
  if (writer !== undefined) return writer;
  const hint = suggestion(
    extension,
    writable.flatMap((format) => format.extensions),
  );
  const cause = extension === '' ? 'an output needs an extension' : `cannot write '${extension}' files`;
  throw new InputError(`${cause}; ${hint}`, { file });
}

/** The design in the dialect `to`, or itself if it is in that one. */
export function lowerDesign(design: Design, to: string, others: Iterable<Dialect> = []): Design {
  const from = design.network.dialect;
  const dialects = new Map([aig, lut, ...others, from].map((dialect) => [dialect.name, dialect]));
  const steps = findLowerings(dialects, from.name, to);
  if (steps === undefined) throw new InputError(`no lowering leads from the ${from.name} dialect to ${to}`);
  return { ...design, network: steps.reduce((network, step) => step.run(network), design.network) };
}

/** The content of `file` for a design, in the format that its extension names. */
export function formatDesign(design: Design, file: string, options: WriteOptions = {}): Uint8Array {
  const writer = writerFor(file);
  const refuse: Warn = (message) => {
    throw new InputError(`${message} only if onWarning is given`, { file });
  };
  return writer.write(lowerDesign(design, writer.dialect), options.onWarning ?? refuse);
}

/** The file is replaced whole or not at all. */
export function writeDesign(design: Design, file: string, options?: WriteOptions): void {
  writeFileAtomically(file, formatDesign(design, file, options));
}
