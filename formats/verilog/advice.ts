/** The Yosys command that turns behavioural Verilog into structural Verilog of the same meaning. */
import { existsSync } from 'node:fs';
import type { ReadContext } from '../format.js';

/**
 * The script avoids `synth`, which refuses library cells, recodes state machines, turns `z` into logic, and picks
 * values for registers that have no start value. Attributes are written because start values are among them. Black
 * boxes lose their mark because `write_verilog` leaves out marked modules; an empty module is read as a black box.
 */
const STEPS = [
  'proc',
  'tribuf',
  'memory_collect',
  'memory_map',
  'techmap',
  'opt -keepdc -noff',
  'setattr -mod -unset blackbox =*',
];

/** One word of a POSIX shell. */
function shellWord(text: string): string {
  return /^[\w./+=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Yosys expands wildcards in a file's name, and gives a meaning to some first characters, such as `-`, `+` and `~`. */
function fileArgument(file: string): string {
  return shellWord((/^[\w./]/.test(file) ? file : `./${file}`).replace(/[*?[\\]/g, '\\$&'));
}

/** A name that overwrites nothing. */
function freeOutputName(): string {
  let name = 'structural.v';
  for (let number = 2; existsSync(name); number++) name = `structural-${number}.v`;
  return name;
}

export function conversionCommand(
  file: string,
  { top, defines }: Pick<ReadContext, 'top' | 'defines'>,
  isSystemVerilog: boolean,
): string {
  // Yosys's scripts have no quoting: a word ends at a blank, and a command at a semicolon.
  const root = top === undefined || /[\s;]/.test(top) ? '-auto-top' : `-top ${/^\w+$/.test(top) ? top : `\\${top}`}`;
  const script = [`hierarchy ${root}`, ...STEPS, `write_verilog -noexpr ${freeOutputName()}`].join('; ');
  const yosys = `yosys -f ${shellWord(isSystemVerilog ? 'verilog -sv' : 'verilog')} -p ${shellWord(script)}`;
  // Yosys's own -D cannot hold a blank, so the macros come first, on standard input.
  const macros = Object.entries(defines).map(([name, text]) => shellWord(`\`define ${name} ${text}`));
  if (macros.length === 0) return `${yosys} ${fileArgument(file)}`;
  return `printf '%s\\n' ${macros.join(' ')} | ${yosys} - ${fileArgument(file)}`;
}
