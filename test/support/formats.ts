import { formatDesign, parseDesign } from '../../index.js';
import { outputTables } from './networks.js';

/** Tests write a file on one line, with ¶ between its lines. */
export const lines = (text: string) => `${text.replaceAll('¶', '\n')}\n`;

export function read(text, options = {}) {
  const warnings: string[] = [];
  const design = parseDesign(typeof text === 'string' ? lines(text) : text, 'f', {
    onWarning: (w) => warnings.push(w),
    ...options,
  });
  return { design, warnings };
}

export function write(design, extension) {
  const warnings: string[] = [];
  const bytes = formatDesign(design, `x.${extension}`, { onWarning: (warning) => warnings.push(warning) });
  return { bytes, text: Buffer.from(bytes).toString().trimEnd().replaceAll('\n', '¶'), warnings };
}

export const through = (design, extension, options = {}) => read(write(design, extension).bytes, options).design;

/** Each output's truth table in hexadecimal, by name. Input 0 is the lowest bit of a minterm. */
export function tablesByName(design) {
  const tables = outputTables(design.network);
  return Object.fromEntries(design.interface.outputs.map((name, i) => [name, tables[i]]));
}

/** A small library with every kind of cell, in picoseconds and femtofarads. */
export const LIBERTY = `/* ©  for tests */
library (tiny) {
  time_unit : "1ps" ; capacitive_load_unit (1, ff);
  lu_table_template (grid) { variable_1 : input_net_transition; variable_2 : total_output_net_capacitance;
    index_1 ("10, 20"); index_2 ("1, 2"); }
  type (pair) { bit_from : 1; bit_to : 0; }
  cell (NAND2) { area : 1.5
    pg_pin (VDD) { pg_type : primary_power; }
    pin (A, B) { direction : input; capacitance : 2; fall_capacitance : 3; }
    pin (Y) { direction : output; function : "(A B)'";
      internal_power () { note : "} {"; rise_power (x) { values ("1"); } /* } */ }
      timing () { related_pin : "A B"; timing_sense : negative_unate;
        cell_rise (grid) { index_2 ("4, 8"); values ("100, 200", \\
          "300, 400"); }; } } }
  cell (HA) { area : 4; dont_use : true; pin (A) { direction : input } pin (B) { direction : input }
    pin (S) { direction : output; function : A ^ B; } pin (C) { direction : output; function : "A&B"; } }
  cell (DFFN) { area : 6; ff (IQ, IQN) { next_state : "D"; clocked_on : "!CK"; }
    pin (D, CK) { direction : input; } pin (QN) { direction : output; function : "IQN"; } }
  cell (DFFR) { area : 7; ff (IQ, IQN) { next_state : D; clocked_on : CK; clear : "R'"; }
    pin (D, CK, R) { direction : input; } pin (Q) { direction : output; function : IQ; } }
  cell (RAM) { area : 50; bus (A) { bus_type : pair; direction : input; } pin (Q) { direction : output; } }
}
`;

export const SAMPLES = {
  blif:
    '.model top¶.inputs a b \\¶ clk¶.outputs y q¶.subckt half x=a y=b s=t¶.cname u1¶.subckt box i=t o=u¶.param W 0101¶' +
    '.attr src "a # b"¶.latch u q re clk 1¶.names t q y¶11 0¶.exdc¶.names a b y¶00 1¶.end¶' +
    '.model half¶.inputs x y¶.outputs s¶.names x y s¶10 1¶01 1¶.end¶.model box¶.inputs i¶.outputs o¶.blackbox¶.end',
  v:
    '`timescale 1ns/1ps¶(* top *) module top #(parameter W = 2) (input clk, output [W-1:0] y, input [0:1] a, output reg q);¶' +
    "  wire [3:0] t = {2{a}} ^ 4'h5; // note¶  (* keep *) half \\u[1] (.x(t[3:2]), .s(y[0]));¶  nand g (y[1], n, a[0]);¶" +
    '  box #(.K("s")) b (&t, n);¶  initial q = 1\'b1;¶  always @(negedge clk) if (a[1]) q <= n ? y[0] : ~q;¶endmodule¶' +
    'module half (.x({u, v}), s); input u, v; output s; assign s = ^{u, v}; endmodule¶module box (.i(j), o); input j; output o; endmodule',
  bench: '# sample¶INPUT(a)¶INPUT(b)¶OUTPUT(y)¶y = NAND(q, t, a)¶q = DFF(t)¶t = LUT 0x6 (a, b)¶z = vdd',
  pla: '.i 3¶.o 2¶.ilb a b c¶.ob y z¶.p 3¶1-0 1~¶011|-1¶00¶0 01¶.e',
  aag: 'aag 5 1 1 1 2 1¶2¶4 10 4¶8¶9¶8 2 4¶10 9 3¶i0 a¶l0 q¶c¶note',
};
