/** The Verilog reader against Icarus Verilog and Yosys. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CURRENT_YOSYS, currentYosys } from '../../bench/yosys.js';
import { widthOf } from '../../core/ir/design.js';
import { placedPorts } from '../../dialects/netlist/ports.js';
import { sourceOf } from '../../formats/content.js';
import { readStubs } from '../../formats/verilog/read.js';
import { readDesign, readLibrary } from '../../index.js';
import { folderWith, gatefold, withCurrentYosys, withYosys } from '../support/files.js';
import { LIBERTY } from '../support/formats.js';
import { differingOutputs, simulate, simulateDesign } from '../support/icarus.js';
import { dice } from '../support/networks.js';

const quiet = { onWarning() {} };
const top = ({ inputs, outputs }, body) =>
  `module top (input [${inputs - 1}:0] i, output [${outputs - 1}:0] o);\n${body}\nendmodule\n`;

/** The outputs on which Icarus finds Gatefold's reading of a file to differ from the file. */
function misread(text, shape, files = {}, defines = {}) {
  const folder = folderWith({ 'm.v': text, ...files });
  const flags = Object.entries(defines).map(([name, value]) => `-D${name}=${String(value)}`);
  const design = readDesign(join(folder, 'm.v'), { ...quiet, defines });
  const reference = simulate(folder, ['-grelative-include', ...flags, 'm.v'], shape);
  return differingOutputs(reference, simulateDesign(folder, design, shape));
}

const STORAGE_SHAPE = { inputs: 7, outputs: 20 };
const STORAGE = `module add #(parameter W = 1, parameter real R = 1.5, S = "a") (input signed [W-1:0] a, output signed [W:0] y);
  assign y = a + 1; endmodule
${top(
  STORAGE_SHAPE,
  `wire c = i[0], r = i[1], s = i[2], l = i[3], e = i[4]; wire [0:1] d = i[6:5];
  reg q0, q1, q2, q3 = 1, q4 = 0, l0, l1, l2; reg [0:2] up = 3'b1x0; reg [1:0] part;
  always @(posedge c or negedge r) if (!r) q0 <= 1; else if (e) q0 <= d[0];
  always @(negedge c or posedge l) if (l) q1 <= 0; else q1 <= ~q1;
  always @(posedge c) if (e) q2 <= d[1];
  always @(posedge c) if (r) q3 <= 0; else if (e) q3 <= d[1];
  always @(negedge c) if (e) begin if (r) q4 <= 1; else q4 <= d[0]; end
  always @* if (e) l0 = d[0];
  always @* if (!e) l1 = d[1];
  always @* if (r) l2 = 0; else if (s) l2 = d[1];
  always @(posedge c) if (s & l) up <= {d, e};
  initial part[1] = 1;
  always @(posedge c) part[1] <= s;
  always @* part[0] = r;
  always @(posedge c) if (e) $display("d is %d", d);
  add #(.W(2), .R(2.5), .S("b")) sum (d, o[16:13]);
  assign o[12:0] = {part, up, l2, l1, l0, q4, q3, q2, q1, q0};
  assign o[19:17] = {d * i[3:1]} >> e;`,
)}`;

