/** Where a path leads, whatever links are on the way and whether or not the file exists. */
import { type BigIntStats, existsSync, fstatSync, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';

const MAX_LINKS = 40;

/** A path without links, or a descriptor that the process has open. */
export type Destination = string | number;

function listsDescriptors(directory: string): boolean {
  return directory === '/dev/fd' || new RegExp(`^/proc/${process.pid}(/task/\\d+)?/fd$`).test(directory);
}

/**
 * Follows links, also to a file that does not exist yet, though its directory must. `/dev/stdout` and `/dev/fd/3` give
 * their descriptors, since opening them anew would lose the position and the append mode that the shell has set.
 */
export function destinationOf(file: string): Destination {
  for (let path = file, links = 0; links <= MAX_LINKS; links++) {
    const directory = realpathSync.native(dirname(path));
    if (listsDescriptors(directory) && /^\d+$/.test(basename(path))) return Number(basename(path));
    const real = join(directory, basename(path));
    if (lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink() !== true) return real;
    const target = readlinkSync(real);
    // `join` would cancel `link/..` in the target without following the link.
    path = isAbsolute(target) ? target : directory + sep + target;
    // Another process's descriptor links to a name such as `pipe:[7]`, which is no path.
    if (existsSync(real) && !existsSync(path)) return real;
  }
  throw new Error('too many levels of symbolic links');
}

export function statusOf(destination: Destination): BigIntStats | undefined {
  return typeof destination === 'number'
    ? fstatSync(destination, { bigint: true })
    : statSync(destination, { bigint: true, throwIfNoEntry: false });
}

/** The identity that a path without links has, or had, before its file exists. */
export function identityOfNew(path: string): string {
  return `path ${path}`;
}

/** Equal for all names of one file, hard links included. Undefined for a pipe or a device, which holds nothing to lose. */
export function identityOf(destination: Destination): string | undefined {
  const status = statusOf(destination);
  if (status === undefined) return identityOfNew(String(destination));
  return status.isFile() || status.isDirectory() ? `inode ${status.dev} ${status.ino}` : undefined;
}
