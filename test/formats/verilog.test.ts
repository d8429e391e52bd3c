import { describe, expect, it } from 'vitest';
import { DesignBuilder, summarize } from '../../index.js';
import { read, SAMPLES, tablesByName, through, write } from '../support/formats.js';
import { outputTables } from '../support/networks.js';

const module = (body, ports = 'input [1:0] a, output y') => `module m (${ports});¶${body}¶endmodule`;

describe('reading', () => {
  // a[0] has the table a, and a[1] the table c. The bits of y are listed from the lsb up.
  it.each([
    ['a', 'a c 0 0'],
    ['~a', '5 3 f f'],
    ['{a[0], a}', 'a c a 0'],
    ['{2{a}}', 'a c a c'],
    ['{&a, |a, ^a, ~^a}', '9 6 e 8'],
    ['{~&a, ~|a, !a, a && 1}', 'e 1 1 7'],
    ["a[0] ? 4'b0011 : 'h6", 'a f 5 0'],
    ["a == 2'd2", '4 0 0 0'],
    ['a[0] | a[1] & 0 ^ 1', 'f 0 0 0'],
    ["2'sb10", '0 f f f'],
    ["2'sb10 | a", 'a f 0 0'],
    ["4'b0001 << a", '1 2 4 8'],
    ['a[0 +: 2] ^ a[1 -: 1]', '6 c 0 0'],
    ["8 'h f_3 >> 3 - 1", '0 0 f f'],
    ["2'sb10 | (4'd0 + 0)", '0 f 0 0'],
    ["(2'sb11 + 0) | a", 'f f 0 0'],
    ["(2'sb11 + 32'd1) >> 1", '0 f 0 0'],
    ["(-1 ^ 36'd0) >> 32", 'f f f f'],
    ["{1'b1, 2'd3 + 2'd2}", 'f 0 f 0'],
    ['-7 / 2', 'f 0 f f'],
    ['2 ** 3 + 7 % 4', 'f f 0 f'],
  ])('assign y[3:0] = %s', (expression, tables) => {
    const { design } = read(module(`assign y = ${expression};`, 'input [1:0] a, output [3:0] y'));
    expect(outputTables(design.network).join(' ')).toBe(tables);
  });

  it.each([
    ["integer P = 2'd2", "{1'b1, P}", '0 f 0 0'],
    ["signed P = 2'b10", 'P', '0 f f f'],
    ['[1:0] P = -2', 'P', '0 f 0 0'],
    ["P = 2'sd1 + 2'sd1", 'P', '0 f f f'],
  ])('parameter %s has its width and sign', (declaration, expression, tables) => {
    const { design } = read(
      module(`parameter ${declaration}; assign y = ${expression};`, 'input [1:0] a, output [3:0] y'),
    );
    expect(outputTables(design.network).join(' ')).toBe(tables);
  });

  it('joins a port to the nets that it lists, as Design Compiler writes it', () => {
    const inner =
      'module s (.a({\\a[x] , \\a[y] }), .b(b), .y({p, q[0]}), .z(q[1]));¶' +
      'input \\a[x] , \\a[y] ; input [1:1] b; output p; output [1:0] q;¶' +
      'assign p = \\a[x] , q = {b, ~\\a[y] }; endmodule';
    const { design, warnings } = read(
      `${inner}¶${module('s u (.a(a), .b(1), .y(y[1:0]), .z(y[2]));', 'input [1:0] a, output [2:0] y')}`,
    );
    expect(warnings).toEqual([]);
    for (const copy of [design, ...['v', 'blif', 'gfir'].map((format) => through(design, format))])
      expect(outputTables(copy.network).join(' ')).toBe('5 c f');
    expect(read(inner).design.interface).toMatchObject({
      inputs: ['a[0]', 'a[1]', 'b[1]'],
      outputs: ['y[0]', 'y[1]', 'z'],
    });
    expect(() => read(module('input a; output b;', '.p({a, b})'))).toThrow(
      "f:1:11: the nets of the port 'p' must be all",
    );
    expect(() => read(module('input a;', '.p(a), a'))).toThrow("f:1:18: two ports hold 'a'");
  });

  it("takes Yosys's form of a LUT as one gate", () => {
    const { design } = read(module("assign y = 4'h2 >> { a[1], a[0] };"));
    expect([tablesByName(design), summarize(design).size]).toEqual([{ y: '2' }, 1]);
  });

  it('takes primitives, implicit nets, escaped names and late declarations', () => {
    const { design, warnings } = read(
      "module m (\\a+b , \\wire , y, z, w); XOR g (t, \\a+b , \\wire ); not #1 (y, z, t); and (w, v[1], 1'b1), (v[1], \\a+b , \\t );" +
        'input \\a+b , \\wire ; output y, z, w; wire [1:0] v; endmodule',
    );
    expect(design.interface.inputs).toEqual(['a+b', 'wire']);
    expect(tablesByName(design)).toEqual({ y: '9', z: '9', w: '2' });
    expect(warnings).toEqual([expect.stringContaining('a delay is about timing only')]);
  });

  it('keeps ports in order, with their buses', () => {
    const { design } = read(SAMPLES.v);
    expect(design.interface).toMatchObject({
      inputs: ['clk', 'a[1]', 'a[0]'],
      outputs: ['y[0]', 'y[1]', 'q'],
      registers: [{ name: 'q', reset: 1, trigger: 'falling', clocked: true }],
    });
    expect(write(design, 'v').text).toContain(
      'module top (¶  clk, y, a, q¶);¶  input clk;¶  output [1:0] y;¶  input [0:1] a;¶  output q;',
    );
    expect(outputTables(through(design, 'v').network)).toEqual(outputTables(design.network));
  });

  it('takes an inout port for an output only if the module drives it', () => {
    const { design } = read(module('assign q = ~p;', 'inout p, inout q'));
    expect(design.interface).toMatchObject({ inputs: ['p'], outputs: ['q'] });
    expect(write(design, 'v').text).toContain('inout p;¶  inout q;');
  });

  it('finds the top module, or asks for it', () => {
    const two = `${module('assign y = a[0];')}¶module other (input a, output y); assign y = ~a; endmodule`;
    expect(() => read(two)).toThrow("f:4:8: any of 'm', 'other' could be the top module; pick one with --top");
    expect(tablesByName(read(two, { top: 'other' }).design)).toEqual({ y: '1' });
  });

  it.each([
    ['assign y = a + 1;', "f:2:14: the operator '+'"],
    ['always @(a) y = a;', "f:2:1: this 'always'"],
    ['always @* y = a;', "f:2:1: this 'always'"],
    [
      'always @(posedge a[0] or negedge a[1]) y <= 0;',
      "f:2:1: an 'always' that does not first test each of its asynchronous events",
    ],
    ['always @(posedge a[0]) case (a) endcase', "f:2:24: 'case'"],
    ['reg [1:0] mem [0:3];', 'f:2:15: a memory'],
    ['assign y = a[a[0]];', 'f:2:14: an index or count that is not a constant integer'],
    ['always @* if (a[0]) begin t = a[1]; y = t; end', "f:2:41: reading a net after '=' has assigned it"],
    ['always @* if (a[0]) t = 0; else if (a[1]) y = 0;', "f:2:1: this 'always'"],
    ['always @(posedge a[0]) y = a[1];', 'f:2:26: this statement'],
  ])('%j is behavioural', (body, start) => {
    expect(() => read(module(body))).toThrow(
      `${start} is behavioural Verilog, and Gatefold reads structural Verilog; convert the file with: yosys `,
    );
  });

  it.each([
    ['assign y = a[2];', "f:2:12: 'a' has the bits [1:0], and no bit 2"],
    ['assign y = a[0:1];', "f:2:12: this select runs against the range of 'a'"],
    ['assign y = 1, y = 0;', "f:2:15: the net 'y' has a driver already"],
    ['assign a[0] = 1;', "f:2:8: the net 'a[0]' has a driver already"],
    ['assign y = (a[0];', "f:2:17: expected ')', found ';'"],
    ['pullup (y);', "f:2:1: 'pullup' is about wired or switch-level logic"],
    ["assign y = 2'b12;", "f:2:12: expected an integer, found '2'b12'"],
    ['and (y, a, a[0]);', 'f:2:9: a terminal of a primitive must be one bit, not 2'],
    ['\\$_NOT_ n (.A(y), .Y(~t));', 'f:2:19: only a net can be driven'],
    ['m again (a, y);', "f:2:1: the module 'm' instantiates itself"],
    ['output z;', "f:2:8: 'z' is declared as an output but is not in the list of ports"],
    ['assign y = 1 / 0;', 'f:2:14: this divides by 0'],
    ['/* open', 'f:2:1: this comment does not end'],
  ])('%j is refused', (body, message) => {
    expect(() => read(module(body))).toThrow(message);
  });
});

