/** The short names and the scripts that users of ABC know. `resyn2` and `compress2rs` are shipped flows. */
import { type Line, linesOf } from './script.js';

const USUAL: Readonly<Record<string, string>> = {
  r: 'read',
  w: 'write',
  ps: 'print_stats',
  pl: 'print_latch',
  st: 'strash',
  f: 'fraig',
  b: 'balance',
  rw: 'rewrite',
  rwz: 'rewrite -z',
  rf: 'refactor',
  rfz: 'refactor -z',
  rs: 'resub',
  rsz: 'resub -z',
  scl: 'scleanup',
  ret: 'retime',
  dret: 'dretime',
  resyn: 'b; rw; rwz; b; rwz; b',
  resyn2a: 'b; rw; b; rw; rwz; b; rwz; b',
  resyn3: 'b; rs; rs -K 6; b; rsz; rsz -K 6; b; rsz -K 5; b',
  resyn2rs:
    'b; rs -K 6; rw; rs -K 6 -N 2; rf; rs -K 8; b; rs -K 8 -N 2; rw; rs -K 10; rwz; rs -K 10 -N 2; b; rs -K 12; rfz; rs -K 12 -N 2; rwz; b',
  compress: 'b -l; rw -l; rwz -l; b -l; rwz -l; b -l',
  compress2: 'b -l; rw -l; rf -l; b -l; rw -l; rwz -l; b -l; rfz -l; rwz -l; b -l',
  choice: 'fraig_store; resyn; fraig_store; resyn2; fraig_store; fraig_restore',
  choice2: 'fraig_store; b; fraig_store; resyn; fraig_store; resyn2; fraig_store; resyn2; fraig_store; fraig_restore',
};

/** The commands for which each name stands. */
export type Aliases = Map<string, string>;

export function usualAliases(): Aliases {
  return new Map(Object.entries(USUAL));
}

/** The commands of an alias, at the place of its use. The words after the alias go to the last of them. */
export function expanded(script: string, { words, location }: Line): Line[] {
  return linesOf(script, location.file).map((line, i, all) => ({
    name: line.name,
    words: i === all.length - 1 ? [...line.words, ...words] : line.words,
    location,
  }));
}
