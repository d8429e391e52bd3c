/** GATEFOLD_FUZZ=N runs N times as many cases, and GATEFOLD_FUZZ_SEED picks others. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { planFlow } from '../../api/planning.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import { moduleOfCell } from '../../dialects/netlist/cell-module.js';
import { sourceOf } from '../../formats/content.js';
import { parseLibrary } from '../../formats/library/read.js';
import { parseDesign } from '../../formats/designs.js';
import { readSdc } from '../../formats/sdc/read.js';
import { readStubs } from '../../formats/verilog/read.js';
import { InputError } from '../../index.js';
import { actionsOf } from '../../tools/abc/commands.js';
import { linesOf } from '../../tools/abc/script.js';
import { folderWith, ROOT } from '../support/files.js';
import { LIBERTY, lines, read, SAMPLES, write } from '../support/formats.js';
import { JSON_SAMPLE } from '../support/json.js';
import { dice, outputTables } from '../support/networks.js';

const CASES = 1000 * Number(process.env.GATEFOLD_FUZZ ?? 1);
const ODD = [
  '',
  '0',
  '1',
  '-1',
  '4294967296',
  '99999',
  '__proto__',
  'constructor',
  '\n',
  '\\',
  '"',
  '(',
  ')',
  '\0',
  'é',
  '$k',
  '{',
  '[',
];

/** Damages a file by bytes, by words and by lines. */
function mutant(text: string, roll) {
  let result = text;
  for (let edits = 1 + roll(3); edits > 0; edits--) {
    const parts = result.split([/(?<=[^])/, /\b/, /(?<=[\s;])/, /(?<=\n)/][roll(4)]);
    const [at, other] = [roll(parts.length), parts[roll(parts.length)]];
    const kind = roll(12);
    if (kind === 0) parts.length = at;
    else parts.splice(at, kind < 9 ? 1 : 0, kind < 3 ? '' : kind < 5 ? ODD[roll(ODD.length)] : other);
    result = parts.join('');
  }
  return result;
}

async function fuzz(sample: string, attempt: (text: string, roll) => unknown) {
  const roll = dice(Number(process.env.GATEFOLD_FUZZ_SEED ?? 1));
  const outcomes = { accepted: 0, refused: 0, faults: [] as unknown[] };
  for (let round = 0; round < CASES && outcomes.faults.length === 0; round++) {
    const text = mutant(sample, roll);
    try {
      await attempt(text, roll);
      outcomes.accepted++;
    } catch (error) {
      if (error instanceof InputError && error.problems.every(({ location }) => location !== undefined))
        outcomes.refused++;
      else outcomes.faults.push(text, (error as Error).stack);
    }
  }
  return { faults: outcomes.faults, both: Math.min(outcomes.accepted, outcomes.refused) > 10 };
}

const SOUND = { faults: [], both: true };
const asIr = (format) => write(read(SAMPLES[format]).design, 'gfir').text;

const inDialect = (dialect, body) =>
  `gatefold-ir 1¶dialect ${dialect}¶module "m"¶input %a¶input %b¶input %c¶output %y¶${body}¶end`;

const DIRECTIVES =
  '`timescale 1ns/1ps¶`define W 2¶`define AND(a, b = i[0]) (a & \\¶ b) // both¶`define NET(n) n``_x¶module m (input [`W:0] i,¶`ifdef P¶ inout p,¶' +
  '`elsif W¶ input e,¶`else¶ `include "none.vh"¶`endif¶ output y);¶`ifndef Q wire `NET(t) = `AND(`AND(e), {i[1]}); `endif¶`undef W¶assign y = t_x; /* `W */¶endmodule';
const REGISTERS =
  'module m (input c, r, s, input signed [1:0] d, output reg [0:1] q = 2\'b1x, output reg l, k);¶localparam P = $clog2(5) > 2 ? "a" : 1;¶' +
  '(* src = "a" *) always @(posedge c, negedge r, posedge s) if (!r) q <= 0; else if (s) q <= d; else if (l) q[0] <= ~(* k *) k; else begin : b q[1] <= #1 P[0]; end¶' +
  'always @* if (r) l = 1; else if (!c) l = d[0];¶always begin k = l; end¶always @(posedge c) if (s) begin $write("x"); n: assert (r); end¶' +
  '\\$check #(.FLAVOR("assume"), .FORMAT()) g (.A(r), .EN(s), .TRG());¶endmodule';
const DRIVERS =
  "module m (input e, f, input [1:0] a, output [1:0] y, z, output w, v);¶wire [1:0] n;¶wire t = f ? a[0] : 1'bz;¶assign w = e ? a[1] : t;¶" +
  "nand (strong0, weak1) #(1:2:3) g [1:0] (n, a, e);¶notif0 b [0:1] (y, n, f);¶assign (highz1, pull0) v = e;¶box #(.P({2'b1x, 1'b0})) u [1:0] (.i(a), .o(z));¶defparam u.Q = -1.5;¶endmodule¶" +
  '(* blackbox *) module box (i, o); parameter P = 0; input [1:0] i; output o; function f; input x; f = x; endfunction endmodule';

