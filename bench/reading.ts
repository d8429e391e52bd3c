/** Reading large files beside ABC or Yosys, and at a tenth of the size. */
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runFlow } from '../api/run.js';
import { formatDesign, parseDesign } from '../formats/designs.js';
import { abcReadCommand } from './abc.js';
import { randomLogic } from './circuits.js';
import { type Command, peakMegabytes, race, statsCommand } from './process.js';
import { CURRENT_YOSYS } from './yosys.js';

const LARGE_BYTES = 20e6;

function libertyText(cells: number): string {
  const row = (seed: number): string =>
    Array.from({ length: 7 }, (_, i) => (0.01 * (i + 1) + (seed % 97) / 1e4).toFixed(6)).join(', ');
  const table = (name: string, seed: number): string =>
    `      ${name} (grid) {\n        index_1 ("${row(0)}");\n        index_2 ("${row(0)}");\n` +
    `        values (${Array.from({ length: 7 }, (_, i) => `"${row(seed + i)}"`).join(', \\\n          ')});\n      }\n`;
  const arcs = (pin: string, seed: number): string =>
    `    timing () {\n      related_pin : "${pin}";\n      timing_sense : negative_unate;\n` +
    ['cell_rise', 'cell_fall', 'rise_transition', 'fall_transition'].map((name) => table(name, seed)).join('') +
    `    }\n    internal_power () {\n      related_pin : "${pin}";\n${table('rise_power', seed)}${table('fall_power', seed)}    }\n`;
  const cell = (index: number): string => {
    const pins = ['A', 'B', 'C'].slice(0, 1 + (index % 3));
    const inputs = pins.map((pin) => `  pin (${pin}) { direction : input; capacitance : 0.002; }\n`).join('');
    const output = `  pin (Y) {\n    direction : output;\n    function : "!(${pins.join(' & ')})";\n${pins.map((pin) => arcs(pin, index)).join('')}  }\n`;
    return `cell (NAND${pins.length}_${index}) {\n  area : ${1 + index};\n${inputs}${output}}\n`;
  };
  const axes = `variable_1 : input_net_transition; variable_2 : total_output_net_capacitance; index_1 ("${row(0)}"); index_2 ("${row(0)}");`;
  const units = 'time_unit : "1ns";\ncapacitive_load_unit (1, pf);\n';
  return `library (generated) {\n${units}lu_table_template (grid) { ${axes} }\n${Array.from({ length: cells }, (_, i) => cell(i)).join('')}}\n`;
}

/** A chain of gates, in which each is the use of a macro under a conditional. */
function macroText(gates: number): string {
  const gate = (i: number): string => `\`ifdef WITH_GATES\n  \`GATE(n${i + 1}, n${i}, b[${i % 64}])\n\`endif\n`;
  const macros = '`define WITH_GATES\n`define GATE(y, a, b) wire y; nand (y, a, b);\n';
  const body = Array.from({ length: gates }, (_, i) => gate(i)).join('');
  return `${macros}module chain (input n0, input [63:0] b, output y);\n${body}  assign y = n${gates};\nendmodule\n`;
}

/** ABC reads neither JSON nor macros. */
function peerOf(file: string): { name: string; command: Command } {
  if (!/(\.json|macros\.v)$/.test(file)) return { name: 'ABC', command: abcReadCommand(file) };
  return {
    name: 'Yosys',
    command: [CURRENT_YOSYS, '-q', '-f', file.endsWith('.v') ? 'verilog' : 'json', '-p', 'design -reset', file],
  };
}

const allowed = { onWarning(): void {} };

/** Each makes a file of about `size` gates or cells. */
const MAKERS: Readonly<Record<string, (size: number) => string | Uint8Array | Promise<Uint8Array>>> = {
  'gates.blif': (size) => formatDesign(randomLogic(size), 'x.blif'),
  'luts.blif': async (size) => formatDesign((await runFlow(randomLogic(size), { steps: 'lut-map' })).design, 'x.blif'),
  'assigns.v': (size) => formatDesign(randomLogic(size), 'x.v'),
  'primitives.v': (size) =>
    formatDesign(parseDesign(formatDesign(randomLogic(size), 'x.bench'), 'logic', allowed), 'x.v'),
  'macros.v': macroText,
  'gates.json': (size) => formatDesign(randomLogic(size), 'x.json'),
  'cells.lib': libertyText,
};

export async function compareReading(directory: string, runs: number): Promise<string[]> {
  const lines: string[] = [];
  const empty = join(directory, 'empty.aag');
  writeFileSync(empty, 'aag 0 0 0 0 0\n');
  for (const [name, make] of Object.entries(MAKERS)) {
    const trial = name.endsWith('.lib') ? 60 : 20_000;
    const size = Math.ceil((trial * LARGE_BYTES) / (await make(trial)).length);
    const [large, small] = [join(directory, name), join(directory, `small-${name}`)];
    writeFileSync(large, await make(size));
    writeFileSync(small, await make(Math.ceil(size / 10)));
    const peer = peerOf(large);
    const [time, peerTime, smallTime, idleTime] = race(
      [statsCommand(large), peer.command, statsCommand(small), statsCommand(empty)],
      runs,
    );
    const [memory, smallMemory, idleMemory] = [large, small, empty].map(
      (file) => peakMegabytes(statsCommand(file)).megabytes,
    );
    const growth = [
      statSync(large).size / statSync(small).size,
      (time - idleTime) / (smallTime - idleTime),
      (memory - idleMemory) / (smallMemory - idleMemory),
    ];
    const [bytes, seconds, megabytes] = growth.map((ratio) => ratio.toFixed(1));
    lines.push(
      `reading ${name}, ${(statSync(large).size / 1e6).toFixed(1)} MB: ${(peerTime / time).toFixed(2)} x ${peer.name} (${time.toFixed(2)} and ${peerTime.toFixed(2)} s); ` +
        `${bytes} x the bytes take ${seconds} x the time and ${megabytes} x the memory above an empty run (${memory.toFixed(0)} MiB)`,
    );
  }
  return lines;
}
