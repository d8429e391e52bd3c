import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError, type Location, messageOf } from './errors.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or directory',
  EISDIR: 'it is a directory',
  ENOTDIR: 'a part of the path is not a directory',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

/** Runs a file operation, and turns its failure into a message about the user's file. */
export function onFile<T>(verb: string, file: string, operation: () => T, location?: Location): T {
  try {
    return operation();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    if (location !== undefined) throw new InputError(`cannot ${verb} '${file}': ${cause}`, location);
    throw new InputError(`cannot ${verb}: ${cause}`, { file });
  }
}

/** `mention` is the place that asked for the file, if another file did. */
export function readFile(file: string, mention?: Location): Buffer {
  return onFile('read', file, () => fs.readFileSync(file), mention);
}

/** Fails now where writing `file` would fail after the work is done. */
export function checkWritable(file: string): void {
  onFile('write', file, () => {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory() === true) throw new Error(CAUSES.EISDIR);
    fs.accessSync(existing === undefined ? dirname(resolve(file)) : file, fs.constants.W_OK);
  });
}

/** Texts in a list are written as they come. */
type Content = Uint8Array | string | Iterable<string>;

function writeContent(file: string, content: Content, flag: string): void {
  if (typeof content === 'string' || content instanceof Uint8Array) return fs.writeFileSync(file, content, { flag });
  const descriptor = fs.openSync(file, flag);
  try {
    for (const piece of content) fs.writeFileSync(descriptor, piece);
  } finally {
    fs.closeSync(descriptor);
  }
  return undefined;
}

/** Afterwards the file holds all of `content`, or else what it held before. Links and permissions are kept. */
export function writeFileAtomically(file: string, content: Content): void {
  onFile('write', file, () => {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    // Renaming would replace a pipe or a device rather than feed it.
    if (existing !== undefined && !existing.isFile()) return writeContent(file, content, 'w');
    const target = existing === undefined ? file : fs.realpathSync(file);
    const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
    const temporary = join(dirname(target), `.${basename(target).slice(0, 48)}.${unique}.tmp`);
    try {
      writeContent(temporary, content, 'wx');
      if (existing !== undefined) fs.chmodSync(temporary, existing.mode);
      return fs.renameSync(temporary, target);
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw error;
    }
  });
}