/** What is accepted must be sound, and must come back the same from whatever it is written as. */
function readAndRewrite(text, roll) {
  const { design } = read(Buffer.from(text));
  verifyNetwork(design.network);
  const format = ['gfir', 'eblif', 'v', 'bench', 'aag', 'xaig', 'pla', 'dot', 'cnf', 'sp', 'json'][roll(11)];
  const { bytes, warnings } = write(design, format);
  if (['dot', 'cnf', 'sp'].includes(format) || design.network.outputs.length === 0) return;
  let back;
  try {
    back = read(bytes).design;
  } catch (error) {
    throw new Error(`as ${format}: ${(error as Error).message}`, { cause: error });
  }
  if (
    warnings.length > 0 ||
    design.network.inputs.length > 10 ||
    back.network.inputs.length !== design.network.inputs.length
  )
    return;
  const outputs = (one) => outputTables(one.network).slice(0, design.interface.outputs.length);
  if (outputs(back).join() !== outputs(design).join()) throw new Error(`it changed as ${format}`);
}

it.each([
  ...Object.entries(SAMPLES),
  ['Verilog with directives', DIRECTIVES],
  ["Verilog with Yosys's registers and checks", REGISTERS],
  ['Verilog with arrays and tri-state drivers', DRIVERS],
  ['json', JSON_SAMPLE],
  ['netlist IR', asIr('v')],
  ['IR with covers', asIr('blif')],
  ['aig IR', asIr('aag')],
  ['xaig', 'xaig 6 2 1 1 1 2¶2¶4¶6 12 1¶11¶8 2 4¶10 8 7¶12 3 11¶i0 a¶o0 y'],
  ['mig IR', inDialect('mig', '%1 = or %a !%b¶%2 = !and %1 %c¶%y = majority %2 !%a %c')],
  ['ff IR', inDialect('ff', '%1 = and %a !%b¶%2 = wire %c¶%y = !and !%1 %2 %b')],
  ['cmos IR', inDialect('cmos', '%1 = table 0x1 %a¶%2 = table 0x7 %1 %b¶%y = table 0x07 %2 %a %c')],
])('damaged %s gives a sound design or a located message', async (_format, sample) => {
  expect(await fuzz(lines(sample), readAndRewrite)).toEqual(SOUND);
});

it.each([
  ['Liberty', LIBERTY],
  [
    'genlib',
    'GATE a 3 O=!(a*b+c);\nPIN * INV 1 9 2 .2 3 .3\nLATCH d 9 Q=D;\nPIN D NONINV 1 9 1 1 1 1\nSEQ Q ANY RISING_EDGE\nCONTROL C 1 9 1 1 1 1\n',
  ],
])('damaged %s gives cells or a located message', async (_format, sample) => {
  expect(
    await fuzz(sample, async (text) =>
      [...(await parseLibrary([Buffer.from(text)], 'f')).cells.values()].map(moduleOfCell),
    ),
  ).toEqual(SOUND);
});

it('damaged Verilog gives stubs or a located message', async () => {
  const attempt = (text) => readStubs(sourceOf(Buffer.from(text), 'f'), { defines: {}, warn() {} });
  expect(await fuzz(lines([DIRECTIVES, REGISTERS, DRIVERS].join('¶')), attempt)).toEqual(SOUND);
});

it('damaged constraints give rules or a located message', async () => {
  const sample =
    'set p [expr {2 * (1.5 - 1)}]; create_clock -name c -period $p [get_ports clk] # note\nset_input_delay -clock c 0.1 \\\n [get_ports {a b[3]}]\n' +
    'set_driving_cell -lib_cell "B${p}" [all_inputs]\nset_load 1 y[0]\nset_dont_touch [get_cells u/*]\n';
  const { top } = parseDesign(
    Buffer.from('module top (clk, a, y); input clk; input [1:0] a; output y; assign y = a[0]; endmodule'),
    'top.v',
  );
  expect(await fuzz(sample, (text) => readSdc(sourceOf(Buffer.from(text), 'f'), top, undefined, () => {}))).toEqual(
    SOUND,
  );
});

it('a damaged script for ABC gives actions or a located message', async () => {
  const sample =
    'echo + read "a b";\nread_blif "a b.blif"; # note\nread_lib -X c* -w x.lib\nresub -K 6 -z; &nf -D 5; fpga; write_blif o.blif\n';
  expect(await fuzz(sample, (text) => actionsOf(linesOf(text, 'f')))).toEqual(SOUND);
});

it('a damaged flow gives a plan or a located message', async () => {
  const flow = join(folderWith(), 'flow.yaml');
  const planFile = (text) => (writeFileSync(flow, text), planFlow({ flow }));
  expect(await fuzz(readFileSync(join(ROOT, 'examples/small-fpga.yaml'), 'utf8'), planFile)).toEqual(SOUND);
  const line =
    'resyn2; repeat{until=no-gain, max=4}(resub{cut-size=10}); best-of{by=[depth,size]}(lut-map{k=4} | flow{name="fpga"})';
  expect(await fuzz(line, (steps) => planFlow({ steps }))).toEqual(SOUND);
});
