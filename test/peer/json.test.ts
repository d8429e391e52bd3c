import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { currentYosys, yosys } from '../../bench/yosys.js';
import { readDesign, runFlow, writeDesign } from '../../index.js';
import { folderWith, gatefold, withAbc, withCurrentYosys, withYosys, withProgram } from '../support/files.js';
import { dice, randomDesign } from '../support/networks.js';
import { sameForYosys } from '../support/yosys-judge.js';

const quiet = { onWarning() {} };

const RTL = `
module stage #(parameter W = 2) (input clk, input [W-1:0] d, output reg [W-1:0] q = 1);
  always @(negedge clk) q <= q + d;
endmodule
module top (input clk, rst, set, en, input signed [0:2] a, input [4:2] b, input [5:5] c, output signed [3:0] sum,
            output [1:-1] echo, output reg [1:0] count = 2, output reg both, held, output [2:0] late, output \\1st , \\$y );
  (* note = "01", keep *) wire signed [2:0] mixed = a ^ b;
  assign sum = a + $signed(b), echo = {a[0], 1'b1, a[0]}, \\1st = c, \\$y = &mixed;
  always @(posedge clk or negedge rst) if (!rst) count <= 1; else if (en) count <= count + 1;
  always @(posedge clk or posedge set or posedge c) if (c) both <= 0; else if (set) both <= 1; else both <= ^mixed;
  always @* if (en) held = a[1];
  (* place = 7 *) stage #(3) u (clk, mixed, late);
endmodule`;

/** Bits are named by all the wires that hold them, so that two files can be compared. */
function canonical(file) {
  const { modules } = JSON.parse(readFileSync(file, 'utf8'));
  for (const { ports, cells, netnames } of Object.values(modules)) {
    const names = new Map();
    for (const name of Object.keys(netnames).toSorted())
      netnames[name].bits.forEach((bit, i) => names.set(bit, `${names.get(bit) ?? ''} ${name}:${i}`));
    const lists = [...Object.values(ports), ...Object.values(netnames)].map(({ bits }) => bits);
    for (const bits of [...lists, ...Object.values(cells).flatMap(({ connections }) => Object.values(connections))])
      bits.forEach((bit, i) => (bits[i] = typeof bit === 'string' ? bit : names.get(bit)));
  }
  return modules;
}

const hasNextpnr = withProgram('nextpnr-ice40', '--version');
const routed = (cwd, file) =>
  spawnSync('nextpnr-ice40', ['--hx1k', '--package', 'tq144', '--json', file], { cwd, encoding: 'utf8' });

function convert(folder, from, to) {
  writeDesign(readDesign(join(folder, from), quiet), join(folder, to), quiet);
}

