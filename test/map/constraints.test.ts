import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Technology } from '../../analyses/cells/technology.js';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import { timeDesign } from '../../api/timing.js';
import { describeTiming } from '../../tools/cli/timing-report.js';
import { libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { folderWith } from '../support/files.js';
import { lines, read } from '../support/formats.js';

const library = await libraryFrom(TIMED);
const sdc = (text) => join(folderWith({ 'c.sdc': lines(text) }), 'c.sdc');

function timingOf(text, options, cells = library) {
  const { design } = read(Buffer.from(text), { library: cells });
  const constraints = constraintsOf(options, () => {}, { design, library: cells });
  return timeDesign(design, new Technology(cells, constraints), undefined, true);
}

describe('constraints', () => {
  it('says of each whether it was met', () => {
    const file = sdc(
      '# budget¶set period [expr {0.5 * (1 + 1)}]; create_clock -name core -period $period \\¶  [get_ports clk]¶' +
        'set_input_delay 0.1 -clock core [all_inputs]¶set_input_delay -clock [get_clocks core] [expr $period / 1.25] [get_ports {c}]¶' +
        'set_input_delay -min 5 b¶set_output_delay 0.2 "z"¶set_load 0.01 [get_ports w*]¶set_driving_cell -lib_cell BUF_X1 [all_inputs]',
    );
    const { constraints, path } = timingOf(MAPPED, { sdc: file });
    expect(constraints.map(({ status, constraint }) => `${status}: ${constraint.slice(0, 19)}`)).toEqual([
      'violated: clock period 1',
      'met: set_input_delay 0.1',
      'violated: set_input_delay -cl',
      'applied: set_input_delay -mi',
      'met: set_output_delay 0.',
      'unused: set_load 0.01 [get_',
      'applied: set_driving_cell -l',
      "met: the cells' maximum ",
    ]);
    expect(constraints.map(({ kind }) => kind).join(' ')).toBe(
      'clock-period input-delay input-delay input-delay output-delay load driving-cell max-load',
    );
    expect([path[0].point, path[1].point, constraints[2].slack]).toEqual(['c', 'u1.p2', constraints[0].slack]);
  });

  it('counts the nets whose cells are overloaded', () => {
    const text = 'module m (a, y); input a; output y; INV_X1 g (.A(a), .Y(y)); endmodule';
    expect(timingOf(text, { load: 1 }).constraints.at(-1)).toEqual({
      kind: 'max-load',
      constraint: "the cells' maximum load, exceeded on 1 net: 'y' with 1 for 0.06",
      status: 'violated',
    });
  });

  it('takes directives from the file, and warns of what it leaves out', () => {
    const warnings = [];
    const file = sdc(
      'set_dont_touch [get_cells u1/p*]¶set_dont_touch [get_nets n3]¶set_dont_use [get_lib_cells timed/FA*]¶set_max_area 0¶exec rm x',
    );
    const { keep, dontTouch, dontUse } = constraintsOf(
      { sdc: file },
      (message, { line }) => warnings.push(`${line}: ${message}`),
      { design: read(Buffer.from(MAPPED), { library }).design, library },
    );
    expect([dontTouch, keep, dontUse].map((list) => list.map(({ text }) => text))).toEqual([
      ['u1.p1', 'u1.p2'],
      ['n3'],
      ['FA_X1'],
    ]);
    expect(warnings).toEqual([
      "4: the command 'set_max_area' is not supported, and is left out",
      "5: the command 'exec' is not supported, and is left out",
    ]);
  });

  it.each([
    ['create_clock -period fast', "1:22: expected a number above 0, found 'fast'"],
    ['create_clock -name c', "1:1: a clock needs '-period'"],
    ['create_clock -perod 1', "1:14: 'create_clock' has no option '-perod' here; did you mean '-period'?"],
    ['¶set_load $c [all_outputs]', "2:10: the variable 'c' is not set"],
    ['set_load 1 [all_outputs', "1:12: this '[' is not closed"],
    ['set_load 1', "1:1: 'set_load' needs ports"],
    ['set_load [expr 1 / 0] y', "1:10: cannot work out '1 / 0'"],
    ['set_driving_cell -lib_cell BUF_X2 a', "1:1: the library has no cell 'BUF_X2'; did you mean 'BUF_X1'?"],
  ])('refuses %s', (text, message) => {
    expect(() => timingOf(MAPPED, { sdc: sdc(text) })).toThrow(`c.sdc:${message}`);
  });
});

describe('slacks that can be worked out by hand', async () => {
  /** Each arc takes its block delay, and 1 more for each unit of load. */
  const arc = (from, block, more = '') =>
    `timing () { related_pin : "${from}"; ${more} ${['rise', 'fall'].map((edge) => `cell_${edge} (byLoad) { values ("${block}, ${block + 1}"); }`).join(' ')} }`;
  const check = (type, time) =>
    `timing () { related_pin : "C"; timing_type : ${type}; ${['rise', 'fall'].map((edge) => `${edge}_constraint (scalar) { values ("${time}"); }`).join(' ')} }`;
  const register = (name, state, setup, arcs) =>
    `cell (${name}) { ${state} pin (C) { direction : input; } pin (D) { direction : input; ${check(setup, 1)} ${check('hold_rising', 0.5)} } pin (Q) { direction : output; function : "S"; ${arcs} } }`;
  const FLIP_FLOP = 'ff (S, SN) { clocked_on : "C"; next_state : "D"; }';
  const cells = await libraryFrom(`library (plain) { time_unit : "1ns"; capacitive_load_unit (1, pf);
    lu_table_template (byLoad) { variable_1 : total_output_net_capacitance; index_1 ("0, 1"); }
    cell (BUF) { area : 1; pin (A) { direction : input; } pin (Y) { direction : output; function : "A"; ${arc('A', 3)} } }
    cell (INV) { area : 1; pin (A) { direction : input; capacitance : 2; } pin (Y) { direction : output; function : "!A"; ${arc('A', 1)} } }
    lu_table_template (byClock) { variable_1 : related_pin_transition; index_1 ("0, 1"); }
    cell (AND) { area : 1; pin (A, B) { direction : input; } pin (Y) { direction : output; function : "A&B"; ${arc('A', 1)} ${arc('B', 1)} } }
    ${register('SLOPED', FLIP_FLOP, 'setup_rising', arc('C', 2, 'timing_type : rising_edge;')).replaceAll('(scalar) { values ("1")', '(byClock) { values ("1, 2")')}
    ${register('FF', FLIP_FLOP, 'setup_rising', arc('C', 2, 'timing_type : rising_edge;'))}
    ${register('UNTYPED', FLIP_FLOP, 'setup_rising', arc('C', 2))}
    ${register('LATCH', 'latch (S, SN) { enable : "C"; data_in : "D"; }', 'setup_falling', arc('C', 2, 'timing_type : rising_edge;') + arc('D', 2, 'timing_sense : positive_unate;'))}
  }`);
  const top = (body) => `module top (c, k, a, y); input c, k, a; output y; ${body} endmodule`;
  const stage = (first, clock = 'c') =>
    top(`${first} r (.C(c), .D(a), .Q(q)); BUF g (.A(q), .Y(n)); FF s (.C(${clock}), .D(n), .Q(y));`);
  const under = (netlist, text) => timingOf(netlist, { sdc: sdc(`create_clock -period 20 c¶${text}`) }, cells);
  const endAt = ({ endpoints }) => endpoints.find(({ point }) => point === 's/D');

  it.each([
    ['', 14, 4.5],
    ['set_clock_uncertainty -setup 2 c', 12, 4.5],
    ['set_clock_latency 3 s/C', 17, 1.5],
    ['set_clock_latency -source -late 3 c', 14, 4.5],
    ['set_multicycle_path 2 -to s/D', 34, -15.5],
    ['set_multicycle_path 2 -setup -from r¶set_multicycle_path 1 -hold -from r', 34, 4.5],
    ['set_max_delay 8 -through g/Y¶set_multicycle_path 2 -to s/D -setup', 2, -15.5],
    ['set_false_path -setup -through g/Y -through [get_nets n]', undefined, 4.5],
    ['set_false_path -setup -through [get_nets n] -through g/Y', 14, 4.5],
    ['set_units -time ps¶set_min_delay 7000 -to s/D', 14, -2.5],
  ])('%s', (text, slack, holdSlack) => {
    expect(endAt(under(stage('FF'), text))).toEqual({ point: 's/D', slack, holdSlack });
  });

  it('takes the nearest edges of two clocks, unless they are in different groups', () => {
    const second = 'create_clock -period 15 k';
    expect(endAt(under(stage('FF', 'k'), second)).slack).toBe(5 - 6);
    expect(
      endAt(under(stage('FF', 'k'), `${second}¶set_clock_groups -asynchronous -group c -group k`)),
    ).toBeUndefined();
  });

  it('launches from both edges through a clock arc without a type', () => {
    expect(endAt(under(stage('UNTYPED'), '')).slack).toBe(10 - 6);
  });

  it('lets data that comes late pass an open latch, whatever the latency of its clock', () => {
    const text = 'create_clock -name v -period 20¶set_input_delay 7 -clock v a¶set_clock_latency -max 4 c';
    // The data is at the latch after 27, and the latch is open from 20 to 30.
    expect(endAt(under(stage('LATCH'), text)).slack).toBe(20 - 7 - 2 - 3 - 1);
  });

  const lateAtLatch = 'create_clock -name v -period 20¶set_input_delay 7 -clock v a';

  it('lets data pass a latch unless a false path ends at the edge that opens it', () => {
    const text = `${lateAtLatch}¶set_false_path -from a -fall_to [get_clocks c]`;
    expect(endAt(under(stage('LATCH'), text)).slack).toBe(20 - 7 - 2 - 3 - 1);
  });

  it('follows a latch that feeds itself up to its deadline', () => {
    const netlist = stage('LATCH').replace('.D(a)', '.D(q)');
    expect(endAt(under(netlist, '')).slack).toBe(20 - (10 - 1) - 2 - 3 - 1);
  });

  it.each([
    ['a latch', 'LATCH l (.C(c), .D(a), .Q(late));', 0],
    ['a port', 'BUF l (.A(a), .Y(late));', 1],
  ])('passes on data that misses a latch at its deadline, where the latest path is from %s', (_, cell, credit) => {
    const netlist = top(`FF f (.C(c), .D(a), .Q(p)); ${cell} AND j (.A(p), .B(late), .Y(o));
      BUF b (.A(o), .Y(m)); BUF d (.A(m), .Y(x)); LATCH r (.C(c), .D(x), .Q(q)); FF s (.C(c), .D(q), .Q(y));`);
    // The path from `f` has a credit of 1, and the later one has none.
    const text = `${lateAtLatch}¶set_clock_latency -source -late 1 c`;
    expect(endAt(under(netlist, text)).slack).toBe(20 - (10 - 1 + credit) - 2 - 1);
  });

  it('takes an edge through a gate at its output', () => {
    const netlist = stage('FF').replace('BUF g', 'INV g');
    expect(endAt(under(netlist, 'set_false_path -from r -fall_through [get_cells g]')).slack).toBe(20 - 4 - 1 - 1);
  });

  it('checks a register without a clock at the least slew of its clock pin', () => {
    const text = 'set_max_delay 9 -to s/D¶set_input_transition -min 0.5 k¶set_input_transition -max 2 k';
    expect(endAt(under(stage('FF', 'k').replace('FF s', 'SLOPED s'), text)).slack).toBe(9 - 5 - 1.5);
  });

  it('has no check behind a constant that stops the clock, nor at a gate before it', () => {
    const gates = 'AND e (.A(c), .B(q), .Y(gated)); AND f (.A(gated), .B(k), .Y(stopped)); endmodule';
    const points = (text) =>
      under(stage('FF', 'stopped').replace('endmodule', gates), `set_max_delay 9 -from r¶${text}`).endpoints.map(
        ({ point }) => point,
      );
    expect(points('set_case_analysis 1 k').toSorted()).toEqual(['e/B', 's/D']);
    expect(points('set_case_analysis 0 k')).toEqual([]);
  });

  it('counts the load and the area of a cell that drives nothing', () => {
    const report = under(stage('FF').replace('endmodule', 'INV spare (.A(n), .Y(idle)); endmodule'), '');
    expect([endAt(report).slack, report.area]).toEqual([12, 2]);
  });

  it('names the registers that no clock reaches', () => {
    expect(describeTiming(under(stage('FF', 'k'), ''))).toContain('not timed, since no clock reaches them: s/C');
    expect(under(stage('FF'), '').unclockedPins).toBeUndefined();
  });
});
