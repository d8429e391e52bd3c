import { parseLibrary } from '../../formats/library/read.js';
import { lines } from './formats.js';

export const libraryFrom = (text) => parseLibrary([Buffer.from(text)], 'cells');

/** Each gate is `name area formula`, and takes one unit of time for each of its area. */
export function genlib(...gates) {
  const line = (gate) => {
    const [name, area, formula] = gate.split(' ');
    return `GATE ${name} ${area} ${formula}; ${formula.includes('CONST') ? '' : `PIN * UNKNOWN 1 999 ${area} 0 ${area} 0`}`;
  };
  return lines(gates.map(line).join('¶'));
}

const SLEWS = [0.005, 0.05, 0.2, 0.8];
const LOADS = [0.0005, 0.004, 0.02, 0.1];

function table(name, valueAt) {
  const rows = SLEWS.map((slew) => `"${LOADS.map((load) => valueAt(slew, load).toFixed(5)).join(', ')}"`);
  return `${name} (grid) { values (${rows.join(', ')}); }`;
}

/** Later pins are slower, and rising is slower than falling. */
function arc(pin, index, sense, block, drive, extra = '') {
  const edge = (name, factor) =>
    table(
      `cell_${name}`,
      (slew, load) => block * (1 + index / 4) + 0.2 * slew + (factor * load) / drive + Math.sqrt(slew * load) / 8,
    ) + table(`${name}_transition`, (slew, load) => 0.008 + 0.1 * slew + (1.5 * factor * load) / drive);
  return `timing () { related_pin : "${pin}"; ${sense ? `timing_sense : ${sense}_unate;` : ''} ${extra} ${edge('rise', 6)} ${edge('fall', 4)} }`;
}

export function cell(name, area, sizes, block, outputs) {
  const pins = [...new Set(Object.values(outputs).flatMap(([formula]) => formula.match(/[A-F]/g) ?? []))].toSorted(
    (a, b) => a.localeCompare(b),
  );
  return sizes.map((size) => {
    const inputs = pins.map(
      (pin) =>
        `pin (${pin}) { direction : input; capacitance : ${0.002 * (name === 'BUF' ? Math.sqrt(size) : size)}; }`,
    );
    const results = Object.entries(outputs).map(
      ([output, [formula, sense]]) =>
        `pin (${output}) { direction : output; function : "${formula}"; max_capacitance : ${0.06 * size};
         ${pins.map((pin, i) => arc(pin, i, sense, block, size)).join('\n')} }`,
    );
    return `cell (${name}_X${size}) { area : ${area * (1 + (size - 1) / 2)}; ${inputs.join('\n')} ${results.join('\n')} }`;
  });
}

const SETUP = ['rise', 'fall']
  .map((edge) => `${edge}_constraint (check) { values ("0.03, 0.11", "0.02, 0.10"); }`)
  .join(' ');

/** A library with sizes, a resistive wire load, an adder, ties and a flip-flop. */
export const TIMED = `library (timed) {
  delay_model : table_lookup; time_unit : "1ns"; voltage_unit : "1V"; pulling_resistance_unit : "1kohm"; capacitive_load_unit (1, pf);
  nom_voltage : 2;
  ${['rise', 'fall'].map((edge) => `slew_lower_threshold_pct_${edge} : 20; slew_upper_threshold_pct_${edge} : 80; input_threshold_pct_${edge} : 50; output_threshold_pct_${edge} : 50;`).join(' ')}
  wire_load (small) { capacitance : 0.00002; resistance : 0.04; slope : 10; fanout_length (1, 20); fanout_length (4, 60); }
  default_wire_load : small;
  lu_table_template (grid) { variable_1 : input_net_transition; variable_2 : total_output_net_capacitance; index_1 ("${SLEWS.join(', ')}"); index_2 ("${LOADS.join(', ')}"); }
  lu_table_template (check) { variable_1 : related_pin_transition; variable_2 : constrained_pin_transition; index_1 ("0, 0.5"); index_2 ("0, 0.5"); }
  ${[
    cell('INV', 2, [1, 2, 4], 0.008, { Y: ['!A', 'negative'] }),
    cell('BUF', 3, [1, 4], 0.03, { Y: ['A', 'positive'] }),
    cell('NAND2', 3, [1, 2], 0.012, { Y: ['!(A B)', 'negative'] }),
    cell('NOR2', 3, [1, 2], 0.018, { Y: ['!(A + B)', 'negative'] }),
    cell('AND2', 4, [1], 0.035, { Y: ['A B', 'positive'] }),
    cell('NAND4', 5, [1], 0.04, { Y: ['!(A B C D)', 'negative'] }),
    cell('AOI21', 4, [1, 2], 0.025, { Y: ['!(A B + C)', 'negative'] }),
    cell('AOI222', 8, [1], 0.05, { Y: ['!(A B + C D + E F)', 'negative'] }),
    cell('XOR2', 6, [1], 0.04, { Y: ['A ^ B', 'non'] }),
    cell('FA', 12, [1], 0.08, { CO: ['A B + A C + B C', 'positive'], S: ['A ^ B ^ C', 'non'] }),
    cell('HA', 7, [1], 0.05, { CO: ['A B', 'positive'], S: ['A ^ B', 'non'] }),
    cell('TIE', 2, [1], 0, { HI: ['1'], LO: ['0'] }),
  ]
    .flat()
    .join('\n')}
  cell (DFF) { area : 16; ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; }
    pin (CK) { direction : input; capacitance : 0.001; clock : true; }
    pin (D) { direction : input; capacitance : 0.0015; timing () { related_pin : "CK"; timing_type : setup_rising; ${SETUP} } }
    pin (Q) { direction : output; function : "IQ"; ${arc('CK', 0, '', 0.09, 1, 'timing_type : rising_edge;')} } }
}
`;

/** A netlist of that library: two flip-flops around some gates, one of them in a module of its own. */
export const MAPPED = lines(
  'module top (clk, a, b, c, y, z); input clk, a, b, c; output y, z; wire q, r, n1, n2, n3, n4, spare;¶' +
    'DFF f1 (.CK(clk), .D(a), .Q(q));¶NAND2_X1 g1 (.A(q), .B(b), .Y(n1));¶INV_X4 g2 (.A(n1), .Y(n2));¶' +
    'part u1 (.i(n2), .j(c), .o(n3));¶INV_X4 g3 (.A(n3), .Y(n4));¶INV_X4 g4 (.A(n4), .Y(spare));¶' +
    'DFF f2 (.CK(clk), .D(spare), .Q(z));¶NOR2_X2 g5 (.A(n3), .B(z), .Y(y));¶endmodule¶' +
    'module part (i, j, o); input i, j; output o; wire m;¶INV_X4 p1 (.A(i), .Y(m));¶XOR2_X1 p2 (.A(m), .B(j), .Y(o));¶endmodule',
);

export const cellsIn = (text) => text.match(/\b[A-Z]\w*(?= \S+ \(\.)/g) ?? [];
