import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Technology } from '../../analyses/cells/technology.js';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import { timeDesign } from '../../api/timing.js';
import { ValueChangeDump } from '../../formats/activity/read-vcd.js';
import { Source } from '../../formats/source.js';
import { readDesign, runFlow, writeDesign } from '../../index.js';
import { libraryFrom, TIMED } from '../support/cells.js';
import { EXAMPLE, folderWith, gatefold, withProgram } from '../support/files.js';

/** Every input pin has 2 pF, so at 1 V a transition at a pin takes 1 pJ. Each cell has its area, inputs, outputs and storage. */
const GATES = {
  INV: [1, 'A', { Y: '!A' }],
  BUF: [2, 'A', { Y: 'A' }],
  NAND: [2, 'A B', { Y: '!(A & B)' }],
  XOR: [3, 'A B', { Y: 'A ^ B' }],
};
const FLIP_FLOPS = {
  'an output': { Q: 'IQ' },
  'both outputs': { Q: 'IQ', QN: 'IQN' },
  'only the complement': { QN: 'IQN' },
};

function libertyWith(outputs) {
  const cells = Object.entries({ ...GATES, FF: [5, 'C D', outputs] }).map(
    ([name, [area, inputs, functions]]) =>
      `cell (${name}) { area : ${area}; ${name === 'FF' ? 'ff (IQ, IQN) { clocked_on : "C"; next_state : "D"; }' : ''}
      ${inputs.replace(/\w/g, 'pin ($&) { direction : input; capacitance : 2; }')}
      ${Object.entries<string>(functions)
        .map(([pin, value]) => `pin (${pin}) { direction : output; function : "${value}"; }`)
        .join(' ')} }`,
  );
  return `library (unit) { nom_voltage : 1; voltage_unit : "1V"; capacitive_load_unit (1, pf); ${cells.join('\n')} }`;
}

/** Models that count the transitions at their input pins, once these have settled. */
function modelsWith(outputs) {
  return Object.entries({ ...GATES, FF: [5, 'C D', outputs] }).map(
    ([name, [, inputs, functions]]) =>
      `module ${name} (input ${inputs.replace(' ', ', ')}, output ${Object.keys(functions).join()});
      ${name === 'FF' ? 'reg IQ = 0; wire IQN = !IQ; always @(posedge C) IQ <= D;' : ''}
      ${Object.entries<string>(functions)
        .map(([pin, value]) => `assign ${pin} = ${value};`)
        .join(' ')}
      ${inputs.replace(/\w/g, 'reg old$&; always @(bench.settled) begin if ((old$& ^ $&) === 1) bench.count++; old$& = $&; end')}
      endmodule`,
  );
}

const RTL = `module part (input clk, input [2:0] d, output reg [2:0] q); initial q = 0; always @(posedge clk) q <= d; endmodule
module top (input clk, input en, input [0:2] a, output [2:0] y); wire [2:0] s;
  part u (.clk(clk), .d({s[1:0], ~s[2]} ^ (a & {en, en, en})), .q(s)); assign y = ~s & {a[2], a[0], a[1]};
endmodule`;

/** Data changes at the falling edge, and the enable is mostly off. */
const bench = (cycles) => `\`timescale 1ns/1ps
module bench; reg clk = 0, en = 0; reg [0:2] a = 0; wire [2:0] y; integer count = 0, seed = 3; event settled;
  top dut (.clk(clk), .en(en), .a(a), .y(y));
  initial begin $dumpfile("run.vcd"); $dumpvars; #1 -> settled;
    repeat (${cycles}) begin #4 clk = 1; #1 -> settled; #4 clk = 0; a = $random(seed); en = ($random(seed) & 7) == 0; #1 -> settled; end
    #1 $display("count=%0d", count); end
endmodule`;

