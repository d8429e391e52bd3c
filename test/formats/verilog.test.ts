import { describe, expect, it } from 'vitest';
import { sourceOf } from '../../formats/content.js';
import { readStubs } from '../../formats/verilog/read.js';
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
    ['$signed(a)', 'a c c c'],
    ["$unsigned(2'sb10)", '0 f 0 0'],
    ['$clog2(33) + (3 > 2) + (-1 < 0)', '0 0 0 f'],
    ['"a" == "a" ? 2 : 1', '0 f 0 0'],
    ["'1", 'f f f f'],
    ["{a[0], {0{1'b0}}, a[1]}", 'c a 0 0'],
    ['~(* src = "x" *) a[0] & (* k *) 1', '5 0 0 0'],
    ["a[0] ? 1'sb1 : a[1] ? 2'sb10 : 3'sb0", 'a e e e'],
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
    ['assign y = a[0]; assign y = a[1];', "f:2:25: the net 'y' has a driver already"],
    ['not n [2:0] (y, a);', 'f:2:17: in an array of 3 instances, terminal 2 takes 1 or 3 bits, not 2'],
    ['\\$_NOT_ n [2:0] (.A(a));', "f:2:18: in an array of 3 instances, the pin 'A' takes 1 or 3 bits, not 2"],
    ['bufif1 (y, a[0]);', "f:2:1: 'bufif1' needs an output, an input and an enable"],
    ['assign (highz0, highz1) y = 0;', 'f:2:8: a driver needs one strength for 0 and one for 1'],
    ['/* open', 'f:2:1: this comment does not end'],
  ])('%j is refused', (body, message) => {
    expect(() => read(module(body))).toThrow(message);
  });
});

describe('registers', () => {
  const registersOf = (body) =>
    read(module(body, 'input c, r, s, d, output reg [1:0] q')).design.interface.registers.map(
      ({ trigger = 'implicit', controls = [], reset }) =>
        [trigger, ...controls.map(({ kind, activeLow }) => (activeLow ? `!${kind}` : kind)), reset].join(' '),
    );

  it.each([
    [
      "always @(posedge c or negedge r) if (!r) q <= 2'b10; else q <= d;",
      ['rising !reset unknown', 'rising !set unknown'],
    ],
    [
      "initial q = 1; always @(posedge s, negedge c, posedge r) begin if (r) q <= 0; else begin if (s) q <= {d, 1'b1}; else q <= 0; end end",
      ['falling reset set 1', 'falling reset load 0'],
    ],
    ["initial q = 2'bx1; always @(*) if (~r) q = 0; else if (!c) q = {2{d}};", ['low !reset 1', 'low !reset unknown']],
    ['always begin q[0] = d; q[1] = r; end initial begin q[1] = 1; end', ['implicit unknown', 'implicit 1']],
  ])('%s', (body, expected) => {
    expect(registersOf(body)).toEqual(expected);
  });

  it('come back from the writer with their controls', () => {
    const body = `always @(negedge c, posedge r, negedge s) if (r) q[0] <= 1; else if (!s) q[0] <= d; else q[0] <= q[1];
      always @* if (!r) q[1] = 0; else if (s) q[1] = 1; else if (c) q[1] = d;`;
    const { design } = read(module(body, 'input c, r, s, d, output reg [1:0] q'));
    const back = through(design, 'v');
    expect(back.interface.registers).toEqual(design.interface.registers);
    expect(outputTables(back.network)).toEqual(outputTables(design.network));
  });

  it('keeps the attributes of both declarations of a port', () => {
    const { design } = read(
      "module m (c, q); input c; (* init = 1'b1 *) output q; (* keep *) reg q; always @(posedge c) q <= ~q; endmodule",
    );
    expect(design.interface.registers[0].reset).toBe(1);
    expect(write(design, 'v').text).toContain('keep');
  });
});

