import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { EXAMPLE, folderWith, gatefold } from '../support/files.js';
import { lines } from '../support/formats.js';

it('proves a run, and then its written result', () => {
  const folder = folderWith();
  const run = gatefold(folder, 'run', EXAMPLE, '-f', 'fpga', '--check', '-o', 'out.v');
  expect([run.status, run.stdout.trimEnd().split('\n').at(-1)]).toEqual([0, 'proved equivalent to the input']);
  const { status, stdout } = gatefold(folder, 'equiv', EXAMPLE, 'out.v', '--json');
  expect([status, JSON.parse(stdout).verdict]).toEqual([0, 'equivalent']);
});

it('shows a difference, and saves its witness', () => {
  const folder = folderWith({
    'a.v': 'module m (input a, b, output y, z); assign y = a & b, z = ~a; endmodule',
    'b.bench': lines('INPUT(b)¶INPUT(a)¶OUTPUT(z)¶OUTPUT(y)¶y = BUF(a)¶z = NOT(a)'),
  });
  expect(gatefold(folder, 'equiv', 'a.v', 'b.bench', '--witness', 'w.json')).toMatchObject({
    status: 1,
    stdout: lines(
      'paired: ports by name¶1 of 2 outputs are equivalent¶different: y¶y differs under: a=1, b=0¶different',
    ),
  });
  expect(JSON.parse(readFileSync(join(folder, 'w.json'), 'utf8'))).toEqual({
    version: 1,
    output: 'y',
    inputs: [
      { name: 'a', value: 1 },
      { name: 'b', value: 0 },
    ],
  });
});

it('refuses to save a difference without cycles as a dump', () => {
  const { status, stderr } = gatefold(folderWith(), 'equiv', EXAMPLE, EXAMPLE, '--witness', 'w.vcd');
  expect([status, stderr]).toEqual([2, expect.stringContaining('w.vcd: a difference is written as JSON')]);
});

it('exits with 3 where registers do not pair, and lists them', () => {
  const folder = folderWith({
    'a.blif': lines('.inputs a¶.outputs q¶.latch a q 0¶.end'),
    'b.blif': lines('.inputs a¶.outputs q¶.latch a r 0¶.conn r q¶.end'),
  });
  const { status, stdout, stderr } = gatefold(folder, 'equiv', 'a.blif', 'b.blif');
  expect([status, stdout]).toEqual([3, expect.stringContaining('inputs only in b.blif: r\n')]);
  expect(stderr).toContain('warning: some outputs differ if the registers and boxes without a partner');
});
