/** A library with power pins and tri-state cells, and Icarus Verilog as the judge of netlists that use it. */
import { spawnSync } from 'node:child_process';
import { libraryFrom, TIMED } from './cells.js';
import { folderWith } from './files.js';
import { lines } from './formats.js';

const inputs = (names) => `pin (${names}) { direction : input; capacitance : 0.004; }`;
const floating = (value, off) => `pin (Z) { direction : output; function : "${value}"; three_state : "${off}"; }`;

const EXTRA = `
  cell (TBUF) { area : 0.5; ${inputs('A, EN')} ${floating('A', 'EN')} }
  cell (TINV) { area : 0.5; ${inputs('A, TE')} ${floating('!A', "TE'")} }
  cell (TLAT) { area : 9; latch (IQ, IQN) { data_in : D; enable : G; } ${inputs('D, G, OE')} ${floating('IQ', '!OE')} }
  cell (ROM) { area : 40; ${inputs('A, OE')} pin (Z) { direction : output; three_state : "!OE"; } }
  cell (PAD) { area : 30; ${inputs('A, OE')} pin (P) { direction : inout; capacitance : 0.05; } }
  cell (DIODE) { area : 1; ${inputs('A')} }
  cell (DECAP) { area : 2; }
}`;

/** As in SKY130's older files, the well pin VPB is not listed. */
export const PHYSICAL = (TIMED.replace(/}\s*$/, '') + EXTRA).replace(
  /cell \(\w+\) {/g,
  '$& pg_pin (VPWR) { pg_type : primary_power; } pg_pin (VGND) { pg_type : primary_ground; }',
);

export const physicalLibrary = () => libraryFrom(PHYSICAL);

/** The pins and the body of each cell, written by hand. `ok` is 1 while the cell has power. */
const MODELS = {
  'INV_X1 INV_X2 INV_X4': ['input A, output Y', "assign Y = ok ? ~A : 1'bx;"],
  'BUF_X1 BUF_X4': ['input A, output Y', "assign Y = ok ? ~(~A) : 1'bx;"],
  'NAND2_X1 NAND2_X2': ['input A, B, output Y', "assign Y = ok ? ~(A & B) : 1'bx;"],
  'NOR2_X1 NOR2_X2': ['input A, B, output Y', "assign Y = ok ? ~(A | B) : 1'bx;"],
  AND2_X1: ['input A, B, output Y', "assign Y = ok ? A & B : 1'bx;"],
  NAND4_X1: ['input A, B, C, D, output Y', "assign Y = ok ? ~(A & B & C & D) : 1'bx;"],
  'AOI21_X1 AOI21_X2': ['input A, B, C, output Y', "assign Y = ok ? ~(A & B | C) : 1'bx;"],
  AOI222_X1: ['input A, B, C, D, E, F, output Y', "assign Y = ok ? ~(A & B | C & D | E & F) : 1'bx;"],
  XOR2_X1: ['input A, B, output Y', "assign Y = ok ? A ^ B : 1'bx;"],
  FA_X1: ['input A, B, C, output CO, S', "assign {CO, S} = ok ? {A & B | A & C | B & C, A ^ B ^ C} : 2'bxx;"],
  HA_X1: ['input A, B, output CO, S', "assign {CO, S} = ok ? {A & B, A ^ B} : 2'bxx;"],
  TIE_X1: ['output HI, LO', "assign {HI, LO} = ok ? 2'b10 : 2'bxx;"],
  DFF: ['input CK, D, output reg Q', "always @(posedge CK) Q <= ok ? D : 1'bx;"],
  TBUF: ['input A, EN, output Z', "bufif0 (Z, ok ? A : 1'bx, EN);"],
  TINV: ['input A, TE, output Z', "notif1 (Z, ok ? A : 1'bx, TE);"],
  TLAT: ['input D, G, OE, output Z', 'reg q; always @* if (G) q = D; bufif1 (Z, q, OE);'],
  ROM: ['input A, OE, output Z', 'notif1 (Z, A, OE);'],
  PAD: ['input A, OE, inout P', 'bufif1 (P, A, OE);'],
  DIODE: ['input A', 'initial #1 if (!ok) $display("no power");'],
};

function models(powered) {
  const power = powered ? 'VPWR === 1 && VGND === 0 && VPB === 1' : '1';
  const cell = (name, pins, body) => `module ${name} (${pins}); wire ok = ${power}; ${body} endmodule\n`;
  const supplies = 'input VPWR, VGND, VPB';
  return [
    ...Object.entries(MODELS).flatMap(([names, [pins, body]]) =>
      names.split(' ').map((name) => cell(name, `${pins}, ${supplies}`, body)),
    ),
    ...['DECAP', 'TAP'].map((name) => cell(name, supplies, 'initial #1 $display("%0d", ok);')),
  ].join('');
}

/** What the module `bench` prints around each of the netlists. */
export function simulate(bench: string, netlists: string[], powered = false) {
  const files = Object.fromEntries(netlists.map((text, i) => [`${i}.v`, lines(text)]));
  const cwd = folderWith({ ...files, 'bench.v': bench, 'cells.v': models(powered) });
  return Object.keys(files).map((file) => {
    const built = spawnSync('iverilog', ['-s', 'bench', '-o', 'sim', 'bench.v', 'cells.v', file], { cwd });
    if (built.status !== 0) throw new Error(`${String(built.stderr)}\n${files[file]}`);
    return String(spawnSync('vvp', ['-n', 'sim'], { cwd }).stdout);
  });
}
