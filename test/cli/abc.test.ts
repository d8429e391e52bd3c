import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { randomLogic } from '../../bench/circuits.js';
import { vtrScripts } from '../../bench/flow-scripts.js';
import { formatDesign } from '../../index.js';
import { usualAliases } from '../../tools/abc/aliases.js';
import { Arguments } from '../../tools/abc/command.js';
import { actionsOf, COMMANDS } from '../../tools/abc/commands.js';
import { withoutClasses } from '../../tools/abc/patterns.js';
import { flowOf } from '../../tools/abc/recipes.js';
import { linesOf } from '../../tools/abc/script.js';
import { gatefoldAbc, VTR_DOMAIN } from '../support/abc.js';
import { TIMED } from '../support/cells.js';
import { folderWith, gatefold } from '../support/files.js';

const FILES = { 'in.blif': formatDesign(randomLogic(120), 'in.blif'), 'vtr.blif': VTR_DOMAIN, 'cells.lib': TIMED };
const START = 'read_lib cells.lib; read in.blif';

function abc(commands, files = {}) {
  const folder = folderWith({ ...FILES, ...files });
  const text = (file) => readFileSync(join(folder, file), 'utf8');
  return { folder, text, ...gatefoldAbc(folder, ['-c', commands]) };
}

describe('options', () => {
  function argumentsOf(text) {
    const [line] = linesOf(text, 'f');
    return new Arguments(line, COMMANDS.get(line.name));
  }

  it.each([
    ['map -B 0.9 -v', []],
    ['mfs3 -aemvz -I 4 -O 2', []],
    ['map -ap', ["'map -p' is not carried out"]],
    ['scorr -I -1', ["'scorr -I' is not carried out"]],
    ['rewrite -K 5 -z', ["'rewrite -K' is an unknown option, and is left out"]],
    ['balance resub', ["'balance' has no use for 'resub'"]],
  ])('%s gives the warnings %j', (text, warnings) => {
    expect(argumentsOf(text).warnings).toEqual(warnings);
  });

  it('toggle, and take their values in order', () => {
    const args = argumentsOf('resub -KN 6 2 -l -z -l');
    expect([args.number('K'), args.number('N'), args.has('l'), args.has('z')]).toEqual([6, 2, false, true]);
    expect(() => argumentsOf('resub -K')).toThrow("f:1:1: 'resub -K' needs a value");
  });

  it('are declared once in each command', () => {
    for (const [name, { applied = '', needless = '', omitted = '' }] of COMMANDS)
      expect(`${name} ${applied}${needless}${omitted}`).not.toMatch(/ .*([a-zA-Z]).*\1/);
  });

  it('get one located warning however often they come, and retiming only where there are registers', () => {
    expect(abc('read in.blif; dc2 -p; retime; dc2 -p; resub -K 14; read vtr.blif; dretime; dretime').warnings).toEqual([
      "-c:1:15: 'dc2 -p' is not carried out",
      "-c:1:39: 'resub -K 14' is not carried out: cuts have at most 12 leaves",
      "-c:1:67: 'dretime' is not carried out: registers stay where they are",
    ]);
  });
});

