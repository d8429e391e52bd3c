import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { CELL_SCRIPTS, libreLane, SAME_FLOWS, vtrScripts } from '../../bench/flow-scripts.js';
import { checkMappingsIn, CURRENT_YOSYS } from '../../bench/yosys.js';
import { gatefoldAbc, STAND_IN, VTR_DOMAIN } from '../support/abc.js';
import { TIMED } from '../support/cells.js';
import { folderWith, withAbc, withCurrentYosys, withYosys } from '../support/files.js';

const RTL = `module top (input clk, input [4:0] a, b, output reg [4:0] q, r, output [4:0] y, output same);
  assign same = a == b; assign y = a + (b ^ q);
  always @(posedge clk) q <= same ? y : a * b;
  always @(negedge clk) r <= r + a;
endmodule`;

/** ABC proves the results, and wants a cell for each constant. */
const CELLS = TIMED.replace(
  /cell \(TIE_X1\)[^]*?(?=cell \(DFF)/,
  ['0', '1']
    .map((value) => `cell (TIE${value}) { area : 2; pin (Y) { direction : output; function : "${value}"; } }\n`)
    .join(''),
);

function project(script) {
  const folder = folderWith({
    'top.v': RTL,
    'cells.lib': CELLS,
    'drive.constr': 'set_driving_cell BUF_X1/Y\nset_load 5\n',
    'recipe.abc': script.replaceAll('; ', '\n'),
  });
  mkdirSync(join(folder, 'bin'));
  return folder;
}

/** The library cache is in the folder. */
function yosys(folder, options, program = CURRENT_YOSYS) {
  const registers = options.includes('-dff') ? '' : 'dfflibmap -liberty cells.lib; techmap;';
  const script = `read_verilog top.v; proc; techmap; opt -fast; dffunmap; ${registers} abc -nocleanup ${options}`;
  const env = {
    ...process.env,
    TMPDIR: folder,
    YOSYS_MAX_THREADS: '1',
    PATH: `${folder}/bin${delimiter}${process.env.PATH}`,
  };
  const { status, stdout, stderr } = spawnSync(program, ['-p', script], {
    cwd: folder,
    env,
    encoding: 'utf8',
    timeout: 60_000,
  });
  const log = stdout + stderr;
  return {
    status,
    log,
    complaints: log.match(/(?<=warning: (\S+:\d+: )?)(?!\S+:\d+: ).*|error.*/gi) ?? [],
    cells: log.match(/(?<=^ABC RESULTS: +)\w+(?= cells)/gm) ?? [],
    verdicts: checkMappingsIn(folder, join(folder, 'cells.lib'), 30),
  };
}

const PROVED = { status: 0, complaints: [], verdicts: ['equivalent'] };
const RECIPE = '-liberty cells.lib -constr drive.constr -D 10000 -script recipe.abc';

describe.runIf(withCurrentYosys() && withAbc())('under Yosys 0.69', () => {
  const tuned = libreLane(true);
  const scripts = { ...CELL_SCRIPTS, 'area-0 with sizing': tuned['area-0'], 'delay-3 with sizing': tuned['delay-3'] };

  /** Returns the steps that ran with their figures, and the count of each cell. */
  function expectOneFlow(name) {
    const result = yosys(project(scripts[name]), `-exe ${STAND_IN} ${RECIPE} -dont_use NOR2_X[12]`);
    const complaints = scripts[name].includes('map -p') ? ["'map -p' is not carried out"] : [];
    expect(result).toMatchObject({ ...PROVED, complaints });
    expect(result.log).toContain('+ read_scl');
    expect(result.log.match(/ input$/gm)).toHaveLength(1);
    expect(result.log.includes('cell-map{objective=area}')).toBe(/^area-[012]/.test(name));
    expect(result.cells.length).toBeGreaterThan(2);
    expect(result.cells.filter((cell) => !/^(?!NOR2)\w+_X\d$/.test(cell))).toEqual([]);
    return result.log.match(/^ABC: +\d+  .*|^ABC RESULTS.*/gm).map((line) => line.replace(/ +\d+\.\d{3}  /, ' '));
  }

  it('every script is in one group of the same flow', () => {
    expect(SAME_FLOWS.flat().toSorted()).toEqual(Object.keys(CELL_SCRIPTS).toSorted());
  });

  it.each([...SAME_FLOWS, ['area-0 with sizing'], ['delay-3 with sizing']].map((names) => [names]))(
    'the recipes %j are one and the same flow, whose result ABC proves',
    (names) => {
      const runs = names.map(expectOneFlow);
      expect(runs[0].join()).toContain('cell-map');
      expect(runs).toEqual(names.map(() => runs[0]));
    },
    60_000,
  );

  it('neither program takes the library cache of the other, where Yosys gives them the same file', () => {
    const folder = project('strash; map');
    symlinkSync(STAND_IN, join(folder, 'bin/gatefold-abc'));
    const run = (program) => yosys(folder, `-exe ${program} ${RECIPE}`);
    expect(run('gatefold-abc')).toMatchObject(PROVED);
    expect(run('berkeley-abc')).toMatchObject({ status: 0, verdicts: ['equivalent'] });
    const { status, log } = run('gatefold-abc');
    expect(status).toBe(1);
    expect(log).toContain('only a file that gatefold-abc wrote can be read');
  });

  // Yosys keeps only the program beside itself open.
  it.runIf(isAbsolute(CURRENT_YOSYS))(
    'one process maps one clock domain after another, from its standard input',
    () => {
      const folder = project('strash; dch; if; mfs2');
      copyFileSync(CURRENT_YOSYS, join(folder, 'bin/yosys'));
      symlinkSync(STAND_IN, join(folder, 'bin/yosys-abc'));
      for (const name of ['lib', 'share']) symlinkSync(join(dirname(CURRENT_YOSYS), '..', name), join(folder, name));
      const result = yosys(folder, '-dff -lut 4 -script recipe.abc', join(folder, 'bin/yosys'));
      expect(result).toMatchObject({ ...PROVED, verdicts: ['equivalent', 'equivalent'] });
      expect(result.log.match(/\d+(?=> source)/g)).toEqual(['02', '04']);
    },
  );
});

it.runIf(withYosys() && withAbc())('the Yosys on the PATH runs a recipe too', () => {
  expect(yosys(project(CELL_SCRIPTS.speed), `-exe ${STAND_IN} ${RECIPE}`, 'yosys')).toMatchObject(PROVED);
});

describe.runIf(withAbc())("VTR's script", () => {
  /** Each kind of box gets a function of its own, so that ABC can compare two files whatever their nets are called. */
  function withFunctions(blif) {
    const delayed = '.inputs I C\n.outputs O\n.names I C O x\n10- 1\n-10 1\n.latch x O 0';
    return blif
      .replace(
        '.outputs cout sumout\n.blackbox',
        '.outputs cout sumout\n.names a b cin cout\n10- 1\n--1 1\n.names a b sumout\n01 0',
      )
      .replaceAll('.inputs I C\n.outputs O\n.blackbox', delayed)
      .replace(/^\.subckt CLOCK_GATING.*\n|^\.model CLOCK_GATING[^]*?\.end/gm, '');
  }

  function verdictOn(a, b) {
    const folder = folderWith({ 'a.blif': withFunctions(a), 'b.blif': withFunctions(b) });
    return verdictOf(runAbc(`dsec ${folder}/a.blif ${folder}/b.blif`, 30));
  }

  it.each(['usual', 'old'])('in its %s form keeps the behaviour of a domain among boxes', (form) => {
    const folder = folderWith({ 'in.blif': VTR_DOMAIN });
    const { status, warnings } = gatefoldAbc(folder, ['-c', vtrScripts('in.blif', 'out.blif', 4)[form]]);
    expect([status, warnings]).toEqual([0, []]);
    expect(runAbc(`read ${folder}/out.blif; print_stats`)).toMatch(/lat = +2 /);
    const output = readFileSync(join(folder, 'out.blif'), 'utf8');
    expect(verdictOn(VTR_DOMAIN, output)).toBe('equivalent');
    expect(verdictOn(VTR_DOMAIN, output.replace('re clk 1', 're clk 0'))).toBe('different');
  });

  it('leaves the latches of several clocks apart, and says so', () => {
    const blif = VTR_DOMAIN.replace('q2 re clk', 'q2 fe gated');
    const folder = folderWith({ 'in.blif': blif });
    const { warnings } = gatefoldAbc(folder, ['-c', vtrScripts('in.blif', 'out.blif', 4).usual]);
    const output = readFileSync(join(folder, 'out.blif'), 'utf8');
    expect(warnings).toEqual([expect.stringMatching(/^sequential-sweep: skipped/)]);
    const latchesOf = (text) => text.match(/(?<=^\.latch \S+ ).*/gm);
    expect(latchesOf(output)).toEqual(latchesOf(blif));
    expect(verdictOn(blif, output)).toBe('equivalent');
  });
});
