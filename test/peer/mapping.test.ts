import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { randomLogic } from '../../bench/circuits.js';
import { constraintsFor, delayByOpenSta } from '../../bench/opensta.js';
import { formatDesign, readDesign, runFlow } from '../../index.js';
import { STAND_IN } from '../support/abc.js';
import { genlib, libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { DATA, folderWith, withAbc, withData, withProgram, withYosys } from '../support/files.js';

const GATES = genlib(
  'INV 1 Y=!a',
  'BUF 2 Y=a',
  'NAND 2 Y=!(a*b)',
  'AOI 3 Y=!(a*b+c)',
  'XOR 5 Y=a*!b+!a*b',
  'HI 0 Y=CONST1',
  'LO 0 Y=CONST0',
);
const LOGIC = formatDesign(randomLogic(400), 'logic.aig');
const RTL = `module top (input clk, input [5:0] a, b, output reg [5:0] q, output [5:0] y, output same, zero, copy);
  assign y = a + (b ^ q); assign same = a == b; assign zero = a[0] & ~a[0]; assign copy = y[2];
  always @(posedge clk) q <= same ? y : a * b;
endmodule`;

it.runIf(withAbc())('ABC reads a mapped result with the same area and delay, and proves it', async () => {
  const folder = folderWith({ 'cells.genlib': GATES, 'in.aig': LOGIC });
  const { design, after } = await runFlow(readDesign(join(folder, 'in.aig')), {
    flow: 'asic',
    library: await libraryFrom(GATES),
  });
  for (const output of ['out.blif', 'out.v']) {
    writeFileSync(join(folder, output), formatDesign(design, output));
    const text = runAbc(
      `read_library ${folder}/cells.genlib; read ${output.endsWith('.v') ? '-m' : ''} ${folder}/${output}; print_stats; cec ${folder}/in.aig`,
    );
    const [area, delay] = /area = *([\d.]+) +delay = *([\d.]+)/.exec(text).slice(1).map(Number);
    expect([area, delay, verdictOf(text)]).toEqual([after.area, after.delay, 'equivalent']);
  }
});

describe.runIf(withProgram('sta', '-version'))('OpenSTA', () => {
  async function deviation(cells, input, { constraints = {}, ...flow }, extra) {
    const sdc = constraintsFor(Buffer.from(input).toString(), extra).replace(/-period \d+/, '-period 0.05');
    const folder = folderWith({ 'cells.lib': cells, 'c.sdc': sdc, input });
    const library = await libraryFrom(cells);
    const { design, timing } = await runFlow(readDesign(join(folder, 'input'), { library }), {
      ...flow,
      library,
      constraints: { ...constraints, sdc: join(folder, 'c.sdc') },
    });
    writeFileSync(join(folder, 'out.v'), formatDesign(design, 'out.v'));
    return Math.abs(timing.delay / delayByOpenSta(join(folder, 'out.v'), join(folder, 'cells.lib'), extra) - 1);
  }
  const EXTRA =
    'set_driving_cell -lib_cell INV_X2 [all_inputs]\nset_load 0.01 [all_outputs]\nset_output_delay 0.05 -clock core [all_outputs]';

  it.each([
    ['logic.aig', { flow: 'asic' }, ''],
    ['logic.aig', { steps: 'cell-map{objective=area}' }, EXTRA],
    ['mapped.v', { steps: 'correct-timing' }, ''],
    ['mapped.v', { flow: 'asic', constraints: { dontTouch: ['part'], keep: ['n1'] } }, EXTRA],
  ])('reads the result of %s under %j, and agrees within 1 percent', async (input, flow, extra) => {
    expect(await deviation(TIMED, { 'mapped.v': MAPPED, 'logic.aig': LOGIC }[input], flow, extra)).toBeLessThan(0.01);
  });

  it.runIf(withData()).each(['nangate45_typ', 'sky130hd_tt'])('agrees within 1 percent on %s', async (name) => {
    const cells = gunzipSync(readFileSync(join(DATA, `liberty/${name}.lib.gz`)));
    expect(await deviation(cells, LOGIC, { flow: 'asic' }, '')).toBeLessThan(0.01);
  });
});

describe.runIf(withYosys())('Yosys with gatefold-abc', () => {
  /** Yosys itself proves the mapped design against the one that it handed over. */
  function yosys(options) {
    const flow = 'params: { k: 6 }\nsteps: [rewrite, { lut-map: { k: $k } }]\n';
    const files = {
      'top.v': RTL,
      'cells.lib': TIMED,
      'drive.constr': 'set_driving_cell BUF_X1\nset_load 5\n',
      'mine.yaml': flow,
      'mine.abc': 'strash; rewrite -z\nif -K 3',
    };
    const script =
      `read_verilog top.v; proc; techmap; opt -fast; copy top gold; cd top; abc -exe ${STAND_IN} ${options}; cd ..; opt_clean; tee -o cells.txt stat -width top; ` +
      'read_liberty -ignore_miss_func cells.lib; flatten; equiv_make gold top both; equiv_simple both; equiv_induct both; equiv_status -assert both';
    const folder = folderWith(files);
    const { status } = spawnSync('yosys', ['-q', '-l', 'log.txt', '-p', script], { cwd: folder, encoding: 'utf8' });
    const cells =
      status === 0
        ? readFileSync(join(folder, 'cells.txt'), 'utf8')
            .match(/^ {5}\S+/gm)
            .map((name) => name.trim())
        : [];
    return {
      status,
      log: readFileSync(join(folder, 'log.txt'), 'utf8'),
      logic: cells.filter((name) => !name.includes('DFF')),
    };
  }

  it.each([
    ['', /^\$_[A-Z]+_$/, 'choices'],
    ['-g NAND -fast', /^\$_(NAND|NOT)_$/, 'cell-map'],
    ['-dff', /^\$_[A-Z]+_$/, 'cell-map'],
    ['-lut 4 -dress', /^\$lut(_[1-4])?$/, 'recover-names'],
    ['-liberty cells.lib', /_X\d$/, 'cell-map'],
    ['-liberty cells.lib -constr drive.constr -D 2000', /_X\d$/, 'clock period 2'],
    ['-lut 3 -script fpga-area', /^\$lut(_[1-3])?$/, 'lut-map{k=3,objective=area'],
    ['-lut 4 -script mine.yaml', /^\$lut(_[1-4])?$/, 'lut-map{k=4}'],
    ['-lut 4 -script mine.abc', /^\$lut(_[1-3])?$/, 'zero-gain=true'],
    ['-liberty cells.lib -script +resyn2', /_X\d$/, 'cell-map'],
  ])('maps rightly under abc %s', (options, cell, trace) => {
    const { status, log, logic } = yosys(options);
    expect(status).toBe(0);
    expect(log).toContain(trace);
    expect(logic.length).toBeGreaterThan(0);
    expect(logic.filter((name) => !cell.test(name))).toEqual([]);
  });

  it('refuses an unknown command by name', () => {
    const { status, log } = yosys('-sop');
    expect(status).toBe(1);
    expect(log).toMatch(/abc\.script:\d+:1: unknown command 'cover'/);
  });
});
