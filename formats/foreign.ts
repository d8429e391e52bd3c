/** Formats that Gatefold recognises and does not read. The message says how to get a file that it does read. */
import { NEWLINE, SPACE } from './byte-writer.js';
import { loweringCommand, loweringScript } from './json/lowering.js';
import type { Source } from './source.js';
import { freeOutputName } from './yosys-arguments.js';

const SEMICOLON = 0x3b;

interface ForeignFormat {
  readonly name: string;
  /** What the file begins with, after any comments. It may span lines. */
  readonly opening: RegExp;
  readonly advice: (source: Source, top: string | undefined) => string;
}

/** Yosys writes BTOR and EDIF, but reads neither. */
const FOREIGN_FORMATS: readonly ForeignFormat[] = [
  {
    name: 'RTLIL',
    // Verilog has escaped names too, but no keyword follows the name of its module.
    opening:
      /^(autoidx\s+\d|attribute\s+[\\$]|module\s+[\\$]\S+\s+(#.*\n\s*)*(attribute|parameter|wire|memory|cell|process|connect|end)\s)/,
    advice({ bytes, file }, top) {
      const hasProperties = ['$assert', '$assume', '$check'].some((type) => bytes.includes(`cell ${type} `));
      return `convert it to JSON with: ${loweringCommand(file, { frontend: 'rtlil', flatten: hasProperties, top })}`;
    },
  },
  {
    name: 'BTOR',
    opening: /^\d+[ \t]+(sort[ \t]+(bitvec|array)|var|array|const[dh]?|zero|ones?)[ \t]+\d/,
    advice: () => `have the tool that wrote it write AIGER; in Yosys, replace write_btor with: ${loweringScript()}`,
  },
  {
    name: 'EDIF',
    opening: /^\(\s*edif\s/i,
    advice: () =>
      `have the tool that wrote it write structural Verilog; in Yosys, replace write_edif with: write_json ${freeOutputName('gates', '.json')}`,
  },
];

/** BTOR's comments run from a semicolon to the end of the line. */
function afterBtorComments(bytes: Buffer, start: number): number {
  let at = start;
  while (bytes[at] === SEMICOLON || bytes[at] <= SPACE)
    at = bytes[at] === SEMICOLON ? bytes.indexOf(NEWLINE, at) + 1 || bytes.length : at + 1;
  return at;
}

/** Fails if the text from `start` on is in one of these formats. */
export function refuseForeign(source: Source, start: number, top: string | undefined): void {
  const at = afterBtorComments(source.bytes, start);
  const text = source.bytes.toString('latin1', at, at + 4096);
  const format = FOREIGN_FORMATS.find(({ opening }) => opening.test(text));
  if (format !== undefined)
    source.fail(at, `this is ${format.name}, which Gatefold does not read; ${format.advice(source, top)}`);
}