function icarus(folder, ...sources) {
  execFileSync('iverilog', ['-g2012', '-s', 'bench', '-o', 'bench.vvp', 'bench.v', ...sources], { cwd: folder });
  return Number(/count=(\d+)/.exec(execFileSync('vvp', ['-n', 'bench.vvp'], { cwd: folder, encoding: 'utf8' }))[1]);
}

describe.runIf(withProgram('iverilog', '-V'))('with a dump of the RTL', () => {
  async function energies(outputs, cycles) {
    const library = await libraryFrom(libertyWith(outputs));
    const folder = folderWith({ 'rtl.v': RTL, 'bench.v': bench(cycles), 'cells.v': modelsWith(outputs).join('\n') });
    icarus(folder, 'rtl.v');
    const constraints = { activity: join(folder, 'run.vcd') };
    const { design, timing } = await runFlow(readDesign(join(folder, 'rtl.v')), {
      flow: 'asic-area',
      library,
      constraints,
    });
    expect(timing.unrecorded).toBeUndefined();
    writeDesign(design, join(folder, 'mapped.v'));
    return [timing.switchingEnergy, icarus(folder, 'mapped.v', 'cells.v') / cycles];
  }

  it.each(Object.keys(FLIP_FLOPS))(
    'counts the transitions that Icarus sees, where a flip-flop has %s',
    async (kind) => {
      const [ours, theirs] = await energies(FLIP_FLOPS[kind], 300);
      expect(ours).toBeCloseTo(theirs, 3);
    },
  );

  it('samples a long one evenly', async () => {
    const [ours, theirs] = await energies(FLIP_FLOPS['an output'], 20_000);
    expect(Math.abs(ours / theirs - 1)).toBeLessThan(0.04);
  });
});

const NAND = 'module m (input a, b, output y); NAND g (.A(a), .B(b), .Y(n)); INV h (.A(n), .Y(y)); endmodule';
const saif = (
  instances,
) => `/** A comment */ (SAIFILE (SAIFVERSION "2.0") (DIRECTION "backward") (DESIGN ) (DATE "(today)")
  (DIVIDER / ) (TIMESCALE 10 ps) (DURATION 100000) // 100 cycles of 10 ns
  (INSTANCE tb ${instances}))`;
const net = (name, high, transitions) =>
  `(${name} (T0 ${1000 * (100 - high)}) (T1 ${1000 * high}) (TX 0) (TC ${transitions}) (IG 0))`;
const VCD =
  '$timescale 1 ns $end $scope module tb $end $var wire 1 ! a $end $var wire 1 " b $end $upscope $end $enddefinitions $end\n';

function statsWith(activity, ...flags) {
  const folder = folderWith({ 'm.v': NAND, 'unit.lib': libertyWith(FLIP_FLOPS['an output']), activity });
  const { status, stdout, stderr } = gatefold(
    folder,
    ...'stats m.v --lib unit.lib --json --activity activity'.split(' '),
    ...flags,
  );
  return status === 0 ? JSON.parse(stdout).timing : stderr;
}

describe('a SAIF file', () => {
  const two = saif(`(INSTANCE "m" open (PORT ${net('a', 50, 25)} ${net('b', 100, 0)}))
    (INSTANCE gen\\[1\\] (NET ${net('a', 50, 25)} ${net('b', 0, 0)}))`);

  it('gives each input its transitions and its time at 1, in the scope that is asked for', () => {
    // With `b` at 1 the gate passes each transition of `a` on, and with `b` at 0 none.
    expect(statsWith(two, '--clock-period', '10').switchingEnergy).toBeCloseTo(0.5, 3);
    expect(statsWith(two, '--clock-period', '10', '--activity-scope', 'tb/gen[1]').switchingEnergy).toBeCloseTo(
      0.25,
      3,
    );
  });

  it('names what it lacks', () => {
    const { unrecorded, switchingEnergy } = statsWith(saif(`(NET ${net('a', 50, 50)})`), '--clock-period', '10');
    expect(unrecorded).toEqual(['b']);
    expect(switchingEnergy).toBeCloseTo(0.5 + 0.5 + 0.375, 1);
  });
});

