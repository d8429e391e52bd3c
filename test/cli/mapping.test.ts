import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MAPPED, TIMED } from '../support/cells.js';
import { folderWith, gatefold, ROOT } from '../support/files.js';

const FILES = {
  'cells.lib': TIMED,
  'top.v': MAPPED,
  'top.sdc': 'create_clock -period 0.1\nset_load 0.002 [all_outputs]\n',
};

it('reports the path, each constraint and the skipped cells, and stats agrees on the written file', () => {
  const folder = folderWith(FILES);
  const options = ['--lib', 'cells.lib', '--sdc', 'top.sdc', '--output-delay', '-0.01'];
  const run = gatefold(folder, 'run', 'top.v', '-f', 'asic', ...options, '--dont-use', 'HA*', '-o', 'out.v');
  expect([run.status, run.stderr]).toEqual([0, expect.stringContaining('warning: not met: clock period 0.1')]);
  expect(run.stdout).toMatch(
    /skipped \(excluded by 'HA\*'\): HA_X1\n[^]*critical path:[^]*f1\/Q[^]*violated +slack -[\d.]+ +clock period 0.1\n +applied +set_load/,
  );
  const figures = (text) => text.slice(text.indexOf('constraints:'));
  expect(figures(gatefold(folder, 'stats', 'out.v', ...options).stdout)).toBe(figures(run.stdout));
});

it.each([
  [['-f', 'asic'], "'map-registers' needs a cell library; give one with --lib"],
  [['--clock-period', '0'], '--clock-period: expected a number above 0, found 0'],
  [['--load', 'heavy'], 'Expected a number'],
  [['--sdc', 'none.sdc'], 'none.sdc: cannot read: no such file'],
  [
    ['-f', 'asic', '--lib', 'cells.lib', '--dont-use', '*'],
    "the usable cells of the library 'timed' cannot build every function",
  ],
])('refuses %j', (args, message) => {
  const { status, stderr } = gatefold(folderWith(FILES), 'run', join(ROOT, 'examples/alu.aag'), ...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

it('saves the library and the constraints with a reproducer', () => {
  const plugin =
    "export default { name: 'crash', summary: '', accepts: ['cell'], run() { throw new Error('boom'); } };";
  const folder = folderWith({ ...FILES, 'crash.mjs': plugin });
  gatefold(
    folder,
    'run',
    'top.v',
    '--lib',
    'cells.lib',
    '--sdc',
    'top.sdc',
    '--keep',
    "it's",
    '--plugin',
    './crash.mjs',
    '-p',
    'cell-map; crash',
  );
  const saved = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('gatefold-reproducer')),
  );
  const command = readFileSync(join(saved, 'README.txt'), 'utf8')
    .split('\n')[0]
    .replace('gatefold', join(ROOT, 'dist/gatefold.cjs'));
  const { status, stderr } = spawnSync('sh', ['-c', command], { cwd: saved, encoding: 'utf8' });
  expect([status, stderr]).toEqual([70, expect.stringContaining("'crash{levels=bounded}', failed: boom")]);
});