describe.runIf(withYosys() && withCurrentYosys())('Icarus agrees on', () => {
  it('macros, conditionals and included files', () => {
    const shape = { inputs: 4, outputs: 8 };
    const body = `assign o[0] = \`MUX(i[0], \`MUX(i[1], i[2], {1{i[3]}}), \`NOT /* , */);
      \`ifdef NONE assign o[1] = 0; \`ifndef NONE ? \`else ? \`endif // \`endif
      \`elsif WIDTH assign o[1] = ^i[\`WIDTH-1:0];
      \`elsif MUX assign o[1] = 1;
      \`else assign o[1] = 1; \`endif
      \`undef WIDTH
      \`ifndef WIDTH assign o[3:2] = \`TWO'd2 ^ i[1:0]; \`endif
      \`include "sub/pair.vh"
      \`PAIR(n, 4)
      assign o[7:6] = {n_x, \`GIVEN};`;
    const files = {
      'sub/pair.vh': '`include "guard.vh"\n`include "guard.vh"\n',
      'sub/guard.vh':
        '`ifndef GUARD\n`define GUARD\n`define PAIR(name, at) wire name``_x = &i; \\\n  assign o[at +: 2] = {name``_x, i[at - 1]}; // two\n`endif\n',
    };
    const head = '`celldefine\n`define MUX(s, a, b) (s ? a : b)\n`define NOT ~i[3]\n`define WIDTH 3\n`define TWO 2\n';
    expect(misread(head + top(shape, body), shape, files, { GIVEN: 'i[0]|i[2]' })).toEqual([]);
  });

  it('arrays of primitives and modules', () => {
    const shape = { inputs: 8, outputs: 16 };
    const body = `nand g [3:0] (o[3:0], i[3:0], i[7]); xor h [0:1] (o[5:4], i[1:0], {i[4], i[7]});
      pair p [2:0] (.a(i[5:0]), .b(i[7:6]), .y(o[11:6])), q [-1:0] (i[3:0], i[7:4], o[15:12]);`;
    const pair =
      'module pair (input [1:0] a, input [0:1] b, output [1:0] y); assign y = {a[0] & ~b[0], a[1] ^ b[1]}; endmodule\n';
    expect(misread(pair + top(shape, body), shape)).toEqual([]);
  });

  it('tri-state drivers and strengths', () => {
    const shape = { inputs: 5, outputs: 20 };
    const body = `bufif0 (o[0], i[0], i[1]); bufif1 (o[1], i[0], i[1]); notif0 (o[2], i[0], i[1]); notif1 n [1:0] (o[4:3], i[3:2], i[1]);
      assign o[6:5] = i[0] ? i[2:1] : 'bz, o[8:7] = i[0] ? 1'bz : i[2:1], o[10:9] = {1'bz, i[4]};
      assign o[11] = i[0] ? i[1] : i[2] ? 1'bz : i[3] ? ~i[4] : 1'bz, o[12] = i[0] ? (i[1] ? i[2] : 1'bz) : i[3];
      assign (highz1, strong0) o[13] = i[0] ^ i[1]; nand (supply1, highz0) #(1:1:1, 2) (o[14], i[0], i[1]);
      wire (weak0, pull1) w = ~i[0]; and (supply0, supply1) (o[15], w, i[1]);
      wire t, u, v; assign o[16] = i[0] ? u : t, u = i[1] ? i[2] : v, v = t; bufif0 (t, i[3], i[4]);
      wire f = i[0] ? i[1] : 1'bz; assign o[17] = f, o[19:18] = i[2] ? 'z : '1;`;
    expect(misread(top(shape, body), shape)).toEqual([]);
  });

  it('random networks through which z passes', () => {
    const roll = dice(11);
    const shape = { inputs: 6, outputs: 60 };
    const bit = () => `${['', '~'][roll(2)]}i[${roll(6)}]`;
    const nets = [];
    const lines = [];
    const arm = () => [bit(), "1'bz", nets.at(-1 - roll(4)) ?? "1'bz", nets.at(-1) ?? bit()][roll(4)];
    for (let k = 0; k < 180; k++) {
      const value = roll(5) === 0 ? arm() : `${bit()} ? ${arm()} : ${arm()}`;
      if (k % 3 === 2) lines.push(`assign o[${(k - 2) / 3}] = ${value};`);
      else lines.splice(roll(lines.length + 1), 0, `assign t${nets.push(`t${nets.length}`) - 1} = ${value};`);
    }
    expect(misread(top(shape, `wire ${nets.join(', ')};\n${lines.join('\n')}`), shape)).toEqual([]);
  });

  it('random chains of conditions with asynchronous branches', () => {
    const roll = dice(5);
    const shape = { inputs: 7, outputs: 90 };
    const bit = () => `${['', '~'][roll(2)]}i[${2 + roll(5)}]`;
    const blocks = Array.from({ length: 30 }, (_, k) => {
      const assignment = () => `q${k}[${roll(3)}] <= ${roll(2) ? bit() : `~q${k}[${roll(3)}]`};`;
      const chain = (depth) =>
        Array.from({ length: 1 + roll(4) }, () => `if (${bit()}) ${statement(depth)}`).join(' else ') +
        (roll(2) ? ` else ${statement(depth)}` : '');
      const statement = (depth) =>
        depth === 0 || roll(2) ? assignment() : `begin ${roll(2) ? assignment() : ''} ${chain(depth - 1)} end`;
      const [edge, test] = [
        ['posedge', 'i[1]'],
        ['posedge', "i[1] == 1'b1"],
        ['negedge', '~i[1]'],
        ['negedge', 'i[1] == 0'],
      ][roll(4)];
      const reset = ["[2:0] <= 3'd5", "[1:0] <= 2'd1", "[2] <= 1'b0"][roll(3)];
      return `reg [2:0] q${k} = ${roll(8)}; assign o[${3 * k} +: 3] = q${k};
        always @(${edge} i[1] or ${['posedge', 'negedge'][roll(2)]} i[0]) if (${test}) q${k}${reset};
        else begin q${k} <= q${k}; ${chain(2)} end`;
    });
    expect(misread(top(shape, blocks.join('\n')), shape)).toEqual([]);
  });
});

