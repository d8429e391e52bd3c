import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { complete } from '../../tools/shell/loop.js';
import { Shell } from '../../tools/shell/shell.js';
import { MAPPED, TIMED } from '../support/cells.js';
import { COMMAND, EXAMPLE, folderWith, gatefold, ROOT } from '../support/files.js';

const shell = (cwd, input, ...args) =>
  spawnSync(process.execPath, [COMMAND, 'shell', ...args], { cwd, input, encoding: 'utf8' });
const stepsIn = (output) => [...output.matchAll(/^ +\d+ {2}(.*)$/gm)].map(([, step]) => step);

it("runs a script of steps and of ABC's commands, whose saved flow writes the same bytes", () => {
  const folder = folderWith();
  const script = `r "${EXAMPLE}"  # a comment; rewrite
    b; rwz; resub -K 6 -l; lut-map; undo
    repeat{max=2}(refactor; balance); resyn2
    dch; if -K 4; history; ps
    write "a b.blif"; save steps.yaml; quit; nonsense`;
  const { status, stdout, stderr } = shell(folder, script);
  expect([status, stderr]).toEqual([0, '']);
  expect(stepsIn(stdout)).toEqual([
    'balance',
    'rewrite{keep-depth=true,zero-gain=true}',
    'resub{keep-depth=false,zero-gain=false,cut-size=6,new-gates=1}',
    'repeat{max=2}(refactor; balance)',
    'resyn2',
    'choices',
    expect.stringMatching(/^lut-map\{k=4/),
  ]);
  expect(stdout).toMatch(/^aig {2}size \d+ {2}depth \d+ {2}[\d.]+ s {2}resyn2$[^]*^dialect +lut$/m);
  gatefold(folder, 'run', EXAMPLE, '-f', 'steps.yaml', '-o', 'flow.blif');
  expect(readFileSync(join(folder, 'a b.blif'), 'utf8')).toBe(readFileSync(join(folder, 'flow.blif'), 'utf8'));
});

it('times a netlist, says what is not met, draws, and takes back a read', () => {
  const folder = folderWith({ 'cells.lib': TIMED, 'top.v': MAPPED });
  const script = `stats; map; read ${join(ROOT, 'examples/counter.aag')}; draw; undo; history; write out.v`;
  const { stdout, stderr } = shell(folder, script, 'top.v', '--lib', 'cells.lib', '--clock-period', '0.1');
  expect(stdout).toMatch(/critical path:[^]*^cell {2}size \d+ {2}depth \d+ {2}area [\d.]+ {2}delay [\d.]+ /m);
  expect([stepsIn(stdout).at(-1), stderr]).toEqual(['cell-map', 'warning: not met: clock period 0.1\n']);
  expect(readFileSync(join(folder, 'drawing.svg'), 'utf8')).toContain('<svg');
});

it.each([
  ['balance\n b; rewrite{zero=1}', /stdin:2:13: .*zero-gain/],
  ['rewrit', /stdin:1:1: .*did you mean 'rewrite'/],
  ['lut-map -K 4', /stdin:1:1: give options as in 'lut-map\{name=value\}'/],
  ['undo', /stdin:1:1: there is no step to undo/],
  ['write', /expected 'write FILE'/],
  ['save out.aig', /out.aig: the name must end in .yaml/],
  ['read none.aig', /none.aig: cannot read/],
])('ends a script at %j', (script, message) => {
  const folder = folderWith();
  const { status, stderr } = shell(folder, `${script}\nwrite late.aig`, EXAMPLE);
  expect([status, stderr, existsSync(join(folder, 'late.aig'))]).toEqual([2, expect.stringMatching(message), false]);
});

it('gives help on itself and on a pass', () => {
  expect(shell(ROOT, 'help; help resub').stdout).toMatch(/^undo \[COUNT\] [^]*^resub \(pass\)[^]*new-gates/m);
});

it('completes commands, steps, options and files', async () => {
  const own = await Shell.open({ seed: 0 });
  const lines = [
    'b; und',
    'lut-r',
    'help resy',
    'repeat(b; refac',
    'rewrite{levels=eager,zer',
    `read ${ROOT}examples/alu.`,
  ];
  expect(lines.map((line) => complete(own, line)[0])).toEqual([
    ['undo'],
    ['lut-resub'],
    ['resyn2'],
    ['refactor'],
    ['zero-gain='],
    [EXAMPLE],
  ]);
});
