/** Parts of the Yosys commands that messages advise. A user's text stays text, for the shell and for Yosys. */
import { existsSync } from 'node:fs';

/** One word of a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w./+=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Yosys expands wildcards in a file's name, and gives a meaning to some first characters, such as `-`, `+` and `~`. */
export function fileArgument(file: string): string {
  // The command line gives standard input this name.
  if (/^stdin(\.\w+)?$/.test(file) && !existsSync(file)) return '-';
  return shellWord((/^[\w./]/.test(file) ? file : `./${file}`).replace(/[*?[\\]/g, '\\$&'));
}

/** A name in the working directory that overwrites nothing. */
export function freeOutputName(stem: string, extension: string): string {
  let name = stem + extension;
  for (let number = 2; existsSync(name); number++) name = `${stem}-${number}${extension}`;
  return name;
}

/** The command that picks the top module. Yosys's scripts have no quoting, so it must find one with a blank or semicolon itself. */
export function hierarchyCommand(top: string | undefined): string {
  if (top === undefined || /[\s;]/.test(top)) return 'hierarchy -auto-top';
  return `hierarchy -top ${/^\w+$/.test(top) ? top : `\\${top}`}`;
}