describe('instances', () => {
  const BOX = '¶module box (input [1:0] i, output o); parameter P = 0; specify (i => o) = 1; endspecify endmodule';

  it('of an array are named by their indices', () => {
    const { design } = read(module('wire [1:0] t; box u [1:2] (a, t); assign y = ^t;') + BOX);
    expect(design.interface.boxes.map(({ label }) => label.name)).toEqual(['u[1]', 'u[2]']);
  });

  it.each([
    ["#(.P(16'hA5))", 'bits 0000000010100101'],
    ["#(.P(-32'sd3))", 'number -3'],
    ['#(.P(-2.5e-7))', 'number -2.5e-7'],
    ['#(.P("0x1F"))', 'string 0x1F'],
    ["#(.P({2'b1x, {2{1'b0}}}))", 'bits 1x00'],
    ['#(.P(K * -2))', 'number -6'],
    ['#(.P(K[1:0]))', 'bits 11'],
    ['#(.P())', ''],
    ['#()', ''],
  ])('take the parameters %s', (parameters, expected) => {
    const { design } = read(module(`localparam K = 3, R = 1.5 * 2; box ${parameters} u (a, y);`) + BOX);
    expect(design.interface.boxes[0].label.parameters.map(({ kind, value }) => `${kind} ${value}`).join()).toBe(
      expected,
    );
  });

  it('take a defparam over their own value', () => {
    const { design } = read(module('defparam u.P = 2; box #(.P(1)) u (a, y);') + BOX);
    expect(design.interface.boxes[0].label.parameters).toMatchObject([{ name: 'P', value: '2' }]);
  });

  it('may set only the parameters that their module does not read', () => {
    const inner = '¶module s #(parameter P = 0, Q = 0) (output o); assign o = P; endmodule';
    expect(tablesByName(read(module('s #(.Q(1)) u (y);') + inner).design)).toEqual({ y: '0' });
    expect(() => read(module('s #(.P(1)) u (y);') + inner)).toThrow("f:2:1: setting a parameter of the module 's'");
  });

  it.each([
    ['and (strong1, strong0) (y, a[0], a[1]);', []],
    ['and (weak1, strong0) (y, a[0], a[1]);', ['f:2:5: a drive strength is left out']],
    ["assign y = a[0] & 1'bz;", ["f:2:19: 'z' in a constant is taken as 0"]],
    ['assign y = 0; always @* $display(a);', ['f:2:25: a message for simulation']],
  ])('%s warns of %j', (body, starts) => {
    expect(read(module(body)).warnings).toEqual(starts.map((start) => expect.stringContaining(start)));
  });

  it('cannot hold assertions', () => {
    const inner = '¶module s (input i, output o); assign o = i; always @* assert (i); endmodule';
    expect(() => read(module('s u (a[0], y);') + inner)).toThrow(
      /^f:2:1: an assertion or assumption below .* flatten;/,
    );
  });
});

it('reads only the headers of stubs', () => {
  const text = `primitive p (output o, input i); table 0 : 1; endtable endprimitive
    module ram (clk, a, q); parameter DEPTH = 16; parameter [3:0] INIT = 5; localparam W = $clog2(DEPTH), F = f(1);
      input clk; (* k *) input [W-1:0] a; output reg signed [1:0] q = 0; reg [1:0] words [0:DEPTH-1];
      function f; input x; f = x; endfunction
      generate if (F) begin : g localparam W = 9; end endgenerate
      always @(* ) case (a) default: q = words[a] + 1; endcase
    endmodule
    module ff (input D, E = 1'b1, inout P); endmodule`;
  const stubs = readStubs(sourceOf(Buffer.from(text), 'f'), { defines: {}, warn() {} });
  expect(stubs.map(({ name, body, inputs, outputs }) => [name, body, inputs.length, outputs.length])).toEqual([
    ['ram', 'none', 5, 2],
    ['ff', 'none', 3, 0],
  ]);
  expect(stubs[0].label.parameters.map(({ name, value }) => `${name}=${value}`)).toEqual(['DEPTH=16', 'INIT=0101']);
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
