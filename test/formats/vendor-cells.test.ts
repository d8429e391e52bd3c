import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseLibrary } from '../../formats/library/read.js';
import { readLibrary, summarize } from '../../index.js';
import { folderWith, gatefold } from '../support/files.js';
import { read, tablesByName, through, write } from '../support/formats.js';

const around = (body, rest = '') => `module m (input a, b, c, output y); ${body} endmodule ${rest}`;
const tableOf = (text, options = {}) => tablesByName(read(text, options).design).y;
const A_AND_NOT_B = tableOf(around('assign y = a & ~b;'));

describe('reading the LUTs of FPGAs', () => {
  it.each([
    ['Xilinx', "LUT2 #(.INIT(4'h2)) u (.I0(a), .I1(b), .O(y));"],
    ['Xilinx, by position', 'LUT2 #(.INIT(2)) u (y, a, b);'],
    ['Gowin, with defparam', "LUT2 u (.I0(a), .I1(b), .F(y)); defparam u.INIT = 4'b0010;"],
    ['ECP5', "LUT4 #(.INIT(16'h0c00)) u (.A(c), .B(a), .C(b), .D(1'b1), .Z(y));"],
    ['ECP5, with a string', 'LUT4 #(.INIT("0x2222")) u (.A(a), .B(b), .C(c), .D(c), .Z(y));'],
    ['iCE40, with open pins', "SB_LUT4 #(.LUT_INIT(16'hfff2)) u (.I0(a), .I1(b), .I2(), .O(y));"],
    ['Yosys', "\\$lut #(.WIDTH(2), .LUT(4'h2)) u (.A({b, a}), .Y(y));"],
  ])('takes the function from the parameter: %s', (_, instance) => {
    const { design, warnings } = read(around(instance));
    expect(warnings).toEqual([]);
    expect(summarize(design)).toMatchObject({ size: 1, depth: 1, boxes: 0 });
    for (const format of ['v', 'json', 'eblif', 'gfir', 'bench', 'pla', 'aag'])
      expect(tablesByName(through(design, format)).y).toBe(A_AND_NOT_B);
  });

  it('reads them in BLIF', () => {
    const model = (use) => `.model m¶.inputs a b c¶.outputs y¶${use}¶.end`;
    expect(tableOf(model('.subckt LUT2 I0=a I1=b O=y¶.param INIT 0010'))).toBe(A_AND_NOT_B);
    expect(tableOf(model('.subckt $lut A[0]=a A[1]=b Y=y¶.param LUT 0010¶.param WIDTH 10'))).toBe(A_AND_NOT_B);
  });

  it("sees through a declaration or a marked model, and follows its order of pins, but lets the user's logic win", async () => {
    const use = "LUT2 #(.INIT(4'h2)) u (a, b, y);";
    const header = 'module LUT2 (input I0, I1, output O);';
    expect(tableOf(around(use, `${header} endmodule`))).toBe(A_AND_NOT_B);
    expect(tableOf(around(use, `(* whitebox *) ${header} other o (O); endmodule`))).toBe(A_AND_NOT_B);
    const or = tableOf(around('assign y = a | b;'));
    expect(tableOf(around(use, `${header} assign O = I0 | I1; endmodule`))).toBe(or);
    const library = await parseLibrary([Buffer.from('GATE LUT2 1 O=I0+I1; PIN * NONINV 1 9 1 0 1 0')], 'l');
    expect(tableOf(around('LUT2 u (.I0(a), .I1(b), .O(y));'), { library })).toBe(or);
    const stranger = around(use, 'module LUT2 (input p, q, output r); endmodule');
    expect(summarize(read(stranger).design).boxes).toBe(1);
  });

  it('takes a common name for a primitive only beside others of its family', () => {
    const stub = 'module DFF (input CLK, D, output Q); endmodule';
    expect(summarize(read(around('DFF r (a, b, y);', stub)).design)).toMatchObject({ boxes: 1, registers: 0 });
    const beside = around('wire t; DFF r (a, t, y); LUT1 #(.INIT(1)) u (.I0(b), .F(t));', stub);
    expect(summarize(read(beside).design)).toMatchObject({ boxes: 0, registers: 1 });
  });

  it.each([
    ['LUT1 u (y, a);', /without the parameter 'INIT' is the constant 0/],
    ["LUT1 #(.INIT(2'b1x)) u (y, a);", /'x' in the parameter 'INIT' is taken as 0/],
    ['LUT1 #(.INIT(1), .MASK(1)) u (y, a);', /parameter 'MASK' of 'LUT1' is unknown/],
    ['LUT2 #(.INIT(1)) u (y, a);', /input 'I1' of 'LUT2' is left open/],
  ])('warns of %s', (instance, warning) => {
    expect(read(around(instance)).warnings).toEqual([expect.stringMatching(warning)]);
  });

  it.each([
    ['LUT1 #(.INIT("one")) u (y, a);', /'INIT' of 'LUT1' must be an integer/],
    ['\\$lut #(.WIDTH(17), .LUT(0)) u (.A(a), .Y(y));', /'WIDTH' of '\$lut' must be from 1 to 16/],
    ['\\$lut #(.LUT(0)) u (.A(a), .Y(y));', /'WIDTH' of '\$lut' must be from 1 to 16/],
    ['SB_LUT4 #(.LUT_INIT(1)) u (.I4(a), .O(y));', /'SB_LUT4' has no pin 'I4'/],
    ['LUT1 #(.INIT(1)) u (y, a, b);', /'LUT1' has only 2 ports/],
    ['TRELLIS_FF #(.REGSET("ON")) u (.CLK(a), .DI(b), .Q(y));', /'REGSET' of 'TRELLIS_FF' must be one of/],
  ])('refuses %s', (instance, message) => {
    expect(() => read(around(instance))).toThrow(message);
  });
});