describe('commands', () => {
  it('that optimise all run, and keep the function', () => {
    const commands =
      'fx; mfs; st; drw; drf -l -z; &get; &b; &syn2; &if -g -K 5; &sopb; &synch2; &put; sweep; ifraig; choice; compress2';
    const { status, stdout, stderr, folder } = abc(`read in.blif; ${commands}; write out.blif`);
    expect([status, stderr]).toEqual([0, '']);
    for (const step of [
      'extract',
      'rewrite{keep-depth=false',
      'keep-depth=true,zero-gain=true,cut-size=12',
      'sop-balance{cut-size=5}',
    ])
      expect(stdout).toContain(step);
    expect(gatefold(folder, 'equiv', 'in.blif', 'out.blif').status).toBe(0);
  });

  it('stand behind each usual alias', () => {
    for (const name of usualAliases().keys()) expect(actionsOf(linesOf(name, 'f')).length).toBeGreaterThan(0);
  });

  it('can get an alias, also under their own name', () => {
    const { stdout } = abc('alias rewrite rewrite -z; alias two "b; rewrite"; read in.blif; two -l; ps');
    expect(stdout).toMatch(/balance.*\n.*rewrite\{keep-depth=false,zero-gain=true\}/);
  });

  it.each([
    ['read in.blif; fraig_restore', "needs a 'fraig_store'"],
    ['read in.blif; fraig_store; read vtr.blif; fraig_restore', "from before the last 'read'"],
    ['read in.blif; write_hie out.blif', 'needs the original file'],
    ['read in.blif; empty; write out.blif', 'no circuit has been read'],
    ['read in.blif; resub -K 1; ps', "-c:1:27: the commands up to here cannot run: 'cut-size' must be"],
    ['read_lib none.lib', 'none.lib'],
    ['write_scl a.scl', 'no library has been read'],
  ])('refuse %s', (commands, message) => {
    expect(abc(commands)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  it('come from standard input, each after a prompt, until one fails', () => {
    const folder = folderWith(FILES);
    const talk = (input) => gatefoldAbc(folder, ['-s'], input);
    expect(talk('alias hi echo hello\nhi\nquit\nhi\n')).toMatchObject({
      status: 0,
      stdout: 'abc 01> alias hi echo hello\nabc 02> hi\nhello\nabc 03> quit\n',
    });
    expect(talk(`read in.blif\n${'write out.blif\n'.repeat(12)}`)).toMatchObject({ status: 0, stderr: '' });
    const { status, stdout, stderr } = talk('read in.blif\nnonsense\necho later\n');
    expect([status, stdout.includes('later')]).toEqual([2, false]);
    expect(stderr).toContain("stdin:2:1: unknown command 'nonsense'");
  });
});

describe('a recipe for cells', () => {
  const STEPS = {
    l: { text: 'rewrite', job: 'logic' },
    r: { text: 'sweep', job: 'registers' },
    d: { text: 'asic', job: 'delay-mapping' },
    a: { text: 'asic-area', job: 'area-mapping' },
    c: { text: 'size', job: 'correction' },
    o: { text: 'names', job: 'other' },
  };

  it.each([
    ['lc', false, 'rewrite; size'],
    ['ldldcc', false, 'lower{to=aig}; asic'],
    ['ddac', false, 'lower{to=aig}; asic-area'],
    ['ddac', true, 'lower{to=aig}; asic-area'],
    ['ald', false, 'lower{to=aig}; asic'],
    ['ald', true, 'lower{to=aig}; asic-area'],
    ['add', true, 'lower{to=aig}; asic'],
    ['lolrlrdcoc', false, 'rewrite; names; lower{to=aig}; sweep; asic; names; size'],
  ])('of the steps %s, with a period %s, is %s', (letters, hasPeriod, flow) => {
    expect(
      flowOf(
        letters.split('').map((letter) => STEPS[letter]),
        hasPeriod,
      ),
    ).toBe(flow);
  });

  it('gives what the flow gives, and its reports wait for its end', () => {
    const { stdout, text } = abc(
      `${START}; st; dch; map; topo; stime; buffer; upsize; ps; write a.v; read in.blif; st; asic; write b.v`,
    );
    expect(text('a.v')).toBe(text('b.v'));
    const [first, second] = stdout.match(/nd = .*/g);
    expect(first).toBe(second);
  });

  it.each(['read in.blif; asic; mfs2', 'read vtr.blif; map'])('is not mapped again after %s', (commands) => {
    const { status, stdout } = abc(`read_lib cells.lib; ${commands}; write out.v`);
    expect([status, stdout.match(/cell-map/g).length]).toEqual([0, 1]);
  });

  it('keeps the limits of buffer', () => {
    const mostSinks = (options) => {
      const sinks = abc(`${START}; map; buffer ${options}; write out.blif`)
        .text('out.blif')
        .match(/(?<= [A-F]=)\S+/g);
      return Math.max(...sinks.map((net) => sinks.filter((other) => other === net).length));
    };
    expect(mostSinks('')).toBeGreaterThan(2);
    expect(mostSinks('-N 2')).toBe(2);
    expect(abc(`${START}; map; buffer -S 1; stime`).warnings).toEqual([expect.stringMatching(/not met.*transition/)]);
  });

  it('takes the period of retime after a mapping for area, for one circuit', () => {
    const periodsIn = (commands) => abc(`${START}; ${commands}; stime`).stdout.match(/clock period \d+/g);
    expect(periodsIn('amap; retime -D 9000; &nf')).toContain('clock period 9');
    expect(periodsIn('map; retime -D 9000; &nf')).toBeNull();
    expect(periodsIn('amap; retime -D 9000; read in.blif; &nf')).toBeNull();
  });
});

describe('a constraint file', () => {
  const mapped = (lines) => abc(`${START}; read_constr c.constr; map; stime`, { 'c.constr': lines });

  it('may name the pin of the driving cell, and have other lines', () => {
    const { status, stdout, warnings } = mapped(
      '# "note\n\nset_driving_cell BUF_X1/Y\ncreate_clock c\nset_load 5 [all_outputs]\n',
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/driving cell BUF_X1[^]*load 0.005/);
    expect(warnings).toEqual([
      expect.stringMatching(/^c.constr:4:1: 'create_clock c' is left out/),
      "c.constr:5:1: 'set_load' holds for all ports; '[all_outputs]' is left out",
    ]);
  });

  it.each([
    ['NONE', "no cell 'NONE'"],
    ['FA_X1/S', "not by 'S'"],
    ['-lib_cell BUF_X1', 'is left out'],
  ])('with the driving cell %s gets a warning', (cell, message) => {
    expect(mapped(`set_driving_cell ${cell}`)).toMatchObject({
      status: 0,
      warnings: [expect.stringContaining(message)],
    });
  });
});

it.each([
  ['A_X[12]', ['A_X1', 'A_X2']],
  ['?_X[!1]*', ['A_X2', 'A_X32']],
  ['[^A]*[0-9]', ['B_X1']],
  ['[]B]_X1', ['B_X1']],
  ['A\\_X1', ['A_X1']],
  ['A.X[1]', ['A.X[1]']],
  ['A_X[', ['A_X[']],
  ['A*', ['A*']],
])('the pattern %s of -X stands for %j', (pattern, patterns) => {
  expect(withoutClasses(pattern, ['A_X1', 'A_X2', 'A_X32', 'B_X1'])).toEqual(patterns);
});

describe('the library cache', () => {
  it('brings back the library with its exclusions, and is older than any library', () => {
    const mapping = 'read in.blif; map; write';
    const { stderr, text, folder } = abc(
      `read_lib -X NAND2_X[12] -w cells.lib; write_scl a.scl; ${mapping} a.v; read_lib cells.lib; ${mapping} all.v; read_scl a.scl; ${mapping} b.v`,
    );
    expect(stderr).toBe('');
    expect(text('b.v')).toBe(text('a.v'));
    expect(['all.v', 'b.v'].map((file) => text(file).includes('NAND2'))).toEqual([true, false]);
    expect(statSync(join(folder, 'a.scl')).mtimeMs).toBe(0);
  });

  it.each([
    ['\x09\0\0\0cells', 'not one of ABC'],
    ['null', 'not one of ABC'],
    ['{"format":"gatefold-library-cache","version":2}', 'expected version 1, found 2'],
    ['{"format":"gatefold-library-cache","version":1,"libraries":[3],"dontUse":[]}', 'damaged'],
  ])('is refused as %j', (content, message) => {
    expect(abc('read_scl a.scl', { 'a.scl': content })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

it.each(['usual', 'old'])("VTR's %s script keeps what VTR needs to restore the clocks", (form) => {
  const { stdout, stderr, text } = abc(vtrScripts('vtr.blif', 'out.blif', 4)[form]);
  const blif = text('out.blif');
  expect(stderr).toBe('');
  expect(stdout).toMatch(/elapse: [\d.]+ seconds, total: [\d.]+ seconds[^]*lat = 2 .* lev = \d/);
  expect(blif.match(/(?<=^\.latch \S+ \S+ ).*/gm)).toEqual(['re clk 1', 're clk 0']);
  expect(blif.match(/(?<=CLOCK_GATING I=).*/g)).toEqual(['clk', 'gated', 'slow']);
  expect(blif).toMatch(/_slow_\^_0 I=unconn C=slow O=/);
  expect(blif).not.toMatch(/^\.names( \S+){6}/m);
});