describe.runIf(withYosys() && withCurrentYosys())("Yosys's netlists", () => {
  const FLAGS = ['', '-noattr', '-noexpr', '-noexpr -noattr', '-sv -defparam -nohex -norename'];
  const writeAll = FLAGS.map((flags, i) => `write_verilog ${flags} ${i}.v`).join('; ');
  const startsOf = (design) =>
    design.interface.registers
      .map(({ reset }) => String(reset))
      .toSorted()
      .join();

  it.each(['', '-flatten', '-noabc', '-flatten -lut 5'])('do what their source does after synth %s', (options) => {
    const folder = folderWith({ 'rtl.v': STORAGE });
    currentYosys(`read_verilog rtl.v; synth -top top ${options}; ${writeAll}`, folder);
    const reference = simulate(folder, ['rtl.v'], STORAGE_SHAPE);
    FLAGS.forEach((flags, i) => {
      const design = readDesign(join(folder, `${i}.v`), quiet);
      const ours = simulateDesign(folder, design, STORAGE_SHAPE);
      // With both flags Yosys writes no start values, so the registers need time to be loaded.
      const skipped = flags === '-noexpr -noattr' ? 300 : 0;
      const differing = differingOutputs(reference.slice(skipped), ours.slice(skipped));
      const starts = skipped > 0 ? `unknown${',unknown'.repeat(11)}` : `0,0,1,1,1${',unknown'.repeat(7)}`;
      expect({ flags, differing, starts: startsOf(design) }).toEqual({ flags, differing: [], starts });
    });
  });

  it('have the same registers as blocks and as cells', () => {
    const cells = {
      DFF_NN1: 'CRD',
      DFFE_PP0N: 'CRED',
      DFFSR_PNP: 'CSRD',
      DFFSRE_NPNP: 'CSRED',
      ALDFF_PN: 'CLD',
      DLATCH_NP1: 'ERD',
      DLATCHSR_PPN: 'ESRD',
      SR_PN: 'SR',
      SR_NP: 'SR',
    };
    const instances = Object.entries(cells).map(([type, pins], k) => {
      const connections = Array.from(pins, (pin, at) => `.${pin}(i[${at}]), `).join('');
      return `\\$_${type}_ u${k} (${connections}${pins.includes('L') ? '.AD(i[4]), ' : ''}.Q(o[${k}]));`;
    });
    const shape = { inputs: 5, outputs: instances.length };
    const folder = folderWith({ 'cells.v': top(shape, instances.join('\n')) });
    currentYosys('read_verilog -icells cells.v; write_verilog blocks.v', folder);
    const [blocks, asCells] = ['blocks.v', 'cells.v'].map((file) => readDesign(join(folder, file)));
    const kinds = (design) =>
      design.interface.registers
        .map(({ trigger, controls }) => {
          const asynchronous = controls.filter((control) => control.asynchronous);
          return [trigger, ...asynchronous.map(({ kind, activeLow }) => (activeLow ? `!${kind}` : kind))].join(' ');
        })
        .toSorted();
    expect(kinds(blocks)).toEqual(kinds(asCells));
    expect(differingOutputs(simulate(folder, ['blocks.v'], shape), simulateDesign(folder, blocks, shape))).toEqual([]);
  });

  it.each(['tribuf', 'tribuf; synth -noabc', 'techmap'])('keep their z after %s', (script) => {
    const shape = { inputs: 4, outputs: 6 };
    const body = `assign o[4:0] = {i[0] ? i[2:1] : 2'bz, i[0] ? i[1] : i[2] ? i[3] : 1'bz, i[1] ? 1'bz : i[2], 1'bz};
      assign o[5] = i[0] ? i[1] : 1'bz, o[5] = i[0] ? 1'bz : i[2] ? i[3] : 1'bz;`;
    const folder = folderWith({ 'rtl.v': top(shape, body) });
    currentYosys(`read_verilog rtl.v; proc; ${script}; write_verilog m.v`, folder);
    const ours = simulateDesign(folder, readDesign(join(folder, 'm.v')), shape);
    expect(ours).toEqual(simulate(folder, ['rtl.v'], shape));
  });

  it.each(['', '-noexpr'])('keep their assertions and assumptions with write_verilog %s', (flags) => {
    const source = (assumption) => `module m (input c, e, a); reg q = 0; always @(posedge c) q <= a & e;
      always @(posedge c) if (e) begin ${assumption} cover (a); end
      always @* if (e) low: assert (!q); initial $display("hello"); endmodule`;
    const statuses = ['assume (!a);', 'assume (a);'].map((assumption) => {
      const folder = folderWith({ 'rtl.v': source(assumption) });
      currentYosys(`read_verilog -sv rtl.v; synth; write_verilog ${flags} m.v`, folder);
      return gatefold(folder, 'prove', 'm.v').status;
    });
    expect(statuses).toEqual([0, 1]);
  });

  it.each(['ice40/cells_sim.v', 'xilinx/cells_sim.v', 'gowin/cells_sim.v', 'ecp5/cells_bb.v', 'simcells.v'])(
    'use the ports that the stubs of %s have',
    (file) => {
      const folder = folderWith();
      currentYosys(
        `write_file cells.v +/${file}; read_verilog -lib -specify cells.v; blackbox =*; write_json cells.json`,
        folder,
      );
      const { modules } = JSON.parse(readFileSync(join(folder, 'cells.json'), 'utf8'));
      const theirs = Object.entries(modules).map(([name, { ports }]) => [
        name.replace(/^\\/, ''),
        Object.entries(ports)
          .map(([port, { direction, bits }]) => `${direction} ${bits.length} ${port}`)
          .toSorted(),
      ]);
      const source = sourceOf(readFileSync(join(folder, 'cells.v')), 'cells.v');
      const ours = readStubs(source, { defines: { YOSYS: '1', BLACKBOX: '1' }, warn() {} }).map((module) => [
        module.name,
        placedPorts(module)
          .map(({ name, direction, inout, range }) => `${inout ? 'inout' : direction} ${widthOf(range)} ${name}`)
          .toSorted(),
      ]);
      expect(Object.fromEntries(ours)).toEqual(Object.fromEntries(theirs));
    },
  );
});