describe('writing the LUTs of FPGAs', () => {
  it('keeps names, parameters and attributes, also by way of the text IR', () => {
    const { design } = read(
      around(`wire t; (* LOC = "X1" *) LUT2 #(.INIT(4'h2)) first (.I0(a), .I1(b), .O(t));
        LUT2 #(.INIT(4'h6)) second (.I0(t), .I1(c), .O(y));`),
    );
    for (const each of [design, through(design, 'gfir'), through(design, 'eblif'), through(design, 'json')]) {
      const { text, warnings } = write(each, 'v');
      expect(warnings).toEqual([]);
      expect(text).toMatch(/\(\* LOC = "X1" \*\) LUT2 #\(\.INIT\(4'(b0010|h2)\)\) first /);
      expect(text).toMatch(/ LUT2 #\(\.INIT\(4'(b0110|h6)\)\) second /);
      expect(text).not.toMatch(/module LUT2|fpga_/);
    }
  });

  it('writes $lut cells of several widths, which BLIF holds as tables', () => {
    const { design } = read(
      around('wire t; \\$lut #(.WIDTH(1), .LUT(1)) n (b, t); \\$lut #(.WIDTH(2), .LUT(8)) u ({a, t}, y);'),
    );
    const { text, warnings } = write(design, 'v');
    expect(warnings).toEqual([]);
    expect(text).toMatch(/\\\$lut .* n \(\.A\(b\).*\\\$lut .* u \(\.A\(\{a, t\}\)/);
    expect(write(design, 'eblif').text).toContain('.names t a y¶11 1¶.cname u');
  });
});

describe('a library of Verilog stubs', () => {
  const STUBS = `// models
    module RAM #(parameter W = 2) (output reg Q, input [W-1:0] A); always @(A) Q = A + 1; endmodule
    module LUT2 (input I1, I0, output O); parameter INIT = 0; assign O = INIT >> {I1, I0}; endmodule
    module nor2 (input a, b, output O); endmodule`;

  it('gives boxes their directions, and leaves a known cell its meaning', async () => {
    const library = await parseLibrary([Buffer.from(STUBS)], 'cells.v');
    expect(tableOf(around('LUT2 #(.INIT(2)) u (b, a, y);'), { library })).toBe(A_AND_NOT_B);
    const { design } = read(around('RAM r (.A({a, b}), .Q(y));'), { library });
    expect(design.interface.boxes).toMatchObject([{ type: { name: 'RAM' }, inputs: [0, 1], outputs: [0] }]);
    expect(write(design, 'v').text).not.toContain('module RAM');
  });

  it('gives no timing report for LUTs, which have no delays', () => {
    const folder = folderWith({ 'cells.v': STUBS, 'm.v': around('LUT2 #(.INIT(2)) u (b, a, y);') });
    const report = JSON.parse(gatefold(folder, 'stats', 'm.v', '--lib', 'cells.v', '--json').stdout);
    expect([report.size, report.timing]).toEqual([1, undefined]);
  });

  it('gives way to a cell with a function, whichever file comes first', async () => {
    const folder = folderWith({ 'cells.v': STUBS, 'l.genlib': 'GATE nor2 1 O=!(a+b); PIN * INV 1 9 1 0 1 0' });
    const library = await readLibrary([join(folder, 'cells.v'), join(folder, 'l.genlib')]);
    expect(tableOf(around('nor2 u (.a(~a), .b(b), .O(y));'), { library })).toBe(A_AND_NOT_B);
  });
});