describe.runIf(withCurrentYosys() && withYosys() && withAbc())("Yosys's JSON", () => {
  it.each(['synth -top top', 'synth -top top -flatten'])('comes back as it was after %s', (script) => {
    const folder = folderWith({ 'top.v': RTL });
    currentYosys(`read_verilog top.v; ${script}; write_json in.json`, folder);
    convert(folder, 'in.json', 'out.json');
    expect(canonical(join(folder, 'out.json'))).toEqual(canonical(join(folder, 'in.json')));
  });

  it.each([
    ['0.69', currentYosys, 'synth -top top; write_json -compat-int'],
    ['0.69', currentYosys, 'synth -top top -flatten; abc -g cmos4; write_json -aig'],
    ['0.23', (script, folder) => yosys(script, 'yosys', folder), 'synth -top top; abc -g all; write_json'],
  ])('of Yosys %s keeps its meaning (%#)', async (_version, run, script) => {
    const folder = folderWith({ 'top.v': RTL });
    run(`read_verilog top.v; ${script} in.json`, folder);
    run(`read_verilog top.v; ${script.replace(/write_json.*/, 'write_json')} plain.json`, folder);
    const design = readDesign(join(folder, 'in.json'), quiet);
    for (const flow of ['resyn2', 'fpga']) {
      writeDesign((await runFlow(design, { flow })).design, join(folder, 'out.json'));
      run('read_json out.json; hierarchy -check -auto-top; check -assert', folder);
      expect(sameForYosys(folder, 'read_json plain.json', 'read_json out.json')).toBe('equivalent');
    }
    writeFileSync(
      join(folder, 'out.json'),
      readFileSync(join(folder, 'out.json'), 'utf8').replace('$_DFF_N_', '$_DFF_P_'),
    );
    expect(sameForYosys(folder, 'read_json plain.json', 'read_json out.json')).toBe('different');
  });

  it.each(['techmap', 'tribuf; techmap'])('keeps when an output floats, after %s', (script) => {
    const folder = folderWith({
      'top.v': `module top (input a, b, e, f, output [3:0] y, inout [1:0] pads, output seen);
        assign pads[0] = e ? a : 1'bz, pads[0] = f ? b : 1'bz, seen = e & pads[0] ^ pads[1];
        assign y[0] = e ? a : f ? b : 1'bz, y[1] = e ? 1'bz : a, y[3:2] = f ? {a, 1'bz} : {1'bz, b};
      endmodule`,
      'tbuf.v': 'module \\$_TBUF_ (input A, E, output Y); bufif1 (Y, A, E); endmodule',
      'bench.v': `module bench; reg [4:0] i; wire [3:0] y; wire [1:0] pads; assign pads[1] = i[1];
        top t (i[0], i[1], i[2], i[3], y, pads, seen);
        initial for (i = 0; i < 16; i = i + 1) #1 $display("%b %b %b", y, pads, seen);
      endmodule`,
    });
    currentYosys(`read_verilog top.v; ${script}; opt_clean; write_json in.json`, folder);
    gatefold(folder, 'run', 'in.json', '-f', 'resyn2', '-o', 'out.json');
    currentYosys('read_json out.json; write_verilog -noattr out.v', folder);
    const values = (file) =>
      spawnSync('sh', ['-c', `iverilog -s bench bench.v ${file} && vvp a.out`], { cwd: folder, encoding: 'utf8' })
        .stdout;
    expect(values('top.v')).toContain('z');
    expect(values('out.v tbuf.v')).toBe(values('top.v'));
  });

  it.each(['aig', 'xaig', 'mig', 'ff', 'lut'])('holds a design of the %s dialect', async (dialect) => {
    const folder = folderWith();
    const given = randomDesign({ seed: 5, inputs: 9, registers: 0, gates: 300, reach: 40 });
    const { design } = await runFlow(given, { steps: dialect === 'lut' ? 'lut-map{k=7}' : `lower{to=${dialect}}` });
    writeDesign(given, join(folder, 'given.aig'));
    writeDesign(design, join(folder, 'out.json'));
    yosys('read_json out.json; check -assert', 'yosys', folder);
    expect(sameForYosys(folder, 'read_aiger given.aig', 'read_json out.json')).toBe('equivalent');
  });

  it('holds covers of any width, and registers on the implicit clock with their start values', () => {
    const roll = dice(8);
    const inputs = 'a b c d e f g h i j q r'.split(' ');
    const covers = Array.from({ length: 52 }, (_, i) => {
      const [width, value] = [i % 13, roll(2)];
      const cube = () => `${Array.from({ length: width }, () => '01--'[roll(4)]).join('')} ${value}\n`;
      return `.names ${inputs.slice(12 - width).join(' ')} y${i}\n${Array.from({ length: width === 0 ? 1 : 1 + roll(4) }, cube).join('')}`;
    });
    const outputs = covers.map((_, i) => `y${i}`).join(' ');
    const folder = folderWith({
      'in.blif': `.model m\n.inputs ${inputs.slice(0, 10).join(' ')}\n.outputs ${outputs}\n.latch y5 q 1\n.latch y12 r 0\n${covers.join('')}.end\n`,
    });
    convert(folder, 'in.blif', 'out.json');
    expect(sameForYosys(folder, 'read_blif in.blif', 'read_json out.json')).toBe('equivalent');
  });

  it.runIf(hasNextpnr)('of synth_ice40 keeps its meaning and its cells through a flow, and is routed', () => {
    const folder = folderWith({
      'top.v': `module top (input clk, en, input [3:0] a, b, output reg [5:0] n = 5, output y);
        always @(posedge clk) if (en) n <= n + (a * b);
        assign y = ^n & (a > b);
      endmodule`,
    });
    currentYosys('read_verilog top.v; synth_ice40 -top top -json in.json', folder);
    expect(gatefold(folder, 'run', 'in.json', '-p', 'resyn2; lut-map{k=4}', '-o', 'out.json')).toMatchObject({
      status: 0,
    });
    const withModels = (file) =>
      `read_json ${file}; delete =A:blackbox; read_verilog -defer +/ice40/cells_sim.v; hierarchy -top top; setattr -mod -unset whitebox =*`;
    expect(sameForYosys(folder, withModels('in.json'), withModels('out.json'))).toBe('equivalent');
    expect(routed(folder, 'out.json').status).toBe(0);
  });

  it.runIf(hasNextpnr)('of synth_ice40 goes on to nextpnr', () => {
    const folder = folderWith({
      'top.v': `module top (input clk, we, input [7:0] at, d, output reg [7:0] q, output reg [3:0] n = 5, inout pad);
        reg [7:0] ram [0:255];
        wire seen;
        SB_IO #(.PIN_TYPE(6'b101001), .IO_STANDARD("SB_LVCMOS")) io (.PACKAGE_PIN(pad), .OUTPUT_ENABLE(we), .D_OUT_0(d[0]), .D_IN_0(seen));
        always @(posedge clk) begin if (we) ram[at] <= d; q <= ram[at]; n <= n + seen; end
      endmodule`,
    });
    currentYosys('read_verilog top.v; synth_ice40 -top top; setundef -zero; write_json in.json', folder);
    convert(folder, 'in.json', 'out.json');
    expect(canonical(join(folder, 'out.json')).top.cells).toEqual(canonical(join(folder, 'in.json')).top.cells);
    currentYosys('read_json out.json; read_verilog -lib +/ice40/cells_sim.v; hierarchy -check', folder);
    const usage = (file) => {
      const { status, stderr } = routed(folder, file);
      return [status, stderr.match(/(ICESTORM_LC|ICESTORM_RAM|SB_IO): +\d+\//g)];
    };
    expect(usage('out.json')).toEqual([0, usage('in.json')[1]]);
  });
});