describe.runIf(withYosys() && withCurrentYosys()).each([
  ['Yosys 0.69', CURRENT_YOSYS],
  ['the Yosys on the PATH', 'yosys'],
])('the advised conversion with %s', (_name, program) => {
  /** Runs the very command of the message, in the folder. */
  function convert(folder, file, options = {}) {
    const script = `import { readDesign } from 'gatefold';
      try { readDesign(${JSON.stringify(file)}, ${JSON.stringify(options)}); } catch (error) { console.log(error.message); }`;
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
      cwd: folder,
      encoding: 'utf8',
    });
    const [, command] = /convert the file with: ([^]*)\n$/.exec(stdout);
    mkdirSync(join(folder, 'bin'));
    if (isAbsolute(program)) symlinkSync(program, join(folder, 'bin/yosys'));
    const env = { ...process.env, PATH: join(folder, 'bin') + delimiter + process.env.PATH };
    const { status, stderr } = spawnSync('sh', ['-c', command], { cwd: folder, env, encoding: 'utf8' });
    if (status !== 0) throw new Error(stderr);
    return join(folder, /structural[-\d]*\.v(?=')/.exec(command)[0]);
  }

  it('keeps registers and their start values', () => {
    // Yosys 0.23 has no clocked `$display`, and builds a latch's reset from gates that race in a simulator.
    const folder = folderWith({ 'rtl.v': STORAGE.replace(/.*\$display.*/, '').replace('if (r) l2 = 0; else', '') });
    const ours = simulateDesign(folder, readDesign(convert(folder, 'rtl.v'), quiet), STORAGE_SHAPE);
    expect(differingOutputs(simulate(folder, ['rtl.v'], STORAGE_SHAPE), ours)).toEqual([]);
  });

  it('keeps a tri-state bus that feeds a latch', () => {
    const folder = folderWith({
      'm.v': `module m (input a, b, s, g, output reg q, output [1:0] y);
        wire w; assign w = s ? a : 1'bz, w = s ? 1'bz : b, y = a + b; always @* if (g) q = w; endmodule`,
    });
    expect(readFileSync(convert(folder, 'm.v'), 'utf8').match(/\$_TBUF_/g)).toHaveLength(2);
  });

  it('keeps memories, state machines, z, black boxes and cells', async () => {
    const shape = { inputs: 6, outputs: 11 };
    const body = `reg [1:0] ram [0:3], rom [0:3], state = 2, read = 1; integer k;
      initial for (k = 0; k < 4; k = k + 1) begin ram[k] = 3 - k; rom[k] = k * 3; end
      always @(posedge i[0]) begin if (i[1]) ram[i[3:2]] <= i[5:4]; read <= ram[state]; end
      always @(posedge i[0]) case (state) 0: state <= 1; 1: if (i[1]) state <= 2; 2: state <= 3; 3: state <= 0; endcase
      assign o[7:0] = {i[0] ? i[1] : i[2] ? i[3] : 1'bz, i[0] ? ~i[4] : 1'bz, rom[i[3:2]], read, ram[i[5:4]]};
      box #(.MODE("a b")) b (.a(i[1:0]), .y(o[8])); empty e (i[2], o[9]); NAND2 n (.A(i[3]), .B(i[4]), .Y(o[10]));`;
    const boxes = (box, empty) => `module box #(parameter MODE = "") (input [1:0] a, output y); ${box} endmodule
      module empty (input a, output y); ${empty} endmodule\n`;
    const folder = folderWith({
      'rtl.v': `${top(shape, body)}(* blackbox *) ${boxes('', '')}`,
      'top.v': top(shape, body),
      'models.v': `${boxes('assign y = MODE == "a b" && ^a;', 'assign y = ~a;')}module NAND2 (input A, B, output Y); nand (Y, A, B); endmodule\n`,
      'cells.lib': LIBERTY,
    });
    const library = await readLibrary(join(folder, 'cells.lib'), quiet);
    const design = readDesign(convert(folder, 'rtl.v'), { ...quiet, library });
    expect(simulateDesign(folder, design, shape, ['models.v'])).toEqual(simulate(folder, ['top.v', 'models.v'], shape));
  });

  it.each([
    ['a start value', "reg [1:0] n = 0; always @(posedge c) n <= n[1] ? 2'd0 : n + 2'd1; assign bad = &n;", 0],
    ['an unknown start value', 'reg [1:0] n; always @(posedge c) n <= n - n; assign bad = n[0];', 1],
    ['two unknown start values', 'reg p, q; always @(posedge c) begin p <= a; q <= a; end assign bad = p - q;', 1],
    ['an assertion', "logic [1:0] n = 0; always_ff @(posedge c) n <= n + 2'd2; always_comb assert (!n[0]);", 0],
    ['an assertion in an instance', 's u (a); endmodule module s (input i); always @* assert (i);', 1],
    ['an assertion in the first cycle', 'reg q = 0; always @(posedge c) q <= q + a; initial assert (!q);', 0],
    [
      "the start value of Yosys's cell",
      "(* init = 1'b0 *) wire q; \\$_DFF_P_ r (.C(c), .D(q), .Q(q)); assign bad = q * a;",
      0,
    ],
  ])('keeps the verdict that rests on %s', (_what, body, status) => {
    const ports = body.includes('bad') ? ', output bad' : '';
    const folder = folderWith({ 'm.v': `module m (input c, a${ports}); ${body} endmodule` });
    expect(gatefold(folder, 'prove', convert(folder, 'm.v')).status).toBe(status);
  });

  const adder = (name, width) => `module ${name} (input [${width}:1] a, output y); assign y = a + 1; endmodule\n`;

  it.each(["it's; $(a) `b` c.v", '-p.vg', 'm[1].v', 'm?.v', 'm.ys', 'structural.v', '"m".v', 'é #.v'])(
    'takes the name %s as text, and overwrites nothing',
    (file) => {
      const folder = folderWith({ [file]: adder('m', 3), 'm1.v': adder('m', 1) });
      expect(readDesign(convert(folder, file)).interface.inputs).toHaveLength(3);
      expect(readFileSync(join(folder, file), 'utf8')).toBe(adder('m', 3));
    },
  );

  it('passes on the top module and the macros', () => {
    const folder = folderWith({
      'rtl/m.v': `\`include "first.vh"\n${adder('\\b$[0] ', '`W')}`,
      'rtl/first.vh': adder('a', 1),
    });
    const options = { top: 'b$[0]', defines: { W: "2 + 3'd3", UNUSED: '' } };
    expect(readDesign(convert(folder, 'rtl/m.v', options)).interface.inputs).toHaveLength(5);
  });
});
