/** Libraries with any selection of flip-flops and latches, and a design with every kind of register. */
import { TIMED } from './cells.js';

const ff = (body, clock = 'C') => `ff (IQ, IQN) { clocked_on : "${clock}"; ${body} }`;
const latch = (body, enable = 'C') => `latch (IQ, IQN) { enable : "${enable}"; data_in : "D"; ${body} }`;
const PLAIN = 'next_state : "D";';
const both = (first, second) =>
  `${PLAIN} clear : "!RN"; preset : "!SN"; clear_preset_var1 : ${first}; clear_preset_var2 : ${second};`;

/** Each has its area, its storage, its inputs beside `C` and `D`, and its outputs if they are not just `Q`. */
export const STORAGE = {
  FF: [16, ff(PLAIN), ''],
  FFN: [17, ff(PLAIN, '!C'), ''],
  FFQN: [15, ff(PLAIN), '', { QN: 'IQN' }],
  FFI: [15, ff('next_state : "!D";'), '', { QN: 'IQ' }],
  FFE: [20, ff('next_state : "D E + IQ !E";'), 'E'],
  FFBIGE: [40, ff('next_state : "D E + IQ !E";'), 'E'],
  FFSYNC: [17, ff('next_state : "RN (D E + IQ !E)";'), 'E RN'],
  FFR: [19, ff(`${PLAIN} clear : "!RN";`), 'RN', { Q: 'IQ', QN: 'IQN' }],
  FFS: [19, ff(`${PLAIN} preset : "S";`), 'S'],
  FFRS: [24, ff(both('L', 'L')), 'RN SN', { Q: 'IQ', QN: 'IQN' }],
  FFSR: [24, ff(both('H', 'L')), 'RN SN'],
  SCAN: [1, ff('next_state : "D !SE + SI SE";'), 'SE SI'],
  LAT: [10, latch(''), ''],
  LATN: [10, latch('', '!C'), ''],
  LATR: [12, latch('clear : "!RN";'), 'RN'],
};

function cellText(name) {
  const [area, storage, inputs, outputs = { Q: 'IQ' }] = STORAGE[name];
  const pins = [
    ...`C D ${inputs}`
      .trim()
      .split(' ')
      .map((pin) => `pin (${pin}) { direction : input; }`),
    ...Object.entries<string>(outputs).map(
      ([pin, value]) => `pin (${pin}) { direction : output; function : "${value}"; }`,
    ),
  ];
  return `cell (${name}) { area : ${area}; ${storage} ${pins.join(' ')} }`;
}

/** The gates of `TIMED` with other cells in place of its flip-flop. */
export const gatesWith = (cells) => `${TIMED.slice(0, TIMED.indexOf('cell (DFF)'))}${cells.join('\n')}\n}\n`;
export const libraryWith = (names) => gatesWith(names.map(cellText));

const REGISTERS = [
  'always @(posedge i[0]) Q <= DATA;',
  'always @(negedge i[0]) Q <= DATA;',
  'always @(posedge i[0]) if (i[3]) Q <= DATA;',
  'always @(posedge i[0]) if (i[4]) Q <= 0; else if (i[3]) Q <= DATA;',
  'always @(posedge i[0] or posedge i[4]) if (i[4]) Q <= 0; else Q <= DATA;',
  'always @(negedge i[0] or negedge i[4]) if (!i[4]) Q <= 1; else if (i[3]) Q <= DATA;',
  'always @* if (i[0]) Q = i[1];',
  'always @* if (!i[0]) Q = i[2];',
];

/** `top (input [4:0] i, output [7:0] o)`, with the kinds of register that a simulator runs without races. */
export const ALWAYS_BLOCKS = `module top (input [4:0] i, output [7:0] o);
${REGISTERS.map((text, k) => `reg r${k}; assign o[${k}] = r${k}; ${text.replaceAll('Q', `r${k}`).replace('DATA', k === 0 ? 'i[1] ^ i[2]' : 'i[1] ^ r0')}`).join('\n')}
endmodule
`;

const YOSYS_CELLS = {
  DFFE_NN: 'C D E',
  SDFF_PN1: 'C D R',
  SDFFE_PP0P: 'C D R E',
  SDFFE_PN0N: 'C D R E',
  SDFFCE_PP1P: 'C D R E',
  DFF_PP0: 'C D R',
  DFFE_NN1P: 'C D R E',
  DFFSR_PPP: 'C D R S',
  DFFSRE_PNNP: 'C D R S E',
  ALDFF_PP: 'C D L AD',
  DLATCH_N: 'E D',
  DLATCH_PN0: 'E D R',
  DLATCH_PP1: 'E D R',
  DLATCHSR_PPP: 'E D R S',
};

/** One of each family of Yosys's cells. Their outputs are inner nets. */
export const GENERIC_CELLS = `module top (input C, D, E, R, S, L, AD, output [${Object.keys(YOSYS_CELLS).length - 1}:0] o);
${Object.entries(YOSYS_CELLS)
  .map(([type, pins], k) => {
    const connections = pins.split(' ').map((pin) => `.${pin}(${pin})`);
    return `wire q${k}; \\$_${type}_ f${k} (${connections.join(', ')}, .Q(q${k})); assign o[${k}] = q${k} ^ AD;`;
  })
  .join('\n')}
endmodule
`;
