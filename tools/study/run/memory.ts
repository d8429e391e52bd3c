/** How much memory a process and those under it hold. WebAssembly and typed arrays lie outside all limits of Node.js. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { packageNamed } from '../../../core/support/packages.js';

function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}

function residentKilobytes(pid: number | string): number {
  return Number(/^VmRSS:\s*(\d+)/m.exec(readOrEmpty(`/proc/${pid}/status`))?.[1] ?? 0);
}

/** The resident size of a process, or with `wholeGroup` of all in the group that it leads. It is 0 where the system does not say. */
export function residentMegabytes(leader: number, wholeGroup: boolean): number {
  let sizes: number[];
  if (!existsSync('/proc/self/status')) {
    const listing =
      packageNamed('node:child_process').spawnSync('ps', ['-A', '-o', 'pgid=,rss='], { encoding: 'utf8' }).stdout ?? '';
    sizes = [...listing.matchAll(/(\d+) +(\d+)/g)].flatMap(([, group, size]) =>
      Number(group) === leader ? [Number(size)] : [],
    );
  } else {
    // The group is the third field after the name, which may hold spaces and brackets.
    const isMember = (pid: string): boolean =>
      /^\d+$/.test(pid) &&
      Number(
        readOrEmpty(`/proc/${pid}/stat`)
          .replace(/^.*\) /s, '')
          .split(' ')[2],
      ) === leader;
    sizes = (wholeGroup ? readdirSync('/proc').filter(isMember) : [leader]).map(residentKilobytes);
  }
  return sizes.reduce((sum, size) => sum + size, 0) / 1024;
}
