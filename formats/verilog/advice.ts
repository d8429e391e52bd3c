/** The Yosys command that turns behavioural Verilog into structural Verilog of the same meaning. */
import type { ReadContext } from '../format.js';
import { fileArgument, freeOutputName, hierarchyCommand, shellWord } from '../yosys-arguments.js';

/**
 * The script avoids `synth`, which refuses library cells, recodes state machines, turns `z` into logic, and picks
 * values for registers that have no start value. Attributes are written because start values are among them. Black
 * boxes lose their mark because `write_verilog` leaves out marked modules; an empty module is read as a black box.
 */
const STEPS = [
  'tribuf',
  'memory_collect',
  'memory_map',
  'opt -keepdc -noff',
  'techmap',
  'opt -keepdc -noff',
  'setattr -mod -unset blackbox =*',
];

const FLATTEN = ['setattr -unset keep_hierarchy', 'setattr -mod -unset keep_hierarchy', 'flatten'];

export interface FileTraits {
  readonly isSystemVerilog: boolean;
  /** Whether it may have assertions or assumptions, which only the top module can hold. */
  readonly hasChecks: boolean;
}

export function conversionCommand(
  file: string,
  { top, defines }: Pick<ReadContext, 'top' | 'defines'>,
  { isSystemVerilog, hasChecks }: FileTraits,
): string {
  const script = [
    hierarchyCommand(top),
    // `proc` takes the `z` out of a multiplexer that feeds a latch, so `tribuf` runs before it as well as after.
    'tribuf; proc',
    ...(hasChecks ? FLATTEN : []),
    ...STEPS,
    `write_verilog -noexpr ${freeOutputName('structural', '.v')}`,
  ].join('; ');
  const yosys = `yosys -f ${shellWord(isSystemVerilog ? 'verilog -sv' : 'verilog')} -p ${shellWord(script)}`;
  // Yosys's own -D cannot hold a blank, so the macros come first, on standard input.
  const macros = Object.entries(defines).map(([name, text]) => shellWord(`\`define ${name} ${text}`));
  if (macros.length === 0) return `${yosys} ${fileArgument(file)}`;
  return `printf '%s\\n' ${macros.join(' ')} | ${yosys} - ${fileArgument(file)}`;
}
