import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { destinationOf, statusOf } from './destinations.js';
import { InputError, type Location, messageOf } from './errors.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or directory',
  EISDIR: 'it is a directory',
  ENOTDIR: 'a part of the path is not a directory',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  EBADF: 'it is not open for that',
  ELOOP: 'too many levels of symbolic links',
  ENOSPC: 'the disk is full',
};

let readWatcher: ((file: string) => void) | undefined;

/** `watcher` hears of each file before it is read, and may throw. Only the command line sets one, to protect its inputs. */
export function watchReads(watcher: (file: string) => void): void {
  readWatcher = watcher;
}

/** For a file that is read by other means than `onFile`. */
export function announceRead(file: string): void {
  readWatcher?.(file);
}

/** Runs a file operation, and turns its failure into a message about the user's file. */
export function onFile<T>(verb: string, file: string, operation: () => T, location?: Location): T {
  if (verb === 'read') announceRead(file);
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
    const destination = destinationOf(file);
    const existing = statusOf(destination);
    if (existing?.isDirectory() === true || file.endsWith('/')) throw new Error(CAUSES.EISDIR);
    if (typeof destination === 'number') return;
    if (existing !== undefined) fs.accessSync(destination, fs.constants.W_OK);
    if (existing?.isFile() !== false) fs.accessSync(dirname(destination), fs.constants.W_OK);
  });
}

/** Repeats an operation on a descriptor that another process has left non-blocking, until it is ready. */
function whenReady(operation: () => number): number {
  for (;;) {
    try {
      return operation();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** Waits for bytes, and returns how many it has put in `chunk`. That is 0 at the end. */
export function readSome(descriptor: number, chunk: Buffer): number {
  return whenReady(() => fs.readSync(descriptor, chunk));
}

export function readToEnd(descriptor: number): Buffer {
  const chunks: Buffer[] = [];
  const chunk = Buffer.allocUnsafe(1 << 20);
  for (;;) {
    const length = readSome(descriptor, chunk);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(Buffer.from(chunk.subarray(0, length)));
  }
}

/** Texts in a list are written as they come. */
export type Content = Uint8Array | string | Iterable<string>;

/** Writes at once, without a stream. A reader that has gone away, as `head` does, is no error. */
export function writeToDescriptor(descriptor: number, content: Content): void {
  try {
    for (const piece of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
      const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
      let at = 0;
      const writeRest = (): number => fs.writeSync(descriptor, bytes, at, Math.min(bytes.length - at, 1 << 30));
      while (at < bytes.length) at += whenReady(writeRest);
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}

function writeContent(file: string, content: Content, flag: string): void {
  const descriptor = fs.openSync(file, flag);
  try {
    writeToDescriptor(descriptor, content);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Afterwards the file holds all of `content`, or else what it held before. Symbolic links and permissions are kept. */
export function writeFileAtomically(file: string, content: Content): void {
  onFile('write', file, () => {
    const target = destinationOf(file);
    if (typeof target === 'number') return writeToDescriptor(target, content);
    const existing = fs.statSync(target, { throwIfNoEntry: false });
    // Renaming would replace a pipe or a device rather than feed it.
    if (existing !== undefined && !existing.isFile()) return writeContent(target, content, 'w');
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