it.each([
  ['hello', /activity:1:1: expected a VCD or SAIF file/],
  [VCD.replace('$enddefinitions $end', ''), /the file ends before '\$enddefinitions'/],
  [VCD.replace('1 ns', 'soon'), /activity:1:1: expected a time/],
  [VCD.replace('1 ! a', 'a'), /expected a type, a size, a code and a name/],
  [`${VCD}#5 0! #3 1!`, /activity:2:7: this time is earlier/],
  [`${VCD}#0 2!`, /activity:2:4: expected a value/],
  [`${VCD}#0 b01`, /the file ends within this change/],
  [`${VCD}#0 0! 0" #9`, /no input of 'm' changes in the scope 'tb'/],
  [VCD.replace(' a ', ' c ').replace(' b ', ' d '), /no scope has an input of 'm'/],
  [saif('(NET (a (TC many)))'), /activity:3:\d+: expected one number/],
  [saif('(NET'), /this '\(' is not closed/],
  [saif('').replace('backward', 'forward'), /only a backward SAIF file/],
])('refuses a bad file of activity (%#)', (text, error) => {
  expect(statsWith(text)).toMatch(error);
});

it('finds the bits of buses however a dump declares them, and keeps a value through x', () => {
  const declared = [
    '3 ! up [1:3]',
    '3 " down[0:-2]',
    '1 # bit [4]',
    '1 $ bit [5]',
    '2 % \\mem[7] [1:0]',
    '2 & word[9]',
  ];
  const text = `$scope module t $end ${declared.map((each) => `$var reg ${each} $end`).join(' ')} $var real 1 ' r $end $enddefinitions $end
    #0 $dumpvars b0 ! b0 " 0# 0$ b0 % b0 & r0.5 ' $end #1 b1 ! b100 " 1$ b10 % b1 & #2 bx ! $comment 1# $end #4 b1 ! L$`;
  const expected = {
    'up[1]': 0,
    'up[3]': 1,
    'down[0]': 1,
    'down[-2]': 0,
    'bit[4]': 0,
    'bit[5]': 2,
    'mem[7][1]': 1,
    'word[9][0]': 1,
  };
  const dump = new ValueChangeDump(new Source(Buffer.from(text), 'a.vcd'));
  const { behaviours } = dump.play(Object.keys(expected).map((name) => `t.${name}`));
  expect(behaviours.map(({ transitions }) => transitions)).toEqual(Object.values(expected));
  expect([dump.has('t.up[0]'), dump.has('t.up')]).toEqual([false, false]);
});

it('steers timing correction, and warns of what it lacks', async () => {
  const library = await libraryFrom(TIMED);
  const start = await runFlow(readDesign(EXAMPLE), { steps: 'cell-map; correct-timing{price=0.02}', library });
  const { inputs, registers } = start.design.interface;
  const names = [...inputs, ...registers.slice(1).map(({ name }) => name)];
  const activity = join(folderWith(), 'a.saif');
  writeFileSync(activity, saif(`(NET ${names.map((name, i) => net(name, 50, i % 4 === 0 ? 100 : 1)).join('\n')})`));
  const [clockPeriod, steps] = [1.2 * start.after.delay, 'correct-timing{driver=non-critical,cost=power}'];
  const informed = await runFlow(start.design, { steps, constraints: { clockPeriod, activity } });
  const blind = await runFlow(start.design, { steps, constraints: { clockPeriod } });
  const constraints = constraintsOf({ clockPeriod, activity }, () => {}, blind);
  const judged = timeDesign(blind.design, new Technology(library, constraints));
  expect(informed.timing.switchingEnergy).toBeLessThan(judged.switchingEnergy);
  expect(informed.warnings).toContain(`no activity is given for '${registers[0].name}'`);
});
