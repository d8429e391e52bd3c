import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { currentYosys } from '../../bench/yosys.js';
import { inputPinsOf, vendorCellsOf } from '../../dialects/library/vendor-cells.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { equiv, readDesign, runFlow, summarize, writeDesign } from '../../index.js';
import { folderWith, withCurrentYosys, withProgram } from '../support/files.js';
import { dice } from '../support/networks.js';

const quiet = { onWarning() {} };
const FAMILIES = ['ice40', 'xilinx', 'ecp5', 'gowin'];
const hasNextpnr = withProgram('nextpnr-ice40', '--version');

/** Yosys proves that two files agree for some steps, with the vendor's models for their cells and with every clock as an input. */
function proveSameByModels(folder, family, files, steps) {
  const load = (file, i) => {
    const reader = { v: 'read_verilog', json: 'read_json', blif: 'read_blif -wideports' }[file.split('.').at(-1)];
    const models = `read_verilog -overwrite -defer -D NO_INCLUDES +/${family}/cells_sim.v`;
    return `${reader} ${file}; delete =A:blackbox; ${models}; hierarchy -top m; proc; flatten -wb; rename m m${i}; design -stash d${i}`;
  };
  const copies = files.map((_, i) => `design -copy-from d${i} m${i}`);
  const proof = `miter -equiv -flatten -make_assert m0 m1 x; hierarchy -top x; delete t:$spec*; clk2fflogic; opt_clean; sat -verify -prove-asserts -set-init-zero -seq ${steps}`;
  currentYosys([...files.map(load), ...copies, proof].join('; '), folder);
}

function randomParameters(cell, roll) {
  const pick = (...values) => values[roll(values.length)];
  if (cell.kind === 'lut') {
    const size = 2 ** (cell.pins.length - 1);
    return [`.${cell.table}(${size}'b${Array.from({ length: size }, () => roll(2)).join('')})`];
  }
  const given: string[] = [];
  cell.behaviour?.({
    bit: (name) => (roll(3) > 0 && given.push(`.${name}(1'b${roll(2)})`), 0),
    choice: (name, values) => (
      name !== 'LSRMODE' && roll(4) > 0 && given.push(`.${name}("${pick(...values)}")`),
      values[0]
    ),
  });
  return given;
}

describe.runIf(withCurrentYosys())("the primitives of FPGAs, judged by Yosys's models", () => {
  it.each(FAMILIES)(
    'every cell of %s has the meaning of its model',
    (family) => {
      const roll = dice(11);
      // Gowin's INV has no model.
      const cells = vendorCellsOf(family).filter(({ name }) => `${family} ${name}` !== 'gowin INV');
      const uses = cells.flatMap((cell) => Array.from({ length: cell.name === 'TRELLIS_FF' ? 24 : 3 }, () => cell));
      const body = uses.map((cell, i) => {
        const parameters = randomParameters(cell, roll);
        const isByPosition = i % 3 === 0 && cell.name !== 'TRELLIS_FF';
        const signalOf = (pin) => (pin === cell.output ? `y[${i}]` : `x[${inputPinsOf(cell).indexOf(pin)}]`);
        const isOpen = (pin) =>
          i % 3 === 1 && cell.openPins?.[pin] !== undefined && family === 'ice40' && roll(2) === 0;
        const pins = isByPosition
          ? cell.pins.map(signalOf)
          : cell.pins.flatMap((pin) => (pin === 'M' || isOpen(pin) ? [] : `.${pin}(${signalOf(pin)})`));
        return `${cell.name} ${parameters.length > 0 ? `#(${parameters.join(', ')})` : ''} u${i} (${pins.join(', ')});`;
      });
      const folder = folderWith({
        'cells.v': `module m (input [5:0] x, output [${uses.length - 1}:0] y);\n${body.join('\n')}\nendmodule\n`,
      });
      const { top, origin } = readDesign(join(folder, 'cells.v'));
      const logic = inlined(top, () => true, 'm');
      // Without its family, the tables are written as expressions.
      logic.label.attributes.length = 0;
      writeDesign(new Netlist(logic, origin), join(folder, 'logic.v'), quiet);
      expect(() => proveSameByModels(folder, family, ['cells.v', 'logic.v'], 6)).not.toThrow();
      writeFileSync(
        join(folder, 'wrong.v'),
        readFileSync(join(folder, 'logic.v'), 'utf8').replace('negedge', 'posedge'),
      );
      expect(() => proveSameByModels(folder, family, ['cells.v', 'wrong.v'], 6)).toThrow('proof did fail');
    },
    60_000,
  );

  const RTL = `module m (input clk, rst, clear, en, input [5:0] a, b, output reg [5:0] s = 0, output reg [1:0] t = 1, output less, y);
    always @(posedge clk) if (rst) s <= 0; else if (en) s <= s + (a ^ b);
    always @(negedge clk, posedge clear) if (clear) t <= 1; else t <= a[1:0] & ~t;
    assign less = a < b;
    assign y = a[b[1:0]] ^ s[b[3:2]];
    endmodule`;

  it.each([
    ['ice40', ''],
    ['xilinx', '-noiopad -noclkbuf -nocarry'],
    ['ecp5', '-noccu2'],
    ['gowin', '-noiopads -noalu'],
  ])(
    'a netlist of synth_%s stays one through flows',
    async (family, options) => {
      const folder = folderWith({ 'rtl.v': RTL });
      currentYosys(`read_verilog rtl.v; synth_${family} ${options} -top m; write_json m.json`, folder);
      const design = readDesign(join(folder, 'm.json'), quiet);
      expect(summarize(design)).toMatchObject({ boxes: 0, registers: 8 });
      for (const [file, flow] of [
        ['resub.json', { steps: 'lut-resub' }],
        ['mapped.v', { steps: 'resyn2; lut-map{k=4}' }],
      ] as const) {
        const result = await runFlow(design, { ...flow, threads: 1 });
        writeDesign(result.design, join(folder, file));
        expect((await equiv(design, readDesign(join(folder, file)), { threads: 1 })).verdict).toBe('equivalent');
        proveSameByModels(folder, family, ['m.json', file], 5);
      }
    },
    120_000,
  );

  it.runIf(hasNextpnr)(
    'nextpnr packs the result of lut-resub into no more logic cells than the input',
    async () => {
      const folder = folderWith({ 'rtl.v': RTL });
      currentYosys('read_verilog rtl.v; synth_ice40 -top m -json m.json', folder);
      const { design } = await runFlow(readDesign(join(folder, 'm.json'), quiet), { steps: 'lut-resub', threads: 1 });
      writeDesign(design, join(folder, 'r.json'));
      const [before, after] = ['m.json', 'r.json'].map((file) => {
        const args = ['--hx1k', '--package', 'tq144', '--json', file];
        const { status, stderr } = spawnSync('nextpnr-ice40', args, { cwd: folder, encoding: 'utf8' });
        expect(status).toBe(0);
        return Number(/ICESTORM_LC: +(\d+)/.exec(stderr)?.[1]);
      });
      expect(after).toBeLessThanOrEqual(before);
    },
    60_000,
  );
});
