import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sourceOf } from '../../formats/content.js';
import { preprocess } from '../../formats/verilog/preprocessor.js';
import { readDesign } from '../../index.js';
import { folderWith } from '../support/files.js';
import { lines, read } from '../support/formats.js';

const expanded = (text, defines = {}) =>
  preprocess(sourceOf(Buffer.from(text), 'f'), defines)
    .bytes.toString()
    .replace(/\s+/g, ' ')
    .trim();

it.each([
  ['`define A 1 // note¶`A `A', '1 1'],
  ['`define A (x) x¶`A', '(x) x'],
  ['`define A(x) x xx "x" \\x $x 2\'hx¶`A(1)', '1 xx "x" \\x $x 2\'hx'],
  ['`define A(x, y) y-x¶`A ((a, b), {c, "),"})', '{c, "),"}-(a, b)'],
  ['`define A(x = 1, y = 2) x y¶`A(, 3) `A(4)', '1 3 4 2'],
  ['`define A() z¶`A()', 'z'],
  ['`define A(x) x``_n `"x`"¶`A(é)', 'é_n "é"'],
  ['`define A a \\¶ b // note \\¶ c /* ¶ */ d¶e `A', 'e a b c d'],
  ['`define A \\a[0] ¶`A;', '\\a[0] ;'],
  ['`define A `B¶`define B 1¶`A¶`define B 2¶`A', '1 2'],
  ['`define A `ifdef B b `else c `endif¶`A¶`define B¶`A', 'c b'],
  ['"`A" \\a`b // `A¶/* `A */', '"`A" \\a`b // `A /* `A */'],
  [
    '`ifdef A¶`define B `endif¶`ifdef SYNTHESIS a `else b `endif¶`elsif SYNTHESIS c `elsif SYNTHESIS d `else e `endif',
    'c',
  ],
  ['`define A¶`undef A¶`ifndef A a `endif `define B¶`undefineall `ifdef B b `endif', 'a'],
  ['`timescale 1 ns / 10ps a `default_nettype none b `celldefine c `line 1 "x" 0¶d', 'a b c d'],
])('%j is %j, with either line end', (text, result) => {
  expect([expanded(lines(text)), expanded(lines(text).replaceAll('\n', '\r\n'))]).toEqual([result, result]);
});

it('starts with the given macros', () => {
  expect(expanded('`ifdef A `B `endif `ifdef constructor c `endif', { A: '', B: 'é' })).toBe('é');
});

it.each([
  ['¶ `NONE', "f:2:2: the macro '`NONE' is not defined"],
  ['`define A `A¶`A', "f:2:1: the macro '`A' uses itself"],
  ['`define A(x, y) x¶`A(1)', "f:2:1: the macro '`A' takes 2 arguments"],
  ['`define A(x) x¶`A(1, 2)', "f:2:1: the macro '`A' takes 1 argument"],
  ['`define A(x) x¶`A(1', "f:2:3: the macro's arguments have no closing parenthesis"],
  ['`define A(x, x) x', "f:1:1: expected a new name for the macro's argument, found 'x'"],
  ['`ifdef A¶`ifdef B¶`endif', 'f:1:1: this conditional has no `endif'],
  ['`endif', 'f:1:1: this `endif has no `ifdef'],
  ['`ifdef A `else `elsif B `endif', 'f:1:16: this `elsif follows an `else'],
  ['`ifdef (', 'f:1:1: `ifdef needs the name of a macro'],
  ['`include <a>', 'f:1:1: `include needs the name of a file'],
  ['`default_nettype wand', "f:1:1: '`default_nettype wand' is not supported"],
  ['`pragma protect begin_protected', 'f:1:1: encrypted Verilog cannot be read'],
  ['`define LONG a, b, c¶`ifdef X¶x¶`endif¶module m (input `LONG, 3);', "f:5:24: expected a port's name"],
  ['`define BAD input a, 3¶module m (`BAD);', "f:2:11: expected a port's name"],
  ['`define A¶module m;', "f:3:1: expected 'endmodule'"],
])('%j is refused', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

it.each([
  ['wire w;\n  assign y = ;', 'sub/b.vh:2:14: expected an expression'],
  ['assign y = 0; // no line break', "m.v:2:28: the net 'y' has a driver already"],
  ['\n `include "none.vh"', 'sub/b.vh:2:2: cannot read'],
  ['`include "."', 'is not a plain file'],
  ['`include "b.vh"', "b.vh' includes itself"],
  ['`ifdef A', 'sub/b.vh:1:1: this conditional has no `endif'],
])('an included file with %j is refused', (text, message) => {
  const folder = folderWith({
    'm.v': 'module m (output y);\n`include "sub/a.vh" assign y = 1;\nendmodule\n',
    'sub/a.vh': '`define FILE "b.vh"\n`include `FILE',
    'sub/b.vh': text,
  });
  expect(() => readDesign(join(folder, 'm.v'))).toThrow(message);
});

it('files that include each other twice over are refused', () => {
  const files = Array.from({ length: 60 }, (_, i) => [`${i}.v`, `\`include "${i + 1}.v"\n`.repeat(2)]);
  const folder = folderWith({ ...Object.fromEntries(files), '60.v': '' });
  expect(() => readDesign(join(folder, '0.v'))).toThrow('macros and included files expand to more than');
});
