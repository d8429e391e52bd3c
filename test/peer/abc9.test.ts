import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lutAreaOf, proveMapping, simulateBoth, synthesize, topOf, warningsIn } from '../../bench/fpga/abc9.js';
import { currentYosys } from '../../bench/yosys.js';
import { formatDesign, parseDesign, runFlow } from '../../index.js';
import { STAND_IN } from '../support/abc.js';
import { extendedAiger, LIBRARIES, libraryOptions, randomBoxed } from '../support/boxes.js';
import { TIMED } from '../support/cells.js';
import { folderWith, withCurrentYosys, withProgram } from '../support/files.js';
import { gatesOf } from '../support/networks.js';

/** Carry chains before and after other logic, two of which add the same numbers. */
const DESIGN = `module top (input clk, input clear, input [2:0] op, input [7:0] a, b, output reg [7:0] y, output less);
  reg [7:0] total = 0;
  wire [7:0] picked = op[0] ? a ^ total : b & ~a;
  assign less = picked < b;
  always @(posedge clk) begin
    total <= clear ? 0 : less ? total + picked : total - b;
    case (op[2:1])
      0: y <= a + b;
      1: y <= (b + a + 0) ^ {8{^total}};
      2: y <= total >> a[2:0];
      3: y <= picked == a ? ~b : total;
    endcase
  end
endmodule\n`;

/** `p` and `q` are equal and `never` is 0. `r` has another enable, and `s` another clock edge. */
const TWINS = `module top (input clk, e, f, a, b, output reg p, q, r, s, t, never);
  initial {p, q, r, s, t, never} = 0;
  always @(posedge clk) begin
    if (e) p <= p ^ a ^ b;
    if (e) q <= q ^ ((a | b) & ~(a & b));
    if (f) r <= r ^ a ^ b;
    never <= (p ^ q) & a;
    t <= never | (q & b);
  end
  always @(negedge clk) if (e) s <= s ^ a ^ b;
endmodule\n`;

const hasPeers = withCurrentYosys() && withProgram('iverilog', '-V');

describe.runIf(hasPeers)('gatefold-abc as abc9.exe', () => {
  it.each([
    ['ice40', ''],
    ['ecp5', ''],
    ['xilinx', ''],
    ['gowin', ''],
    ['ice40', '-dff'],
  ] as const)(
    'synth_%s %s gives a mapping that ABC proves, and that simulates like its own',
    (family, flags) => {
      const folder = folderWith({ 'top.v': DESIGN });
      const folders = { abc: join(folder, 'abc'), gatefold: join(folder, 'gatefold') };
      for (const mapper of ['abc', 'gatefold'] as const)
        synthesize(folders[mapper], `read_verilog ../top.v; synth_${family} -top top ${flags}`, mapper);
      expect(warningsIn(folders.gatefold)).toEqual([]);
      expect(proveMapping(folders.gatefold, 20)).toBe('equivalent');
      const { compared, different } = simulateBoth(family, folders, 'clk', 200);
      expect([compared > 1500, different]).toEqual([true, 0]);
      expect(lutAreaOf(folders.gatefold)).toBeLessThan(1.2 * lutAreaOf(folders.abc));
    },
    60_000,
  );

  it.each(['ice40', 'xilinx'] as const)(
    'synth_%s -dff merges the flip-flops that are equal, within a clock domain',
    (family) => {
      const folder = folderWith({ 'top.v': TWINS });
      const folders = { abc: join(folder, 'abc'), gatefold: join(folder, 'gatefold') };
      for (const mapper of ['abc', 'gatefold'] as const)
        synthesize(folders[mapper], `read_verilog ../top.v; synth_${family} -top top -dff`, mapper);
      const cells = Object.values(topOf(join(folders.gatefold, 'netlist.json')).top.cells);
      expect(cells.filter(({ type }) => /^(SB_DFF|FD)/.test(type))).toHaveLength(4);
      const { compared, different } = simulateBoth(family, folders, 'clk', 200);
      expect([compared > 1000, different]).toEqual([true, 0]);
    },
    60_000,
  );

  it('Yosys reads, and ABC proves, the mappings of random circuits with boxes', async () => {
    let inverters = 0;
    // It needs both phases of a LUT, and has the time for an inverter.
    const phases = extendedAiger({
      arrivals: [0, 0, 0, 500],
      types: [2],
      ands: [
        [4, 2],
        [12, 6],
      ],
      outputs: [8, 8, 14, 15, 10],
    });
    for (const [seed, input] of [...Array.from({ length: 30 }, (_, i) => randomBoxed(i)), phases].entries()) {
      // Yosys would drop the registers that nothing reads, with their LUTs.
      if (parseDesign(input).interface.registers.length > 0) continue;
      const { design, after } = await runFlow(parseDesign(input), {
        steps: 'fpga-choices; lut-map; lut-resub',
        ...libraryOptions(),
      });
      // ABC cannot pair the black boxes if no box is left.
      if (design.interface.boxes.length === 0) continue;
      const folder = folderWith();
      const files = { ...LIBRARIES, 'input.xaig': input, 'output.aig': formatDesign(design, 'output.aig') };
      mkdirSync(join(folder, 'abc9'));
      for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, 'abc9', name), content);
      expect([seed, lutAreaOf(folder), proveMapping(folder, 20)]).toEqual([seed, after.area, 'equivalent']);
      const { network } = design;
      inverters += gatesOf(network).filter(
        (gate) => network.arity(gate) === 1 && network.isGate(network.fanin(gate, 0) >> 1),
      ).length;
    }
    expect(inverters).toBeGreaterThan(0);
  }, 60_000);

  it('abc_new maps to cells that Yosys proves', () => {
    const folder = folderWith({ 'top.v': DESIGN, 'cells.lib': TIMED });
    const script = [
      'read_verilog top.v; synth -top top -noabc; dffunmap; expose -evert-dff; opt_clean; copy top gold',
      `abc_new -exe ${STAND_IN} -liberty cells.lib top; select -assert-none top/t:$_*`,
      'read_liberty -overwrite -ignore_miss_func cells.lib; miter -equiv -flatten -make_assert gold top both',
      'sat -verify -prove-asserts both',
    ];
    expect(() => currentYosys(script.join('; '), folder)).not.toThrow();
  }, 60_000);
});
