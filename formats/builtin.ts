/** The built-in formats, declared as a plugin declares its own. */
import type { Design } from '../core/ir/design.js';
import type { FormatDefinition, ParseContext } from '../core/pass/format.js';
import { readAiger } from './aiger/read.js';
import { writeAiger } from './aiger/write.js';
import { readBench } from './bench/read.js';
import { writeBench } from './bench/write.js';
import { readBlif } from './blif/read.js';
import { writeBlif } from './blif/write.js';
import { openingLine, openingOf } from './content.js';
import { writeDimacs } from './dimacs.js';
import { writeDot } from './dot.js';
import { refuseForeign } from './foreign.js';
import type { ReadContext } from './format.js';
import { readIr } from './ir/read.js';
import { writeIr } from './ir/write.js';
import { readJson } from './json/read.js';
import { writeJson } from './json/write.js';
import { readPla } from './pla/read.js';
import { writePla } from './pla/write.js';
import { Source } from './source.js';
import { writeSpice } from './spice.js';
import { readVerilog } from './verilog/read.js';
import { writeVerilog } from './verilog/write.js';

const AIGER_OPENING = /^(a[ia]g|xaig)\b(?!\s*=)/;

/** A foreign file can open as a known one does, as RTLIL does like Verilog, so each parser rules those out first. */
function parserOf(read: (source: Source, context: ReadContext) => Design): FormatDefinition['parse'] {
  return ({ buffer, byteOffset, length }: Uint8Array, context: ParseContext) => {
    const source = new Source(Buffer.from(buffer, byteOffset, length), context.file);
    refuseForeign(source, openingOf(source.bytes), context.top);
    return read(source, context as ReadContext);
  };
}

/** `readAiger` takes the first word for granted, which a file that only has the extension may lack. */
function readCheckedAiger(source: Source, { warn }: ReadContext): Design {
  const start = openingOf(source.bytes);
  if (!AIGER_OPENING.test(openingLine(source.bytes, start)))
    source.fail(start, "expected 'aig', 'aag' or 'xaig', with which AIGER begins");
  return readAiger(source, warn);
}

/** The order counts: the first whose opening matches reads a file. */
export const builtinFormats: readonly FormatDefinition[] = [
  {
    name: 'AIGER',
    summary: 'And-inverter graphs, in binary or ASCII',
    extensions: ['.aig', '.aag', '.xaig'],
    opening: AIGER_OPENING,
    parse: parserOf(readCheckedAiger),
    print: writeAiger,
  },
  {
    name: 'PLA',
    summary: "Two-level covers, with don't-cares",
    extensions: ['.pla'],
    opening: /^\.(i|o|p|ilb|ob|type|mv|phase|pair)\s/,
    parse: parserOf(readPla),
    print: writePla,
  },
  {
    name: 'BLIF',
    summary: 'Netlists of tables, latches and cells',
    extensions: ['.blif', '.eblif'],
    opening: /^\.[a-z]/,
    parse: parserOf(readBlif),
    print: writeBlif,
  },
  {
    name: 'Verilog',
    summary: 'Structural netlists',
    extensions: ['.v', '.sv'],
    opening: /^(`|\(\*|(macromodule|module|primitive)\b(?!\s*=))/,
    parse: parserOf(readVerilog),
    print: writeVerilog,
  },
  {
    name: 'text IR',
    summary: "Gatefold's own form of a design, in any dialect",
    extensions: ['.gfir'],
    opening: /^gatefold-ir\b/,
    parse: parserOf(readIr),
    print: writeIr,
  },
  {
    name: "Yosys's JSON",
    summary: 'Netlists as Yosys and nextpnr exchange them',
    extensions: ['.json'],
    opening: /^(\{(?![^\s="]*\s*=)|\[\s*(["{[\]]|$))/,
    parse: parserOf(readJson),
    print: writeJson,
  },
  {
    name: 'ISCAS bench',
    summary: 'Simple gates and flip-flops',
    extensions: ['.bench'],
    opening: /^((in|out)put\s*\(|[^\s=]+\s*=\s*\w+(\s*\(|\s+0x|\s*$))/im,
    parse: parserOf(readBench),
    print: writeBench,
  },
  { name: 'SPICE', summary: 'Transistors; only written', extensions: ['.sp', '.spice', '.cir'], print: writeSpice },
  { name: 'DIMACS', summary: 'Clauses; only written', extensions: ['.cnf', '.dimacs'], print: writeDimacs },
  { name: 'DOT', summary: 'A drawing for Graphviz; only written', extensions: ['.dot', '.gv'], print: writeDot },
];