describe('writing', () => {
  it('escapes names, and keeps them apart from ones that it makes up', () => {
    const builder = new DesignBuilder('a module');
    const names = ['input', 'a[0]', 'logic', '1x', 'n5', 'clock', 'x`define', 'é'];
    const inputs = names.map((name) => builder.input(name));
    builder.register('q').next = inputs.reduce((a, b) => builder.and(a, b));
    builder.output(inputs[0], 'input');
    const design = builder.build();
    const back = through(design, 'v');
    expect(back.interface.inputs).toEqual([...names.slice(0, 6), 'x_define', '_', 'clock_1']);
    expect(back.interface.outputs).toEqual(['input_1']);
    expect(write(design, 'v').warnings).toHaveLength(4);
  });

  it('keeps the text of attributes and parameters as text', () => {
    const value = 'a "b" *) \\ `c é\n';
    const literal = JSON.stringify(value);
    const { design } = read(
      `${module(`(* note = ${literal} *) box #(.P(${literal}), .N(-3), .B(4'hx)) b (y);`)}¶module box (output o); endmodule`,
    );
    expect(through(through(design, 'v'), 'eblif').interface.boxes[0].label).toMatchObject({
      name: 'b',
      attributes: [{ value }],
      parameters: [{ value }, { value: `${'1'.repeat(30)}01` }, { value: 'xxxx' }],
    });
  });
});
