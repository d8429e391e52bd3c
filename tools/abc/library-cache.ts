/**
 * `write_scl` and `read_scl`, with which Yosys keeps merged libraries from one run to the next.
 *
 * ABC's SCL format drops much of a library, so the file here is JSON that names the Liberty files and the excluded cells.
 * Yosys gives all programs that it finds on the PATH the same cache file, so either program can meet the other's. Each refuses it.
 */
import { utimesSync } from 'node:fs';
import { resolve } from 'node:path';
import { statusOf } from '../../core/support/destinations.js';
import { InputError } from '../../core/support/errors.js';
import { onFile, readFile } from '../../core/support/files.js';
import type { Session } from './session.js';

const FORMAT = 'gatefold-library-cache';
const VERSION = 1;

export function writeLibraryCache({ cells, files }: Session, file: string): void {
  if (cells.files.length === 0) throw new InputError('no library has been read');
  const libraries = cells.files.map((library) => resolve(library));
  files
    .output(file)
    .write(`${JSON.stringify({ format: FORMAT, version: VERSION, libraries, dontUse: cells.dontUse })}\n`);
  // Yosys writes a cache anew if it is older than its libraries. With this date it never hands the file to ABC.
  if (statusOf(file)?.isFile() === true) onFile('write', file, () => utimesSync(file, 0, 0));
}

function fieldsOf(content: Buffer): Readonly<Record<string, unknown>> {
  try {
    return { ...(JSON.parse(content.toString()) as object) };
  } catch {
    return {};
  }
}

function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((each) => typeof each === 'string');
}

export function readLibraryCache({ cells }: Session, file: string): void {
  const { format, version, libraries, dontUse } = fieldsOf(readFile(file));
  const refusal = (fault: string): InputError =>
    new InputError(`${fault}; if it is Yosys's cache, delete it, and give -exe the full path of gatefold-abc`, {
      file,
    });
  if (format !== FORMAT) throw refusal('only a file that gatefold-abc wrote can be read, not one of ABC');
  if (version !== VERSION) throw refusal(`expected version ${VERSION}, found ${JSON.stringify(version)}`);
  if (!isTextList(libraries) || libraries.length === 0 || !isTextList(dontUse)) throw refusal('the file is damaged');
  cells.addLibrary(libraries, dontUse, false);
}
